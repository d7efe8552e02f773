"""A cautious guess at the rest of a computation, so that a hopeless one is refused early."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

_LEAST_EFFORT = 200_000_000  # about a second: until then, nothing is lost by going on
_CAUTION = 0.4  # the share of a guess that we act on
_STEEPEST = 3  # the greatest power by which layers are taken to grow


class FoldCost(NamedTuple):
    """The work of a fold whose values grow as more tasks are left, as formulas do.

    Attributes:
        guess: a low guess at the mean work of a move, for a forecast before the fold starts.
        spent: gives the work that the values have cost so far.
    """

    guess: float
    spent: Callable[[], float]


class FoldForecast:
    """The work of a whole fold, if each move to come costs part of what the latest ones did."""

    def __init__(self, cost: FoldCost, moves: int) -> None:
        self._cost = cost
        self._moves_left = moves
        self._at_start = self._at_last_guess = cost.spent()
        self._moves_since = 0

    def after(self, moves: int) -> float:
        """Note that some moves are done. Return the forecast, or between two the work so far."""
        self._moves_left -= moves
        self._moves_since += moves
        spent = self._cost.spent()
        work = spent - self._at_start
        recent = spent - self._at_last_guess
        if recent < _LEAST_EFFORT:
            return work
        to_come = self._moves_left * recent / self._moves_since
        self._at_last_guess = spent
        self._moves_since = 0
        return work + _CAUTION * to_come


def forecast(history: Sequence[tuple[int, float]], effort: float, left: int) -> tuple[float, float]:
    """Return the states and the effort still to come, from those of each layer so far."""
    if effort < _LEAST_EFFORT or len(history) < 3:
        return 0.0, 0.0
    log_states = [math.log(max(1, states)) for states, _ in history]
    log_efforts = [math.log(max(1, effort)) for _, effort in history]
    layers = _CAUTION * max(
        _as_a_bell(log_states, left), _as_a_power(log_states, log_efforts, left)
    )
    (_, effort_before), (last_states, last_effort) = history[-2:]
    return layers * last_states, layers * min(effort_before, last_effort)


def _as_a_bell(logs: Sequence[float], left: int) -> float:
    """Return the rest, in layers like the last, if growth keeps slowing and is then mirrored."""
    span = min(max(1, len(logs) // 4), (len(logs) - 1) // 2)
    early, middle, now = (logs[-1 - k * span] for k in (2, 1, 0))
    slowing = max(1e-9, (2 * middle - early - now) / span**2)
    growth = (now - middle) / span - slowing * span / 2
    rise = min(left // 4, growth / slowing, 2 * len(logs))
    return 2 * sum(
        math.exp(min(100, growth * k * (1 - k / (2 * rise)))) for k in range(1, int(rise) + 1)
    )


def _as_a_power(states: Sequence[float], efforts: Sequence[float], left: int) -> float:
    """Return the same if layers grow as a power, as merged ones do, for a sixth of the tasks."""
    now, before = len(states), len(states) * 2 // 3
    peak = (now + left) / 6
    power = min(logs[now - 1] - logs[before - 1] for logs in (states, efforts))
    power = min(power / math.log(now / before), _STEEPEST)
    if peak <= now or power <= 0:
        return 0.0
    return 2 * now * ((peak / now) ** (power + 1) - 1) / (power + 1)
