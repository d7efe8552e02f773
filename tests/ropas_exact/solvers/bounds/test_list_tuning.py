"""Tuned priority lists, against the exact values of the lists."""

import random

import numpy as np
import pytest
from small_cases import small_case

from ropas_exact import Instance, Limits, enclose, evaluate
from ropas_exact.graph.ranking import Ranking
from ropas_exact.model.instance import core_of
from ropas_exact.model.regimen import regimen_of
from ropas_exact.runtime.limits import Clock
from ropas_exact.solvers.bounds import few_workers, list_tuning, part_bounds
from ropas_exact.solvers.bounds.list_tuning import tuned_list, tuning_iterations
from ropas_exact.solvers.bounds.load import Load
from ropas_exact.solvers.bounds.priority_list import promising_lists
from ropas_exact.solvers.lattice import optimum


def _chains(exclusive=False):
    draw = random.Random(3)
    rows = [[f"{draw.randint(10, 99)}%" for _ in range(24)] for _ in range(2)]
    arcs = [(task, task + 4) for task in range(20)]
    return Instance(range(24), arcs, rows, exclusive=exclusive)


def _first_list(instance):
    load = Load(core_of(instance))
    return load, next(promising_lists(load, Ranking(load.core)))


def _value(instance, priorities):
    return evaluate(instance, regimen_of(instance, priorities.choice, list))


@pytest.mark.parametrize("exclusive", [False, True])
def test_tuning_makes_a_list_quicker(exclusive):
    instance = _chains(exclusive)
    load, start = _first_list(instance)
    tuned = tuned_list(load, start, 100, Clock(Limits()))
    assert sorted(tuned.pairs) == sorted(start.pairs)
    assert _value(instance, tuned) < _value(instance, start) - 0.1


def test_only_unequal_workers_at_unequal_tasks_are_tuned():
    instance = _chains()
    assert tuning_iterations(Load(core_of(instance)), 10**8) > 0
    assert tuning_iterations(Load(core_of(instance)), 10**4) == 0
    equal_tasks = Instance.from_dag(instance.dag, ["1/2", "1/3"])
    assert tuning_iterations(Load(core_of(equal_tasks)), 10**8) == 0


def test_a_tuned_list_keeps_its_bound_also_with_chances_of_0_and_1(monkeypatch):
    tuned = []

    def tune(*arguments):
        tuned.append(tuned_list(*arguments))
        return tuned[-1]

    monkeypatch.setattr(few_workers, "tuned_list", tune)
    monkeypatch.setattr(few_workers, "tuning_iterations", lambda *_: 3)
    monkeypatch.setattr(optimum, "INTERPRETED_WORK", 0)
    monkeypatch.setattr(part_bounds, "FIRST_WORK", 300)
    for seed in range(25):
        instance = small_case(f"tuned {seed}", most_tasks=11, most_workers=3)
        found = enclose(instance, "1e-6")
        assert evaluate(instance, found.regimen) <= found.upper, seed
    assert tuned


def test_the_simulated_waste_is_the_time_less_the_load():
    """A chain leaves the two workers no choice, and a run stops with the end game's tasks left."""
    played = 5
    size = played + list_tuning._LEFT_TO_END_GAME
    arcs = [(task, task + 1) for task in range(size - 1)]
    load, start = _first_list(Instance(range(size), arcs, ["1/2", "1/3"]))
    game = list_tuning._game(load, sorted(start.pairs, key=lambda pair: pair[1]))
    luck = np.random.default_rng(0).random((4000, size))
    waste = list_tuning._total_waste(np.arange(2 * size), game, luck, list_tuning._scratch(game))
    assert waste / 4000 == pytest.approx(played * (3 / 2 - 6 / 5), rel=0.02)


def test_a_hopeless_worker_never_comes_first():
    rows = [["1/2", "1e-400"] * 10, ["1e-400", "1/3"] * 10]
    load, start = _first_list(Instance(range(20), [], rows))
    tuned = tuned_list(load, start, 5, Clock(Limits()))
    assert all(worker == task % 2 for worker, task in tuned.pairs[:20])
    assert sorted(tuned.pairs) == sorted(start.pairs)
