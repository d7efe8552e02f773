"""Fronts as the moves of a `StateGraph`, for a fold that cannot discard any by its time."""

from functools import cached_property
from typing import TYPE_CHECKING

from ropas_exact.core.problem import Core
from ropas_exact.core.recurrence import IDLE, Choice
from ropas_exact.graph.front.lines import lines_of
from ropas_exact.graph.front.work import FrontWork
from ropas_exact.graph.moves import CandidateMoves, Move
from ropas_exact.graph.patterns import PatternTable
from ropas_exact.graph.state_graph import StateGraph
from ropas_exact.runtime.limits import EXACT_COST, Limits, reserve_compiler

if TYPE_CHECKING:
    from ropas_exact.graph.front.sharing import SharedFronts


class FrontMoves(CandidateMoves):
    """The moves of a problem with numeric probabilities: one for each vector of a state's front."""

    def __init__(self, core: Core, limits: Limits) -> None:
        super().__init__(core, limits)
        self._table = PatternTable(core)
        self._work = FrontWork(core, limits)

    @cached_property
    def _fronts(self) -> "SharedFronts":
        reserve_compiler(self.limits)
        from ropas_exact.graph.front.sharing import SharedFronts  # which loads Numba

        return SharedFronts(self.core, self._work)

    @property
    def table(self) -> PatternTable:
        return self._table

    @property
    def lists_every_pattern(self) -> bool:
        return False

    def at(self, state: int) -> list[Move]:
        """Return the moves of a state, in a fixed order. One of them is optimal."""
        lines = lines_of(self.ranking, state, self.dominators)
        if not lines:
            return []
        front, moves = self._fronts.of(lines), []
        cost = EXACT_COST * self.core.workers  # of finding an assignment again
        self._work.foresee(len(front) * cost)
        for row in front.rows_in_order():
            self._work.spend(cost)
            moves.append(self._as_move(front.choice(row, lines)))
        return moves

    def _as_move(self, choice: Choice) -> Move:
        tasks = sorted(set(choice) - {IDLE}, key=self.ranking.rank.__getitem__)
        classes = self.core.worker_classes
        blocks = [
            tuple(sum(choice[worker] == task for worker in workers) for workers in classes)
            for task in tasks
        ]
        pattern = self._table.add(blocks)
        return self.move(pattern, tuple(tasks))


def normal_states(core: Core, limits: Limits) -> list[int]:
    """Return every unfinished normal state, smallest first, without listing any assignment."""
    return StateGraph(core, limits, merge=False, candidates=FrontMoves(core, limits)).every_node()
