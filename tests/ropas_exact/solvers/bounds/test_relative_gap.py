"""A gap as a share of the lower bound, and one in rounds that looks like a share."""

from fractions import Fraction

import pytest

from ropas_exact import Instance, enclose, example


@pytest.mark.parametrize("share", ["1%", "0.0001", "1/3"])
def test_a_relative_gap_is_a_share_of_the_lower_bound(ropas, share):
    """It stops sooner than the same number of rounds would."""
    dag, number = ("--example", "in-tree:7"), Fraction(share.replace("%", "e-2"))
    run = ropas("solve", *dag, "--relative-gap", share, "--json")
    lower, upper = Fraction(run.json["lower"]), Fraction(run.json["upper"])
    close = enclose(Instance.from_dag(example("in-tree", 7), ["1/2"] * 2), "1e-3")
    assert run.status == 0 and run.err.count("gap") == 0
    assert lower <= close.upper and close.lower <= upper <= (1 + number) * lower
    assert share != "1/3" or upper - lower > number


@pytest.mark.parametrize(
    "flags", [("0",), ("-1%",), ("p",), ("1%", "--within", "1"), ("1%", "--digits", "3")]
)
def test_a_relative_gap_is_positive_and_stands_alone(ropas, flags):
    """Anything else is bad input."""
    run = ropas("solve", "--example", "mesh", "--relative-gap", *flags)
    assert run.status == 2 and "relative" in run.err


def test_a_gap_in_per_cent_is_in_rounds_and_says_so(ropas):
    """The note names the flag that the user may have meant."""
    run = ropas("solve", "--example", "in-tree:7", "--within", "1%", "--json")
    assert Fraction(run.json["upper"]) - Fraction(run.json["lower"]) <= Fraction(1, 100)
    assert "1% means 0.01 rounds" in run.err and "--relative-gap" in run.err
