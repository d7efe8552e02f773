"""Rational formulas in named parameters. Text is parsed here and is never run as code."""

import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NoReturn, TypeVar

from ropas_exact.errors import InputError, quoted
from ropas_exact.model.numerals import DECIMAL, MAX_DIGITS, fraction_text, parse_decimal

F = TypeVar("F")

MAX_DEGREE = 200
MAX_NESTING = 100
MAX_TOKENS = 10_000
_MAX_BITS = 8 * MAX_DIGITS

_TOKEN = re.compile(rf"\s*(?:({DECIMAL})|([^\W\d]\w*)|(\*\*|\S))")
_SPELLINGS = {"**": "^", "−": "-", "×": "*", "·": "*", "⁄": "/"}
_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}

# One instruction of a postfix program: ("number", 1/2), ("name", "p"), ("^", 3) or ("+", None).
_Instruction = tuple[str, Any]


@dataclass(frozen=True)
class Expression:
    """A probability that is a rational function of parameters, as it was written.

    >>> from ropas_exact import Instance
    >>> formula = Instance(["a"], [], ["1 - p^2"]).probability("w1", "a")
    >>> formula.parameters, formula.evaluate({"p": Fraction(1, 2)})
    (('p',), Fraction(3, 4))
    """

    text: str = field(compare=False)
    _program: tuple[_Instruction, ...] = field(repr=False)

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names that occur, sorted."""
        return tuple(sorted({item for kind, item in self._program if kind == "name"}))

    def evaluate(
        self, values: Mapping[str, F], constant: Callable[[Fraction], Any] = Fraction
    ) -> F:
        """Return the value in any field, into which `constant` carries the rationals.

        The field needs `+`, `-`, `*`, `/`, and `**` with a non-negative integer.
        Raises ZeroDivisionError at a pole.
        """
        return value_of(self, values, constant, operator.truediv)

    def __str__(self) -> str:
        return self.text


def value_of(
    formula: Expression,
    values: Mapping[str, F],
    constant: Callable[[Fraction], Any],
    divide: Callable[[F, F], F],
) -> F:
    """Return what `Expression.evaluate` does, with `divide` taking every quotient."""
    operators = _OPERATORS | {"/": divide}
    stack: list[Any] = []
    for kind, item in formula._program:
        if kind == "number":
            stack.append(constant(item))
        elif kind == "name":
            stack.append(values[item])
        elif kind == "^":
            power = stack.pop() ** abs(item)
            stack.append(power if item >= 0 else divide(constant(Fraction(1)), power))
        else:
            right = stack.pop()
            stack.append(operators[kind](stack.pop(), right))
    return stack[0]


def substituted(formula: Expression, values: Mapping[str, Fraction]) -> Fraction | Expression:
    """Return the number or formula that is left when some parameters have values."""
    if values.keys() >= set(formula.parameters):
        try:
            return formula.evaluate(values)
        except ZeroDivisionError:
            raise InputError(f"{quoted(formula.text)} divides by zero at these values") from None

    def filled(token: re.Match[str]) -> str:
        return f"({fraction_text(values[token[2]])})" if token[2] in values else token[0]

    return parse_expression(_TOKEN.sub(filled, formula.text))


@dataclass
class _Subformula:
    """A parsed part, with bounds on its size once it is multiplied out."""

    program: list[_Instruction]
    degree: int
    bits: int

    @classmethod
    def number(cls, value: Fraction) -> "_Subformula":
        bits = max(value.numerator.bit_length(), value.denominator.bit_length())
        return cls([("number", value)], 0, bits)

    @property
    def constant(self) -> Fraction | None:
        return self.program[0][1] if self.program[-1][0] == "number" else None


class _FormulaParser:
    """Recursive descent, folding constants as it goes."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens: list[tuple[str, str]] = []
        for match in _TOKEN.finditer(text):
            number, name, sign = match.groups()
            kind = "number" if number else "name" if name else _SPELLINGS.get(sign, sign)
            self.tokens.append((kind, number or name or sign))
            if len(self.tokens) > MAX_TOKENS:
                self.fail(f"it is longer than the limit of {MAX_TOKENS:,} symbols")
        self.tokens.append(("end", ""))
        self.tokens.reverse()

    def fail(self, cause: str) -> NoReturn:
        raise InputError(f"cannot read {quoted(self.text)} as a number or formula: {cause}")

    def take(self, *kinds: str) -> str | None:
        return self.tokens.pop()[0] if self.tokens[-1][0] in kinds else None

    def expect(self, kind: str) -> None:
        if not self.take(kind):
            self.unexpected()

    def unexpected(self) -> NoReturn:
        kind, text = self.tokens[-1]
        if kind == "end":
            self.fail("it ends too early")
        hint = {",": "write decimals with a point"}.get(
            kind, "a formula has numbers, names, brackets and + - * / ^, as in 2*p - p^2"
        )
        self.fail(f"unexpected {quoted(text)} ({hint})")

    def check(self, degree: int, bits: int) -> None:
        if degree > MAX_DEGREE:
            self.fail(f"its degree is past the limit of {MAX_DEGREE}")
        if bits > _MAX_BITS:
            self.fail("its numbers grow past the limit on digits")

    def combine(self, left: _Subformula, sign: str, right: _Subformula) -> _Subformula:
        if sign == "/" and right.constant == 0:
            self.fail("it divides by zero")
        if left.constant is not None and right.constant is not None:
            term = _Subformula.number(_OPERATORS[sign](left.constant, right.constant))
        else:
            program: list[_Instruction] = [*left.program, *right.program, (sign, None)]
            divides = any(kind == "/" or (kind == "^" and item < 0) for kind, item in program)
            adds = sign in "+-" and not divides
            degree = max(left.degree, right.degree) if adds else left.degree + right.degree
            term = _Subformula(program, degree, left.bits + right.bits)
        self.check(term.degree, term.bits)
        return term

    def sum(self, depth: int) -> _Subformula:
        term = self.product(depth)
        while sign := self.take("+", "-"):
            term = self.combine(term, sign, self.product(depth))
        return term

    def product(self, depth: int) -> _Subformula:
        term = self.power(depth)
        while sign := self.take("*", "/"):
            term = self.combine(term, sign, self.power(depth))
        return term

    def power(self, depth: int) -> _Subformula:
        if depth > MAX_NESTING:
            self.fail(f"it nests deeper than the limit of {MAX_NESTING}")
        sign = self.take("+", "-")
        if sign:
            return self.combine(_Subformula.number(Fraction(0)), sign, self.power(depth + 1))
        base = self.atom(depth)
        if not self.take("^"):
            return base
        written = self.power(depth + 1).constant
        if written is None or written.denominator != 1:
            self.fail("an exponent must be a whole number")
        exponent = int(written)
        degree = base.degree * abs(exponent)
        bits = base.bits * abs(exponent)
        self.check(degree, bits)
        if base.constant is None:
            return _Subformula([*base.program, ("^", exponent)], degree, bits)
        if base.constant == 0 and exponent < 0:
            self.fail("it divides by zero")
        return _Subformula.number(base.constant**exponent)

    def atom(self, depth: int) -> _Subformula:
        text = self.tokens[-1][1]
        if self.take("number"):
            return _Subformula.number(parse_decimal(text) / (100 if self.take("%") else 1))
        if self.take("name"):
            if not (text.isidentifier() and text.isprintable()):
                self.fail(f"{quoted(text)} is not a name (write powers with ^)")
            if text.lower() in {"nan", "inf", "infinity", "true", "false", "null", "none", "na"}:
                self.fail(f"{text} is neither a number nor a parameter")
            return _Subformula([("name", text)], 1, 1)
        self.expect("(")
        term = self.sum(depth + 1)
        self.expect(")")
        return term


def parse_expression(text: str) -> Fraction | Expression:
    """Return the number that `text` spells, or its formula if it names a parameter.

    >>> parse_expression("1 - 25%"), str(parse_expression("p/2"))
    (Fraction(3, 4), 'p/2')
    """
    text = text.strip()
    if not text:
        raise InputError("the probability is empty")
    if text.lower() == "n/a":  # a spreadsheet's "not available", and no quotient
        raise InputError(f"the probability is missing ({text}); for a quotient, add spaces")
    parser = _FormulaParser(text)
    term = parser.sum(0)
    parser.expect("end")
    if term.constant is not None:
        return term.constant
    return Expression(" ".join(text.split()), tuple(term.program))
