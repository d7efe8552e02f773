"""The bounds that need no states, under a time limit on a clock that moves when it is read."""

import itertools
from fractions import Fraction
from types import SimpleNamespace

import pytest

from ropas_exact import Instance, LimitError, Limits, enclose, evaluate, example, solve
from ropas_exact.core.recurrence import IDLE
from ropas_exact.model.instance import core_of
from ropas_exact.runtime import clock
from ropas_exact.solvers.bounds import load
from ropas_exact.solvers.bounds.queues import Queue
from ropas_exact.solvers.bounds.segments import SegmentRegimen, segment_of


def _stopped(monkeypatch, instance, tick, seconds=1):
    """Return the enclosure at the time limit, and the seconds that it took."""
    readings = itertools.count(0, tick)
    with monkeypatch.context() as patch:
        patch.setattr(clock, "time", SimpleNamespace(monotonic=lambda: next(readings)))
        with pytest.raises(LimitError, match="time limit") as stop:
            enclose(instance, "1e-9", limits=Limits(seconds=seconds), jobs=1)
    return stop.value.enclosure, next(readings)


def _independent(tasks, workers):
    return Instance.from_dag(example("independent", tasks), ["1/2"] * workers)


def test_a_large_part_keeps_its_trivial_bounds_and_nobody_idles(monkeypatch):
    found, seconds = _stopped(monkeypatch, _independent(200, 100), tick=0.01)
    assert seconds < 2
    assert found.lower >= 4 and 200 <= found.upper < 201
    assert None not in found.first_round.values()


def test_the_overtime_is_used_for_the_first_bounds(monkeypatch):
    found, _ = _stopped(monkeypatch, _independent(200, 100), tick=1e-5, seconds=1e-6)
    assert 4 < found.lower < found.upper < 12


def test_a_small_problem_has_them_even_after_the_overtime(monkeypatch):
    found, _ = _stopped(monkeypatch, _independent(120, 16), tick=10)
    assert 15 < found.lower < found.upper < 20


@pytest.mark.parametrize("exclusive", [False, True])
def test_the_bounds_hold_wherever_they_are_cut_short(monkeypatch, exclusive):
    monkeypatch.setattr(load, "_QUICK_PAIRS", 0)
    rows = {"u": ["1/2", "1/3", 0, "1/5"], "v": ["1/4", 0, "1/2", 1], "w": ["1/3"] * 4}
    workers = {name: dict(zip("abcd", row, strict=True)) for name, row in rows.items()}
    instance = Instance(["a", "b", "c", "d"], [("a", "c")], workers, exclusive=exclusive)
    optimum = solve(instance).value
    uppers = set()
    for readings in (1, 5, 10, 20, 40, 80, 1000):
        found, _ = _stopped(monkeypatch, instance, tick=0.5 / readings, seconds=1e-9)
        assert found.lower <= optimum <= evaluate(instance, found.regimen) <= found.upper
        uppers.add(found.upper)
    assert len(uppers) == 2


def test_a_helper_is_spare_at_a_task_of_its_queue_that_it_cannot_do():
    half = Fraction(1, 2)
    workers = {"u": dict.fromkeys("ab", half), "v": {"a": 0, "b": half}}
    core = core_of(Instance(["a", "b"], [], workers))
    regimen = SegmentRegimen(core, [segment_of([Queue([0, 1], [0, 1])])])
    assert regimen.planned(0) == [0, IDLE]
    assert regimen.choice(0) == (0, 1)
