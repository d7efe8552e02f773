"""Polynomial inequalities that say when rational functions of the parameters have their signs."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction

from ropas_exact.symbolic.printing import factored
from ropas_exact.symbolic.ratio import Field, Polynomial, Ratio, terms, value_at

# A polynomial, and its relation to 0: ">=" or ">".
Condition = tuple[Polynomial, str]

_LARGEST_SIGN_TEST = 20_000  # coefficients


class Conditions:
    """Inequalities that hold at a point, without what the validity of the instance implies."""

    def __init__(self, field: Field, point: Sequence[Fraction]) -> None:
        self._point = point
        entries = {p for row in field.matrix for p in row}
        symbols = [Ratio(x, x**0) for x in field.variables]
        self._boxed = [x in entries or 1 - x in entries for x in symbols]
        # Validity already says that all the workers together can do each task.
        columns = set(zip(*field.matrix, strict=True))
        self._assured = {1 - math.prod(1 - p for p in column) for column in columns}
        self._slacks: dict[Ratio, None] = {}
        self._progresses: dict[Ratio, None] = {}

    def add_slack(self, slack: Ratio) -> None:
        """Require that a function is not negative."""
        if slack != 0:
            self._slacks[slack] = None

    def add_progress(self, chance: Ratio) -> None:
        """Require that a chance is not 0."""
        if chance not in self._assured:
            self._progresses[chance] = None

    def listed(self, watch: Callable[[], None]) -> tuple[Condition, ...]:
        """Return the inequalities, each once. `watch` is called between them."""
        found: dict[tuple[Ratio, str], None] = {}
        for relation, ratios in (">=", self._slacks), (">", self._progresses):
            for ratio in ratios:
                polynomial = self._simplified(ratio, relation == ">")
                if self._sign(polynomial, relation == ">") <= 0:
                    found[Ratio(polynomial, polynomial**0), relation] = None
                watch()
        return tuple((ratio.num, relation) for ratio, relation in found)

    def _simplified(self, ratio: Ratio, strict: bool) -> Polynomial:
        """Return a polynomial that has a function's sign, without factors of known sign.

        A factor that is 0 at the point stays: it may be all that makes the inequality hold there.
        """
        result = ratio.den**0
        for part in ratio.num, ratio.den:
            constant, factors = factored(part)
            result *= 1 if constant > 0 else -1
            for factor, power in factors:
                known = self._sign(factor, strict and part is ratio.num)
                if known and value_at(factor, self._point):
                    result *= known**power
                elif part is ratio.num or power % 2:
                    result *= factor ** (2 - power % 2)
        return result

    def _sign(self, polynomial: Polynomial, closed: bool) -> int:
        """Return the sign that a polynomial provably has in the open or closed unit box, else 0.

        Its coefficients in the products of x^i·(1 − x)^(d − i) prove it if they all agree.
        """
        table = {powers: int(c) for powers, c in terms(polynomial)}
        degrees = [max(column) for column in zip(*table, strict=True)]
        size = math.prod(degree + 1 for degree in degrees)
        unbounded = any(d and not inside for d, inside in zip(degrees, self._boxed, strict=True))
        if unbounded or size > _LARGEST_SIGN_TEST:
            return 0
        for axis, degree in enumerate(degrees):
            changed: dict[tuple[int, ...], int] = {}
            for powers, c in table.items():
                for extra in range(degree - powers[axis] + 1):
                    key = (*powers[:axis], powers[axis] + extra, *powers[axis + 1 :])
                    changed[key] = changed.get(key, 0) + c * math.comb(degree - powers[axis], extra)
            table = changed
        if closed and (len(table) < size or not all(table.values())):
            return 0
        lowest = min(table.values())
        highest = max(table.values())
        if lowest >= 0 and highest > 0:
            return 1
        if highest <= 0 and lowest < 0:
            return -1
        return 0
