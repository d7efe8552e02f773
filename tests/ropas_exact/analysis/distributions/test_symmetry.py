"""Distributions and deadlines on the reduced graph, against literal twins on real states."""

from fractions import Fraction
from functools import cache, partial
from itertools import combinations, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import symmetric_instances

from papers.malewicz import markov
from ropas_exact import InputError, Instance, example, solve
from ropas_exact.analysis import distribution, solve_deadline
from ropas_exact.analysis.distributions import timed_play
from ropas_exact.graph.state_graph import StateGraph
from ropas_exact.model.numerals import to_fraction


def _states(instance):
    tasks = instance.tasks
    subsets = (frozenset(x) for size in range(len(tasks) + 1) for x in combinations(tasks, size))
    return [x for x in subsets if all(u in x for u, v in instance.arcs if v in x)]


class _Literal:
    """The best chance by a deadline, trying every assignment in every real state."""

    def __init__(self, instance):
        self.instance, self.last = instance, frozenset(instance.tasks)
        self.after, self.best = cache(self._after), cache(self._best)

    def allowed(self, state):
        workers = len(self.instance.workers)
        for tasks in product([*self.instance.eligible(state), None], repeat=workers):
            busy = list(filter(None, tasks))
            if not self.instance.exclusive or len(set(busy)) == len(busy):
                yield tasks

    def _after(self, state, tasks):
        assignment = dict(zip(self.instance.workers, tasks, strict=True))
        chances = markov.transitions(self.instance, state, assignment)
        return [(after, to_fraction(chance)) for after, chance in chances.items()]

    def mean(self, state, tasks, left):
        return sum(a * self.best(after, left - 1) for after, a in self.after(state, tasks))

    def _best(self, state, left):
        if state == self.last or not left:
            return int(state == self.last)
        return max(self.mean(state, tasks, left) for tasks in self.allowed(state))


def _check_deadline(instance, start, deadline):
    literal, found = _Literal(instance), solve_deadline(instance, deadline, start)
    assert found.chance == literal.best(start, deadline)
    for state, left in product(_states(instance), range(1, deadline + 1)):
        if start <= state and len(state - start) <= (deadline - left) * len(instance.workers):
            tasks = tuple(found.assignment(state, left).values())
            assert tasks in literal.allowed(state)
            assert literal.mean(state, tasks, left) == literal.best(state, left)
        else:
            with pytest.raises(InputError, match="no play is in the state"):
                found.assignment(state, left)
    plan, now = {(left, state): a for left, state, a in found.plan()}, {start}
    for left in range(deadline, 0, -1):
        rounds = [(x, plan.pop((left, x))) for x in now - {literal.last}]
        assert all(assignment == found.assignment(x, left) for x, assignment in rounds)
        now = {y for x, a in rounds for y, _ in literal.after(x, tuple(a.values()))}
    assert not plan


@settings(max_examples=40)
@given(symmetric_instances(6, 2) | symmetric_instances(4, 3), st.integers(0, 6), st.data())
def test_the_deadline_is_best_in_every_real_state(instance, deadline, data):
    """That includes the states to which only dominated assignments lead."""
    _check_deadline(instance, data.draw(st.sampled_from(_states(instance)[:4])), deadline)


@pytest.mark.parametrize("exclusive", [False, True])
def test_a_state_off_the_graph_of_a_large_dag_is_solved_by_itself(monkeypatch, exclusive):
    """With no dag counting as small, each such question has its own pass."""
    monkeypatch.setattr(timed_play, "_FEW_STATES", 0)
    instance = Instance.from_dag(example("chain-and-two", 4), ["1/2", "1/3"], exclusive=exclusive)
    _check_deadline(instance, frozenset(), 6)


@settings(max_examples=15)
@given(symmetric_instances(6, 2))
def test_the_deadline_survives_merging(instance):
    """Isomorphic remainders are merged here, small as the dag is."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(timed_play, "StateGraph", partial(StateGraph, merge=True))
        _check_deadline(instance, frozenset(), 5)


@settings(max_examples=50)
@given(symmetric_instances(), st.data())
def test_a_solvers_regimen_has_the_distribution_of_its_real_states(instance, data):
    """As a plain function, the same regimen is followed on real states."""
    start, regimen = data.draw(st.sampled_from(_states(instance)[:6])), solve(instance).regimen
    reduced, real = (distribution(instance, each, start) for each in (regimen, regimen.__getitem__))
    assert (reduced.mean, reduced.variance) == (real.mean, real.variance)
    literal, spread = _Literal(instance), {start: Fraction(1)}
    for rounds in range(7):
        assert reduced.cdf(rounds) == real.cdf(rounds) == spread.get(literal.last, 0)
        before, spread = spread, {}
        for state, weight in before.items():
            for after, chance in literal.after(state, tuple(regimen[state].values())):
                spread[after] = spread.get(after, 0) + weight * chance


def test_a_policy_may_tell_twins_apart():
    """It gives up if b alone finishes first, so a and b are not alike to it."""
    instance = Instance(["a", "b"], [], ["1/2", "1/2"])
    table = {(): {"w1": "a", "w2": "b"}, ("a",): {"w1": "b"}, ("b",): {}}
    assert distribution(instance, table, ["a"]).finishes == 1
    assert distribution(instance, table, ["b"]).finishes == 0


def test_a_regimen_played_at_other_probabilities_is_followed_on_real_states():
    """The tasks were twins when it was solved, and are not here."""
    regimen = solve(Instance(range(3), [], ["1/2", "1/2"])).regimen
    other = Instance(range(3), [], [["1/2", "1/3", "1/5"]] * 2)
    assert distribution(other, regimen).cdf(5) == distribution(other, regimen.__getitem__).cdf(5)


def test_sixty_parallel_tasks(ropas):
    """The dag has more than 2⁶⁰ states, and the mean has a closed form."""
    flags = "--example fork-join:60 --workers 2 -p 1/3 --deadline 100 --json"
    found, p = ropas("distribution", *flags.split()).json, Fraction(1, 3)
    mean = 2 / (p * (2 - p)) + 60 / (2 * p) + (1 - (-p / (2 - p)) ** 60) / 4
    assert Fraction(found["mean"]) == mean
    assert 0 < Fraction(found["within"]["100"]) <= Fraction(found["deadline"]["chance"]) < 1


def test_nothing_left_to_do():
    """The deadline is met for certain, even with no rounds."""
    assert solve_deadline(Instance([], [], ["1/2"]), 0).chance == 1
    assert solve_deadline(Instance(["a"], [], ["1/2"]), 3, ["a"]).first_round == {"w1": None}
