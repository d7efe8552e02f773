"""The least time of some moves (Theorem 3.2), as a fraction or as a formula in one parameter."""

import sys
from collections.abc import Hashable, Iterable
from typing import Any, Protocol

from gmpy2 import mpq

from ropas_exact.core.recurrence import Scalar
from ropas_exact.runtime.limits import Limits

# A move: for each of its outcomes that finishes a task, the chance and the time from there.
Candidate = list[tuple[Any, Any]]


class Arithmetic(Protocol):
    """Times can be hashed, and are equal exactly if they are the same number or function.

    Attributes:
        zero: the time of the empty poset.
        kept: how many times it holds on to.
    """

    zero: Any
    kept: int

    def chance(self, chance: Scalar) -> Hashable:
        """Return a chance in the form in which a candidate holds it."""

    def least(self, candidates: Iterable[Candidate]) -> Any:
        """Return the least time of some moves (Theorem 3.2). One must make progress."""


class FractionTimes:
    """Times as fractions."""

    zero = mpq(0)
    kept = 0

    def chance(self, chance: Scalar) -> Hashable:
        return chance

    def least(self, candidates: Iterable[Candidate]) -> Any:
        return min(
            (1 + sum(chance * time for chance, time in move)) / sum(chance for chance, _ in move)
            for move in candidates
            if move
        )


class FormulaTimes:
    """Times as piecewise rational functions on one interval."""

    def __init__(self, interval: Any) -> None:
        from ropas_exact.symbolic.sweep import Sweep

        self.sweep = Sweep(interval, Limits(megabytes=sys.maxsize))  # a census watches its own size
        self.zero = self.sweep.zero
        self.kept = 0

    def chance(self, chance: Scalar) -> Hashable:
        return self.sweep.chance(chance)

    def least(self, candidates: Iterable[Candidate]) -> Any:
        curve, _ = self.sweep.minimum(candidates)
        self.kept = max(self.kept, curve.number)
        return curve
