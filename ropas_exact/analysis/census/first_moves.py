"""The moves worth trying in a poset's first round. They depend only on dominance among its sources.

They are the state graph's patterns and placements, worked out once for all the posets whose
sources dominate one another alike.
"""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass

from ropas_exact.core.assignments import too_many_assignments
from ropas_exact.core.bitsets import mask_of, members
from ropas_exact.core.problem import Core
from ropas_exact.core.recurrence import Choice, Scalar, outcomes
from ropas_exact.graph.dominance import placements
from ropas_exact.graph.patterns import Patterns
from ropas_exact.runtime.limits import Clock, Limits

# For each outcome of a move that finishes a task, its chance and its position in `removals`.
MoveOutcomes = tuple[tuple[Hashable, int], ...]

# For each source, the bitset of the sources that are at least as good to finish, itself included.
Dominance = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class FirstMoves:
    """The moves of a poset's first round.

    Attributes:
        removals: the bitsets of sources that a move can finish, and each kind of source alone.
        moves: one of them is optimal.
        spread: those that use as many tasks as they can. One of them is the best such assignment.
    """

    removals: tuple[int, ...]
    moves: tuple[MoveOutcomes, ...]
    spread: tuple[MoveOutcomes, ...]


class MovesByDominance(dict[Dominance, FirstMoves]):
    """The first moves for each dominance relation. It fills as it is asked.

    Args:
        core: the workers, on as many unrelated tasks as a poset can have sources.
        chance: converts a chance to the form in which moves hold it.
    """

    def __init__(self, core: Core, chance: Callable[[Scalar], Hashable], limits: Limits) -> None:
        self._core = core
        self._chance = chance
        self._limits = limits
        self._patterns = Patterns(core, limits)
        self._outcomes: dict[Choice, list[tuple[Hashable, int]]] = {}

    def outcomes(self, choice: Choice) -> list[tuple[Hashable, int]]:
        """Return the chance of each non-empty bitset of tasks that an assignment can finish."""
        if choice not in self._outcomes:
            chances = outcomes(self._core.probabilities, 0, choice)
            self._outcomes[choice] = [
                (self._chance(chance), done) for done, chance in chances.items() if done
            ]
        return self._outcomes[choice]

    def __missing__(self, dominance: Dominance) -> FirstMoves:
        # Sources that dominate one another are of one kind. The best kinds come first.
        dominators = sorted(set(dominance), key=lambda mask: (mask.bit_count(), mask))
        kinds = [[j for j, mask in enumerate(dominance) if mask == each] for each in dominators]
        kind_masks = [mask_of(kind) for kind in kinds]
        positions = {1 << kind[0]: position for position, kind in enumerate(kinds)}

        def position_of(done: int) -> int:
            """Of a kind only the number finished matters, so the first stand for the others."""
            pairs = zip(kinds, kind_masks, strict=True)
            first = mask_of(j for kind, mask in pairs for j in kind[: (done & mask).bit_count()])
            return positions.setdefault(first, len(positions))

        moves, spread = [], []
        most_tasks = min(len(dominance), self._core.workers)
        clock = Clock(self._limits)
        for tasks_used, choice in self._choices(kinds, dominators):
            clock.check()
            move = tuple((chance, position_of(done)) for chance, done in self.outcomes(choice))
            moves.append(move)
            if tasks_used == most_tasks:
                spread.append(move)
        # The first is the one that the others are compared with, and it is usually the best.
        moves.sort(key=len, reverse=True)
        found = self[dominance] = FirstMoves(tuple(positions), tuple(moves), tuple(spread))
        return found

    def _choices(
        self, kinds: list[list[int]], dominators: list[int]
    ) -> Iterator[tuple[int, Choice]]:
        """Yield each assignment worth trying, with the number of tasks that it uses."""
        patterns = self._patterns
        kind_of = {j: number for number, kind in enumerate(kinds) for j in kind}
        usable = [min(len(kind), patterns.most_blocks) for kind in kinds]  # tasks of each kind
        better_kinds = [
            tuple({kind_of[j] for j in members(mask)} - {number})
            for number, mask in enumerate(dominators)
        ]
        slots = [j for kind, count in zip(kinds, usable, strict=True) for j in kind[:count]]
        if patterns.count(len(kinds), len(slots)) > self._limits.assignments:
            raise too_many_assignments(self._core.order, self._limits)
        shape = tuple(zip(usable, better_kinds, strict=True))
        for pattern in patterns.usable(len(slots)):
            for placed in placements(shape, patterns.patterns[pattern], patterns.ordered):
                yield len(placed), patterns.choice(pattern, [slots[slot] for slot in placed])
