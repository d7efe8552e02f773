"""The room left under each ceiling on memory: the user's limit, and the caps of the system."""

import math
import time
from functools import lru_cache
from typing import NamedTuple

from ropas_exact.errors import LimitError
from ropas_exact.runtime.memory import system
from ropas_exact.runtime.memory.system import Size

NOTHING = Size(0, 0, 0)

# For how many seconds a reading is trusted, so that a loop may ask all the time.
_SIZE_LASTS, _CAPS_LAST = 0.002, 0.25
_ULIMIT_FLAGS = {"mapped": "-v", "writable": "-d"}


class Ceiling(NamedTuple):
    """The most bytes by one measure of `Size`, and its name in a refusal."""

    measure: str
    most: float
    name: str

    def refusal(self, what: str) -> LimitError:
        """Return the error that says that `what` does not fit."""
        return LimitError(f"{what} would need more than {self.name}")


class Headroom(NamedTuple):
    """The bytes left under a ceiling, which are negative if it is passed."""

    left: float
    ceiling: Ceiling


def _margin(cap: float) -> float:
    """Return how far short of a cap to stop: GMP and LLVM abort at one, and the kernel kills."""
    return 12e6 + min(0.06 * cap, 250e6)


def _system_ceilings(size: Size) -> list[Ceiling]:
    ceilings = []
    for measure, cap in system.process_caps().items():
        name = f"the {cap / 1e6:,.0f} MB that `ulimit {_ULIMIT_FLAGS[measure]}` allows"
        ceilings.append(Ceiling(measure, cap - _margin(cap), name))
    for cap, free in system.container_caps():
        name = f"is left of the {cap / 1e6:,.0f} MB that the container or batch job allows"
        ceilings.append(Ceiling("resident", size.resident + free - _margin(cap), name))
    spare = system.machine_free()
    if spare is not None:
        most = size.resident + spare
        name = f"the {most / 1e6:,.0f} MB that this machine has free"
        ceilings.append(Ceiling("resident", most - _margin(most), name))
    return ceilings


class Gauge:
    """Measures the process against its ceilings.

    Attributes:
        foreign: the resident bytes that are not a command's own, or None outside a command. There
            the process is the caller's, so the user's limit applies to each request alone.
    """

    def __init__(self) -> None:
        self.foreign: float | None = None
        self._size = NOTHING
        self._size_read = -math.inf
        self._ceilings: list[Ceiling] = []
        self._ceilings_read = -math.inf

    def is_stale(self) -> bool:
        """Say whether the process may have grown much since it was last measured."""
        return time.monotonic() - self._size_read > _SIZE_LASTS

    def measure(self) -> None:
        """Take a new reading."""
        self._size = system.process_size()
        self._size_read = time.monotonic()
        if self._size_read - self._ceilings_read > _CAPS_LAST:
            self._ceilings = _system_ceilings(self._size)
            self._ceilings_read = self._size_read

    def measure_closely(self) -> None:
        """Take a new reading of everything, without the memory that is merely not yet returned."""
        system.give_back()
        self._ceilings_read = -math.inf
        self.measure()

    def headroom(self, megabytes: float, more: Size = NOTHING) -> Headroom:
        """Return the bytes that taking `more` would leave under the tightest ceiling."""
        own = 0 if self.foreign is None else self._size.resident - self.foreign
        limit = user_ceiling(megabytes)
        least = Headroom(limit.most - own - more.resident, limit)
        for ceiling in self._ceilings:
            left = (
                ceiling.most - getattr(self._size, ceiling.measure) - getattr(more, ceiling.measure)
            )
            if left < least.left:
                least = Headroom(left, ceiling)
        return least

    def require(self, megabytes: float, more: Size, what: str) -> None:
        """Raise LimitError unless the process can take `more`."""
        if more.mapped > 1e6 or self.is_stale():
            self.measure()
        if self.headroom(megabytes, more).left < 0:
            if more.resident <= megabytes * 1e6:
                self.measure_closely()
            left, ceiling = self.headroom(megabytes, more)
            if left < 0:
                raise ceiling.refusal(what)

    def require_total(self, megabytes: float, size: float, what: str) -> None:
        """Raise LimitError if `size` bytes, which may be held already, could never fit."""
        if size > megabytes * 1e6:
            raise user_ceiling(megabytes).refusal(what)
        if self.is_stale():
            self.require(megabytes, NOTHING, what)
        for ceiling in self._ceilings:
            if size > ceiling.most:
                raise ceiling.refusal(what)


@lru_cache(maxsize=8)
def user_ceiling(megabytes: float) -> Ceiling:
    """Return the ceiling that `--max-memory` sets."""
    name = f"{megabytes:,} MB, the limit (--max-memory raises it)"
    return Ceiling("resident", megabytes * 1e6, name)


GAUGE = Gauge()
