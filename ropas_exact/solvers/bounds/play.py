"""The regimen that an upper bound is proven for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ropas_exact.core.bitsets import Permutation, mask_of
from ropas_exact.core.recurrence import Choice, renamed
from ropas_exact.graph.ranking import Ranking
from ropas_exact.solvers.bounds.priorities import Priorities

# An end game: the move in a normal state, or None if the state is not in it.
Table = Callable[[int], Choice | None]


@dataclass(frozen=True)
class Play:
    """How one stage is played: by a list, but optimally from some states on.

    Attributes:
        roots: the normal states from which play is optimal, up to rounding.
        table: the moves of those states and of all that follow them, and None for others.
        exact: whether the table's moves are exactly optimal.
    """

    priorities: Priorities
    ranking: Ranking
    roots: Sequence[int] = ()
    table: Table = lambda state: None
    exact: bool = False

    @property
    def depth(self) -> int:
        """The most tasks that are left at a root."""
        return max((len(self.ranking.tasks) - root.bit_count() for root in self.roots), default=0)

    def choice(self, state: int) -> Choice:
        """Return the assignment of an unfinished state."""
        normal = self.ranking.normal(state)
        return self.ranking.from_normal(state, self.table(normal) or self.priorities.choice(normal))


class StagedPlay:
    """Plays the first stage that is not finished. Each stage's parents are in it or before it."""

    def __init__(self, stages: Sequence[tuple[list[int], Play]]) -> None:
        self.stages, self._size = stages, sum(len(tasks) for tasks, _ in stages)
        self._masks = [mask_of(tasks) for tasks, _ in stages]
        self._inner: dict[int, Permutation] = {}

    def choice(self, state: int) -> Choice:
        """Return the assignment of any unfinished state."""
        stage = next(k for k, mask in enumerate(self._masks) if mask & state != mask)
        tasks, play = self.stages[stage]
        if stage not in self._inner:
            self._inner[stage] = Permutation(tasks, self._size)
        return renamed(play.choice(self._inner[stage].gather(state)), tasks)
