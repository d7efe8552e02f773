"""The regimen that an upper bound is proven for, in indices: of one series part, and of all."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from ropas_exact.core.bitsets import Permutation, mask_of
from ropas_exact.core.recurrence import Choice, renamed
from ropas_exact.graph.ranking import Ranking
from ropas_exact.solvers.bounds.priority_list import PriorityList
from ropas_exact.solvers.bounds.segments import SegmentRegimen
from ropas_exact.solvers.bounds.sliding_window import WindowRegimen

# Gives the move of an end game in a normal state, or None if the state is not in it.
MoveLookup = Callable[[int], Choice | None]


@dataclass(frozen=True)
class ListedMoves:
    """An end game that is a plain table of normal states."""

    moves: Mapping[int, Choice]

    def __call__(self, normal: int) -> Choice | None:
        return self.moves.get(normal)


@dataclass(frozen=True)
class PartRegimen:
    """Follows a priority list, but takes the move of the end game wherever that has one.

    Attributes:
        roots: the normal states at which the end game begins.
        end_game: the moves of the roots and of all states that follow them.
        exact: whether those moves are exactly optimal, and not only up to rounding.
    """

    priorities: PriorityList
    ranking: Ranking
    roots: Sequence[int] = ()
    end_game: MoveLookup | None = None
    exact: bool = False

    @property
    def end_game_size(self) -> int:
        """The most tasks that are left at a root."""
        return max((len(self.ranking.tasks) - root.bit_count() for root in self.roots), default=0)

    def choice(self, state: int) -> Choice:
        """Return the assignment of an unfinished state."""
        normal = self.ranking.normal(state)
        choice = None if self.end_game is None else self.end_game(normal)
        if choice is None:
            choice = self.priorities.choice(normal)
        return self.ranking.from_normal(state, choice)


AnyPartRegimen = PartRegimen | SegmentRegimen | WindowRegimen


class SeriesRegimen:
    """Follows the regimen of the first part that is not finished.

    Attributes:
        parts: each part's tasks and its regimen. A task's parents are in its part or before it.
    """

    def __init__(self, parts: Sequence[tuple[list[int], AnyPartRegimen]]) -> None:
        self.parts = parts
        self._size = sum(len(tasks) for tasks, _ in parts)
        self._masks = [mask_of(tasks) for tasks, _ in parts]
        self._numberings: dict[int, Permutation] = {}

    def choice(self, state: int) -> Choice:
        """Return the assignment of any unfinished state."""
        part = next(k for k, mask in enumerate(self._masks) if mask & state != mask)
        tasks, regimen = self.parts[part]
        if part not in self._numberings:
            self._numberings[part] = Permutation(tasks, self._size)
        state_in_part = self._numberings[part].gather(state)
        return renamed(regimen.choice(state_in_part), tasks)
