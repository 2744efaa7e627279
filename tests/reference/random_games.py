"""Small random games and strategies, aimed at the cases that synthesizers get wrong.

Purely random nets are nearly always trivial, so most games start from a shape with one known
difficulty and are then mutated. No random draw depends on the order of a set.
"""

from random import Random

from .plain import (
    PlainGame,
    PlainStrategy,
    TooLarge,
    clashes,
    covers,
    explore,
    fire,
    instances,
    unsafe,
)

MAX_MARKINGS = 120


def reachable_markings(game, limit=10_000):
    """The net's markings as sorted tuples, the initial one first. Raises TooLarge past `limit`."""
    return list(explore(game.initial, game.transitions.values(), limit))


def random_game(seed, environments=1) -> PlainGame:
    """A bounded game with at most one environment token, or with two at its peak."""
    if environments not in (1, 2):
        raise ValueError("environments must be 1 or 2")
    rng = Random(f"game {seed} {environments}")
    # Drawn once, or the shapes that are rejected more often would become rare.
    shape = rng.choices([guess, race, pipeline, machines, soup], [7, 7, 3, 2, 2])[0]
    while True:
        draft = Draft(rng)
        shape(draft, rng)
        for chance, mutate in MUTATIONS:
            if rng.random() < chance:
                mutate(draft, rng)
        if environments == 2:
            second_environment(draft, rng)
        game = draft.game()
        try:
            markings = reachable_markings(game, MAX_MARKINGS)
        except TooLarge:
            continue
        peak = max(environment_tokens(game, marking) for marking in markings)
        fits = peak <= 1 if environments == 1 else peak == 2
        sized = len(markings) >= 7 and max(map(len, markings)) <= 6
        if fits and sized and _contested(game, markings):
            return game


def environment_tokens(game, tokens):
    return sum(place in game.environment for place in tokens)


def _contested(game, markings):
    """Whether the system has to act and can go wrong, and the environment cannot win alone."""
    unstoppable = [t for t in game.transitions.values() if game.environment.issuperset(t[0])]
    idle = list(explore(game.initial, unstoppable, MAX_MARKINGS))
    stuck = [m for m in idle if not any(covers(m, preset) for preset, _ in unstoppable)]
    return (
        not any(unsafe(game, marking) for marking in idle)
        and any(any(instances(game, marking)) for marking in stuck)
        and any(_dangers(game, marking) or unsafe(game, marking) for marking in markings)
    )


class Draft:
    """A game under construction. Places named e... are the environment's, and `bad` is bad."""

    def __init__(self, rng):
        self.rng = rng
        self.initial, self.arcs, self.bad_markings = [], [], []

    def add(self, *rules):
        for rule in rules:
            preset, postset = rule.split(">")
            self.arcs.append((preset.split(), postset.split()))

    def forbid(self, places):
        """Punish a combination, outright or by a transition that only a deadlock can force."""
        if self.rng.random() < 0.5:
            self.bad_markings.append(places.split())
        else:
            # The environment survives, so that its vanishing stays a feature of its own.
            self.add(f"{places} > bad {'end ' * sum(p[0] == 'e' for p in places.split())}")

    def multisets(self):
        return [self.initial, *self.bad_markings, *(side for arc in self.arcs for side in arc)]

    def places(self):
        return sorted({place for tokens in self.multisets() for place in tokens})

    def pick(self, environment=False):
        """A place of that team, or a new one if the team has none."""
        team = [p for p in self.places() if p.startswith("e") == environment and p != "bad"]
        return self.rng.choice(team or ["e" if environment else "s"])

    def replace(self, old, new):
        for tokens in self.multisets():
            tokens[:] = [q for p in tokens for q in (new if p == old else [p])]

    def game(self):
        places = self.places()
        self.rng.shuffle(places)
        self.rng.shuffle(self.arcs)
        return PlainGame(
            tuple(places),
            frozenset(place for place in places if place.startswith("e")),
            frozenset(places) & {"bad"},
            {f"t{i}": (tuple(pre), tuple(post)) for i, (pre, post) in enumerate(self.arcs)},
            tuple(self.initial),
            tuple(map(tuple, self.bad_markings)),
        )


def guess(draft, rng):
    """The system must repeat the environment's choice, which only its past can tell it."""
    draft.initial += ["e0", "s0"]
    news = rng.choice(["s1", "s1", "mail"])
    if news == "mail":
        draft.initial.append("r")
        draft.add("mail r > s1")
    again = rng.random() < 0.5
    for side, other in ("ab", "ba"):
        draft.add(f"e0 > e{side}", f"e{side} s0 > e{side}1 {news}", f"s1 > s{side}")
        draft.forbid(f"e{side}1 s{other}")
        if again:
            draft.add(f"e{side}1 s{side} > e0 s0" + " r" * (news == "mail"))
    if rng.random() < 0.5:  # a change of mind, which the system may or may not hear of
        unheard = ["ea1 > eb1", "eb1 > ea1", "ea s0 > ec s1"]
        twist = rng.choice([*unheard, "ea > eb", "ea1 s1 > eb1 s1"])
        draft.add(twist, *["ec > ea1", "ec > eb1"] * ("ec" in twist))


def race(draft, rng):
    """A danger that shows only if the environment moves while token c could move too."""
    draft.initial += ["e0", "s0", "f"]
    start = rng.choice(["c", "c0"])
    draft.add("e0 > e1", f"e1 s0 > e2 {start}", *["c0 > c"] * (start == "c0"))
    # In a near miss, the environment must wait for c's move or at least tells it of its own.
    draft.add(rng.choice(["e2 > e3", "e2 > e3", "e2 > e3", "e2 h > e3 h", "e2 c > e3 c"]))
    if rng.random() < 0.6:
        # f has to allow both partners if each can be the only one to come.
        draft.add(rng.choice(["c f > c h", "c f > h"]), rng.choice(["e3 f > e3 h", "e3 f > e4"]))
        draft.add(*(rule for rule in ("e0 > e3", "e2 > e5") if rng.random() < 0.9))
    else:
        draft.add(rng.choice(["c > h", "c f > h f"]))
        draft.bad_markings.append(["e3", "c"])
        if rng.random() < 0.4:
            draft.add(rng.choice([f"{start} > h", "e1 s0 > e2 h", "s0 > h"]))
    if rng.random() < 0.3:
        draft.add(rng.choice(["e3 h > e0 s0 f", "e3 h c > e0 s0 f", "e3 h > e0 s0"]))


def pipeline(draft, rng):
    """Two credits let the environment order a second job before the first is done."""
    if rng.random() < 0.5:
        draft.initial += ["e0", "credit", "credit"]
        draft.add("e0 credit > e1 job", "e1 > e0")
    else:
        draft.initial += ["e0", "credit", "spare"]
        draft.add("e0 credit > e1 job", "e1 spare > e0 job", "left > spare")
    if rng.random() < 0.3:
        draft.initial.append("worker")
        draft.add("job worker > left worker", "job > right")
    else:
        draft.add("job > left", "job > right")
    returns = ["left > credit", "right > credit", "left right > credit credit"]
    draft.add(*rng.sample([*returns, "right right > credit credit"], 2))
    for pair in rng.sample(["left left", "right right", "left right", "job job", "e1 left"], 2):
        draft.forbid(pair)


def machines(draft, rng):
    """State machines that move alone or in pairs."""
    names = ["e", *"pqr"[: rng.randint(1, 3)]]
    cyclic = rng.random() < 0.5
    draft.initial += [f"{name}0" for name in names]
    reached = {name: [0] for name in names}
    for _ in range(rng.randint(5, 9)):
        preset, postset = [], []
        for name in rng.sample(names, rng.randint(1, 2)):
            source = rng.choice(reached[name])
            target = rng.randrange(4) if cyclic else min(source + rng.randint(1, 2), 4)
            reached[name].append(target)
            preset.append(f"{name}{source}")
            postset.append(f"{name}{target}")
        draft.arcs.append((preset, postset))
    for _ in range(rng.randint(1, 3)):
        draft.forbid(" ".join(f"{n}{rng.choice(reached[n])}" for n in rng.sample(names, 2)))


def soup(draft, rng):
    """No structure: each transition takes tokens from a marking that earlier ones reach."""
    system = [f"s{i}" for i in range(rng.randint(4, 7))]
    draft.initial += ["e0", *rng.choices(system[:3], k=rng.randint(1, 3))]
    markings = [tuple(draft.initial)]
    for _ in range(rng.randint(5, 9)):
        marking = rng.choice(markings)
        preset = rng.sample(marking, min(len(marking), rng.choice([1, 1, 2, 2, 3])))
        postset = [f"e{rng.randrange(4)}" if p[0] == "e" else rng.choice(system) for p in preset]
        if rng.random() < 0.15:
            postset.append(rng.choice(system))
        draft.arcs.append((preset, postset))
        markings.append(fire(marking, preset, postset))
    for marking in rng.sample(markings[2:], rng.randint(1, 3)):
        draft.forbid(" ".join(rng.sample(marking, 2)))


def _add_loop(draft, rng):
    # A loop that is always safe excuses every deadlock, so most are tied to the other tokens.
    entry = rng.random()
    if entry < 0.3:
        draft.initial.append("l0")
    elif entry < 0.6:
        rng.choice(draft.arcs)[1].append("l0")
    else:
        draft.add(f"{draft.pick()} > l0")
    other, environment = draft.pick(), draft.pick(environment=True)
    draft.add("l0 > l1", rng.choice(["l1 > l0", "l1 > l0", f"l1 {other} > l0 {other}"]))
    if rng.random() < 0.4:
        partner = rng.choice([other, environment])
        draft.add(f"l{rng.randrange(2)} {partner} > {rng.choice(['l0', 'l2', 'bad'])} {partner}")
    if rng.random() < 0.6:
        draft.bad_markings.append(["l1", rng.choice([other, environment])])


def _add_tokens(draft, rng):
    place = draft.pick()
    if rng.random() < 0.6:
        draft.replace(place, [place, place])
    else:
        rng.choice([draft.initial, rng.choice(draft.arcs)[1]]).append(place)


def _change_environment(draft, rng):
    place = draft.pick(environment=True)
    holders = [side for side in (draft.initial, *(a[1] for a in draft.arcs)) if place in side]
    kind = rng.choice(["vanish", "defect", "return", "return", "absent"])
    if kind == "absent":
        for old in draft.places():
            if old.startswith("e"):
                draft.replace(old, [f"x{old}"])
    elif holders:
        tokens = rng.choice(holders)
        tokens.remove(place)
        if kind == "defect":
            tokens.append(draft.pick())
        elif kind == "return":
            tokens.append("x")
            draft.add(f"x > {place}", *[f"x > {draft.pick(environment=True)}"] * rng.randrange(2))


def _add_transition(draft, rng):
    teams = rng.choice([[False], [True], [False, True], [False, True], [False, False]])
    draft.arcs.append(([draft.pick(t) for t in teams], [draft.pick(t) for t in teams]))


def _drop_transition(draft, rng):
    draft.arcs.remove(rng.choice(draft.arcs))


def _forbid_reachable(draft, rng):
    """Forbid part of a marking that a random play reaches, so that the ban surely matters."""
    marking = draft.initial
    for _ in range(rng.randint(2, 8)):
        if enabled := [arc for arc in draft.arcs if covers(marking, arc[0])]:
            marking = fire(marking, *rng.choice(enabled))
    if len(marking) > 1 and "bad" not in marking:
        draft.bad_markings.append(rng.sample(marking, 2))


def second_environment(draft, rng):
    kind, place = rng.random(), draft.pick()
    if kind < 0.2:
        draft.initial.append(draft.pick(environment=True))
    elif kind < 0.5:
        draft.replace(place, [f"e{place}"])
    else:
        other = draft.pick()
        rng.choice([draft.initial, draft.initial, rng.choice(draft.arcs)[1]]).append("ez")
        draft.add("ez > ez1", "ez > ez2", f"ez1 {place} > {rng.choice(['ez', 'ez3'])} {place}")
        draft.forbid(f"ez{rng.randint(1, 3)} {other}")


MUTATIONS = (
    (0.25, _add_loop),
    (0.2, _add_tokens),
    (0.3, _add_transition),
    (0.1, _drop_transition),
    (0.3, _change_environment),
    (0.5, _forbid_reachable),
)


def features(game, limit=10_000) -> set[str]:
    """What the game's reachable markings show, whatever the strategy.

    - race: a clash of two transitions, or a bad marking, is reachable, but not on the schedule
      in which the environment moves only when the system is stuck or looping.
    - bad-markings: a reachable marking covers a bad marking.
    - system-loop: a cycle of markings needs no environment token.
    - multi-token: a place can hold two tokens.
    - environment-changes: the number of environment tokens varies, or is zero.
    - endless: the markings have a cycle.
    - fair, tfl: some transition has that option.
    """
    markings = reachable_markings(game, limit)
    anyone, system = {}, {}
    for marking in markings:
        enabled = [t for t in game.transitions.values() if t[0] and covers(marking, t[0])]
        anyone[marking] = [fire(marking, *t) for t in enabled]
        system[marking] = [fire(marking, *t) for t in enabled if game.environment.isdisjoint(t[0])]
    looping = {marking for marking in markings if marking in _closure(system[marking], system)}
    eager = {m: system[m] if system[m] and m not in looping else anyone[m] for m in markings}
    noticed = set().union(*(_dangers(game, m) for m in _closure(markings[:1], eager)))
    counts = {environment_tokens(game, marking) for marking in markings}
    tags = {
        "race": any(_dangers(game, marking) - noticed for marking in markings),
        "bad-markings": any("bad-marking" in unsafe(game, marking) for marking in markings),
        "system-loop": looping,
        "multi-token": any(len(set(marking)) < len(marking) for marking in markings),
        "environment-changes": len(counts) > 1 or 0 in counts,
        "endless": any(marking in _closure(anyone[marking], anyone) for marking in markings),
        "fair": game.fair,
        "tfl": game.transits,
    }
    return {tag for tag, holds in tags.items() if holds}


def _dangers(game, marking):
    found = {("clash", pair) for pair in clashes(game, marking, instances(game, marking))}
    return found | {("bad", bad) for bad in game.bad_markings if covers(marking, bad)}


def _closure(starts, successors):
    seen, stack = set(), list(starts)
    while stack:
        if (marking := stack.pop()) not in seen:
            seen.add(marking)
            stack += successors[marking]
    return seen


def random_strategy(game, seed) -> PlainStrategy:
    """A well-formed strategy net for a bounded game; often losing, and not always safe.

    It follows random commitments, and now and then omits a transition that they call for.
    """
    rng = Random(f"strategy {seed}")
    copies = {p: [f"{p}_{i}" for i in range(rng.randint(1, 2))] for p in game.places}
    labels = {copy: place for place in game.places for copy in copies[place]}
    careless = rng.choice([0, 0, 0, 0.2])
    generous = rng.choice([0, 0.3, 0.8])
    allowed = {}
    for copy, place in labels.items():
        outgoing = [name for name, (preset, _) in game.transitions.items() if place in preset]
        # Exactly one transition is the commitment most likely to be live and deterministic.
        allowed[copy] = rng.sample(outgoing, min(1, len(outgoing)))
        chance = 1 if place in game.environment else generous
        allowed[copy] += [name for name in outgoing if rng.random() < chance]

    def lift(places):
        # Twins go to different copies where there are two, so that more of the nets are safe.
        shift = {place: rng.randrange(2) for place in places}
        return tuple(
            copies[p][(shift[p] + places[:i].count(p)) % len(copies[p])]
            for i, p in enumerate(places)
        )

    initial = lift(game.initial)
    events = {}  # (label, preset) -> postset, or None if omitted
    queue = [tuple(sorted(initial))]
    seen = set(queue)
    for marking in queue:
        for name, taken in instances(game, tuple(labels[copy] for copy in marking)):
            preset = tuple(marking[i] for i in taken)
            if not all(name in allowed[copy] for copy in preset):
                continue
            if (name, preset) not in events:
                omit = rng.random() < careless
                events[name, preset] = None if omit else lift(game.transitions[name][1])
            postset = events[name, preset]
            if postset is not None and (after := fire(marking, preset, postset)) not in seen:
                seen.add(after)
                queue.append(after)
        if len(queue) > 50_000:
            raise TooLarge("the game is too large for a random strategy")
    kept = [(*key, postset) for key, postset in events.items() if postset is not None]
    used = {copy for marking in queue for copy in marking}
    places = {copy: place for copy, place in labels.items() if copy in used}
    return PlainStrategy(places, {f"u{i}": event for i, event in enumerate(kept)}, initial)
