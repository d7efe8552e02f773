"""The exact value of a given regimen, from the states that it reaches."""

import math
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any

from ropas_exact.core.order import Order
from ropas_exact.core.recurrence import (
    Choice,
    Matrix,
    Scalar,
    expected_time,
    failure_chances,
    outcomes,
)
from ropas_exact.errors import LimitError
from ropas_exact.model.dag import naming_of
from ropas_exact.model.evolution import successors
from ropas_exact.model.instance import Instance, core_of
from ropas_exact.model.numerals import to_fraction
from ropas_exact.model.regimen import Policy, chooser, representative_for
from ropas_exact.runtime.clock import time_limit
from ropas_exact.runtime.limits import (
    DEFAULT_LIMITS,
    Budget,
    Clock,
    Limits,
    check_memory,
    most_states,
)
from ropas_exact.runtime.progress import progress


def reached_choices(
    order: Order,
    probabilities: Matrix,
    choose: Callable[[int], Choice],
    start: int = 0,
    limits: Limits = DEFAULT_LIMITS,
    representative: Callable[[int], int] | None = None,
) -> dict[int, Choice]:
    """Return the assignment in each unfinished state that has a chance of being reached.

    The smallest states come first, so every round leads later in the result. With
    `representative`, as a `ChoiceTable` has it, only those states are followed.
    """
    choices: dict[int, Choice] = {}
    start = representative(start) if representative else start
    seen, stack, budget = {start}, [start], Budget(limits, "following the regimen")
    most, flag = most_states(limits, 400 + order.size // 8 + 8 * len(probabilities))
    with progress("states reached") as advance:
        while stack:
            state = stack.pop()
            if state == order.everything:
                continue
            choice = choices[state] = choose(state)
            failure = failure_chances(probabilities, choice)
            uncertain = [task for task, q in failure.items() if q != 0 and q != 1]
            if max(len(seen), 2 ** len(uncertain)) > most:
                raise LimitError(
                    f"the regimen reaches more than {most:,} states, the limit ({flag} raises it)"
                )
            surely = state | sum(1 << task for task, q in failure.items() if q == 0)
            after = [surely, *successors(surely, uncertain)]
            for other in map(representative, after) if representative else after:
                if other not in seen:
                    seen.add(other)
                    stack.append(other)
            budget.spend(len(after))
            advance(1)
    return {state: choices[state] for state in sorted(choices, key=int.bit_count)}


def regimen_values(
    order: Order,
    probabilities: Matrix,
    choices: Mapping[int, Choice],
    watch: Callable[[Scalar | None], None],
    representative: Callable[[int], int] | None = None,
) -> dict[int, Scalar | None]:
    """Return the time from each state of `reached_choices`, over any field. None is ∞.

    `watch` sees each time as it is found, and raises LimitError to stop the work.
    """
    time: dict[int, Scalar | None] = {order.everything: 0}
    with progress("exact values", len(choices)) as advance:
        for state in reversed(list(choices)):
            chances = outcomes(probabilities, state, choices[state])
            later = time
            if representative:
                later = {after: time[representative(after)] for after in chances if after != state}
            time[state] = expected_time(state, chances, later)
            watch(time[state])
            advance(1)
    return time


class FractionGrowth:
    """Stops a computation before the fractions that it keeps outgrow the limits."""

    def __init__(self, limits: Limits) -> None:
        self.limits, self.clock, self.size = limits, Clock(limits), 0

    def __call__(self, value: Scalar | None) -> None:
        self.clock.check()
        if value is not None:
            self.size += 150 + (value.numerator.bit_length() + value.denominator.bit_length()) // 8
            check_memory(self.limits, self.size, "the exact fractions")


def evaluate(
    instance: Instance,
    regimen: Policy | Mapping[Any, Any],
    executed: Iterable[object] = (),
    *,
    limits: Limits = DEFAULT_LIMITS,
) -> Fraction | float:
    """Return the expected time of a regimen or policy, or `math.inf` if it may never finish.

    This is Theorem 3.2, with its conventions 1/0 = ∞ and 0·∞ = 0.

    >>> instance = Instance(["a", "b"], [], ["1/2", "1/2"])
    >>> evaluate(instance, lambda state: {"w1": instance.eligible(state)[0]})
    Fraction(4, 1)
    >>> evaluate(instance, lambda state: {})
    inf

    Raises:
        InputError: if a state that is reached has no assignment, or one that is not allowed.
            Also if a policy tosses coins or remembers earlier calls; `simulate` takes those.
        LimitError: if it reaches more states than the limit.
    """
    core, alike = core_of(instance), representative_for(instance, regimen)
    start, choose = naming_of(instance).mask(executed), chooser(instance, regimen)
    order, matrix = core.order, core.probabilities
    with time_limit(limits.seconds):
        choices = reached_choices(order, matrix, choose, start, limits, alike)
        times = regimen_values(order, matrix, choices, FractionGrowth(limits), alike)
    time = times[alike(start) if alike else start]
    return math.inf if time is None else to_fraction(time)
