"""Narrowing the bounds on a whole problem, always at the stage where they are widest."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from ropas_exact.core.problem import Core
from ropas_exact.errors import LimitError, bounds_of, set_bounds
from ropas_exact.graph.ranking import Ranking
from ropas_exact.graph.series_parts import SeriesParts
from ropas_exact.model.numerals import decimal_text, magnitude
from ropas_exact.runtime.clock import now, overtime, time_limit, untimed
from ropas_exact.runtime.limits import Clock, Limits
from ropas_exact.runtime.progress import progress, show_status
from ropas_exact.solvers.bounds.load import Load
from ropas_exact.solvers.bounds.play import Play, StagedPlay
from ropas_exact.solvers.bounds.priorities import serial
from ropas_exact.solvers.bounds.stage import Stage
from ropas_exact.solvers.lattice import optimum

# What a refusal spends on its bounds. Below that many states, it loads no compiler for them.
_QUICK_GAP = Fraction(1, 10**4)
_QUICK_WORK = 70_000_000
_QUICK_SECONDS = 3.0
_QUICK_STATES = 1_000
_SECONDS_AFTER_CTRL_C = 0.3


class Step(NamedTuple):
    """The bounds at one moment of `enclose`, after visiting that many states."""

    states: int
    seconds: float
    lower: Fraction
    upper: Fraction


class Narrowing:
    """Bounds on the least time from `start`. They hold at every moment, also after an error.

    Args:
        gap: how close they are to come. They are rounded outwards to a thousandth of it.
        relative: whether `gap` is a share of the lower bound, and not a number of rounds.
    """

    def __init__(
        self,
        core: Core,
        start: int,
        gap: Fraction,
        limits: Limits,
        jobs: int | None = None,
        clock: Clock | None = None,
        relative: bool = False,
    ) -> None:
        self.core, self.start = core, start
        self._asked, self._relative = gap, relative
        self._clock, self._began = clock or Clock(limits), time.monotonic()
        self.history: list[Step] = []
        # An unfinished state takes a round at least, so a share is never more than its rounds.
        self._places = 3 - min(0, magnitude(gap))
        left = self._clock.left()
        prices_by = math.inf if left is None else now() + left
        with untimed():  # or there would be no bounds at all
            self._cut = SeriesParts(core, start, optimum.SMALLEST_PART)
            self._stages = [
                Stage(Load(part, prices_by), limits, jobs, self._clock) for part in self._cut.parts
            ]
            # Each stage's bounds in whole units, since a sum of many fractions grows long.
            self._units = 10 ** (self._places + len(str(len(self._stages))))
            self._ends = {stage: self._in_units(stage) for stage in self._stages}
            self._record()

    @property
    def gap(self) -> Fraction:
        """How many rounds apart the bounds may end."""
        return self._asked * self.lower if self._relative else self._asked

    @property
    def lower(self) -> Fraction:
        """The best lower bound so far."""
        return self.history[-1].lower

    @property
    def upper(self) -> Fraction:
        """The best upper bound so far."""
        return self.history[-1].upper

    def _in_units(self, stage: Stage) -> tuple[int, int]:
        return math.floor(stage.lower * self._units), math.ceil(stage.upper * self._units)

    def _width(self, stage: Stage) -> int:
        return 0 if stage.lower == stage.upper else self._ends[stage][1] - self._ends[stage][0]

    def _record(self) -> None:
        if any(map(self._width, self._stages)):
            low, high = (
                Fraction(sum(ends), self._units) for ends in zip(*self._ends.values(), strict=True)
            )
            scale = 10**self._places
            lower = Fraction(math.floor(low * scale), scale)
            upper = Fraction(math.ceil(high * scale), scale)
        else:
            lower = upper = sum((stage.lower for stage in self._stages), Fraction(0))
        if not self.history or (lower, upper) != (self.lower, self.upper):
            states = sum(stage.states for stage in self._stages)
            self.history.append(Step(states, time.monotonic() - self._began, lower, upper))
            self._show()

    def _show(self) -> None:
        lower, upper = self.lower, self.upper
        digits = min(30, max(1, magnitude(upper or Fraction(1)) + self._places))
        ends = decimal_text(lower, digits, "down"), decimal_text(upper, digits, "up")
        show_status(" ≤ optimum ≤ ".join(ends))

    def run(
        self, most_work: float = math.inf, compiled: bool = True, enough: Callable[[], bool] = bool
    ) -> None:
        """Narrow the bounds until they are `gap` apart, or `enough` says so.

        Raises:
            LimitError: if no stage can be narrowed with steps of at most `most_work`.
        """
        slack = self.gap / (20 * max(1, sum(s.core.order.size > 50 for s in self._stages)))
        with progress("states") as advance:
            self._show()
            while self.upper - self.lower > self.gap and not enough():
                self._clock.check()
                stage = self._widest(most_work)
                counted = stage.states
                for _ in stage.narrow(slack, compiled):
                    self._ends[stage] = self._in_units(stage)
                    self._record()
                    advance(stage.states - counted)
                    counted = stage.states
                    if self.upper - self.lower <= self.gap or enough():
                        break

    def _widest(self, most_work: float) -> Stage:
        loose = sorted(self._stages, key=self._width, reverse=True)
        stuck = sum(self._width(stage) for stage in loose if stage.refusal)
        # Once the gap is out of reach, only what would show beside it is still worth doing.
        least = stuck // 100 if stuck > self.gap * self._units else 0
        for stage in loose:
            if self._width(stage) > least and not stage.refusal and stage.work <= most_work:
                return stage
        raise LimitError(next((s.refusal for s in loose if s.refusal), "more work is needed"))

    def play(self) -> StagedPlay:
        """Return a regimen whose value is at most `upper`. It answers for every state."""
        stages = [(tasks, s.play) for tasks, s in zip(self._cut.tasks, self._stages, strict=True)]
        if before := [task for task in self.core.order.topological if self.start >> task & 1]:
            part = self.core.part(before)
            stages.insert(0, (before, Play(serial(part), Ranking(part))))
        return StagedPlay(stages)


def add_bounds(
    stop: LimitError | KeyboardInterrupt, core: Core, start: int, limits: Limits, jobs: int | None
) -> None:
    """Give a refusal or a Ctrl-C finite bounds, no wider than any that it has.

    That takes a few seconds at most, and after the time limit or Ctrl-C under one.
    """
    ctrl_c = isinstance(stop, KeyboardInterrupt)
    seconds = min(_SECONDS_AFTER_CTRL_C if ctrl_c else _QUICK_SECONDS, limits.seconds or math.inf)
    quick = replace(limits, seconds=None, work=min(limits.work, 4 * _QUICK_WORK))
    known = bounds_of(stop)
    with overtime(), time_limit(seconds):
        found = Narrowing(core, start, _QUICK_GAP, quick, jobs)
        if known is None or known[1] - known[0] > _QUICK_GAP:
            with suppress(LimitError):
                found.run(_QUICK_WORK, compiled=not ctrl_c and limits.states >= _QUICK_STATES)
    lower, upper = known or (found.lower, found.upper)
    set_bounds(stop, max(lower, found.lower), min(upper, found.upper))
