"""Distributions and deadlines, against closed forms, the mean, the simulator and brute force."""

import math
from fractions import Fraction
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import instances

from papers.malewicz import markov
from ropas_exact import InputError, Instance, LimitError, example, solve
from ropas_exact.analysis import distribution, simulate, solve_deadline
from ropas_exact.model.numerals import to_fraction

LIKELY = [Fraction(0), Fraction(1), Fraction(1, 2), Fraction(3, 4), Fraction(2, 3)]


def test_a_chain_is_negative_binomial():
    """Three geometric times add up."""
    instance, p = Instance.from_dag(example("chain", 3), ["1/3"]), Fraction(1, 3)
    time = distribution(instance, solve(instance).regimen)
    assert (time.mean, time.variance) == (3 / p, 3 * (1 - p) / p**2)
    assert [time.pmf(r) for r in range(3, 12)] == [
        math.comb(r - 1, 2) * p**3 * (1 - p) ** (r - 3) for r in range(3, 12)
    ]
    assert (time.quantile(0), time.quantile(p**3), time.quantile(1)) == (0, 3, math.inf)


@settings(max_examples=40)
@given(instances(4, 2, LIKELY))
def test_the_chances_add_up_to_the_moments(instance):
    """Playing forwards and the backward recurrences are independent; the tail is below 10⁻²⁰."""
    solution = solve(instance)
    time = distribution(instance, solution.regimen)
    mean, square = (sum(r**k * time.pmf(r) for r in range(130)) for k in (1, 2))
    assert time.mean == solution.value
    assert 0 <= time.mean - mean < 1e-20 and 0 <= time.variance + time.mean**2 - square < 1e-20
    rounds = time.quantile("9/10")
    assert time.cdf(rounds) >= Fraction(9, 10) and (not rounds or time.cdf(rounds - 1) < 0.9)


def test_the_simulator_agrees():
    """With this seed, the estimates lie within four standard errors of the exact values."""
    instance = Instance.from_dag(example("mesh"), ["1/2", "1/3", "9/10"])
    regimen = solve(instance).regimen
    time, games = distribution(instance, regimen), simulate(instance, regimen, runs=20_000, seed=1)
    assert abs(games.mean - time.mean) < 4 * games.standard_error
    assert games.standard_error == pytest.approx(math.sqrt(time.variance / 20_000), rel=0.05)
    assert all(abs(games.share_within(r) - time.cdf(r)) < 0.014 for r in range(12))
    assert games == simulate(instance, regimen, runs=20_000, seed=1)
    assert games.times != simulate(instance, regimen, runs=20_000, seed=2).times


def test_a_regimen_that_may_never_finish():
    """Of the three ways to leave the start, {b} alone is a dead end."""
    instance = Instance(["a", "b"], [], ["1/2", "1/2"])
    table = {(): {"w1": "a", "w2": "b"}, ("a",): {"w1": "b"}, ("b",): {}}
    time = distribution(instance, table)
    assert (time.mean, time.variance, time.finishes) == (math.inf, math.inf, Fraction(2, 3))
    assert [time.quantile(q) for q in ("1/4", "2/3", "3/4")] == [1, math.inf, math.inf]
    assert simulate(instance, table, runs=100).mean == math.inf


@given(instances(4, 2), st.integers(0, 5))
def test_the_deadline_matches_a_search_of_all_play(instance, deadline):
    """The search also tries idling and prunes nothing. Following the plan gives the same chance."""
    last = frozenset(instance.tasks)

    def mean(state, assignment, later):
        return sum(
            to_fraction(a) * later(y)
            for y, a in markov.transitions(instance, state, assignment).items()
        )

    @cache
    def best(state, left):
        if state == last or not left:
            return int(state == last)
        options = markov.all_assignments(instance, state)
        return max(mean(state, a, lambda y: best(y, left - 1)) for a in options)

    found = solve_deadline(instance, deadline)
    plan = {(state, left): assignment for left, state, assignment in found.plan()}

    def played(state, left):
        if state == last or not left:
            return int(state == last)
        assert found.assignment(state, left) == plan[state, left]
        return mean(state, plan[state, left], lambda y: played(y, left - 1))

    assert found.chance == best(frozenset(), deadline) == played(frozenset(), deadline)


def test_a_deadline_can_call_for_another_regimen():
    """With five tasks and three rounds, the regimen of least expected time is not the best bet."""
    instance = Instance.from_dag(example("chain-and-two"), ["1/5"] * 3)
    assert solve_deadline(instance, 3).chance > distribution(instance, solve(instance).regimen).cdf(
        3
    )


def test_absurd_horizons_are_refused():
    """They would need numbers with billions of digits."""
    instance = Instance(["a"], [], ["1/3"])
    time = distribution(instance, solve(instance).regimen)
    for ask in time.cdf, lambda rounds: solve_deadline(instance, rounds):
        with pytest.raises(LimitError):
            ask(10**12)
        with pytest.raises(InputError):
            ask(-1)
    slow = Instance(["a"], [], ["1e-400"])
    with pytest.raises(LimitError, match="lies past round"):
        distribution(slow, solve(slow).regimen).quantile("1/2")
