"""Meeting in the middle, for two tasks with one column.

The product of their chances of failure is then the same for every assignment that uses all
workers, so none beats another. But the time is convex in the logarithm of the first chance, and is
least at one of the two products of a subset that are nearest to a known target. Those are found
from the subsets of each half of the workers, in about 2^(n/2) steps.
"""

import math
from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

from gmpy2 import isqrt, mpz

from ropas_exact.core.problem import Core
from ropas_exact.core.recurrence import Scalar
from ropas_exact.errors import LimitError
from ropas_exact.runtime.clock import check_time
from ropas_exact.runtime.limits import Limits, reserve

_ROWS_AT_ONCE = 4096


class _Pair(NamedTuple):
    """A set of workers, as the products of its two halves."""

    product: mpz
    ours: mpz
    theirs: mpz


class _Half:
    """Some worker classes, and the chance of failure of every way to pick workers from them.

    Attributes:
        products: the chances, as numerators over the product of all their denominators. The index
            of each has a digit for each class: the number of its workers that are picked.
    """

    def __init__(self, classes: list[list[int]], probabilities: Sequence[Scalar]) -> None:
        self.classes, self.products = classes, [mpz(1)]
        for workers in classes:
            p, size = probabilities[workers[0]], len(workers)
            miss, whole = mpz(p.denominator - p.numerator), mpz(p.denominator)
            factors = [miss**picked * whole ** (size - picked) for picked in range(size + 1)]
            self.products = [product * factor for factor in factors for product in self.products]
            check_time()

    def workers_of(self, product: mpz) -> list[int]:
        """Return the first set of workers that has one of the products."""
        number, found = self.products.index(product), []
        for workers in self.classes:
            number, picked = divmod(number, len(workers) + 1)
            found += workers[:picked]
        return found


def suits_halves(core: Core, tasks: Sequence[int]) -> bool:
    """Say whether some eligible tasks are two with one column, at which nobody is sure."""
    if core.exclusive or len(tasks) != 2 or core.column_of[tasks[0]] != core.column_of[tasks[1]]:
        return False
    return all(row[tasks[0]] != 1 for row in core.probabilities)


class Halves:
    """The chances of failure that the sets of workers have on the tasks of one column.

    Raises:
        LimitError: if a half has more sets than the limit on assignments, or than fit in memory.
    """

    def __init__(self, core: Core, task: int, limits: Limits) -> None:
        column = [row[task] for row in core.probabilities]
        by_probability: dict[object, list[int]] = {}
        for worker, p in enumerate(column):
            by_probability.setdefault(p, []).append(worker)
        halves: list[list[list[int]]] = [[], []]
        sizes = [1, 1]
        for workers in sorted(by_probability.values(), key=len, reverse=True):
            smaller = sizes.index(min(sizes))
            halves[smaller].append(workers)
            sizes[smaller] *= len(workers) + 1
        if max(sizes) > limits.assignments:
            raise LimitError(
                f"two tasks with equal probabilities need {max(sizes):,} sets of half the workers, "
                f"past the limit of {limits.assignments:,} (--max-assignments raises it)"
            )
        self._whole = math.prod(mpz(p.denominator) for p in column)
        self._all_fail = math.prod(mpz(p.denominator - p.numerator) for p in column)
        bytes_each = 120 + self._whole.bit_length() // 8
        reserve(limits, sum(sizes) * bytes_each, "the sets of half the workers")
        self._first, self._second = (_Half(classes, column) for classes in halves)
        self._in_order = sorted(self._second.products)
        self.size = sum(sizes)

    def best_sets(self, first_cost: mpz, second_cost: mpz) -> list[set[int]]:
        """Return one or two sets of workers for the first task, of which one is the best.

        The best has the least first_cost·f₁ + second_cost·f₂, where f₁ is its chance of failure
        and f₂ that of the other workers. Neither cost is negative.
        """
        # Over all real f₁ that sum is least where f₁² is second_cost·f₁·f₂ / first_cost.
        target = self._whole
        if first_cost:
            target = isqrt(second_cost * self._all_fail * self._whole // first_cost)
        below: _Pair | None = None
        above: _Pair | None = None
        for count, ours in enumerate(self._first.products):
            fitting = bisect_right(self._in_order, target // ours)
            if fitting > 0:
                theirs = self._in_order[fitting - 1]
                if below is None or ours * theirs > below.product:
                    below = _Pair(ours * theirs, ours, theirs)
            if fitting < len(self._in_order):
                theirs = self._in_order[fitting]
                if above is None or ours * theirs < above.product:
                    above = _Pair(ours * theirs, ours, theirs)
            if count % _ROWS_AT_ONCE == 0:
                check_time()
        return [
            {*self._first.workers_of(nearest.ours), *self._second.workers_of(nearest.theirs)}
            for nearest in (below, above)
            if nearest is not None
        ]
