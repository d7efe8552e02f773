"""The range that the built-in questions are about: the parameter's valid values in (0, 1)."""

from ropas_exact.errors import InputError
from ropas_exact.model.instance import Instance
from ropas_exact.symbolic.domain import domain
from ropas_exact.symbolic.interval import Interval
from ropas_exact.symbolic.optimum import single_field

UNIT = (0, 1)


def inside_unit(interval: Interval) -> Interval | None:
    """Return a part of [0, 1] without the points 0 and 1, or None if nothing is left."""
    if interval.is_point and any(interval.lower == end for end in UNIT):
        return None
    lower, upper = interval.lower, interval.upper
    return Interval(
        lower, upper, interval.lower_included and lower != 0, interval.upper_included and upper != 1
    )


def unit_domain(instance: Instance) -> list[Interval]:
    """Return the parts of (0, 1) on which an instance with one parameter is valid.

    >>> [str(part) for part in unit_domain(Instance(["a"], [], ["p/10", "2*p"]))]
    ['(0, 1/2]']
    """
    parts = [part for part in map(inside_unit, domain(single_field(instance), UNIT)) if part]
    if not parts:
        raise InputError(
            f"the question is about 0 < {instance.parameters[0]} < 1, and the probabilities are "
            "valid nowhere in that range"
        )
    return parts


def is_one_part_of_unit(instance: Instance) -> bool:
    """Say whether the instance's whole domain is one interval within [0, 1]."""
    first, *others = domain(single_field(instance))
    return not others and first.lower >= 0 and first.upper <= 1
