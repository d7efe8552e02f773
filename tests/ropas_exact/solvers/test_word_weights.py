"""Weights in machine words against those in Python, and small graphs against layer by layer."""

import random
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from strategies import ORDINARY, instances, symmetric_instances

from ropas_exact import Instance, Limits, example, opt_star, solve
from ropas_exact.graph.compiled.layers import LayeredGraph
from ropas_exact.graph.compiled.ranked_tasks import RankedTasks
from ropas_exact.graph.moves import CandidateMoves
from ropas_exact.model.instance import core_of
from ropas_exact.runtime.limits import Clock
from ropas_exact.solvers.lattice import float_pass, optimum, word_weights
from ropas_exact.solvers.lattice.survivors import SurvivorFinder
from ropas_exact.solvers.lattice.weights import SuccessWeights

SMALL_DENOMINATORS = st.one_of(instances(6, 4, ORDINARY, min_tasks=1), symmetric_instances(7))


def _every_move_listed(instance):
    """Return a finder that has listed all moves, also those that lose."""
    candidates, limits = CandidateMoves(core_of(instance), Limits()), Limits()
    ranked = RankedTasks(candidates)
    graph = LayeredGraph(ranked, ranked.keys([0]), limits)
    floats = float_pass.FloatPass(graph, SuccessWeights(candidates.patterns))
    floats._margin = 1e6
    floats.run(Clock(limits))
    finder = SurvivorFinder(floats)
    finder.follow([0], Clock(limits))
    return finder


def _assert_weighed_as_in_python(finder):
    floats = finder.float_pass
    pairs = set()
    for row, found in finder.weights.items():
        expected = floats.weights.of_move(floats.read_move(row))
        assert found.of_outcomes == expected.of_outcomes
        assert (found.whole, found.leaving) == (expected.whole, expected.leaving)
        assert found.most_plays == expected.most_plays
        pairs.add((found, expected))
    # The same moves share their weights.
    assert len(pairs) == len({found for found, _ in pairs}) == len({each for _, each in pairs}) > 0


@given(SMALL_DENOMINATORS)
def test_a_kernel_weighs_each_move_as_python_does(instance):
    if instance.tasks:
        _assert_weighed_as_in_python(_every_move_listed(instance))


@pytest.mark.parametrize("exclusive", [False, True])
def test_blocks_of_one_kind_need_not_be_adjacent(exclusive):
    """Four unequal workers on two kinds of three tasks take them in every order."""
    rows = [[f"{k}/7"] * 3 + [f"{k + 1}/10"] * 3 for k in range(1, 5)]
    finder = _every_move_listed(Instance(list("abcdef"), [], rows, exclusive=exclusive))
    assert finder.float_pass.block_weights is not None
    _assert_weighed_as_in_python(finder)


@pytest.mark.parametrize(("bits", "fits"), [(17, True), (18, False), (22, False)])
def test_weights_past_a_double_are_left_to_python(monkeypatch, bits, fits):
    """Three workers, two of them identical, multiply three denominators."""
    monkeypatch.setattr(optimum, "INTERPRETED_WORK", 0)
    draw, dag = random.Random(bits), example("mesh", 3)
    first, second = (
        [Fraction(draw.getrandbits(bits) | 1, 2**bits) for _ in dag.tasks] for _ in "ab"
    )
    instance = Instance.from_dag(dag, [first, first, second])
    assert (_every_move_listed(instance).float_pass.block_weights is not None) == fits
    assert solve(instance).value == opt_star(instance).value


@given(SMALL_DENOMINATORS)
def test_neither_fast_path_changes_a_time_or_a_move(monkeypatch, instance):
    monkeypatch.setattr(optimum, "INTERPRETED_WORK", 0)
    literal, regimens = opt_star(instance), []
    for small_effort, largest_weight in (10**9, 2**53), (-1, 2**53), (10**9, 0), (-1, 0):
        monkeypatch.setattr(float_pass, "_SMALL_EFFORT", small_effort)
        monkeypatch.setattr(word_weights, "_LARGEST_WEIGHT", largest_weight)
        solution = solve(instance, method="lattice")
        assert all(solution.value_at(x) == literal.value_at(x) for x in instance.dag.states())
        regimens.append(dict(solution.regimen))
    assert all(regimen == regimens[0] for regimen in regimens)
