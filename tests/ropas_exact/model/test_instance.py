"""Instances: every spelling of a probability, and a message for every kind of bad input."""

import dataclasses
import pickle
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import pytest
import sympy
from gmpy2 import mpq

from ropas_exact import InputError, Instance


@pytest.mark.parametrize(
    "given",
    [
        Fraction(9, 10),
        mpq(9, 10),
        Decimal("0.9"),
        sympy.Rational(9, 10),
        0.9,
        "9/10",
        "90%",
        "9e-1",
    ],
)
def test_every_spelling_is_exact(given):
    """Each spells nine tenths, and a float means its shortest decimal."""
    p = Instance(["a"], [], [given]).probability("w1", "a")
    assert type(p) is Fraction and p == Fraction(9, 10)


@pytest.mark.parametrize(
    ("tasks", "arcs", "workers", "message"),
    [
        (["a", "b"], [("a", "b"), ("b", "a")], [1], "cycle: 'a' → 'b' → 'a'"),
        (["a"], [("a", "a")], [1], "cycle: 'a' → 'a'"),
        (["a"], [("a", "z")], [1], "arc 1.*unknown task 'z'"),
        (["a", " a"], [], [1], "'a' is repeated"),
        (["a"], [], ["3/2"], "outside \\[0, 1\\]"),
        (["a"], [], [-0.1], "outside \\[0, 1\\]"),
        (["a", "b"], [], [{"a": 1, "b": 0}], "nobody can do the task 'b'"),
        (["a"], [], [], "no workers"),
        (["a", "b"], [], {"ann": {"a": 1}}, "worker 'ann': task 'b': the probability is missing"),
        (["a"], [], [{"a": 1, "z": 1}], "unknown task 'z'"),
        (["a"], [], [float("nan")], "nan"),
        (["a"], [], [True], "not a number"),
    ],
)
def test_bad_input_names_its_cause(tasks, arcs, workers, message):
    """Each fault has a message of its own."""
    with pytest.raises(InputError, match=message):
        Instance(tasks, arcs, workers)


def test_an_instance_is_a_value():
    """It cannot be changed, and equal parts give equal, hashable instances."""
    instance = Instance.from_networkx(nx.DiGraph([(1, 2)]), ["1/2"])
    assert (
        instance == Instance(["1", "2"], [("1", 2)], [0.5]) == pickle.loads(pickle.dumps(instance))
    )
    assert len({instance, Instance([1, 2], [(1, 2)], ["50%"])}) == 1
    with pytest.raises(dataclasses.FrozenInstanceError):
        instance.workers = ()


def test_an_undirected_graph_is_refused():
    """It does not say which task comes first."""
    with pytest.raises(InputError, match="undirected"):
        Instance.from_networkx(nx.Graph([(1, 2)]), [1])


def test_parameters_can_be_fixed_one_at_a_time():
    """Substituting in two steps is substituting at once, also where one name holds the other."""
    instance = Instance(["a"], [], ["p*pq^2", "1 - pq/2"])
    half = instance.substitute({"p": "1/3"})
    assert half.parameters == ("pq",)
    assert half.substitute({"pq": "1/2"}) == Instance(["a"], [], ["1/12", "3/4"])
    with pytest.raises(InputError, match="'z' is not a parameter"):
        instance.substitute({"z": 1})


def test_a_repeated_row_is_converted_once():
    """Otherwise 50 identical workers on a large dag take seconds that no limit can cut short."""
    instance = Instance(["a", "b"], [], [["p", "1/3"]] * 3 + [["p", "1/4"]])
    for each in instance, instance.substitute({"p": 1}), instance.with_rule(exclusive=True):
        first, second, third, other = each.probabilities
        assert first is second is third and (first[1], other[1]) == (Fraction(1, 3), Fraction(1, 4))
