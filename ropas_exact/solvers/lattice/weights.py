"""The chances of a round as integers. A *weight* is a chance times a common denominator."""

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

from gmpy2 import gcd, mpz

from ropas_exact.graph.moves import Move
from ropas_exact.graph.patterns import Block, Patterns

# With this many worker classes, blocks are many more than their halves.
MANY_CLASSES = 6
_HALVES_KEPT = 4096


@dataclass(eq=False, slots=True)
class MoveWeights:
    """A move's time is (whole + Σ weight · later time) / leaving, or ∞ if `leaving` is 0.

    Moves with one `chances_key` share one of these.
    """

    of_outcomes: Sequence[mpz | int]  # for each of `Move.outcomes[1:]`
    whole: mpz | int  # their denominator
    leaving: mpz | int  # their sum
    # How often a path can have such a move. Each time uses up a task with one of its columns.
    most_plays: int


class SuccessWeights:
    """The exact chances of one numeric problem.

    Attributes:
        longest_time: a bound on every state's least time (Lemma 2.1).
        tasks_with: by column, how many tasks have it.
        of_block: `weigh_block`, with its results kept.
        of_move: gives the `MoveWeights` of a move.
    """

    def __init__(self, patterns: Patterns) -> None:
        self.patterns = patterns
        columns = patterns.core.columns
        self.tasks_with = Counter(patterns.core.column_of)
        # By column and worker class, the chance 1 − p that one worker fails.
        self._numerators = [[mpz(p.denominator - p.numerator) for p in each] for each in columns]
        self._denominators = [[mpz(p.denominator) for p in each] for each in columns]
        self.of_block = cache(self.weigh_block)
        self.of_move = cache(self._weigh_move)
        self._half_fails = lru_cache(_HALVES_KEPT)(self._all_fail)
        self._by_chances_key: dict[Hashable, MoveWeights] = {}
        slowest_task = max(map(self._time_alone, range(len(columns))))
        self.longest_time = patterns.core.order.size * slowest_task

    def _time_alone(self, column: int) -> int:
        """Return an integer above the least time of a single task with that column."""
        times = []
        for pattern in self.patterns.usable(1):
            (block,) = self.patterns.patterns[pattern]
            failure, success = self.of_block(block, column)
            if success:
                times.append((failure + success) // success + 1)
        return min(times)

    def weigh_block(self, block: int, column: int) -> tuple[mpz, mpz]:
        """Return the weights of a whole block's failure and success on a task with that column."""
        counts = self.patterns.blocks[block]
        if len(counts) < MANY_CLASSES:
            failure, whole = self._all_fail(column, 0, counts)
        else:
            middle = len(counts) // 2
            first_failure, first_whole = self._half_fails(column, 0, counts[:middle])
            second_failure, second_whole = self._half_fails(column, middle, counts[middle:])
            failure, whole = first_failure * second_failure, first_whole * second_whole
        return failure, whole - failure

    def _all_fail(self, column: int, first_class: int, counts: Block) -> tuple[mpz, mpz]:
        """Return the chance that some workers all fail, as a numerator and a denominator.

        `counts` has their number in each class, from `first_class` on.
        """
        numerator = math.prod(map(pow, self._numerators[column][first_class:], counts))
        denominator = math.prod(map(pow, self._denominators[column][first_class:], counts))
        return numerator, denominator

    def _weigh_move(self, move: Move) -> MoveWeights:
        found = self._by_chances_key.get(move.chances_key)
        if found is None:
            weights = move.outcome_weights(self.of_block)
            common = gcd(*weights)
            if common > 1:
                weights = [weight // common for weight in weights]
            whole, staying = sum(weights), weights[0]
            most_plays = 1 + sum(self.tasks_with[column] - 1 for column, _ in move.by_kind)
            found = MoveWeights(weights[1:], whole, whole - staying, most_plays)
            self._by_chances_key[move.chances_key] = found
        return found
