"""The two kinds of time that a table can hold: exact numbers, and formulas in one parameter."""

import sys
from collections.abc import Hashable, Iterable
from typing import Any, Protocol

from gmpy2 import mpq

from ropas_exact.core.recurrence import Scalar
from ropas_exact.runtime.limits import Limits

# For each way in which an assignment makes progress, its chance and the time from there.
Candidate = list[tuple[Any, Any]]


class Arithmetic(Protocol):
    """Times can be hashed, and are equal exactly if they are the same number or function.

    Attributes:
        kept: how many times it holds on to.
    """

    zero: Any
    kept: int

    def chance(self, chance: Scalar) -> Hashable:
        """Return a chance in the form in which a candidate holds it."""

    def least(self, candidates: Iterable[Candidate]) -> Any:
        """Return the least time of some assignments (Theorem 3.2). One must make progress."""


class Numbers:
    """Times as fractions."""

    zero, kept = mpq(0), 0

    def chance(self, chance: Scalar) -> Hashable:
        return chance

    def least(self, candidates: Iterable[Candidate]) -> Any:
        return min(
            (1 + sum(a * time for a, time in each)) / sum(a for a, _ in each)
            for each in candidates
            if each
        )


class Formulas:
    """Times as piecewise rational functions on one interval."""

    def __init__(self, interval: Any) -> None:
        from ropas_exact.symbolic.sweep import Sweep

        self.sweep = Sweep(interval, Limits(megabytes=sys.maxsize))  # a census watches its own size
        self.zero, self.kept = self.sweep.zero, 0

    def chance(self, chance: Scalar) -> Hashable:
        return self.sweep.chance(chance)

    def least(self, candidates: Iterable[Candidate]) -> Any:
        curve, _ = self.sweep.minimum(candidates)
        self.kept = max(self.kept, curve.number)
        return curve
