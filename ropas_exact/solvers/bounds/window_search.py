"""Choosing a window regimen: many are tried with a short window, and the best with longer ones."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from ropas_exact.core.order import Order
from ropas_exact.runtime.limits import Clock, Limits
from ropas_exact.solvers.bounds.levels import heights, latest_levels, levels_of_at_most
from ropas_exact.solvers.bounds.method import UpperBound
from ropas_exact.solvers.bounds.rounded_chances import RoundedChances
from ropas_exact.solvers.bounds.sliding_window import Window, WindowRegimen
from ropas_exact.solvers.bounds.window_kernel import LONGEST_WINDOW, WindowEvaluator, WindowTime

_FIRST_LENGTH = 8
_MOST_WORK = 2_500_000_000  # for one window regimen: some seconds
_LEAST_GAIN = 0.002  # of the time, for two more tasks in the window
# What a task's urgency gains for each level below it, and loses for each task before it.
_URGENCY_RATES = ((2, 1), (4, 0), (0, 3), (6, 1))


class _Tried(NamedTuple):
    time: WindowTime
    window: Window


class WindowSearch:
    """Proven bounds from ever longer windows.

    Attributes:
        states, work: what all the windows have cost.
    """

    def __init__(self, chances: RoundedChances, limits: Limits, clock: Clock) -> None:
        self.states = 0
        self.work = 0
        self._core = chances.core
        self._limits = limits
        self._evaluator = WindowEvaluator(chances, limits, clock)

    def bounds(self, known: float) -> Iterator[UpperBound]:
        """Yield bounds until no window within reach seems to gain on them, or on `known`."""
        longest = min(LONGEST_WINDOW, self._core.order.size)
        windows = list(_promising_windows(self._core.order, min(_FIRST_LENGTH, longest)))
        previous: WindowTime | None = None
        while True:
            tried = []
            for window in windows:
                time = self._evaluator.time(window)
                self.states += time.states
                self.work += time.work
                tried.append(_Tried(time, window))
                yield UpperBound(time.rounds, WindowRegimen(self._core, window))
            tried.sort(key=lambda each: each.time.rounds)
            best, length = tried[0].time, windows[0].length
            lengthenings = math.ceil((longest - length) / 2)
            if previous is not None:
                lengthenings = min(lengthenings, self._affordable(previous, best))
                gain = float(previous.rounds - best.rounds)
                if gain < _LEAST_GAIN * best.rounds or best.rounds - lengthenings * gain > known:
                    return
            if lengthenings <= 0:
                return
            previous = best
            kept = tried[: 1 if lengthenings == 1 else math.ceil(len(tried) / 3)]
            windows = [each.window._replace(length=min(length + 2, longest)) for each in kept]

    def _affordable(self, previous: WindowTime, last: WindowTime) -> int:
        """Return how often the window can still grow, if its cost goes on rising as it did."""
        growth = max(2.0, last.work / previous.work)
        room = min(
            min(_MOST_WORK, self._limits.work) / last.work, self._limits.states / last.states
        )
        return math.floor(math.log(room, growth))


def _promising_windows(order: Order, length: int) -> Iterator[Window]:
    """Yield lists that go level by level, with levels of several sizes, and urgencies for each."""
    height = heights(order)
    latest = latest_levels(order)
    usual_size = math.ceil(order.size / len(latest))
    sizes = max(1, usual_size - 1), usual_size, usual_size + 1, 2 * usual_size
    cuts = [latest, *(levels_of_at_most(order, most) for most in sizes)]
    for tasks in dict.fromkeys(tuple(task for level in cut for task in level) for cut in cuts):
        for per_level, per_task in _URGENCY_RATES:
            urgencies = [
                per_level * height[task] + per_task * (order.size - place)
                for place, task in enumerate(tasks)
            ]
            yield Window(tasks, urgencies, length)
