"""Looking for the rents that give the greatest lower bound, by gradient ascent in floats.

The floats only propose rents. `rents` proves the bound that they give.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ropas_exact.model.numerals import to_fraction
from ropas_exact.runtime.limits import Clock, Limits, reserve
from ropas_exact.solvers.bounds.load import Load
from ropas_exact.solvers.bounds.method import LowerBound
from ropas_exact.solvers.bounds.rents import (
    CERTAIN,
    ROUND,
    SHARES,
    Blocks,
    GroupSums,
    Plans,
    RentedTasks,
    Rents,
)

Floats = NDArray[np.float64]

_FEWEST_ITERATIONS = 60  # fewer do not come near the first bound
_MOST_ITERATIONS = 600  # more gain about a thousandth
_MOST_WORK = 250_000_000  # for one search, or for the table of blocks
_BYTES_PER_ENTRY = 100
_BYTES_PER_BLOCK = 32
_WORK_PER_ENTRY = 20  # a task or an arc, in one round
_WORK_PER_ROUND = 3_000  # for the calls of NumPy, however small their arrays
_BLOCKS_TRIED = 12
_LEAST_LOGARITHM = -12.0
_GREATEST_LOGARITHM = 2.0


class RentSearch:
    """Raises the lower bound of a part in which both the paths and the load are nearly binding.

    Attributes:
        exhausted: whether more work would not help.
    """

    def __init__(self, load: Load, limits: Limits, clock: Clock) -> None:
        self._load, self._limits, self._clock = load, limits, clock
        order, workers = load.core.order, load.core.workers
        self._horizon = int(load.lower * 7 / 5) + 4
        arcs = sum(map(len, order.children))
        entries = self._horizon * (order.size + arcs)
        self._work_each = entries * _WORK_PER_ENTRY + self._horizon * _WORK_PER_ROUND
        most_work = int(min(_MOST_WORK, limits.work))
        self._most_iterations = min(_MOST_ITERATIONS, most_work // self._work_each)
        self._last_iterations = _FEWEST_ITERATIONS - 1

        block_entries = order.size * (workers + SHARES)
        self._bytes = _BYTES_PER_ENTRY * entries + _BYTES_PER_BLOCK * block_entries
        knapsack_work = len(load.core.columns) * workers * (workers + SHARES)
        is_too_large = max(knapsack_work, self._horizon * block_entries) > _MOST_WORK
        paths_matter = arcs > 0 and 2 * max(load.path_times) >= load.lower
        self.exhausted = (
            is_too_large or self._most_iterations < _FEWEST_ITERATIONS or not paths_matter
        )

    def step(self, work: float) -> Iterator[LowerBound]:
        """Search afresh for about that much work, if that is more than the last search had."""
        if self.exhausted:
            return
        iterations = min(int(work) // self._work_each, self._most_iterations)
        if iterations <= self._last_iterations:
            return
        self._last_iterations = iterations
        reserve(self._limits, self._bytes, "the rents")
        rents = self._search(iterations)
        rounds = self._tasks.plans(rents, self._tasks.all_blocks).rounds
        # Longer searches gain a few per cent at most.
        is_hopeless = rounds * 103 < to_fraction(self._load.lower) * 100
        self.exhausted = iterations == self._most_iterations or is_hopeless
        yield LowerBound(rounds)

    @cached_property
    def _tasks(self) -> RentedTasks:
        return RentedTasks(self._load)

    def _search(self, iterations: int) -> Rents:
        """Return the best rents that so many iterations meet."""
        tasks, horizon = self._tasks, self._horizon
        levels = int(tasks.heights.max()) + 1
        blocks = _efficient_blocks(tasks.all_blocks)
        by_height = GroupSums(tasks.heights, levels)
        rounds_per_task = float(self._load.lower) / len(tasks.heights)

        # How each round's pay is split between workers and sinks. It starts near the plain load.
        split = _Ascent(np.zeros((horizon, levels + len(tasks.sinks))))
        split.logarithms[:, 0] = _GREATEST_LOGARITHM
        arcs = _Ascent(np.full((horizon, len(tasks.parents)), np.log(0.2 / len(tasks.heights))))
        best = None
        for iteration in range(iterations):
            self._clock.check()
            weights = (np.exp(split.logarithms) * ROUND).astype(np.int64)
            pay = weights * ROUND // weights.sum(axis=1, keepdims=True)
            on_arcs = (np.exp(arcs.logarithms) * ROUND).astype(np.int64)
            rents = Rents(pay[:, :levels], pay[:, levels:], on_arcs)
            plans = tasks.plans(rents, blocks)
            if best is None or plans.rounds > best[0]:
                best = plans.rounds, rents

            # The bound's slope in a rent is the expected number of times that it is paid.
            to_go = 1 - iteration / iterations
            waiting, eligible = _chances(plans, blocks, softness=rounds_per_task * to_go / 10)
            unfinished = waiting + eligible
            shares = np.take_along_axis(blocks.shares.T, plans.hired, axis=0)
            hired = by_height.of(eligible * shares / tasks.total_shares)
            hired_from_height = hired[:, ::-1].cumsum(axis=1)[:, ::-1]
            slopes = np.zeros(pay.shape)
            for height in range(min(horizon, levels)):
                slopes[height:, height] = hired_from_height[: horizon - height, height]
            slopes[:, levels:] = unfinished[:, tasks.sinks]
            slopes -= (slopes * pay).sum(axis=1, keepdims=True) / ROUND

            split.climb(slopes, to_go)
            arcs.climb(unfinished[:, tasks.parents] - waiting[:, tasks.children], to_go)
        assert best is not None
        return best[1]


class _Ascent:
    """The logarithms of some rents, which follow their slopes by Kingma and Ba's rule, Adam."""

    def __init__(self, logarithms: Floats) -> None:
        self.logarithms = logarithms
        self._mean = np.zeros_like(logarithms)
        self._mean_square = np.zeros_like(logarithms)
        self._climbs = 0

    def climb(self, slopes: Floats, to_go: float) -> None:
        """Move uphill, by less as the share of the search that is still to go falls."""
        self._climbs += 1
        self._mean += 0.2 * (slopes - self._mean)
        self._mean_square += 0.01 * (slopes * slopes - self._mean_square)
        size = np.sqrt(self._mean_square / (1 - 0.99**self._climbs)) + 0.01
        self.logarithms += 0.4 * to_go * self._mean / size
        self.logarithms.clip(_LEAST_LOGARITHM, _GREATEST_LOGARITHM, out=self.logarithms)


def _efficient_blocks(blocks: Blocks) -> Blocks:
    """Return for each task nobody, and the best blocks at ever lower prices of a share."""
    most_per_share = ((CERTAIN - blocks.failures[:, 1:]) / blocks.shares[:, 1:]).max(axis=1)
    kept = [np.zeros(len(most_per_share), np.int64)]
    for fall in range(_BLOCKS_TRIED):
        # The prices lie closest together at the top, where most choices are made.
        price = most_per_share * 0.999 * 0.8 ** (fall**1.5)
        kept.append((price[:, None] * blocks.shares + blocks.failures).argmin(axis=1))
    shares = np.stack(kept, axis=1)
    return Blocks(shares, np.take_along_axis(blocks.failures, shares, axis=1))


def _chances(plans: Plans, blocks: Blocks, softness: float) -> tuple[Floats, Floats]:
    """Return by round and task the chances that it still waits, and that it is eligible.

    Starts that cost within about `softness` rounds of the best are mixed, which smooths the slopes.
    """
    starts = np.exp((plans.costs.min(axis=0) - plans.costs) / (softness * ROUND))
    starts = (starts / starts.sum(axis=0))[:-1]
    fails = np.take_along_axis(blocks.failures.T, plans.hired, axis=0) / CERTAIN
    eligible = starts.copy()
    for now in range(1, len(eligible)):
        eligible[now] += eligible[now - 1] * fails[now - 1]
    return 1 - starts.cumsum(axis=0), eligible
