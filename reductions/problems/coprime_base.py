"""Writing numbers as products of pairwise coprime factors, by greatest common divisors alone.

Two products of the numbers are equal exactly if each factor has the same exponent in both, just as
with primes. But nothing has to be split into primes, so large ones cost no more than small ones.
"""

from collections.abc import Iterable, Sequence

from gmpy2 import gcd, mpz, remove

from ropas_exact.runtime.limits import Budget

_BITS_PER_OPERATION = 2_000  # a longer division counts as several exact operations


def coprime_base(numbers: Iterable[int], budget: Budget) -> list[mpz]:
    """Return pairwise coprime factors above 1, of whose powers each number is a product.

    >>> from ropas_exact import Limits
    >>> [int(factor) for factor in coprime_base([12, 70, 35], Budget(Limits(), "an example"))]
    [2, 3, 35]
    """
    base: list[mpz] = []
    # The smallest come first, because they often divide the others and leave nothing of them.
    waiting = [mpz(number) for number in sorted(set(numbers), reverse=True)]
    while waiting:
        number = waiting.pop()
        budget.spend(_cost(number, base))
        for at, factor in enumerate(base):
            if gcd(number, factor) == 1:
                continue
            budget.clock.check()
            number, _ = remove(number, factor)
            common = gcd(number, factor)
            if common > 1:
                del base[at]
                pieces = remove(number, common)[0], remove(factor, common)[0], common
                waiting += [piece for piece in pieces if piece > 1]
                break
        else:
            if number > 1:
                base.append(number)
    return sorted(base)


def exponents(number: int, base: Sequence[mpz], budget: Budget) -> dict[mpz, int]:
    """Return the exponent of each factor of a coprime base that divides the number.

    >>> from ropas_exact import Limits
    >>> list(exponents(140, [2, 3, 35], Budget(Limits(), "an example")).items())
    [(2, 2), (35, 1)]
    """
    rest, found = mpz(number), {}
    budget.spend(_cost(rest, base))
    for factor in base:
        if rest % factor == 0:
            rest, found[factor] = remove(rest, factor)
    return found


def _cost(number: mpz, base: Sequence[mpz]) -> int:
    """Return the exact operations that it takes to divide a number by each factor."""
    return (1 + len(base) // 4) * (1 + number.bit_length() // _BITS_PER_OPERATION)
