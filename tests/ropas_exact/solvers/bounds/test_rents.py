"""The lower bound from rents, alone, against exact optima."""

from fractions import Fraction

import numpy as np
import pytest
from small_cases import small_case

from ropas_exact import Instance, LimitError, Limits, enclose, solve
from ropas_exact.model.instance import core_of
from ropas_exact.runtime.limits import Clock
from ropas_exact.solvers.bounds import rent_search
from ropas_exact.solvers.bounds.load import Load
from ropas_exact.solvers.bounds.rent_search import RentSearch
from ropas_exact.solvers.bounds.rents import ROUND, RentedTasks, Rents


def _search(instance):
    return RentSearch(Load(core_of(instance)), Limits(), Clock(Limits()))


def test_any_rents_and_any_horizon_give_a_lower_bound():
    draw = np.random.default_rng(0)
    for seed in range(60):
        instance = small_case(f"any {seed}")
        tasks, least = RentedTasks(Load(core_of(instance))), solve(instance).value
        levels = tasks.heights.max() + 1
        for horizon in range(1, 9):
            pay = draw.dirichlet([0.2] * (levels + len(tasks.sinks)), horizon) * (ROUND - 1)
            pay = pay.astype(np.int64)
            arcs = draw.integers(ROUND // horizon, size=(horizon, len(tasks.parents)))
            rents = Rents(pay[:, :levels], pay[:, levels:], arcs)
            assert tasks.plans(rents, tasks.all_blocks).rounds <= least, seed


def test_the_best_rents_come_close_below_the_optimum(monkeypatch):
    monkeypatch.setattr(rent_search, "_MOST_ITERATIONS", 60)
    shares_of_optimum = []
    for seed in range(60):
        instance = small_case(f"best {seed}")
        least = solve(instance).value
        if least < 30:
            shares_of_optimum += [bound.rounds / least for bound in _search(instance).step(10**9)]
    assert len(shares_of_optimum) > 25
    assert max(shares_of_optimum) <= 1
    assert np.median(shares_of_optimum) > 0.9


def test_rents_see_that_a_path_and_the_load_compete():
    """Alone the path would take all workers, and the load would give each task one."""
    instance = Instance(range(16), [(task, task + 1) for task in range(7)], ["1/2"] * 4)
    search = _search(instance)
    assert not list(search.step(1000))
    (bound,) = search.step(10**9)
    assert search.exhausted
    assert Load(core_of(instance)).lower + Fraction(1, 2) < bound.rounds <= solve(instance).value


def test_the_steps_for_many_workers_include_the_rents():
    instance = Instance(range(80), [(task, task + 1) for task in range(9)], ["1/2"] * 16)
    with pytest.raises(LimitError) as stop:
        enclose(instance, "1e-9", limits=Limits(work=10**7))
    assert stop.value.lower > Load(core_of(instance)).lower + Fraction(1, 20)
