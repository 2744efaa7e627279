"""Cyclic controllers as programs."""

from collections import Counter
from random import Random

import pytest

from petrisynth.controllers.distribution import distribute
from petrisynth.controllers.programs import programs
from petrisynth.engines.registry import run_engine
from petrisynth.engines.task import Task
from petrisynth.families.registry import find_family
from petrisynth.views.behaviour import behaviour
from support import member


@pytest.mark.parametrize("name", ["stream-3", "factory-4", "lift-3", "yard-3", "track-3-1"])
def test_a_play_follows_the_programs_and_uses_every_option(name):
    parts = distribute(run_engine("planning", Task(member(name))).strategy)
    net, labels, found = parts.strategy.net, parts.strategy.transition_labels, programs(parts)
    unused = {
        (x, k, labels[o.transition]) for x in found for k, line in enumerate(found[x]) for o in line
    }
    marking, at, random = Counter(net.initial), dict.fromkeys(found, 0), Random(0)
    for _ in range(5_000):
        t = random.choice(net.enabled(marking))
        marking = net.after(marking, t)
        for player in found.keys() & {parts.players[parts.owners[p]] for p in net.presets[t]}:
            options = [o for o in found[player][at[player]] if labels[o.transition] == labels[t]]
            option = next((o for o in options if o.transition == t), options[0])
            unused.discard((player, at[player], labels[t]))
            at[player] = option.then
    assert not unused


def test_the_table_reads_as_a_sequence():
    strategy = run_engine("planning", Task(find_family("yard").game([2]))).strategy
    ((header, rows),) = behaviour(strategy)
    steps = [(verb, what) for _, verb, what, _ in rows]
    start = steps.index(("do", "Points_1_to_turned"))
    assert header[0] == "Box"
    assert steps[start + 1 : start + 4] == [
        ("wait for", "Points_1_is_turned"),
        ("do", "signal_1"),
        ("wait for", "release_1"),
    ]
