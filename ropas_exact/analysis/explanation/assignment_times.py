"""The assignments of one state, and what each is worth if play is optimal after it."""

import math
from fractions import Fraction

from ropas_exact.core.assignments import allowed_choices
from ropas_exact.core.problem import Core
from ropas_exact.core.recurrence import Choice, Scalar, expected_time, failure_chances, outcomes
from ropas_exact.model.numerals import to_fraction
from ropas_exact.runtime.limits import Budget, Limits, check_memory
from ropas_exact.solvers.solution import Optimum

# The assignments that have the same chances, with the chance of each state after a round.
Alike = tuple[list[Choice], dict[int, Scalar]]


def alike_choices(core: Core, state: int, up_to_symmetry: bool, limits: Limits) -> list[Alike]:
    """Return every assignment that the rule allows in a state, grouped by its chances."""
    budget = Budget(limits, "listing the assignments")
    groups: dict[frozenset[tuple[int, Scalar]], Alike] = {}
    size = 0
    eligible = core.order.eligible(state)
    for choice in allowed_choices(
        core, eligible, idling=True, up_to_symmetry=up_to_symmetry, limits=limits
    ):
        failure = failure_chances(core.probabilities, choice)
        key = frozenset((task, q) for task, q in failure.items() if q != 1)
        # Each task that may either finish or fail doubles the outcomes.
        new_outcomes = 0 if key in groups else 2 ** sum(q != 0 for _, q in key)
        size += 400 + 50 * core.workers + 200 * new_outcomes
        budget.spend(1 + new_outcomes)
        check_memory(limits, size, "the list of assignments")
        if new_outcomes:
            groups[key] = [], outcomes(core.probabilities, state, choice)
        groups[key][0].append(choice)
    return list(groups.values())


def time_under(optimum: Optimum, state: int, chances: dict[int, Scalar]) -> Fraction | float:
    """Return the time of an assignment with these chances, if play is optimal after it."""
    time = expected_time(state, chances, {after: optimum.value(after) for after in chances})
    return math.inf if time is None else to_fraction(time)


def loss_against(value: Fraction | float, least: Fraction) -> Fraction | float:
    """Return value − least. An infinite value is kept from a fraction too large for a float."""
    return value if value == math.inf else value - least
