"""One table for a census, against asking each dag separately."""

import math
import random
from array import array
from fractions import Fraction
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st
from strategies import dags

from ropas_exact import Dag, Instance, evaluate, opt, opt_star
from ropas_exact.analysis import (
    POLICIES,
    p_dependent,
    policy,
    posets,
    redundancy,
    search,
    worst_ratio,
)
from ropas_exact.analysis.census import compiled_posets, decomposition
from ropas_exact.analysis.census.canonical_form import canonical, from_order, packed, restricted
from ropas_exact.analysis.census.families import FAMILIES
from ropas_exact.analysis.census.posets import packed_posets
from ropas_exact.analysis.census.table_answers import Setting, TableAnswers
from ropas_exact.model.dag import order_of


def _at_random(tasks):
    """Yield dags of any shape, with their tasks out of topological order."""
    draw = random.Random(1)
    for _ in range(20):
        pairs = combinations(draw.sample(range(tasks), tasks), 2)
        yield Dag(range(tasks), [arc for arc in pairs if draw.random() < 0.3])


def _both_ways(question, tasks, workers, **options):
    """A function of the user's own is never answered from the table."""
    options |= {"jobs": 1, "examples": 100}
    fast = search(question, tasks, workers, **options)
    assert fast == search(lambda instance: question(instance), tasks, workers, **options)
    return fast


QUESTIONS = {
    "p-dependent": (p_dependent, "p"),
    "redundancy": (redundancy, "p"),
    "redundancy at a number": (redundancy, "3/4"),
    "worst-ratio": (worst_ratio("level"), "p"),
    "worst-ratio at a number": (worst_ratio("level"), "3/4"),
}


@pytest.mark.parametrize("family", [None, *FAMILIES, _at_random])
@pytest.mark.parametrize("name", QUESTIONS)
def test_the_census_equals_asking_each_dag(name, family):
    """Counts, examples, scores and places all agree, at a size where some dags are examples."""
    question, p = QUESTIONS[name]
    result = _both_ways(
        question, 5 if family in (None, "series-parallel") else 6, [p] * 3, family=family
    )
    assert 0 < result.found < result.examined


def _a_few(tasks):
    return posets(tasks)[::2]


@pytest.mark.parametrize("exclusive", [False, True])
@pytest.mark.parametrize(
    "workers", [["p", "1/2"], ["1-p", "p^2", "p^2"], ["2*p"] * 4, ["1/3", 1, 0]]
)
def test_other_workers_and_the_exclusive_rule(workers, exclusive):
    """The table needs only that each worker is alike at all tasks."""
    for question in [redundancy, worst_ratio("greedy")] + [p_dependent] * (0 not in workers):
        _both_ways(question, 4, workers, family=_a_few, exclusive=exclusive)


@pytest.mark.parametrize("name", POLICIES)
def test_the_greatest_ratio_is_the_greatest(name):
    """The literal OPT never passes it on a grid, and comes close to it where it is said to."""
    result = _both_ways(worst_ratio(name), 5, ["p"] * 3, family="chains")
    assert result.found
    for example, greatest in zip(result.examples[:2], result.ratios, strict=False):

        def ratio(p, example=example):
            instance = example.substitute({"p": p})
            return evaluate(instance, policy(instance, name)) / opt(instance).value

        assert greatest.upper - greatest.lower < Fraction(1, 10**19)
        assert all(ratio(Fraction(k, 7)) <= greatest.upper for k in range(1, 7))
        near = min(max(greatest.at.interval(12)[0], Fraction(1, 10**12)), 1 - Fraction(1, 10**12))
        assert 0 <= greatest.upper - ratio(near) < Fraction(1, 10**9)
        assert greatest.attained == (0 < greatest.at < 1)


def test_a_users_policy_over_all_p():
    """One worker alone takes up to twice as long, and a policy that stops never finishes."""

    def lone(instance, executed):
        return {"w1": instance.eligible(executed)[-1]}

    def stops(instance, executed):
        return {} if executed else lone(instance, executed)

    assert set(_both_ways(worst_ratio(lone), 3, ["p"] * 2).scores) == {2}
    assert set(_both_ways(worst_ratio(stops), 3, ["p"] * 2).scores) == {math.inf}


def test_level_on_in_trees(ropas):
    """It is optimal for all p on the small ones with two workers, and not with three."""
    arguments = "search", "worst-ratio", "--policy", "level", "-p", "p", "--family", "in-trees"
    three = ropas(*arguments, "--tasks", 6, "--workers", 3, "--jobs", 2, "--json").json
    assert (three["examined"], three["found"]) == (20, 3)
    assert three["examples"][0]["ratio"]["at"]["decimal"].startswith("0.816042245778")
    two = ropas(*arguments, "--tasks", 9, "--workers", 2, "--jobs", 1, "--json").json
    assert (two["examined"], two["found"]) == (286, 0)


@given(
    dags(7),
    st.lists(st.sampled_from(["1/2", "1/2", "1/5", "9/10", "1"]), min_size=1, max_size=3),
    st.booleans(),
)
def test_the_table_holds_the_literal_optimum(dag, workers, exclusive):
    """That is so with packed posets and with decompositions as its keys."""
    instance, poset = (
        Instance.from_dag(dag, workers, exclusive=exclusive),
        from_order(order_of(dag)),
    )
    expected = (opt_star if exclusive else opt)(instance).value
    for compiled, form in (True, packed(canonical(poset))), (False, decomposition.decompose(poset)):
        census = TableAnswers(Setting(tuple(workers), exclusive, 7, compiled, None))
        assert census.table[form] == expected


@given(dags(10), st.integers(0, 1023))
def test_the_compiled_form_is_the_canonical_form(dag, bits):
    """So checkpoints and the names of tasks do not depend on which of the two ran."""
    poset = canonical(from_order(order_of(dag)))
    done = bits % (1 << poset.count(0))
    rest = restricted(poset, (1 << len(poset)) - 1 - done)
    assert compiled_posets.without(packed(poset), done) == packed(canonical(rest))


def test_the_compiled_list_is_the_interpreted_one():
    """It has the same posets in the same order."""
    assert array(
        "q", compiled_posets.extended(packed_posets(6), 7, lambda count: None)
    ) == packed_posets(7)


def test_the_compiled_census(monkeypatch):
    """The count is the one that asking each of the 2,045 dags gives."""
    monkeypatch.setattr("ropas_exact.analysis.census.dag_lists.COMPILED_FROM", 7)
    assert search(p_dependent, 7, ["p"] * 3, jobs=2).found == 500


def test_a_full_table_starts_afresh(monkeypatch):
    """That costs time, and changes no answer."""
    made, start = [], TableAnswers.__init__
    monkeypatch.setattr(TableAnswers, "__init__", lambda *given: made.append(start(*given)))
    monkeypatch.setattr("ropas_exact.analysis.census.table_answers._MOST_BYTES", 200_000)
    assert search(p_dependent, 6, ["p"] * 3, jobs=1).found == 41 and len(made) > 1
