"""The least expected time as a formula in one parameter."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise

from ropas_exact.core.assignments import optimal_choices
from ropas_exact.core.problem import Core
from ropas_exact.errors import InputError
from ropas_exact.model.dag import naming_of, order_of
from ropas_exact.model.instance import Instance
from ropas_exact.model.regimen import Assignment, Regimen, State, regimen_of, to_assignment
from ropas_exact.runtime.clock import time_limit
from ropas_exact.runtime.limits import DEFAULT_LIMITS, Limits
from ropas_exact.solvers.evaluation import reached_choices
from ropas_exact.symbolic.domain import domain
from ropas_exact.symbolic.envelope import Envelopes
from ropas_exact.symbolic.interval import Interval, point_inside
from ropas_exact.symbolic.line import END, START, Mark
from ropas_exact.symbolic.parts import Parts
from ropas_exact.symbolic.piecewise import Formula, Piece, compare_at
from ropas_exact.symbolic.ratio import Field, Ratio


def _split(solver: Envelopes, cuts: Iterable[Mark]) -> Iterator[tuple[Mark, Interval]]:
    """Yield the intervals between the cuts, each with the mark of its lower end.

    Each cut goes with the interval on its left.
    """
    line = solver.sweep.line
    for lower, upper in pairwise([START, *cuts, END]):
        closed_below = lower == START and line.interval.lower_included
        closed_above = upper != END or line.interval.upper_included
        yield lower, Interval(line.point(lower), line.point(upper), closed_below, closed_above)


def _regimen_after(instance: Instance, solver: Envelopes, mark: Mark, start: int) -> Regimen:
    """Return the regimen that is optimal from every state just to the right of a point."""
    parts = solver.parts
    choice = partial(solver.choice_after, mark)
    reached = partial(
        reached_choices, parts.core.order, parts.core.probabilities, choice, start, parts.limits
    )
    return regimen_of(instance, choice, reached, parts.representative)


@dataclass(frozen=True, repr=False, eq=False)
class OptimalFormula(Formula):
    """The least expected time from `executed`. Each piece has a regimen that attains it.

    >>> time = formula(Instance(["a", "b"], [], ["p", "p"]))
    >>> print(time.at_state({"a"}))
    1/(p*(2 - p))  for 0 < p ≤ 1
    >>> time.optimal_assignments(up_to_symmetry=True), len(time.regimens)
    ([[{'w1': 'a', 'w2': 'b'}]], 1)
    """

    instance: Instance
    executed: State
    _solvers: tuple[Envelopes, ...]

    def at_state(self, executed: Iterable[object]) -> "OptimalFormula":
        """Return the least expected time from any other state."""
        return _from_state(self.instance, naming_of(self.instance).mask(executed), self._solvers)

    @cached_property
    def regimens(self) -> tuple[tuple[Interval, Regimen], ...]:
        """The longest intervals on which one regimen is optimal from every later state as well.

        There can be more of them than pieces: a state that optimal play avoids has its own
        breakpoints.
        """
        start = naming_of(self.instance).mask(self.executed)
        return tuple(
            (part, _regimen_after(self.instance, solver, mark, start))
            for solver in self._solvers
            for mark, part in _split(solver, sorted(set(solver.every_cut(start))))
        )

    def optimal_assignments(
        self, *, idling: bool = False, up_to_symmetry: bool = False
    ) -> list[list[Assignment]]:
        """Return for each piece every first round that is optimal on the whole of it.

        Others can be optimal at single points. For another state, use `at_state` first. The
        arguments are those of `Solution.optimal_assignments`.
        """
        state = naming_of(self.instance).mask(self.executed)
        found = []
        for solver in self._solvers:
            for mark, part in _split(solver, solver.curve(state).cuts):
                choices = optimal_choices(
                    solver.parts.core,
                    state,
                    partial(solver.time_after, mark),
                    idling=idling,
                    up_to_symmetry=up_to_symmetry,
                    limits=solver.parts.limits,
                    same=partial(_agree, part),
                )
                found.append([to_assignment(self.instance, choice) for choice in choices])
        return found


def _from_state(instance: Instance, start: int, solvers: tuple[Envelopes, ...]) -> OptimalFormula:
    name = instance.parameters[0]
    pieces = []
    for solver in solvers:
        curve = solver.curve(start)
        for (mark, part), time in zip(_split(solver, curve.cuts), curve.times, strict=True):
            regimen = _regimen_after(instance, solver, mark, start)
            pieces.append(Piece(name, part, solver.sweep.times.ratio(time), regimen))
    return OptimalFormula(name, tuple(pieces), instance, naming_of(instance).names(start), solvers)


def _agree(interval: Interval, time: Ratio, least: Ratio) -> bool:
    if interval.is_point:
        return not compare_at(time, least, point_inside(interval))
    return time == least


def single_field(instance: Instance) -> Field:
    """Return the field of an instance that has exactly one parameter."""
    if len(instance.parameters) > 1:
        raise InputError(
            f"the optimum is piecewise in one parameter, and there are {len(instance.parameters)}: "
            "fix the others (--set q=1/2), or give a point (--at p=1/2 --at q=1/3, "
            "or optimal_region) for the formula there and where it holds"
        )
    return Field(instance)


def _envelopes(
    instance: Instance, within: Sequence[object] | None, limits: Limits
) -> tuple[Envelopes, ...]:
    """Return a solver for each interval of the domain."""
    field = single_field(instance)
    parts = Parts(Core(order_of(instance), field.matrix, instance.exclusive), limits)
    return tuple(Envelopes(parts, interval) for interval in domain(field, within))


def formula(
    instance: Instance,
    executed: Iterable[object] = (),
    *,
    within: Sequence[object] | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> OptimalFormula:
    """Return the least expected time as a piecewise rational function of the one parameter.

    This is the dynamic program of Corollary 3.6, with every comparison decided exactly for all
    values of the parameter at once.

    Args:
        within: a lower and an upper bound for the parameter. By default the result covers every
            real value at which the instance is valid.

    >>> from ropas_exact import example
    >>> time = formula(Instance.from_dag(example("chain-and-two"), ["p"] * 3))
    >>> len(time.pieces), time.breakpoints[0].decimal(10)
    (2, '0.2404309089')

    Raises:
        InputError: unless there is one parameter, with a value at which the instance is valid.
        LimitError: if the work would pass a limit.
    """
    with time_limit(limits.seconds):
        solvers = _envelopes(instance, within, limits)
        return _from_state(instance, naming_of(instance).mask(executed), solvers)


def regimen_depends_on_parameter(
    instance: Instance, within: Sequence[object] | None = None, limits: Limits = DEFAULT_LIMITS
) -> bool:
    """Say whether some state has a breakpoint, stopping at the first.

    On a domain of one interval, that is exactly when no regimen is optimal from every state
    throughout: a regimen's times are single rational functions.

    >>> from ropas_exact import example
    >>> instance = Instance.from_dag(example("chain-and-two"), ["p"] * 3)
    >>> regimen_depends_on_parameter(instance), regimen_depends_on_parameter(instance, ("1/2", 1))
    (True, False)
    """
    with time_limit(limits.seconds):
        solvers = _envelopes(instance, within, limits)
        return any(True for solver in solvers for _ in solver.every_cut(0))
