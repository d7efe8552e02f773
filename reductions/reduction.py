"""A reduction, what it makes of one instance, and how two compose."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any

from reductions.bugs import BugError
from reductions.problem import Problem
from ropas_exact.errors import quoted
from ropas_exact.runtime.clock import check_time


@dataclass(frozen=True)
class Reduced:
    """The image of one instance, with all that the reduction claims about it.

    Attributes:
        target: the new instance. An optimisation problem carries its threshold.
        forward: turns a witness of the source into one of the target.
        back: turns any witness of the target into one of the source.
        tight: a yes-instance's optimum equals the threshold.
        gap: a no-instance's optimum is at least this.
        value: gives the target's optimum from the source's. Both maps then keep solutions optimal.
        note: how an input that the paper assumes away was handled.
    """

    target: Problem
    forward: Callable[[Any], Any]
    back: Callable[[Any], Any]
    tight: bool = False
    gap: Fraction | int | None = None
    value: Callable[[Fraction], Fraction] | None = None
    note: str = ""

    @property
    def threshold(self) -> Fraction | None:
        """The target's threshold, if it is an optimisation problem."""
        return getattr(self.target, "threshold", None)


@dataclass(frozen=True)
class Reduction:
    """A named construction. Call it on an instance; `first >> second` composes two.

    Attributes:
        source: the name of the problem that it takes.
        target: the name of the stage that it gives.

    >>> from reductions import MP, REDUCTIONS
    >>> mirror = Reduction("mp", "mp", lambda mp: Reduced(MP(mp.sizes[::-1]), tuple, tuple))
    >>> (mirror >> REDUCTIONS["pmsp"])(MP([2, 3])).target.ratios
    (Fraction(1, 9), Fraction(1, 4))
    """

    source: str
    target: str
    build: Callable[[Any], Reduced]

    def __call__(self, problem: Problem) -> Reduced:
        if getattr(problem, "name", None) != self.source:
            given = getattr(problem, "name", type(problem).__name__)
            raise BugError(f"the reduction to {self.target} takes {self.source}, not {given}")
        reduced = self.build(problem)
        if not isinstance(reduced, Reduced) or not isinstance(reduced.target, Problem):
            raise BugError(
                "a reduction must return Reduced(target, forward, back) with a Problem as its "
                f"target, but that to {self.target} returned {quoted(reduced)}"
            )
        return reduced

    def __rshift__(self, then: "Reduction") -> "Reduction":
        return Reduction(self.source, then.target, partial(_composed, self, then))


def listed(reductions: Reduction | Iterable[Reduction]) -> list[Reduction]:
    """Return one reduction, or several, as a list.

    >>> len(listed(Reduction("a", "b", print)))
    1
    """
    return [reductions] if isinstance(reductions, Reduction) else list(reductions)


def _composed(first: Reduction, second: Reduction, problem: Problem) -> Reduced:
    one = first(problem)
    check_time()
    two = second(one.target)
    inner, outer = one.value, two.value
    return replace(
        two,
        forward=lambda witness: two.forward(one.forward(witness)),
        back=lambda witness: one.back(two.back(witness)),
        tight=two.tight or (one.tight and outer is not None),
        value=None if inner is None or outer is None else lambda x: outer(inner(x)),
        note="; ".join(filter(None, [one.note, two.note])),
    )
