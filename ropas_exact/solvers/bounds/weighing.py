"""Sums of the tasks' weights over remainders, in floating point."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from gmpy2 import mpq

from ropas_exact.graph.compiled.ranked_tasks import RankedTasks
from ropas_exact.runtime.compiler.jit import ONE, Array, kernel, lowest_bit


def rounded(number: mpq) -> float:
    """Return the nearest float. Python rounds a quotient of integers correctly."""
    return int(number.numerator) / int(number.denominator)


@kernel
def _weigh(keys: Array, weights: Array, totals: Array) -> None:
    for row in range(len(keys)):
        for word in range(keys.shape[1]):
            rest = keys[row, word]
            while rest:
                totals[row] += weights[64 * word + lowest_bit(rest)]
                rest &= rest - ONE


class Scale:
    """Weighs remainders.

    Attributes:
        error: a bound on the relative error of a total, with a few roundings to spare.
    """

    def __init__(self, ranked: RankedTasks, weights: Sequence[mpq]) -> None:
        self._weights = np.array([rounded(weights[task]) for task in ranked.ranking.tasks])
        self.error = Fraction(ranked.size + 8, 2**52)

    def __call__(self, keys: Array) -> Array:
        """Return the total weight of each key's tasks."""
        totals = np.zeros(len(keys))  # one for each row
        _weigh(keys, self._weights, totals)
        return totals
