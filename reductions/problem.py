"""What every problem offers: a decider, a witness checker, generators, and smaller instances."""

import dataclasses
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from random import Random
from typing import Any, ClassVar, Self

from ropas_exact.errors import InputError
from ropas_exact.runtime.limits import DEFAULT_LIMITS, Limits


@dataclass(frozen=True)
class Answer:
    """A decider's result.

    Attributes:
        witness: a solution, or None on a no. In an optimisation problem, a best one either way.
        value: the optimum of an optimisation problem.
    """

    yes: bool
    witness: Any = None
    value: Fraction | None = None


class Problem(ABC):
    """An instance of a decision problem. A subclass is a dataclass that validates itself.

    `decide` and `is_witness` are enough for `verify`. The generators serve `generate`, and take a
    size and a second bound, which each problem explains; None asks for the usual bound.
    """

    name: ClassVar[str]

    @abstractmethod
    def decide(self, limits: Limits = DEFAULT_LIMITS) -> Answer:
        """Answer exactly, without a reduction. Raises LimitError past the limits.

        A subclass may leave the argument out, and then no limit stops it.
        """

    @abstractmethod
    def is_witness(self, witness: Any) -> bool:
        """Say whether this shows the answer to be yes."""

    def describe(self) -> str:
        """Return the instance's size in a few words."""
        return ""

    def document(self) -> dict[str, Any]:
        """Return the keys of the instance's file."""
        if not dataclasses.is_dataclass(self):
            raise InputError(f"to be written to a file, {type(self).__name__} must be a @dataclass")
        keys = (field.name for field in dataclasses.fields(self) if field.init)
        return {"problem": self.name, **{key: getattr(self, key) for key in keys}}

    def smaller(self) -> Iterable[tuple[Any, ...]]:
        """Yield the arguments of simpler instances, for shrinking.

        Those that the class refuses with a ValueError are skipped.
        """
        return ()

    @classmethod
    def random(cls, size: int, bound: int | None, chance: Random) -> Self:
        """Return an instance that may have either answer."""
        raise InputError(f"{cls.name} has no generator of random instances (`random`)")

    @classmethod
    def planted(cls, size: int, bound: int | None, chance: Random) -> Self:
        """Return an instance that is built around a witness."""
        raise InputError(f"{cls.name} has no generator of yes-instances (`planted`)")

    @classmethod
    def impossible(cls, size: int, bound: int | None, chance: Random) -> Self:
        """Return an instance whose construction rules out a witness."""
        raise InputError(f"{cls.name} has no generator of no-instances (`impossible`)")

    @classmethod
    def exhaustive(cls, size: int, bound: int | None) -> Iterator[Self]:
        """Yield every instance, leaving out at most copies under relabelling."""
        raise InputError(f"{cls.name} has no exhaustive generator (`exhaustive`)")


class OptimisationProblem(Problem):
    """A minimisation problem. Its answer is yes if the optimum is at most `threshold`."""

    threshold: Fraction

    @abstractmethod
    def objective(self, solution: Any) -> Fraction | float:
        """Return the cost of a solution, or `math.inf` for anything else."""

    def is_witness(self, witness: Any) -> bool:
        cost = self.objective(witness)
        return cost != math.inf and cost <= self.threshold
