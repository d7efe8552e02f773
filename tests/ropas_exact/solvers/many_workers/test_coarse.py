"""Bounds from coarse fronts, against exact optima."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest
from crowds import crowd, fronts
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import ORDINARY, instances, symmetric_instances

from ropas_exact import Instance, LimitError, Limits, enclose, evaluate, example, opt_star, solve
from ropas_exact.graph.front.front_moves import normal_states
from ropas_exact.graph.ranking import Ranking
from ropas_exact.model.instance import core_of
from ropas_exact.model.regimen import regimen_of
from ropas_exact.solvers.lattice.many_workers import coarse, divisible

CLOSE = [Fraction(1, 2), Fraction(1, 2) + Fraction(1, 10**30), Fraction(1, 10**7)]
CLOSE += [1 - Fraction(1, 10**60), Fraction(0), Fraction(1)]


def _solver(instance):
    core = core_of(instance)
    return coarse.CoarseSolver(core, Ranking(core), normal_states(core, Limits()), Limits())


def _assert_encloses(instance, solver, found, value):
    ranking = solver.ranking

    def choice(state):
        return ranking.from_normal(state, found.choices[ranking.normal(state)])

    assert found.lower <= value <= evaluate(instance, regimen_of(instance, choice, list))
    assert evaluate(instance, regimen_of(instance, choice, list)) <= found.upper


@settings(max_examples=120)
@given(
    st.one_of(
        instances(4, 4, ORDINARY, 1),
        instances(4, 4, CLOSE, 1),
        symmetric_instances(6, exclusive=False),
    )
)
def test_the_bounds_hold_with_any_work_and_end_as_close_as_floats(instance):
    """With no work every worker is divisible, and with much none is."""
    solver, value = _solver(instance), opt_star(instance).value
    for work in 1, 10**4, 10**5, 10**9:
        _assert_encloses(instance, solver, found := solver.bounds(work, 1e-9), value)
    assert found.complete and found.upper <= found.lower * (1 + Fraction(1, 10**10))


@pytest.mark.parametrize("columns", [None, 1, 2])
@pytest.mark.parametrize("seed", range(5))
def test_divisible_workers_are_close_below_the_optimum(monkeypatch, seed, columns):
    """A poor proposal makes most claims false, and none of those may be proven."""
    instance = crowd(["chain-and-two", "mesh:3"][seed % 2], 11, seed, columns, (1, 25))
    value = solve(instance).value
    monkeypatch.setattr(coarse, "_LEAST_BOXES", 20_000)
    solver = _solver(instance)
    _assert_encloses(instance, solver, found := solver.bounds(1, 1e-9), value)
    assert not found.complete and found.lower > value * Fraction(99, 100)
    monkeypatch.setattr(coarse.FloatState, "proposal", lambda state: [0] * len(state.workers))
    monkeypatch.setattr(coarse, "_ADVANCE", 1.05)
    for work in 1, 10**6:
        solver = _solver(instance)
        _assert_encloses(instance, solver, found := solver.bounds(work, 1e-9), value)
        assert found.lower > value * Fraction(95, 100)


def test_a_proof_that_runs_out_of_boxes_proves_nothing(monkeypatch):
    """A poor proposal makes the claims false, and one box is too few to refute them."""
    instance = crowd("independent:3", 8, seed=0, percents=(10, 40))
    value = solve(instance).value
    monkeypatch.setattr(coarse, "_LEAST_BOXES", 1)
    monkeypatch.setattr(coarse.FloatState, "proposal", lambda state: [0] * len(state.workers))
    solver = _solver(instance)
    _assert_encloses(instance, solver, solver.bounds(1, 1e-9), value)


@pytest.mark.parametrize("seed", range(30))
def test_a_claim_is_proven_just_below_the_best_division_and_not_above(seed):
    """The best division of one worker among three tasks is found on a grid."""
    draw = np.random.default_rng(seed)
    hazards, placed = draw.uniform(0.2, 3, (1, 3)), draw.uniform(0.3, 1, (1, 3))
    later = np.zeros(8)
    for done in range(6, 0, -1):  # more tasks finished is never slower
        later[done] = max(later[done | 1 << k] for k in range(3)) + draw.uniform(0, 0.5)
    grid = np.array([(a, b, 60 - a - b) for a in range(61) for b in range(61 - a)]) / 60
    failure = placed * np.exp(-grid * hazards)
    outcomes = [[done >> k & 1 for k in range(3)] for done in range(8)]
    chances = np.stack([np.where(done, 1 - failure, failure).prod(1) for done in outcomes])
    least = ((1 + later @ chances) / (1 - chances[0])).min()
    for time, holds in (least * 0.995, True), (least * (1 + 1e-9), False):
        coefficients = coarse._coefficients(later, time)[1]
        claim = divisible.Claim(coefficients, hazards, hazards[0], np.arange(3), placed, 2.0**-35)
        proof = divisible.Proof(claim)
        proof.go_on(10**6)
        assert proof.is_over and proof.is_proven == holds


def test_every_list_of_prices_has_its_own_earnings():
    """A false claim leaves lists that separate nothing, and those trim later boxes too."""
    hazards = np.random.default_rng(0).uniform(0.1, 1, (5, 3))
    coefficients = coarse._coefficients(np.array([0, 2, 2, 1, 2, 1, 1, 0.0]), 4.0)[1]
    most, placed = hazards.sum(axis=0), np.ones((1, 3))
    claim = divisible.Claim(coefficients, hazards, most, np.arange(3), placed, 2.0**-35)
    proof = divisible.Proof(claim)
    while not proof.is_over:
        proof.go_on(1)
        earnings = [(prices * hazards).max(axis=1).sum() for prices in proof._scratch.prices]
        assert proof._scratch.earnings.tolist() == pytest.approx(earnings, rel=1e-12)
    assert not proof.is_proven


def test_the_coefficients_are_exact_and_err_downwards():
    """Their sums give back 1 + each later time − λ, less at most two units of the grid."""
    draw = random.Random(0)
    later = np.array([0, *(draw.uniform(1, 1000) for _ in range(15))])
    time, coefficients = coarse._coefficients(later, 1234.5678)
    assert 1234.5678 - 1e-9 < time <= 1234.5678
    for failing in range(16):
        total = sum(Fraction(coefficients[part]) for part in range(16) if part & failing == part)
        after = Fraction(time if failing == 15 else later[15 - failing])
        assert 0 <= 1 + after - Fraction(time) - total < 1e-9


def test_our_exponential_is_within_its_bound():
    """The library's is good to a few units in the last place, which is far closer."""
    for hazard in np.linspace(0, divisible.MOST_HAZARD, 1001):
        assert abs(divisible._failure.py_func(hazard) * math.exp(hazard) - 1) < 2.0**-42


@pytest.mark.parametrize("columns", [None, 1])
def test_fifty_workers_are_enclosed_within_one_per_cent(columns):
    """The regimen keeps the upper bound, also from another state."""
    instance = crowd("mesh:4", 50, seed=0, columns=columns, percents=(1, 20))
    for executed in (), ["r1c1", "r1c2"]:
        found = enclose(instance, executed=executed, relative_gap="1%")
        assert found.lower <= evaluate(instance, found.regimen, executed) <= found.upper
        assert found.upper <= found.lower * Fraction(101, 100)


def test_a_thousand_identical_workers_are_enclosed():
    """Their splits among four tasks are too many to list."""
    instance = Instance.from_dag(example("independent", 4), ["1/500"] * 1000)
    found = enclose(instance, "0.001")
    assert found.lower <= evaluate(instance, found.regimen) <= found.upper
    assert found.gap <= Fraction(1, 1000)


@pytest.mark.parametrize("exclusive", [False, True])
def test_a_gap_below_floats_is_closed_by_the_exact_solver(exclusive):
    """Under the exclusive rule that is the first step."""
    instance = crowd("mesh:3", 20, seed=3, exclusive=exclusive)
    assert enclose(instance, "1e-30").lower == solve(instance).value


def test_a_refusal_has_close_bounds():
    """They come from coarse fronts, and not from the load and Lemma 2.1."""
    instance = crowd("independent:3", 40, seed=0, columns=1, percents=(1, 30))
    with pytest.raises(LimitError) as refusal:
        solve(instance, limits=Limits(assignments=20_000))
    assert refusal.value.upper < refusal.value.lower * Fraction(101, 100)


@settings(max_examples=40)
@given(instances(5, 3, ORDINARY, 1), st.sampled_from(["1", "0.01", "1e-30"]))
def test_any_instance_can_be_enclosed_this_way(instance, gap):
    """The choice of the method is only about speed."""
    with fronts(True):
        found = enclose(instance, gap)
    assert found.lower <= opt_star(instance).value <= evaluate(instance, found.regimen)
    assert evaluate(instance, found.regimen) <= found.upper <= found.lower + Fraction(gap)
