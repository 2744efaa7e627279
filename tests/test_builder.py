"""The public builder, and the models of instances/ that use it."""

from itertools import count

import pytest

import petrisynth
from petrisynth import Builder, InputError
from support import CORPUS, INSTANCES, example, known_games, long, needs_corpus

TWINS = {
    "commit-2": ("commit", 2),
    "commit-4": ("commit", 4),
    "commit-3-1": ("commit", 3, 1),
    "arbiter-2": ("arbiter", 2),
    "arbiter-6": ("arbiter", 6),
    "channel-1": ("channel", 1),
    "channel-4": ("channel", 4),
    "channel-2-0": ("channel", 2, False),
}


@needs_corpus
@pytest.mark.parametrize("twin", TWINS)
@long
def test_short_models_get_the_verdicts_of_their_twins(twin):
    name, *parameters = TWINS[twin]
    assert len((INSTANCES / f"{name}.py").read_text().splitlines()) <= 30
    [row] = (row for row in known_games(CORPUS / "protocols") if row["path"].stem == twin)
    assert petrisynth.solve(example(name)(*parameters), timeout=60).verdict == row["verdict"]


def test_the_game_is_the_one_that_a_file_would_say(tmp_path):
    game = Builder("shop")
    clerk, guest = game.system("Clerk", "free, busy"), game.environment("Guest", "out", "in")
    coin, broke = game.place("coin", env=True), game.place("broke")
    game.mark(coin, coin, coin)
    game.move("enter", guest.out >> guest["in"], fair=True)
    game.meet("greet", clerk.free >> clerk.busy, guest["in"])
    game.transition("pay", {coin: 2, clerk.busy: 1}, [clerk.free, broke])
    game.never(broke)
    game.never(clerk.busy, guest.out)
    game.duty(*clerk)
    built = game.build()
    written = petrisynth.loads("""
        .options condition="GLOBAL_SAFETY"
        .places Clerk_free[pending="leave_Clerk_free"] Clerk_busy[pending="leave_Clerk_free"]
                Guest_out[env] Guest_in[env] coin[env] broke[bad]
        .transitions enter[fair] greet pay
        .flows enter: {Guest_out} -> {Guest_in}
               greet: {Clerk_free, Guest_in} -> {Clerk_busy, Guest_in}
               pay: {2*coin, Clerk_busy} -> {Clerk_free, broke}
        .initial_marking {Clerk_free, Guest_out, 3*coin}
        .final_markings {Clerk_busy, Guest_out}""")
    assert built == written
    for name in "shop.apt", "shop.pnml":
        petrisynth.save(built, tmp_path / name)
        loaded = petrisynth.load(tmp_path / name)
        assert (loaded, loaded.name, loaded.warnings) == (built, "shop", ())
        assert loaded.players == {
            "Clerk": ("Clerk_free", "Clerk_busy"),
            "Guest": ("Guest_out", "Guest_in"),
        }


MISTAKES = {
    "a.wating": "player 'A' has no state 'wating', only 'x' and 'y'",
    "a[0]": "has no state 0",
    "a.x >> e.v": "stays within the states of one player",
    "a.x >> p": "stays within the states of one player",
    "a.x >> 'y'": "a step leads to a state",
    "a.x >> a.y >> a.x": "make it two moves",
    "g.system('A', 'z')": "there is a player 'A' already",
    "g.system('B', [])": "needs a state to start in",
    "g.system('B', [('x', 'y')])": "a state of player 'B' needs a name",
    "g.system('B', 'x y', initial='z')": "has no state 'z', only 'x' and 'y'",
    "g.system('p')": "there is a place 'p' already",
    "g.environment('B', count())": "more states than the limit",
    "g.counter('B', 0)": "the top of counter 'B' must be a whole number from 1",
    "g.counter('B', 10**12)": "must be a whole number from 1 to below",
    "g.counter('B', 2, forgetful=True)": "can be forgetful only with env=True",
    "a.x | e.u": "a set has the states of one player",
    "~p": "only a player's states form sets",
    "a.x >> ~a.x": "a step leads to a state",
    "a.x | a.y >> a.x": r"a step starts from a set as `\(a.x \| a.y\) >> a.z`",
    "a >> a.x": "name the state that the step starts from",
    "1 <= n <= 2": "write `|`, `&` and `~` for `or`, `and` and `not`",
    "a >= 1": "the states of 'A' are no numbers",
    "a.x.up": "only counters and plain places count",
    "p <= 1": "nobody can see that tokens are missing",
    "g.never(n == 2)": r"write `counter\[2\]` or `~player.state`",
    "a.x > a.y": "a step is written with `>>`",
    "n.up()": "leave out the parentheses",
    "wire.empty()": "leave out the parentheses",
    "n + 1": "a counter steps by `up` and `down`",
    "g.move('m', e.u, a.x >> a.y)": "several need `meet`",
    "g.meet(a.x, e.u)": "a transition needs a name",
    "g.never(n >= 4)": "says nothing: a set is empty",
    "g.never(n.up)": "is a step, where a state is needed",
    "g.never(*(many >= 1 for many in big))": "alone needs 4,000,000,000,000; use fewer",
    "g.meet('m', *(many.up for many in big))": "more than the limit of 500,000 arcs",
    "g.meet('m', a.x, n >= 3, n.up)": "can never happen",
    "g.meet('m', n.down, n.up)": "has two steps of 'N'",
    "g.always(a.x)": "needs a consequence",
    "g.always(a.x, e.u, p)": "p is a plain place",
    "g.always(a.x, e.u, Builder().system('Z', 'y z').z)": "belongs to another builder",
    "g.may('m', a.x >> a.y, e.u)": "is for the environment; a controller needs `meet`",
    "g.may('m')": "has no player",
    "g.transition('t', [a.x], [~a.x])": "one state is needed, not the set A_y",
    "g.channel('W', 'x', size=0)": "the size of channel 'W' must be a whole number",
    "g.channel('W', range(1000), size=1000)": "more than the limit",
    "g.channel('W', 'x', sender=a)": "is no state",
    "g.channel('A')": "there is a player 'A' already",
    "wire.send()": "channel 'Wire' carries 'x' or 'y', not None",
    "wire.receive('z')": "carries 'x' or 'y', not 'z'",
    "g.crashes(a.x)": "needs players",
    "g.crashes(a, e, a, most=1)": "'A' may crash already",
    "g.system('B', 'x y x')": "lists the state 'x' twice",
    "g.system(3, 'x')": "a player needs a name",
    "g.place('A_x')": "there is a place 'A_x' already",
    "g.move('go', a.y >> a.x)": "there is a transition 'go' already; in a loop",
    "g.move(a.x >> a.y, 'm')": "needs a step",
    "g.move('m', a.x)": "needs a step",
    "g.move('m', a.x >> a.y, fair=True)": "takes no token of the environment",
    "g.meet('m', a.x >> a.y)": "needs two players",
    "g.meet(a.x, e.u, p)": "a transition needs a name",
    "g.meet('m', a, e.u)": "is no state",
    "g.meet('m', a.x, a.y >> a.x)": "has 'A' in two states at once",
    "g.meet('m', a.x, Builder().system('Z', 'z').z)": "belongs to another builder",
    "g.never()": "needs a state",
    "g.never(a.x, a.y)": "'A' is in one state at a time",
    "g.never([a.x, e.u])": "is no state",
    "g.never('A_x')": "is no state",
    "g.mark(a.y)": "a player starts in the first of its states",
    "g.transition('t', [], [p])": "takes no token",
    "g.transition('t', p, [p])": "lists of states",
    "g.transition('t', [a.x], [p])": "must take one state of 'A' and give one",
    "g.transition('t', [p], [a.x])": "must take one state of 'A' and give one",
    "g.transition('t', {p: 1.5}, [])": "the weight of p must be a whole number",
    "g.transition('t', [p] * 600_000, [])": "more than the limit",
    "Builder().build()": "has no player",
}


@pytest.mark.parametrize("call", MISTAKES)
def test_a_mistake_is_named_at_its_call_and_changes_nothing(call):
    g = Builder()
    a, e, p = g.system("A", "x y"), g.environment("E", "u v"), g.place("p")
    g.move("go", a.x >> a.y)
    g.duty(a.y)
    names = {"g": g, "a": a, "e": e, "p": p, "Builder": Builder, "count": count}
    names |= {"n": g.counter("N", 3), "wire": g.channel("Wire", "x y")}
    names["big"] = [g.counter(f"Big{i}", 1000) for i in range(4)] if "big" in call else []
    before = g.build()
    with pytest.raises(InputError, match=MISTAKES[call]):
        eval(call, names)
    assert g.build() == before


def test_what_shows_only_at_the_end_draws_a_warning():
    game = Builder()
    user, fuel = game.environment("User", "idle busy"), game.place("fuel")
    game.move("wait", user.idle >> user.idle, fair=True)
    game.transition("start", [user.idle, fuel], [user.busy])
    with pytest.warns(UserWarning) as caught:
        built = game.build()
    assert [str(warning.message) for warning in caught] == list(built.warnings)
    assert built.warnings == (
        "fair moves are ignored without a duty",
        "'start' can never happen: nothing leads to 'fuel'",
    )
