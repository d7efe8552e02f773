"""The assignments that are worth trying in a state, and what each can finish.

A move is a pattern of blocks (`patterns`) with a task for each block (`dominance`).
"""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cached_property
from operator import eq, itemgetter

from ropas_exact.core.assignments import too_many_assignments
from ropas_exact.core.problem import Core
from ropas_exact.core.recurrence import Choice, Scalar
from ropas_exact.graph.dominance import KindsToTry, find_dominators, kinds_worth_trying, placements
from ropas_exact.graph.patterns import Patterns, PatternTable
from ropas_exact.graph.ranking import Ranking
from ropas_exact.runtime.limits import Limits, check_memory

# Takes the tasks of one move out of the usable tasks of a state.
Picker = Callable[[tuple[int, ...]], tuple[int, ...]]

_UNCHECKED_BYTES = 10_000_000  # of moves, before we look at the limit on memory


class Move:
    """An assignment, which means the same in every state that allows it.

    Attributes:
        pattern: its number in its `PatternTable`.
        tasks: the task of each of the pattern's blocks.
        by_kind: for each kind that it attempts, the column, and the places of that kind in `tasks`.
    """

    def __init__(
        self, ranking: Ranking, patterns: PatternTable, pattern: int, tasks: Sequence[int]
    ) -> None:
        self._patterns = patterns
        self.pattern = pattern
        self.tasks = tasks
        by_kind: dict[int, tuple[int, tuple[int, ...]]] = {}
        for place, task in enumerate(tasks):
            kind = ranking.kind[task]
            if kind in by_kind:
                column, places = by_kind[kind]
                by_kind[kind] = column, (*places, place)
            else:
                by_kind[kind] = ranking.column_of[task], (place,)
        self.by_kind = tuple(by_kind.values())
        # Moves with equal keys have the same chance for each of their outcomes in turn.
        self.chances_key: Hashable = (pattern, self.by_kind)

    @cached_property
    def outcomes(self) -> list[int]:
        """The sets of tasks that it can finish, the empty one first.

        Of a kind only the number finished matters, so the first ones stand for the others.
        """
        outcomes = [0]
        for _, places in self.by_kind:
            with_one_more = outcomes
            for place in places:
                task = 1 << self.tasks[place]
                with_one_more = [done | task for done in with_one_more]
                outcomes += with_one_more
        return outcomes

    @property
    def choice(self) -> Choice:
        """Each worker's task."""
        return self._patterns.choice(self.pattern, self.tasks)

    def outcome_weights(
        self, of_block: Callable[[int, int], tuple[Scalar, Scalar]]
    ) -> list[Scalar]:
        """Return the weight of each of `outcomes`.

        `of_block(block, column)` gives the weights of that block's failure and success.
        """
        blocks = self._patterns.patterns[self.pattern]
        weights: list[Scalar] = []
        for column, places in self.by_kind:
            # The weights of finishing 0, 1, … tasks of this kind.
            by_count: Sequence[Scalar] = of_block(blocks[places[0]], column)
            for place in places[1:]:
                failure, success = of_block(blocks[place], column)
                pairs = zip([*by_count, 0], [0, *by_count], strict=True)
                by_count = [fewer * success + as_many * failure for as_many, fewer in pairs]
            if weights:
                weights = [earlier * weight for weight in by_count for earlier in weights]
            else:
                weights = list(by_count)
        return weights


class CandidateMoves:
    """The moves of one problem. Each is made once, and shared by the states that allow it."""

    def __init__(self, core: Core, limits: Limits) -> None:
        self.core = core
        self.limits = limits
        self.ranking = Ranking(core)
        self._pickers: dict[KindsToTry, list[tuple[int, Picker]]] = {}
        self._moves: dict[tuple[int, tuple[int, ...]], Move] = {}
        self._bytes = 0

    @cached_property
    def patterns(self) -> Patterns:
        """Every pattern. With many workers they are too many, and asking raises LimitError."""
        return Patterns(self.core, self.limits)

    @property
    def table(self) -> PatternTable:
        """The patterns that the moves refer to."""
        return self.patterns

    @property
    def lists_every_pattern(self) -> bool:
        """Whether these are the moves that the compiled walk tries too."""
        return True

    @cached_property
    def dominators(self) -> list[int]:
        """For each task, the set of those that dominate it."""
        return find_dominators(self.ranking)

    def at(self, state: int) -> list[Move]:
        """Return the moves of a state, in a fixed order. One of them is optimal."""
        kinds, usable = self._worth_trying(state)
        if kinds not in self._pickers:
            self._pickers[kinds] = list(self._patterns_with_pickers(kinds, len(usable)))
        return [self.move(pattern, pick(usable)) for pattern, pick in self._pickers[kinds]]

    def move(self, pattern: int, tasks: tuple[int, ...]) -> Move:
        """Return the move in which the blocks of a pattern take these tasks."""
        move = self._moves.get((pattern, tasks))
        if move is None:
            move = self._moves[pattern, tasks] = Move(self.ranking, self.table, pattern, tasks)
            most_outcomes = 2 ** len(tasks)
            if most_outcomes > 64:
                most_outcomes = math.prod(len(places) + 1 for _, places in move.by_kind)
            self._bytes += 600 + most_outcomes * (40 + self.core.order.size // 8)
            if self._bytes > _UNCHECKED_BYTES:
                check_memory(self.limits, self._bytes, "the outcomes of the assignments")
        return move

    def _worth_trying(self, state: int) -> tuple[KindsToTry, tuple[int, ...]]:
        eligible, most_blocks = self.ranking.eligible(state), self.patterns.most_blocks
        return kinds_worth_trying(eligible, self.ranking.kind, self.dominators, most_blocks)

    def _patterns_with_pickers(
        self, kinds: KindsToTry, usable_tasks: int
    ) -> Iterator[tuple[int, Picker]]:
        """Yield each move as its pattern, and a function that picks its tasks."""
        if self.patterns.count(len(kinds), usable_tasks) > self.limits.assignments:
            raise too_many_assignments(self.core.order, self.limits)
        if not usable_tasks:
            return
        # A pattern's placements depend only on which of its blocks equal the next.
        pickers: dict[tuple[bool, ...], list[Picker]] = {}
        for pattern in self.patterns.usable(usable_tasks):
            blocks = self.patterns.patterns[pattern]
            repeats = tuple(map(eq, blocks, blocks[1:]))
            if repeats not in pickers:
                placed = placements(kinds, blocks, self.patterns.ordered)
                pickers[repeats] = list(map(_picker, placed))
            for pick in pickers[repeats]:
                yield pattern, pick


def _picker(places: list[int]) -> Picker:
    if len(places) == 1:  # for which `itemgetter` would return the task, and not a tuple
        return itemgetter(slice(places[0], places[0] + 1))
    return itemgetter(*places)
