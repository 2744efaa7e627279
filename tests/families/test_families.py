"""The generators: their nets, their verdicts and their command."""

from collections import Counter, defaultdict
from dataclasses import replace
from itertools import product

import pytest

import petrisynth
from bridge import parse, plain_game
from petrisynth.errors import InputError
from petrisynth.families.plants import PLANTS
from petrisynth.families.registry import FAMILIES, find_family
from petrisynth.model.scrambling import scrambled
from reference import oracle
from support import CORPUS, ROOT, known_games, long, needs_corpus, run

MANY_ENVIRONMENTS = ("CA", "DR", "PL")

each_family = pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.code)


def fingerprint(game):
    """The stable colours of the nodes under colour refinement, which ignores names and order."""
    net, tokens = game.net, Counter(game.net.initial)
    colours = [
        hash((p in game.environment, p in game.bad_places, tokens[p]))
        for p in range(len(net.places))
    ]
    # A bad marking counts as a transition with no postset, and a duty as one with no preset.
    duties = defaultdict(list)
    for place, name in game.objective.duties:
        duties[name].append(place)
    net = replace(
        net,
        presets=net.presets + game.bad_markings + ((),) * len(duties),
        postsets=net.postsets + ((),) * len(game.bad_markings) + tuple(map(tuple, duties.values())),
    )
    while True:
        moves = [
            hash((t in game.objective.fair, *(tuple(sorted(colours[p] for p in s)) for s in sides)))
            for t, sides in enumerate(zip(net.presets, net.postsets, strict=True))
        ]
        refined = [
            hash((colour, *(tuple(sorted(moves[t] for t in side)) for side in sides)))
            for colour, *sides in zip(colours, net.consumers, net.producers, strict=True)
        ]
        if len(set(refined)) == len(set(colours)):
            return game.objective.goal, Counter(refined), Counter(moves)
        colours = refined


def smallest(family):
    return list(family.minimums.values())


def test_the_fingerprint_sees_structure_and_not_names():
    game = find_family("DW").game([3])
    assert fingerprint(scrambled(game, 1)) == fingerprint(game)
    first, *middle, last = game.net.postsets
    rewired = replace(game, net=replace(game.net, postsets=(last, *middle, first)))
    assert fingerprint(rewired) != fingerprint(game)
    assert fingerprint(replace(game, bad_places=frozenset())) != fingerprint(game)


def test_the_fingerprint_sees_duties_and_fairness():
    game = find_family("channel").game([2])
    assert fingerprint(scrambled(game, 1)) == fingerprint(game)
    merged = frozenset((place, "one") for place in game.objective.places)
    for other in replace(game.objective, duties=merged), replace(game.objective, fair=frozenset()):
        assert fingerprint(replace(game, objective=other)) != fingerprint(game)


@needs_corpus
@pytest.mark.parametrize("family", [f for f in FAMILIES if f not in PLANTS], ids=lambda f: f.code)
@long
def test_members_are_those_of_the_corpus(family):
    rows = known_games(CORPUS / "families") + known_games(CORPUS / "protocols")
    members = [row for row in rows if row["file"].startswith(f"{family.code}-")]
    assert members
    for row in members:
        parameters = [int(number) for number in row["path"].stem.split("-")[1:]]
        theirs = petrisynth.load(row["path"])
        assert fingerprint(family.game(parameters)) == fingerprint(theirs), row["file"]
        assert row["verdict"] in (family.verdict(parameters), "open"), row["file"]


@pytest.mark.parametrize("code", MANY_ENVIRONMENTS)
def test_the_oracle_confirms_the_rule_with_many_environment_players(code):
    family = find_family(code)
    assert family.verdict([2]) == "realizable"
    assert oracle.decide(plain_game(family.game([2]))) is True


@pytest.mark.parametrize("code", [family.code for family in FAMILIES])
@long
def test_the_solver_confirms_the_rule_on_small_members(code):
    family = find_family(code)
    span = 3 if code in ("CM", "PD") else 2
    for parameters in product(*(range(least, least + span) for least in smallest(family))):
        verdict = petrisynth.solve(family.game(parameters), timeout=60).verdict
        assert verdict == family.verdict(parameters), parameters


@each_family
def test_names_are_unique_and_survive_a_file(family, tmp_path):
    game = family.game([least + 2 for least in smallest(family)])
    names = [*game.places, *game.transitions]
    assert len(set(names)) == len(names)
    petrisynth.save(game, tmp_path / "member.apt")
    loaded = petrisynth.load(tmp_path / "member.apt")
    assert loaded == game
    assert not loaded.warnings


@each_family
def test_every_family_is_found_and_documented(family):
    for name in (family.code, family.code.lower(), family.code.upper(), family.name):
        assert find_family(name) is family
    assert f"| {family.code} | `{family.name}` |" in (ROOT / "docs" / "families.md").read_text()


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("XY", [2], "unknown family 'XY'; the codes are AS, CA"),
        ("alarm-sytem", [2], "did you mean 'alarm-system'"),
        ("CM", [3], "CM takes 2 parameters, not 1: CM MACHINES ORDERS"),
        ("AS", [], "AS takes 1 parameter, not 0"),
        ("CM", [3, 0], "ORDERS must be at least 1, not 0"),
        ("DW", [10**30], "CLERKS must be at most 10,000"),
        ("CA", [10_000], "CA-10000 has more than the limit of 500,000 arcs"),
    ],
)
def test_unusable_requests(name, parameters, message):
    with pytest.raises(InputError, match=message):
        find_family(name).game(parameters)


def test_the_command_writes_to_standard_output_or_a_file(tmp_path):
    printed = run("generate", "concurrent-machines", 2, 2)
    assert parse(printed.stdout) == find_family("CM").game([2, 2])
    assert "With machines = 2, orders = 2 the game is unrealizable." in printed.stdout
    written = run("generate", "cm", 2, 2, "-o", tmp_path / "game.apt")
    assert (written.returncode, written.stdout) == (0, "")
    assert (tmp_path / "game.apt").read_text() == printed.stdout


def test_the_command_lists_the_families():
    lines = run("generate").stdout.splitlines()[1:]
    assert [line.split()[:2] for line in lines] == [[f.code, f.name] for f in FAMILIES]


@pytest.mark.parametrize("arguments", ["AS 1 -o a.apt", "AS two", "AS 2 -o a.svg", "-o a.apt"])
def test_the_command_refuses_and_writes_nothing(arguments, tmp_path):
    done = run("generate", *arguments.split(), cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert not list(tmp_path.iterdir())
