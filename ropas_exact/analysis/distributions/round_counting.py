"""Counting rounds, and keeping their chances as integers so that a round needs no GCD."""

import math

from gmpy2 import lcm, mpz

from ropas_exact.core.recurrence import Matrix
from ropas_exact.errors import InputError, quoted

BITS_PER_UNIT = 10_000  # a unit of work multiplies a number of this length


def round_denominator(matrix: Matrix) -> mpz:
    """Return a common denominator for the chances of all outcomes of all rounds."""
    return math.prod((lcm(1, *(p.denominator for p in set(row))) for row in matrix), start=mpz(1))


def check_rounds(rounds: object) -> int:
    """Return a number of rounds, refusing anything but a whole number from 0 up."""
    if isinstance(rounds, bool) or not isinstance(rounds, int) or rounds < 0:
        raise InputError(f"a number of rounds is a whole number from 0 up, not {quoted(rounds)}")
    return rounds
