"""Arithmetic on instances large enough for its errors and its carries to add up."""

from fractions import Fraction
from itertools import pairwise
from math import comb

import pytest

from ropas_exact import Instance, Limits, solve
from ropas_exact.model.instance import core_of
from ropas_exact.solvers.lattice.optimum import LatticeOptimum


@pytest.mark.parametrize("bits", [None, 80], ids=["floating point", "fixed point"])
def test_an_enclosure_allows_for_a_rounding_at_every_task(kernel, bits):
    """One worker takes 1/p rounds for each task. A lone one keeps the chain in one series part."""
    instance = Instance(range(600), pairwise(range(1, 600)), ["3/7"])
    lower, upper = LatticeOptimum(core_of(instance), 0, Limits()).bounds(bits)
    assert lower <= 600 / Fraction(3, 7) <= upper < lower + Fraction(1, 10**8)


@pytest.mark.parametrize("workers", [2, 5, 7])
@pytest.mark.parametrize("p", [Fraction(1, 2), Fraction(617, 5003)], ids=str)
def test_long_weights_overflow_no_word(kernel, workers, p):
    """With many workers and a long denominator, one limb of a time sums thousands of products."""
    times = [Fraction(0)]
    for left in range(1, 21):
        busy = min(left, workers)
        chances = [comb(busy, k) * p**k * (1 - p) ** (busy - k) for k in range(busy + 1)]
        later = sum(chances[k] * times[left - k] for k in range(1, busy + 1))
        times.append((1 + later) / (1 - chances[0]))
    assert solve(Instance(range(20), [], [p] * workers, exclusive=True)).value == times[-1]
