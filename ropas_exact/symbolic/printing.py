"""Rational functions in factored form: as text in SymPy's syntax, and as SymPy expressions."""

import builtins
import keyword
import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from ropas_exact.model.numerals import fraction_text
from ropas_exact.symbolic.ratio import Polynomial, Ratio, terms

Factors = list[tuple[Polynomial, int]]


def symbol_text(name: str) -> str:
    """Return a parameter as `sympify` reads it back, also if Python or SymPy has taken its name.

    >>> [symbol_text(name) for name in ("p", "rate", "lambda", "E")]
    ['p', 'rate', "Symbol('lambda')", "Symbol('E')"]
    """
    if re.fullmatch(r"[a-z][0-9_]*", name):  # never taken, and SymPy is slow to load
        return name
    import sympy

    taken = keyword.iskeyword(name) or name in sympy.__all__ or hasattr(builtins, name)
    return f"Symbol({name!r})" if taken else name


def factored(polynomial: Polynomial) -> tuple[int, Factors]:
    """Return a constant and the irreducible factors, each with a positive lowest term."""
    constant, found = polynomial.factor()
    factors = []
    for factor, power in found:
        if terms(factor)[0][1] < 0:
            factor = -factor
            constant = constant * (-1) ** int(power)
        factors.append((factor, int(power)))
    return int(constant), sorted(factors, key=lambda each: (len(terms(each[0])), terms(each[0])))


def _power(base: str, exponent: int) -> str:
    return base if exponent == 1 else f"{base}**{exponent}"


def polynomial_text(
    polynomial: Polynomial,
    names: Sequence[str],
    falling: bool = False,
    power: Callable[[str, int], str] = _power,
    number: Callable[[int], str] = str,
) -> str:
    """Return a polynomial with its lowest term first, or with `falling` its highest."""
    text = []
    for powers, coefficient in terms(polynomial)[:: -1 if falling else 1]:
        parts = [power(name, k) for name, k in zip(names, powers, strict=True) if k]
        if abs(coefficient) != 1 or not parts:
            parts.insert(0, number(abs(coefficient)))
        text.append(f"{' - ' if coefficient < 0 else ' + '}{'*'.join(parts)}")
    joined = "".join(text) or " + 0"
    return joined[3:] if joined[1] == "+" else "-" + joined[3:]


def _product(constant: int, factors: Factors, names: Sequence[str]) -> list[str]:
    parts = [fraction_text(constant)] if constant != 1 or not factors else []
    for factor, power in factors:
        base = polynomial_text(factor, names)
        parts.append(_power(base if len(terms(factor)) == 1 else f"({base})", power))
    return parts


def _split(ratio: Ratio) -> tuple[Fraction, Factors, Factors]:
    above, upper = factored(ratio.num)
    below, lower = factored(ratio.den)
    return Fraction(above, below), upper, lower


def ratio_text(ratio: Ratio | None, names: Sequence[str]) -> str:
    """Return a rational function, factored. None is ∞."""
    if ratio is None:
        return "oo"
    names = [symbol_text(name) for name in names]
    constant, upper, lower = _split(ratio)
    if ratio.den == 1 and constant == 1 and [power for _, power in upper] == [1]:
        return polynomial_text(ratio.num, names)
    numerator = "*".join(_product(constant.numerator, upper, names))
    if numerator.startswith("-1*"):
        numerator = "-" + numerator[3:]
    below = _product(constant.denominator, lower, names)
    if below == ["1"]:
        return numerator
    return f"{numerator}/{below[0]}" if len(below) == 1 else f"{numerator}/({'*'.join(below)})"


def polynomial_sympy(polynomial: Polynomial, names: Sequence[str]) -> Any:
    """Return a polynomial as a SymPy expression in plain symbols."""
    import sympy

    symbols = [sympy.Symbol(name) for name in names]
    return sympy.Add(
        *(
            sympy.Mul(int(c), *(x**k for x, k in zip(symbols, powers, strict=True) if k))
            for powers, c in terms(polynomial)
        )
    )


def ratio_sympy(ratio: Ratio | None, names: Sequence[str]) -> Any:
    """Return a rational function as a factored SymPy expression. None is ∞."""
    import sympy

    if ratio is None:
        return sympy.oo
    constant, upper, lower = _split(ratio)
    powers = [*upper, *((factor, -power) for factor, power in lower)]
    return sympy.Mul(
        sympy.Rational(constant.numerator, constant.denominator),
        *(polynomial_sympy(factor, names) ** power for factor, power in powers),
    )
