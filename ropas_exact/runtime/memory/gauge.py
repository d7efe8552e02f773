"""The room left under each bound on memory: the user's limit, and the caps of the system."""

import math
import time
from functools import lru_cache
from typing import NamedTuple

from ropas_exact.errors import LimitError
from ropas_exact.runtime.memory import system
from ropas_exact.runtime.memory.system import Size

NOTHING = Size(0, 0, 0)

# For how many seconds a reading is trusted, so that a loop may ask at every step.
_SIZE_LASTS, _CAPS_LAST = 0.002, 0.25
_ULIMIT_FLAGS = {"mapped": "-v", "writable": "-d"}


class Bound(NamedTuple):
    """The most bytes by one measure of `Size`, and its name in a refusal."""

    measure: str
    most: float
    name: str

    def refusal(self, what: str) -> LimitError:
        """Return the error that says that `what` does not fit."""
        return LimitError(f"{what} would need more than {self.name}")


def _margin(cap: float) -> float:
    """Return how far short of a cap to stop: GMP and LLVM abort at one, and the kernel kills."""
    return 12e6 + min(0.06 * cap, 250e6)


def _system_bounds(size: Size) -> list[Bound]:
    bounds = []
    for measure, cap in system.process_caps().items():
        name = f"the {cap / 1e6:,.0f} MB that `ulimit {_ULIMIT_FLAGS[measure]}` allows"
        bounds.append(Bound(measure, cap - _margin(cap), name))
    for cap, free in system.container_caps():
        name = f"is left of the {cap / 1e6:,.0f} MB that the container or batch job allows"
        bounds.append(Bound("resident", size.resident + free - _margin(cap), name))
    if (spare := system.machine_free()) is not None:
        most = size.resident + spare
        name = f"the {most / 1e6:,.0f} MB that this machine has free"
        bounds.append(Bound("resident", most - _margin(most), name))
    return bounds


class Gauge:
    """Measures the process against its bounds.

    Attributes:
        foreign: the resident bytes that are not a command's own, or None outside a command. There
            the process is the caller's, so the user's limit applies to each request alone.
    """

    def __init__(self) -> None:
        self.foreign: float | None = None
        self._size, self._size_read = NOTHING, -math.inf
        self._bounds: list[Bound] = []
        self._bounds_read = -math.inf

    def is_stale(self) -> bool:
        """Say whether the process may have grown much since it was last measured."""
        return time.monotonic() - self._size_read > _SIZE_LASTS

    def measure(self) -> None:
        """Take a new reading."""
        self._size, self._size_read = system.process_size(), time.monotonic()
        if self._size_read - self._bounds_read > _CAPS_LAST:
            self._bounds, self._bounds_read = _system_bounds(self._size), self._size_read

    def measure_closely(self) -> None:
        """Take a new reading of everything, without the memory that is merely not yet returned."""
        system.give_back()
        self._bounds_read = -math.inf
        self.measure()

    def room(self, megabytes: float, more: Size = NOTHING) -> tuple[float, Bound]:
        """Return the bytes that taking `more` would leave under the tightest bound, and that."""
        own = 0 if self.foreign is None else self._size.resident - self.foreign
        limit = user_bound(megabytes)
        least = (limit.most - own - more.resident, limit)
        for bound in self._bounds:
            left = bound.most - getattr(self._size, bound.measure) - getattr(more, bound.measure)
            if left < least[0]:
                least = (left, bound)
        return least

    def require(self, megabytes: float, more: Size, what: str) -> None:
        """Raise LimitError unless the process can take `more`."""
        if more.mapped > 1e6 or self.is_stale():
            self.measure()
        if self.room(megabytes, more)[0] < 0:
            if more.resident <= megabytes * 1e6:
                self.measure_closely()
            left, bound = self.room(megabytes, more)
            if left < 0:
                raise bound.refusal(what)

    def require_total(self, megabytes: float, size: float, what: str) -> None:
        """Raise LimitError if `size` bytes, which may be held already, could never fit."""
        if size > megabytes * 1e6:
            raise user_bound(megabytes).refusal(what)
        if self.is_stale():
            self.require(megabytes, NOTHING, what)
        for bound in self._bounds:
            if size > bound.most:
                raise bound.refusal(what)


@lru_cache(maxsize=8)
def user_bound(megabytes: float) -> Bound:
    """Return the bound that `--max-memory` sets."""
    name = f"{megabytes:,} MB, the limit (--max-memory raises it)"
    return Bound("resident", megabytes * 1e6, name)


GAUGE = Gauge()
