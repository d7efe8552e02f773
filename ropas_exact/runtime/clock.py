"""The time limit. All the work inside one `time_limit` ends by the same moment, the *cutoff*.

A long loop calls `check_time`, or `Clock.check`, which also looks at the memory. Code that catches
the refusal to give what it has may work a little longer inside `overtime`. What must not be cut
short, such as printing a result, runs `untimed`. The clock stands still while Numba compiles.

>>> with time_limit(60):
...     with time_limit(3600):
...         seconds_left() <= 60
True
"""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace

from ropas_exact.errors import LimitError

# Overtime is this share of the limit, or this many seconds if that is more.
_OVERTIME_SHARE = 0.05
_LEAST_OVERTIME = 0.5
# Code that has not noticed the cutoff after this many seconds is *overdue*.
_GRACE = 0.4


class TimeLimitError(LimitError):
    """The time limit was reached."""


@dataclass
class _Cutoff:
    """When the time is up, on the clock of `now`.

    Attributes:
        seconds: the limit as the user gave it.
        with_overtime: when the overtime is up too.
        last_refusal: when a refusal was last raised for it.
    """

    seconds: float
    moment: float
    with_overtime: float
    last_refusal: float = -math.inf

    def refusal(self) -> TimeLimitError:
        self.last_refusal = now()
        return time_refusal(self.seconds)


_cutoff: ContextVar[_Cutoff | None] = ContextVar("cutoff", default=None)
_lifted_cutoff: ContextVar[_Cutoff | None] = ContextVar("lifted_cutoff", default=None)


class _Pauses:
    """The time that the process has spent compiling, in any thread."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.under_way = 0
        self.total = 0.0
        self.frozen_at: float | None = None  # what `now` gives while one is under way


_PAUSES = _Pauses()


def now() -> float:
    """Return the seconds on a clock that leaves out the time spent compiling."""
    frozen_at = _PAUSES.frozen_at
    return time.monotonic() - _PAUSES.total if frozen_at is None else frozen_at


@contextmanager
def clock_paused() -> Iterator[None]:
    """Stop the clock for the compilation inside."""
    with _PAUSES.lock:
        stopped_at = _PAUSES.frozen_at = now()
        _PAUSES.under_way += 1
    try:
        yield
    finally:
        with _PAUSES.lock:
            _PAUSES.under_way -= 1
            if not _PAUSES.under_way:
                _PAUSES.total = time.monotonic() - stopped_at
                _PAUSES.frozen_at = None


def time_refusal(seconds: float) -> TimeLimitError:
    """Return the error that says that a limit of that many seconds was reached."""
    return TimeLimitError(f"the time limit of {seconds:g} s was reached")


@contextmanager
def _with_cutoff(cutoff: _Cutoff | None) -> Iterator[None]:
    outer = _cutoff.get()
    token = _cutoff.set(cutoff)
    try:
        yield
    finally:
        _cutoff.reset(token)
        if outer is not None and outer is not cutoff and now() > outer.moment:
            outer.last_refusal = now()  # the code that gathers what there is gets its grace anew


def time_limit(seconds: float | None, since: float | None = None) -> AbstractContextManager[None]:
    """Give the work inside that many seconds in all, or fewer if a limit around it ends sooner.

    Args:
        since: the reading of `now` from which they count, if not the present one.
    """
    outer = _cutoff.get()
    if seconds is None or seconds == math.inf:
        return _with_cutoff(outer)
    moment = (now() if since is None else since) + seconds
    if outer is not None and outer.moment <= moment:
        return _with_cutoff(outer)
    with_overtime = moment + max(_LEAST_OVERTIME, _OVERTIME_SHARE * seconds)
    if outer is not None:
        with_overtime = min(with_overtime, outer.with_overtime)
    return _with_cutoff(_Cutoff(seconds, moment, with_overtime))


def time_share(share: float) -> AbstractContextManager[None]:
    """Give the work inside a share of the time that is left, if there is a limit, and no overtime.

    Its refusal names the whole limit. To tell the two apart, call `check_time` afterwards.
    """
    outer = _cutoff.get()
    if outer is None:
        return _with_cutoff(None)
    moment = min(outer.moment, now() + share * (outer.moment - now()))
    return _with_cutoff(_Cutoff(outer.seconds, moment, with_overtime=moment))


def overtime() -> AbstractContextManager[None]:
    """Move the cutoff a little, to gather what there is. Asking again moves it no further."""
    cutoff = _cutoff.get()
    if cutoff is None:
        return _with_cutoff(None)
    return _with_cutoff(replace(cutoff, moment=cutoff.with_overtime, last_refusal=-math.inf))


@contextmanager
def untimed() -> Iterator[None]:
    """Lift the time limit, for short work without which the user would get nothing."""
    token = _lifted_cutoff.set(_cutoff.get() or _lifted_cutoff.get())
    try:
        with _with_cutoff(None):
            yield
    finally:
        _lifted_cutoff.reset(token)


def timed_again() -> AbstractContextManager[None]:
    """Put back a limit that `untimed` lifted, for a part of that work which can be done without."""
    return _with_cutoff(_cutoff.get() or _lifted_cutoff.get())


def seconds_left() -> float | None:
    """Return the seconds until the cutoff, which are 0 once it has passed, or None for no limit."""
    cutoff = _cutoff.get()
    return None if cutoff is None else max(0.0, cutoff.moment - now())


def check_time() -> None:
    """Raise TimeLimitError if the cutoff has passed."""
    cutoff = _cutoff.get()
    if cutoff is not None and now() >= cutoff.moment:
        raise cutoff.refusal()


def check_overdue() -> None:
    """Raise TimeLimitError if the cutoff passed a while ago, and none has been raised of late.

    A command's timer calls this between any two lines of Python. The delay lets the algorithms'
    own checks come first, and lets the code that handles their refusal finish.
    """
    cutoff = _cutoff.get()
    if cutoff is None or _PAUSES.under_way:
        return
    if now() > max(cutoff.moment, cutoff.last_refusal) + _GRACE:
        raise cutoff.refusal()
