"""What a way to narrow one series part's bounds must offer. `part_bounds` chooses among them."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple, Protocol

from ropas_exact.solvers.bounds.part_regimen import AnyPartRegimen


class LowerBound(NamedTuple):
    """No regimen of the part takes fewer rounds in expectation."""

    rounds: Fraction


class UpperBound(NamedTuple):
    """This regimen of the part takes at most that many rounds in expectation."""

    rounds: Fraction
    regimen: AnyPartRegimen


class NarrowingMethod(Protocol):
    """Finds bounds on one part in steps, each with more work than the last."""

    @property
    def states(self) -> int:
        """How many states all its steps have visited."""

    @property
    def exhausted(self) -> bool:
        """Whether more work would not help, so that only an exact solver can do better."""

    def step(self, work: float, slack: float) -> Iterator[LowerBound | UpperBound]:
        """Yield proven bounds as they are found. They need not improve on earlier ones.

        Args:
            work: about how many units of work to spend.
            slack: rounds that an upper bound may give away to save work.
        """
