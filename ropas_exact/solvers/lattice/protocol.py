"""What the three solvers of a series part have in common."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Protocol

from gmpy2 import mpq

from ropas_exact.core.recurrence import Choice


class PartSolver(Protocol):
    """Answers for any state of one series part. Its start is the state 0."""

    def prepare(self, states: Iterable[int]) -> None:
        """Work out the times of some states together, which is quicker than one by one."""

    def value(self, state: int) -> mpq:
        """Return the least time from an unfinished state."""

    def choice(self, state: int) -> Choice:
        """Return an optimal assignment in an unfinished state, the same on every run."""

    def representative(self, state: int) -> int:
        """Return a state with an isomorphic remainder, which `choice` plays alike."""

    @property
    def states(self) -> int:
        """The number of nodes visited."""

    @property
    def has_quick_bounds(self) -> bool:
        """Whether `float_bounds` would answer without a long pass."""

    def float_bounds(self) -> tuple[Fraction, Fraction] | None:
        """Return bounds on the start's least time, or None if floats prove none."""

    def fixed_point_bounds(self, bits: int) -> tuple[Fraction, Fraction]:
        """Return bounds on the start's least time, at most 2^−bits apart for each task."""
