"""Handing over what is finished when the time limit or Ctrl-C stops the rest."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ropas_exact.runtime.clock import TimeLimitError

# What ends a piece of work as a whole. Any other limit refuses one part, and the next may succeed.
STOPS = (TimeLimitError, KeyboardInterrupt)


class Unfinished(BaseException):
    """A stop that comes with a part of the result. It is also one of `STOPS`.

    Attributes:
        partial: what was finished. The function that raises it says in which form.
    """

    partial: Any


class _OutOfTimeError(Unfinished, TimeLimitError):
    pass


class _Interrupted(Unfinished, KeyboardInterrupt):
    pass


def unfinished(stop: BaseException, partial: Any) -> Unfinished:
    """Return a stop of the same kind, with a part of the result.

    >>> stop = unfinished(KeyboardInterrupt(), ["a row"])
    >>> isinstance(stop, KeyboardInterrupt), stop.partial
    (True, ['a row'])
    """
    found = _Interrupted() if isinstance(stop, KeyboardInterrupt) else _OutOfTimeError(*stop.args)
    vars(found).update(vars(stop), partial=partial)  # any proven bounds stay with it
    return found


@contextmanager
def handing_over(partial: Any) -> Iterator[None]:
    """Give `partial`, which the work inside fills as it goes, to a stop that ends that work."""
    try:
        yield
    except STOPS as stop:
        raise unfinished(stop, partial) from None
