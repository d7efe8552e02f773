"""The chances of a round as integers, and what floating point can prove with them."""

import math
from fractions import Fraction
from functools import cache, lru_cache
from typing import NamedTuple

from gmpy2 import gcd, mpz

from ropas_exact.graph.moves import Move
from ropas_exact.graph.patterns import Block, Patterns

LONGEST_TIME = 2**300  # beyond which underflow could matter
# No assignment with a smaller chance of progress is optimal while floats are in use.
NEGLIGIBLE = 2.0**-350
# With this many classes of workers, blocks are many more than their halves.
MANY_CLASSES = 6
_HALVES_KEPT = 4096


class Round(NamedTuple):
    """A move's time is (whole + Σ weights · later times) / leaving, or ∞ if `leaving` is 0."""

    weights: list[mpz]
    whole: mpz
    leaving: mpz


class SuccessWeights:
    """The exact chances of one numeric problem.

    Attributes:
        longest: a bound on every state's least time (Lemma 2.1).
        of_block: `work_out`, with its results kept.
        of_move: gives the `Round` of a move.
    """

    def __init__(self, patterns: Patterns) -> None:
        self.patterns, core = patterns, patterns.core
        self._columns = [
            (
                [mpz(p.denominator - p.numerator) for p in column],
                [mpz(p.denominator) for p in column],
            )
            for column in map(patterns.column, range(max(core.column_of) + 1))
        ]
        self.of_block, self.of_move = cache(self.work_out), cache(self._round)
        self._half = lru_cache(_HALVES_KEPT)(self._failure)
        self._rounds: dict[object, Round] = {}
        alone = patterns.usable(1)
        self.longest = core.order.size * max(
            min(1 + miss // hit + 1 for miss, hit in odds if hit)
            for colour in range(len(self._columns))
            for odds in [[self.of_block(patterns.patterns[p][0], colour) for p in alone]]
        )

    @property
    def colours(self) -> int:
        """The number of different columns of probabilities."""
        return len(self._columns)

    def work_out(self, block: int, colour: int) -> tuple[mpz, mpz]:
        """Return the weights of a whole block's failure and success on a task of a colour."""
        counts = self.patterns.blocks[block]
        if len(counts) < MANY_CLASSES:
            miss, whole = self._failure(colour, 0, counts)
        else:
            middle = len(counts) // 2
            first_miss, first_whole = self._half(colour, 0, counts[:middle])
            second_miss, second_whole = self._half(colour, middle, counts[middle:])
            miss, whole = first_miss * second_miss, first_whole * second_whole
        return miss, whole - miss

    def _failure(self, colour: int, first: int, counts: Block) -> tuple[mpz, mpz]:
        """Return the chance that some workers all fail, as a numerator and a denominator.

        `counts` has their number in each class, from the class `first` on.
        """
        misses, wholes = self._columns[colour]
        miss = math.prod(map(pow, misses[first:], counts))
        return miss, math.prod(map(pow, wholes[first:], counts))

    def _round(self, move: Move) -> Round:
        found = self._rounds.get(move.signature)
        if found is None:
            weights = move.spread(self.of_block)
            if (common := gcd(*weights)) > 1:
                weights = [weight // common for weight in weights]
            whole = sum(weights)
            found = self._rounds[move.signature] = Round(weights[1:], whole, whole - weights[0])
        return found

    def error(self, roundings: int) -> Fraction | None:
        """Return the ε of a pass whose steps each add that many roundings, if floats will do.

        Then (1 − ε)·true ≤ computed ≤ true / (1 − ε) in every state.
        """
        error = Fraction(self.patterns.core.order.size * max(roundings, 10), 2**53)
        return error if self.longest <= LONGEST_TIME and error < Fraction(1, 10**5) else None


def margin(error: Fraction | None) -> float:
    """Return the factor of a state's computed time within which an optimal move's must lie."""
    return math.inf if error is None else float(1 + 4 * error)  # exact: a multiple of 2^-51


def enclosure(time: float, error: Fraction) -> tuple[Fraction, Fraction]:
    """Return proven bounds on a least time that was computed as `time`."""
    return Fraction(time) * (1 - error), Fraction(time) / (1 - error)
