"""What sharing a task buys."""

from fractions import Fraction

import pytest
from hypothesis import given, settings
from strategies import instances, symbolic_instances

from ropas_exact import InputError, Instance, solve
from ropas_exact.analysis import sharing


@settings(max_examples=30)
@given(instances(4, min_tasks=1))
def test_the_ratio_is_of_the_two_literal_optima(instance):
    """It is at least 1, and the instance's own rule makes no difference."""
    ruled = instance.with_rule(exclusive=True)
    alone, together = (solve(each, method="opt-star").value for each in (ruled, instance))
    assert sharing(instance) == sharing(ruled)
    assert sharing(instance).ratio == alone / together >= 1


@settings(max_examples=15)
@given(symbolic_instances(3))
def test_the_formula_agrees_with_the_numbers(instance):
    """It has the breakpoints of both optima."""
    ratio = sharing(instance, within=(0, 1)).ratio
    for p in Fraction(1, 7), Fraction(4, 5):
        assert ratio(p) == sharing(instance.substitute({"p": p})).ratio


def test_the_command(ropas):
    """On a chain, two workers together have the chance p(2 − p) in place of p."""
    flags = ["sharing", "--example", "chain:3", "--workers", 2, "-p"]
    found = ropas(*flags, "1/2", "--json").json
    assert (found["exclusive"], found["shared"], found["ratio"]) == ("6", "4", "3/2")
    assert [piece["formula"] for piece in ropas(*flags, "p", "--json").json["ratio"]] == ["2 - p"]
    assert ropas(*flags, "p", "--latex").out.startswith("2 - p")
    assert ropas(*flags, "1/2", "--latex").status == 2


def test_nothing_left_has_no_ratio():
    """It would be 0/0."""
    with pytest.raises(InputError, match="no task is left"):
        sharing(Instance(["a"], [], ["1/2"]), ["a"])
