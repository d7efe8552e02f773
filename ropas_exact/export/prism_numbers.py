"""Chances in the PRISM language: exact for Storm, and accurate in PRISM's doubles.

PRISM reads a literal without a point as an integer of 32 bits, and any other as a double.
"""

from dataclasses import dataclass
from operator import truediv
from typing import Any

from ropas_exact.core.recurrence import IDLE, Choice
from ropas_exact.export.models import safe_names
from ropas_exact.model.expression import Expression, value_of
from ropas_exact.model.instance import Instance
from ropas_exact.model.numerals import fraction_text

_MOST_DIGITS = 300  # a double ends near 1.8e308


def _shifted(digits: str, places: int) -> str:
    padded = digits.rjust(places + 1, "0")
    return f"{padded[:-places]}.{padded[-places:].rstrip('0') or '0'}"


def quotient_text(number: Any) -> str:
    """Return a rational as a quotient. If it is too long, both parts have their point moved.

    >>> from fractions import Fraction
    >>> quotient_text(Fraction(1, 10**10)), quotient_text(Fraction(1, 3) ** 700)[:5]
    ('1/10000000000.0', '0.000')
    """
    whole = abs(int(number.numerator)), int(number.denominator)
    parts = list(map(fraction_text, whole))
    if max(map(len, parts)) > _MOST_DIGITS and len(parts[1]) > 1:
        parts = [_shifted(part, len(parts[1]) - 1) for part in parts]
    else:
        parts = [f"{part}.0" if n >= 2**31 else part for part, n in zip(parts, whole, strict=True)]
    sign = "-" if number < 0 else ""
    return sign + "/".join(parts[:1] if whole[1] == 1 else parts)


@dataclass(frozen=True)
class _Text:
    """An operand. Arithmetic on it writes the operation down."""

    text: str

    def __add__(self, other: "_Text") -> "_Text":
        return _Text(f"({self.text} + {other.text})")

    def __sub__(self, other: "_Text") -> "_Text":
        return _Text(f"({self.text} - {other.text})")

    def __mul__(self, other: "_Text") -> "_Text":
        return _Text(f"({self.text}*{other.text})")

    def __truediv__(self, other: "_Text") -> "_Text":
        return _Text(f"({self.text}/{other.text})")

    def __pow__(self, exponent: int) -> "_Text":
        return _Text(f"({'*'.join([self.text] * exponent) or '1.0'})")


def _constant(number: Any) -> _Text:
    text = quotient_text(number)
    return _Text(text if text.isdigit() else f"({text})")


class Products:
    """The chances of an instance with parameters, as products of its formulas as they were written.

    Multiplied out, (1 - p)^60 has terms of 10^17 that cancel, and in doubles nothing is left.
    """

    def __init__(self, instance: Instance) -> None:
        names = {name: _Text(safe) for name, safe in safe_names(instance).items()}
        texts = {
            p: value_of(p, names, _constant, truediv) if isinstance(p, Expression) else _constant(p)
            for p in {p for row in instance.probabilities for p in row}
        }
        self.rows = [[texts[p].text for p in row] for row in instance.probabilities]

    def chance(self, choice: Choice, done: int) -> str:
        """Return the chance that an assignment finishes exactly the tasks of a bitset."""
        teams: dict[int, list[str]] = {}
        for row, task in zip(self.rows, choice, strict=True):
            if task != IDLE:
                teams.setdefault(task, []).append(row[task])
        factors = []
        for task, team in teams.items():
            failure = "*".join(f"(1 - {p})" for p in team)
            success = team[0] if len(team) == 1 else f"(1 - {failure})"
            factors.append(success if done >> task & 1 else failure)
        return "*".join(factors) or "1"
