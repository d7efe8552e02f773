"""The optimum to a number of digits, without building the fraction."""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from ropas_exact.core.problem import Core
from ropas_exact.errors import InputError, LimitError, quoted, set_bounds, without_tables
from ropas_exact.graph.ranking import Ranking
from ropas_exact.model.dag import naming_of
from ropas_exact.model.instance import Instance, core_of
from ropas_exact.model.numerals import MAX_DIGITS, decimal_text, magnitude
from ropas_exact.runtime.clock import TimeLimitError, time_limit
from ropas_exact.runtime.limits import DEFAULT_LIMITS, Clock, Limits
from ropas_exact.solvers.lattice.optimum import LatticeOptimum
from ropas_exact.solvers.solve import choose_method, solve

if TYPE_CHECKING:
    from ropas_exact.solvers.bounds.narrowing import Narrowing

# Up to this many digits of equal tasks, and past this many states, end games of this much work are
# tried before the whole graph.
_FEW_DIGITS = 6
_FLOAT_DIGITS = 10  # the most that the end game can give
_FEW_STATES = 300_000
_FIRST_WORK = 70_000_000


@dataclass(frozen=True)
class Bounds:
    """Proven bounds, lower ≤ optimum ≤ upper, that agree to `digits` significant digits.

    They are decimals less than a hundredth of a unit of the last of those digits apart. Their
    first `digits` digits are also the same, unless a round number lies between them.
    """

    lower: Fraction
    upper: Fraction
    digits: int

    def __post_init__(self) -> None:
        if self.lower > self.upper:
            raise ValueError("the lower bound is above the upper bound")

    def __str__(self) -> str:
        places = self.digits + 3
        lower, upper = (
            decimal_text(self.lower, places, "down"),
            decimal_text(self.upper, places, "up"),
        )
        return f"[{lower}, {upper}]"


def _outward(lower: Fraction, upper: Fraction, digits: int) -> Bounds:
    """Return the bounds widened to decimals of three more digits."""
    unit = Fraction(10) ** (magnitude(lower or Fraction(1)) - digits - 2)
    return Bounds(math.floor(lower / unit) * unit, math.ceil(upper / unit) * unit, digits)


def bounds(
    instance: Instance,
    digits: int = 10,
    executed: Iterable[object] = (),
    *,
    method: str = "auto",
    limits: Limits = DEFAULT_LIMITS,
    jobs: int | None = None,
) -> Bounds:
    """Return proven bounds on the least expected time, without building the fraction.

    >>> print(bounds(Instance(["a", "b"], [], ["1/2", "1/2"]), 5))
    [2.2222222, 2.2222223]
    """
    if not isinstance(digits, int) or not 1 <= digits <= MAX_DIGITS:
        raise InputError(f"digits must be from 1 to {MAX_DIGITS:,}, not {quoted(digits)}")
    core, start = core_of(instance), naming_of(instance).mask(executed)
    method = choose_method(core, start, method)
    if method != "lattice" or start == core.order.everything:
        state = naming_of(instance).names(start)
        value = solve(instance, state, method=method, limits=limits, jobs=jobs).value
        return _outward(value, value, digits)
    with time_limit(limits.seconds):
        approach = _Approach(core, start, digits, limits, jobs)
        try:
            return _search(approach, LatticeOptimum(core, start, limits, jobs), digits)
        except (LimitError, KeyboardInterrupt) as stop:
            if approach.has_begun:
                set_bounds(stop, approach.narrowing.lower, approach.narrowing.upper)
            if isinstance(stop, KeyboardInterrupt):
                raise
            refusal = without_tables(stop)
        if digits <= _FLOAT_DIGITS and not isinstance(refusal, TimeLimitError):
            if found := approach.while_it_pays():
                return found
            set_bounds(refusal, approach.narrowing.lower, approach.narrowing.upper)
        else:
            from ropas_exact.solvers.bounds.narrowing import add_bounds

            add_bounds(refusal, core, start, limits, jobs)
    raise refusal


def _search(approach: "_Approach", optimum: LatticeOptimum, digits: int) -> Bounds:
    """Return the bounds from a short end game if that suits, or else from the whole graph."""
    if _suits_the_end_game(optimum.core, optimum.start, digits) and (
        found := approach.within(_FIRST_WORK)
    ):
        return found
    return _from_whole_graph(optimum, digits)


def _suits_the_end_game(core: Core, start: int, digits: int) -> bool:
    """Say whether few digits are wanted of a graph that may be large."""
    part = core.after(start)[0]
    few = _FEW_DIGITS if len(set(part.column_of)) == 1 else 1
    return digits <= few and Ranking(part).count_states(_FEW_STATES) is None


def _agreeing(lower: Fraction, upper: Fraction, digits: int) -> Bounds | None:
    """Return the bounds if they are as close as `Bounds` promises, and show the same digits."""
    found = _outward(lower, upper, digits)
    narrow = (found.upper - found.lower) * 10 ** (digits + 1) < 10 ** magnitude(found.lower)
    same = len({decimal_text(end, digits, "down") for end in (found.lower, found.upper)}) == 1
    return found if narrow and same else None


def _from_whole_graph(optimum: LatticeOptimum, digits: int) -> Bounds:
    floats = optimum.enclosure()
    if found := floats and _agreeing(*floats, digits):
        return found
    bits = (digits + 10) * 10 // 3 + optimum.core.order.size.bit_length()
    fixed_point = optimum.enclosure(bits)
    assert fixed_point is not None
    return _outward(*fixed_point, digits)


class _Approach:
    """Bounds from the end game, which are only set up if they are needed."""

    def __init__(
        self, core: Core, start: int, digits: int, limits: Limits, jobs: int | None
    ) -> None:
        self._digits, self._began = digits, Clock(limits)
        self._arguments = core, start, Fraction(1, 10 ** (digits + 4)), limits, jobs

    @cached_property
    def narrowing(self) -> "Narrowing":
        from ropas_exact.solvers.bounds.narrowing import Narrowing

        return Narrowing(*self._arguments, clock=self._began)

    @property
    def has_begun(self) -> bool:
        return "narrowing" in vars(self)

    def while_it_pays(self) -> Bounds | None:
        """Return the bounds, if steps of ever more work get there before they stop gaining much."""
        work = _FIRST_WORK / 4
        gap: Fraction | float = math.inf
        while not (found := self.within(work)):
            before, gap = gap, self.narrowing.upper - self.narrowing.lower
            if 4 * gap > before:
                break
            work *= 4
        return found

    def within(self, work: float) -> Bounds | None:
        """Return the bounds, if steps of that much work get them close enough."""
        narrowing = self.narrowing

        def found() -> Bounds | None:
            return _agreeing(narrowing.lower, narrowing.upper, self._digits)

        with suppress(LimitError):
            narrowing.run(work, enough=lambda: found() is not None)
            return _outward(narrowing.lower, narrowing.upper, self._digits)
        return None
