"""Narrowing the upper bound of a series part without listing assignments, for any workers.

docs/upper-bounds.md has the regimens and their proofs.
"""

from collections.abc import Iterator

from ropas_exact.errors import LimitError
from ropas_exact.runtime.limits import Clock, Limits, reserve_compiler
from ropas_exact.solvers.bounds.method import UpperBound
from ropas_exact.solvers.bounds.segment_search import SegmentSearch

# With fewer workers, a priority list and an end game do better than a window.
FEWEST_WORKERS = 4


class WideDagMethod:
    """A `NarrowingMethod` that tries more segments, and then ever longer windows.

    Attributes:
        exhausted: whether it has nothing left that seems worth trying.
    """

    def __init__(self, segments: SegmentSearch, limits: Limits, clock: Clock) -> None:
        self.states = 0
        self.exhausted = False
        self._segments = segments
        self._limits, self._clock = limits, clock
        self._work = 0
        self._best = float("inf")
        self._bounds = self._all_bounds()

    def step(self, work: float, slack: float) -> Iterator[UpperBound]:
        """Go on from where the last step ended, until about that much more work is spent."""
        until = self._work + work
        try:
            for bound in self._bounds:
                self._best = min(self._best, float(bound.rounds))
                yield bound
                self._clock.check()
                if self._work >= until:
                    return
        except LimitError:
            # Only a window that is too long for the memory lets other methods go on.
            self.exhausted = True
            self._clock.check()
            if self.states == 0:
                raise
        self.exhausted = True

    def _all_bounds(self) -> Iterator[UpperBound]:
        yield from self._segments.further_bounds()
        chances = self._segments.chances
        if chances.core.workers < FEWEST_WORKERS:
            return
        reserve_compiler(self._limits)
        from ropas_exact.solvers.bounds.window_search import WindowSearch

        windows = WindowSearch(chances, self._limits, self._clock)
        for bound in windows.bounds(self._best):
            self.states, self._work = windows.states, windows.work
            yield bound
