"""The bounds that need no states: the load and the slowest path, and Lemma 2.1."""

import math
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property

from gmpy2 import mpq

from ropas_exact.core.problem import Core
from ropas_exact.errors import LimitError
from ropas_exact.graph.series_parts import SeriesParts
from ropas_exact.model.dag import naming_of
from ropas_exact.model.instance import Instance, core_of
from ropas_exact.model.numerals import to_fraction
from ropas_exact.runtime.clock import now
from ropas_exact.runtime.limits import DEFAULT_LIMITS, reserve_library

MOST_TASKS = 10  # that a list takes in one round, whose outcomes are then at most 1,024
_LARGEST_PROGRAM = 20_000  # constraints


def lower_bound(instance: Instance, executed: Iterable[object] = ()) -> Fraction:
    """Return a number that no regimen's expected time is below. docs/bounds.md proves it.

    The dag is cut into stages that must run one after another. Each takes at least the time of
    its slowest path with all workers on it, and at least its load over the workers' capacity.
    `enclose` gives far closer bounds, for more work.

    >>> lower_bound(Instance(["a", "b"], [], ["1/2", "1/2"]))
    Fraction(2, 1)
    """
    stages = SeriesParts(core_of(instance), naming_of(instance).mask(executed))
    return to_fraction(sum((Load(part).lower for part in stages.parts), mpq(0)))


class Load:
    """What the tasks of one problem cost, by their probabilities alone.

    Args:
        prices_by: when to give up the linear program that proposes prices, on the clock of `now`.

    Attributes:
        alone: for each task, its least expected time if it were the only one.
    """

    def __init__(self, core: Core, prices_by: float = math.inf) -> None:
        self._prices_by = prices_by
        self.core, self._sizes = core, [len(crew) for crew in core.worker_classes]
        samples = {colour: task for task, colour in enumerate(core.column_of)}
        self._columns = [
            [core.probabilities[crew[0]][samples[colour]] for crew in core.worker_classes]
            for colour in range(len(samples))
        ]
        self._counts = Counter(core.column_of)
        times = [1 / self._best_chance(column) for column in self._columns]
        self.alone = [times[colour] for colour in core.column_of]

    def _best_chance(self, column: list[mpq]) -> mpq:
        if self.core.exclusive:
            return max(column)
        return 1 - math.prod((1 - p) ** size for p, size in zip(column, self._sizes, strict=True))

    @cached_property
    def levels(self) -> list[mpq]:
        """For each task, the time of the slowest path that starts with it."""
        order, levels = self.core.order, list(self.alone)
        for task in reversed(order.topological):
            levels[task] += max((levels[child] for child in order.children[task]), default=0)
        return levels

    @cached_property
    def prices(self) -> list[mpq]:
        """A price for each class of workers. Any gives a bound, and a program proposes some."""
        proposals = [[max(row) for row in zip(*self._columns, strict=True)]]
        if len(self._columns) > 1 and len(self._sizes) > 1:
            proposals += [[mpq(1)] * len(self._sizes), self._balanced_prices()]
        return max(filter(any, proposals), key=lambda prices: self._total(self._weights(prices)))

    @cached_property
    def weights(self) -> list[mpq]:
        """For each task a weight, such that no round finishes more than 1 in expectation."""
        by_colour = self._weights(self.prices)
        return [by_colour[colour] for colour in self.core.column_of]

    @property
    def lower(self) -> mpq:
        """A lower bound on the least expected time."""
        return max(self._total(self._weights(self.prices)), *self.levels)

    @property
    def upper(self) -> mpq:
        """The time of doing one task after another (Lemma 2.1)."""
        return sum(time * count for time, count in Counter(self.alone).items())

    def busy(self, left: int) -> mpq | None:
        """Return the most that a regimen which keeps everyone busy takes with that many tasks left.

        There is such a bound if all probabilities are equal, and the workers are few.
        """
        if self._busy is None:
            return None
        each, level, height = self._busy
        return left * each + min(left, height) * level

    @cached_property
    def _busy(self) -> tuple[mpq, mpq, int] | None:
        """Return the rounds that a task costs, the waste of a level, and the number of levels."""
        workers = self.core.workers
        if len(self._columns) > 1 or len(self._sizes) > 1 or workers > MOST_TASKS:
            return None
        p = self._columns[0][0]
        slowest = sum(  # the expected rounds until all of n − 1 tasks are finished
            math.comb(workers - 1, k) * (-1) ** (k + 1) / (1 - (1 - p) ** k)
            for k in range(1, workers)
        )
        height = int(max(self.levels) / self.alone[0])
        return 1 / (workers * p), mpq(slowest) * (workers - 1) / workers, height

    def _weights(self, prices: list[mpq]) -> list[mpq]:
        capacity = sum(price * size for price, size in zip(prices, self._sizes, strict=True))
        return [
            min(price / p for price, p in zip(prices, column, strict=True) if p) / capacity
            for column in self._columns
        ]

    def _total(self, weights: list[mpq]) -> mpq:
        return sum(weight * self._counts[colour] for colour, weight in enumerate(weights))

    def _balanced_prices(self) -> list[mpq]:
        if len(self._columns) * len(self._sizes) > _LARGEST_PROGRAM or now() >= self._prices_by:
            return []
        try:
            reserve_library(DEFAULT_LIMITS, "ortools", "a linear program")
            from ortools.linear_solver import pywraplp
        except LimitError:
            return []
        program = pywraplp.Solver.CreateSolver("GLOP")
        prices = [program.NumVar(0, 1, "") for _ in self._sizes]
        program.Add(program.Sum(y * n for y, n in zip(prices, self._sizes, strict=True)) == 1)
        weights = [program.NumVar(0, 1e9, "") for _ in self._columns]
        for weight, column in zip(weights, self._columns, strict=True):
            for price, p in zip(prices, column, strict=True):
                program.Add(weight * float(p) <= price)
            if now() >= self._prices_by:
                return []
        program.Maximize(program.Sum(w * self._counts[k] for k, w in enumerate(weights)))
        if self._prices_by != math.inf:
            program.SetTimeLimit(1 + int(1000 * min(max(0, self._prices_by - now()), 1e6)))
        if program.Solve() != program.OPTIMAL:
            return []
        return [mpq(max(0, round(price.solution_value() * 10**9))) for price in prices]
