"""The assignments of one state as formulas in a parameter, and where each is best."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache, cmp_to_key

from ropas_exact.analysis.explanation.assignment_times import alike_choices
from ropas_exact.analysis.explanation.ranked_assignments import (
    AssignmentFormula,
    FormulaExplanation,
)
from ropas_exact.core.problem import Core
from ropas_exact.core.recurrence import expected_time
from ropas_exact.errors import InputError
from ropas_exact.model.dag import naming_of
from ropas_exact.model.instance import Instance
from ropas_exact.model.regimen import to_assignment
from ropas_exact.runtime.limits import Clock, Limits
from ropas_exact.symbolic.algebraic import AlgebraicNumber, polynomial_sign
from ropas_exact.symbolic.domain import critical_points
from ropas_exact.symbolic.interval import Interval, cells, point_inside
from ropas_exact.symbolic.optimum import formula
from ropas_exact.symbolic.piecewise import (
    Formula,
    Piece,
    compare_at,
    merged_pieces,
    piece_holding,
    ratio_of,
)
from ropas_exact.symbolic.ratio import Field, Ratio


def _function_at(time: Formula, point: AlgebraicNumber) -> Ratio | None:
    piece = piece_holding(time, point)
    assert piece is not None  # the formulas of one instance have one domain
    return ratio_of(piece)


def _value_and_loss(
    state: int,
    chances: Mapping[int, Ratio],
    least: Mapping[int, Formula],
    special: set[AlgebraicNumber],
) -> tuple[Formula, Formula]:
    """Return an assignment's formulas, from the least time of `state` and of each later one.

    The chance of leaving can vanish only at a `special` point, where the time then has a pole.
    """
    name = least[state].parameter
    cuts = special | {cut for time in least.values() for cut in time.breakpoints}
    values = []
    losses = []
    for cell in (cell for part in least[state].domain for cell in cells(part, cuts)):
        point = point_inside(cell)
        later = {after: _function_at(time, point) for after, time in least.items()}
        time = expected_time(state, chances, later)
        if time is not None and not polynomial_sign(time.den, point):
            time = None
        values.append(Piece(name, cell, time))
        losses.append(Piece(name, cell, None if time is None else time - later[state]))
    return Formula(name, merged_pieces(values)), Formula(name, merged_pieces(losses))


def _in_order(found: list[AssignmentFormula], optimum: Formula) -> tuple[AssignmentFormula, ...]:
    point = point_inside(optimum.domain[0])

    @cache
    def by_value(first: Formula, second: Formula) -> int:
        return compare_at(_function_at(first, point), _function_at(second, point), point)

    def where(each: AssignmentFormula) -> tuple[object, ...]:
        wide = [part for part in each.best if not part.is_point]
        return not wide, next((part.lower for part in wide or each.best), math.inf)

    value = cmp_to_key(by_value)
    return tuple(sorted(found, key=lambda each: (*where(each), value(each.value))))


def explain_formulas(
    instance: Instance,
    state: int,
    up_to_symmetry: bool,
    within: Sequence[object] | None,
    limits: Limits,
    known_so_far: dict[str, Formula],
) -> FormulaExplanation:
    """Return what `explain` does with a parameter. `known_so_far` gets the optimum."""
    check_one_parameter(instance)
    field = Field(instance)
    naming = naming_of(instance)
    clock = Clock(limits)
    core = Core(naming.order, field.matrix, instance.exclusive)
    groups = alike_choices(core, state, up_to_symmetry, limits)
    optimum = formula(instance, naming.names(state), within=within, limits=limits)
    known_so_far["optimum"] = optimum
    least_time = cache(lambda after: optimum.at_state(naming.names(after)))
    special = critical_points(field)
    found = []
    known: dict[object, tuple[Formula, Formula, tuple[Interval, ...]]] = {}
    for choices, chances in groups:
        clock.check()
        least = {after: least_time(after) for after in (state, *chances)}
        future = Counter((a, least[after]) for after, a in chances.items() if after != state)
        key = frozenset(future.items())
        if key not in known:
            value, loss = (
                (optimum, optimum)
                if state == naming.order.everything
                else _value_and_loss(state, chances, least, special)
            )
            known[key] = value, loss, value.equal_to(optimum)
        found += [AssignmentFormula(to_assignment(instance, each), *known[key]) for each in choices]
    return FormulaExplanation(optimum.executed, optimum, _in_order(found, optimum))


def check_one_parameter(instance: Instance) -> None:
    """Refuse an instance with several parameters, whose optimum has no piecewise formula."""
    names = instance.parameters
    if len(names) > 1:
        raise InputError(
            f"the optimum is piecewise in one parameter, and there are {len(names)}: give the "
            f"others values (--set {names[-1]}=1/2, or Instance.substitute)"
        )
