"""The lower bound that needs no states, against exact optima."""

import random
from fractions import Fraction

import pytest
from small_cases import small_case

from ropas_exact import Instance, solve
from ropas_exact.analysis import lower_bound
from ropas_exact.model.instance import core_of
from ropas_exact.solvers.bounds import bands, task_counts
from ropas_exact.solvers.bounds.load import Load
from ropas_exact.solvers.bounds.task_counts import TICKS, TaskCounts


def _counted(instance):
    return Fraction(TaskCounts(core_of(instance)).times[-1], TICKS)


@pytest.mark.parametrize("effort", [0, 10**6])
def test_no_band_or_tail_is_above_the_optimum(monkeypatch, effort):
    monkeypatch.setattr(bands, "_EFFORT_FOR_TAILS", effort)
    monkeypatch.setattr(bands, "_EFFORT_FOR_HEADS", effort + 3)
    for seed in range(100):
        instance = small_case(f"{effort} {seed}")
        core = core_of(instance)
        found = Load(core).bands
        assert found.lower <= solve(instance).value, seed
        task = max(range(core.order.size), key=found.tails.__getitem__)
        others = core.order.outside(core.order.descendants[task])
        after = solve(instance, [instance.tasks[other] for other in others])
        assert Fraction(found.tails[task], TICKS) <= after.value, seed


@pytest.mark.parametrize("exclusive", [False, True])
def test_counts_are_the_optimum_of_equal_tasks_and_workers(exclusive):
    for tasks, workers, p in [(9, 4, "1/2"), (5, 12, "1/10"), (7, 3, "1"), (6, 1, "2/3")]:
        instance = Instance(range(tasks), [], [p] * workers, exclusive=exclusive)
        assert 0 <= solve(instance).value - _counted(instance) < 1e-9


@pytest.mark.parametrize("most_at_work", [2, 1024])
def test_counts_are_close_below_the_optimum_of_unequal_workers(monkeypatch, most_at_work):
    monkeypatch.setattr(task_counts, "_MOST_AT_WORK", most_at_work)
    draw = random.Random(1)
    for _ in range(40):
        rows = ["1/2", *draw.choices(["0", "1/20", "1/2", "19/20", "1"], k=draw.randint(1, 5))]
        instance = Instance(range(draw.randint(1, 5)), [], rows)
        least = solve(instance).value
        assert _counted(instance) <= least
        assert most_at_work == 2 or _counted(instance) > least * Fraction(8, 10)


def test_the_straight_line_stays_just_below_the_recurrence(monkeypatch):
    core = core_of(Instance(range(60), [], ["9/10", "9/10", "4/5"]))
    recurrence = TaskCounts(core).times
    monkeypatch.setattr(task_counts, "_MOST_TERMS", 0)
    line = TaskCounts(core).times
    assert line != recurrence
    assert all(0 <= exact - each < TICKS / 3 for exact, each in zip(recurrence, line, strict=True))


def test_a_wide_middle_has_its_head_and_its_tail():
    """The task on its own keeps the dag from being cut into series parts."""
    middle = range(10, 22)
    arcs = [(0, 1), (2, 3), *((1, task) for task in middle), *((task, 2) for task in middle)]
    instance = Instance([0, 1, 2, 3, 4, *middle], arcs, [1] * 4)
    assert lower_bound(instance) == 2 + 3 + 2
