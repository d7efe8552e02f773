"""The kernels at the sizes where a word, a mask or a buffer runs out.

A write past a buffer seldom shows by itself. `pytest --check-indices` makes it an error.
"""

import random
from fractions import Fraction

import numpy as np
import pytest
from gmpy2 import mpq
from strategies import crowded_instance, long_instance, wide_instance

from ropas_exact import Instance, LimitError, Limits, enclose, evaluate, example, opt, solve
from ropas_exact.graph.compiled import keys, labelling, successors
from ropas_exact.graph.compiled.buffer_sizes import BufferSizes
from ropas_exact.graph.compiled.layers import LayeredGraph
from ropas_exact.graph.compiled.ranked_tasks import RankedTasks
from ropas_exact.graph.state_graph import StateGraph
from ropas_exact.model.dag import MAX_TASKS
from ropas_exact.model.instance import core_of
from ropas_exact.runtime.compiler import jit
from ropas_exact.solvers.bounds import task_sums
from ropas_exact.solvers.lattice import integer_pass, optimum

both_rules = pytest.mark.parametrize("exclusive", [False, True], ids=["sharing", "exclusive"])


@pytest.fixture
def checked(request):
    if not request.config.getoption("--check-indices"):
        pytest.skip("this is a test of --check-indices")


@jit.inlined
def _write(table, row, column):
    table[row][column] = 1


@jit.kernel
def _write_through_a_helper(table, row, column):
    _write(table, row, column)


@jit.kernel
def _write_directly(table, row, column):
    table[row, column] = 1


@pytest.mark.parametrize("write", [_write_directly, _write_through_a_helper])
@pytest.mark.parametrize("place", [(2, 0), (0, 3), (-1, 0), (1, -1)])
def test_checking_catches_an_index_out_of_range(checked, write, place):
    """The table lies inside a larger array, so that a miss here would damage nothing."""
    around = np.zeros((4, 3), np.int32)
    with pytest.raises(IndexError):
        write(around[1:3], *place)
    write(around[1:3], 1, 2)
    assert around.sum() == around[2, 2] == 1


def test_checking_reaches_the_kernels_that_we_ship(checked):
    """So none of them came from the cache of unchecked ones."""
    rows = np.ones((2, 1), np.uint64)
    with pytest.raises(IndexError):
        task_sums._add_up(rows, np.ones(1), np.zeros(2)[:1])
    with pytest.raises(IndexError):
        keys._pack(rows, np.empty(8, np.int32), np.zeros(2, np.int32)[:1])


@pytest.mark.parametrize("words", [1, 2, 3])
def test_keys_that_differ_in_any_one_word_are_told_apart(words):
    """Each word has few values, so that keys which meet in the table often share the others."""
    rows = np.random.default_rng(words).integers(0, 12, (2000, words), np.uint64)
    found, numbers = keys.distinct(rows.copy())
    assert list(map(tuple, found)) == list(dict.fromkeys(map(tuple, rows)))
    assert (found[numbers] == rows).all()
    assert (keys.KeyIndex(found).find(rows) == numbers).all()


def _interpreted(instance):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(optimum, "INTERPRETED_WORK", 10**18)
        return solve(instance, method="lattice").value


def _check_kernels(instance, value):
    """The exact solver finds the value, and the bounds enclose it after some search."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(optimum, "INTERPRETED_WORK", 0)
        patch.setattr("ropas_exact.solvers.bounds.part_bounds.FIRST_WORK", 30_000)
        patch.setattr("ropas_exact.solvers.bounds.waste._WORK_PER_REMAINDER", 100)
        solution, found = solve(instance, method="lattice"), enclose(instance, "1e-6")
    assert solution.value == value
    assert len(found.history) > 1
    assert all(step.lower <= value <= step.upper for step in found.history)
    return solution


@both_rules
@pytest.mark.parametrize("columns", [1, 2, 40])
@pytest.mark.parametrize("size", [64, 65, 135])
def test_keys_of_several_words(size, columns, exclusive):
    """One column is solved in integers, two are merged, and many are traced."""
    instance = long_instance(random.Random(size + columns), size, columns, exclusive)
    value = opt(instance).value
    assert evaluate(instance, _check_kernels(instance, value).regimen) == value


@pytest.mark.parametrize("seed", range(6))
def test_normal_forms_in_every_word(seed):
    """Both walks find the same nodes, also where a kind and its ancestors are in later words."""
    graph = StateGraph(core_of(long_instance(random.Random(seed), 200, 1, False)), merge=False)
    ranked, states = RankedTasks(graph.candidates), list(graph.core.order.states())
    assert any(graph.ranking.rank[kind[0]] > 128 for kind in graph.ranking.mixed_kinds)
    normal = [ranked.state(key) for key in ranked.normalise(ranked.keys(states))]
    assert normal == [graph.ranking.normal(state) for state in states]
    layers = LayeredGraph(ranked, ranked.keys([0]), Limits(), merge=False).layers
    nodes = [ranked.state(key) for layer in layers.values() for key in layer.nodes]
    assert sorted(nodes) == sorted([*graph.reach([0]), graph.finished])


@both_rules
@pytest.mark.parametrize("width", [66, 130])
def test_more_than_64_eligible_tasks(width, exclusive):
    classes = [(2, ["1/2", "1/3"]), (1, ["1", "3/4"])]
    instance = wide_instance(random.Random(width), width, classes, exclusive)
    _check_kernels(instance, _interpreted(instance))


@pytest.mark.parametrize("width", [63, 68])
def test_more_than_64_tasks_in_one_round(width):
    """The chain and the lone task are then partly or wholly past the mask of dominators."""
    classes = [(65, ["1/2"]), (1, ["1/3"])]
    draw = random.Random(width)
    instance = wide_instance(draw, width, classes, exclusive=True)
    _check_kernels(instance, _interpreted(instance))


@both_rules
@pytest.mark.parametrize("sizes", [(60, 6), (64, 2, 1), (129, 1)], ids=str)
def test_more_than_64_workers_in_several_classes(sizes, exclusive):
    values = [["1/50", "1/20"], ["1/2", "0"], ["1/3", "1"]]
    classes = list(zip(sizes, values, strict=False))
    instance = crowded_instance(random.Random(len(sizes)), 7, classes, exclusive)
    _check_kernels(instance, _interpreted(instance))


def test_more_than_64_kinds_in_one_state():
    """One worker needs 1/p rounds for each task, in any order. The states are too many to list."""
    instance = Instance(range(70), [], [[Fraction(1, task + 2) for task in range(70)]])
    ranked = RankedTasks(StateGraph(core_of(instance)).candidates)
    layers = LayeredGraph(ranked, ranked.keys([0]), Limits(), opening_effort=200_000).layers
    assert [len(layer.nodes) for layer in layers.values()] == [1, 70, 70 * 69 // 2]


def _time_by_counts(tasks, workers):
    """Equal, unrelated tasks under the exclusive rule, where it is best to use the best workers."""
    times, finishing = [mpq(0)], [mpq(1)]  # the chance of finishing 0, 1, … tasks
    best_first = sorted(map(mpq, workers), reverse=True)
    for left in range(1, tasks + 1):
        if left <= len(workers):
            p, pairs = best_first[left - 1], zip([*finishing, 0], [0, *finishing], strict=True)
            finishing = [as_many * (1 - p) + fewer * p for as_many, fewer in pairs]
        later = sum(chance * times[left - done] for done, chance in enumerate(finishing) if done)
        times.append((1 + later) / (1 - finishing[0]))
    return times[-1]


def test_fewer_tasks_can_have_more_assignments(monkeypatch):
    """Under the exclusive rule 160 tasks take all workers, and 80 tasks have 79 ways to choose."""
    monkeypatch.setattr(optimum, "INTERPRETED_WORK", 0)
    workers = ["1/4"] * 78 + ["1"] * 82
    instance = Instance(range(165), [], workers, exclusive=True)
    assert solve(instance).value == _time_by_counts(165, workers)


@both_rules
def test_a_cost_covers_every_state_that_shares_it(exclusive):
    """States with many spare tasks share a cost, which must be that of the dearest."""
    workers = ["1/2"] * 70 + ["1/3"] * 70 if exclusive else ["1/2", "1/2", "1/3"]
    ranked = RankedTasks(
        StateGraph(core_of(Instance(range(150), [], workers, exclusive=exclusive))).candidates
    )
    sizes, patterns = BufferSizes(ranked, Limits(assignments=10**12)), ranked.candidates.patterns
    for kinds in (1, 2) if exclusive else (1, 30, 60):
        for usable in range(kinds, min(150, kinds * sizes.most_blocks) + 1):
            assignments, _ = sizes.cover(kinds, min(usable - kinds, sizes.most_spare))
            assert assignments >= patterns.count(kinds, usable)


def test_a_thread_has_no_cost_for_a_state_that_it_has_no_space_for(monkeypatch):
    """After one run has failed, others that were queued still use its space."""

    def out_of_memory(sizes):
        raise MemoryError

    ranked = RankedTasks(StateGraph(core_of(Instance(range(5), [], ["1/2"] * 2))).candidates)
    scratch = successors._WalkScratch(BufferSizes(ranked, Limits()))
    monkeypatch.setattr(BufferSizes, "new_outcomes", out_of_memory)
    with pytest.raises(MemoryError):
        scratch.admit(1, 1)
    assert not scratch.costs.effort.any()


def test_a_task_and_a_pattern_fit_sixteen_bits():
    """`IntegerPass` keeps its moves in them, and `label` its tasks."""
    assert MAX_TASKS <= labelling._TASK == np.iinfo(np.uint16).max >= integer_pass._MOST_PATTERNS


def test_more_states_than_32_bits_can_number_are_refused(monkeypatch):
    """A machine with the memory for them would otherwise find negative rows."""
    with pytest.raises(LimitError, match="2,147,483,648 states at once"):
        keys.table_size(2**31)
    monkeypatch.setattr(keys, "_MOST_NUMBERED", 20)
    monkeypatch.setattr(optimum, "INTERPRETED_WORK", 0)
    with pytest.raises(LimitError, match="can number only 20"):
        solve(Instance.from_dag(example("mesh", 7), ["1/2"] * 2))
