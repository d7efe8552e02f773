"""Choosing the segments of a series part. It visits no state, and needs no library.

Floats choose them. Whatever they are, the bound is then proven for the segments chosen.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

from ropas_exact.core.problem import Core
from ropas_exact.solvers.bounds.levels import Levels, balanced, latest_levels, levels_of_at_most
from ropas_exact.solvers.bounds.lines import LONGEST_LINE, lined_up, time_of_line
from ropas_exact.solvers.bounds.method import UpperBound
from ropas_exact.solvers.bounds.pools import Pool, least_column
from ropas_exact.solvers.bounds.queues import share_out, time_of_queues
from ropas_exact.solvers.bounds.rounded_chances import RoundedChances
from ropas_exact.solvers.bounds.segments import Segment, SegmentRegimen, segment_of


class SegmentSearch:
    """Proven bounds from several ways to cut a part into segments.

    Args:
        chances: they must cover every task.
    """

    def __init__(self, chances: RoundedChances) -> None:
        self.chances = chances
        self._core = chances.core
        self._pool = Pool(least_column(chances), self._core.exclusive)
        self._segments: dict[frozenset[int], tuple[float, Segment]] = {}

    def first_bound(self) -> UpperBound:
        """Return the bound of the cut that looks best, among a few."""
        return self.bound(min(self._quick_cuts, key=self._estimate))

    def further_bounds(self) -> Iterator[UpperBound]:
        """Yield the bounds of more cuts, with small segments as well as large ones."""
        if self._core.workers == 2 and len(self._core.columns) > 1:
            yield self.bound_with_lines(min(self._quick_cuts, key=self._estimate))
            return
        for levels in self.cuts():
            yield self.bound(levels)

    def cuts(self) -> Iterator[Levels]:
        """Yield ways to cut the part, the most promising first."""
        order, workers = self._core.order, self._core.workers
        yield from sorted(self._quick_cuts, key=self._estimate)
        usual_size = order.size / len(self._quick_cuts[0])
        sizes = [workers / 4, workers / 3, workers / 2, workers, 2 * workers]
        sizes += [usual_size * factor for factor in (0.8, 1.2, 1.5, 2)]
        for most in sorted({math.ceil(size) for size in sizes}):
            yield balanced(order, levels_of_at_most(order, most), self._usual_times)

    def bound(self, levels: Levels) -> UpperBound:
        """Return the bound with these levels as the segments."""
        return self._sum([self._timed_segment(level) for level in levels])

    def bound_with_lines(self, levels: Levels) -> UpperBound:
        """Return the bound for two workers, with each level a line unless it is too long."""
        timed = []
        for level in levels:
            if len(level) > LONGEST_LINE:
                timed.append(self._timed_segment(level))
            else:
                line = lined_up(level, self.chances)
                timed.append((time_of_line(line, self.chances), Segment(line, is_line=True)))
        return self._sum(timed)

    def _sum(self, timed: list[tuple[float, Segment]]) -> UpperBound:
        rounds = self.chances.proven(sum(time for time, _ in timed))
        return UpperBound(rounds, SegmentRegimen(self._core, [segment for _, segment in timed]))

    def _timed_segment(self, tasks: list[int]) -> tuple[float, Segment]:
        """Return the quicker of a pool and queues, with its time."""
        key = frozenset(tasks)
        if key not in self._segments:
            best = self._pool.times(len(tasks))[len(tasks)], Segment(tasks)
            if len(self._core.columns) > 1:
                queues = share_out(tasks, self.chances)
                time = time_of_queues(queues, self.chances)
                if time < best[0]:
                    best = time, segment_of(queues)
            self._segments[key] = best
        return self._segments[key]

    @cached_property
    def _quick_cuts(self) -> list[Levels]:
        order = self._core.order
        latest = latest_levels(order)
        earliest = levels_of_at_most(order, order.size)
        even = levels_of_at_most(order, math.ceil(order.size / len(latest)))
        return [balanced(order, levels, self._usual_times) for levels in (latest, earliest, even)]

    @cached_property
    def _usual_times(self) -> list[float]:
        """About the time of a segment of each size."""
        core = self._core
        if len(core.columns) == 1:
            return self._pool.times(core.order.size)
        # A task mostly gets one of its better workers.
        better = [sorted(filter(None, column), reverse=True) for column in self.chances.of_task]
        mean_time = sum(1 / able[len(able) // 5] for able in better) / len(better)
        return Pool([min(1.0, 1 / mean_time)] * core.workers, core.exclusive).times(core.order.size)

    def _estimate(self, levels: Levels) -> float:
        return sum(self._usual_times[len(level)] for level in levels)


def segment_search(core: Core) -> SegmentSearch | None:
    """Return the search, unless one task at a time is optimal or a task is too hard for floats."""
    order = core.order
    is_chain = all(child in order.children[task] for task, child in pairwise(order.topological))
    if is_chain or core.workers == 1:
        return None
    chances = RoundedChances(core)
    return SegmentSearch(chances) if chances.covers_every_task else None
