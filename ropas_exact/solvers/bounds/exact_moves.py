"""A series part that is solved exactly, as the end game of a regimen.

This is all that the bounds and the saved rules know about the kinds of exact solver. A new kind
must say here how it breaks ties, so that a saved regimen is played again with the same moves.
"""

from contextlib import suppress

from ropas_exact.core.problem import Core
from ropas_exact.core.recurrence import Choice
from ropas_exact.errors import LimitError
from ropas_exact.graph.moves import CandidateMoves
from ropas_exact.graph.state_graph import StateGraph
from ropas_exact.runtime.clock import untimed
from ropas_exact.runtime.limits import Clock, Limits, reserve_compiler
from ropas_exact.solvers.lattice.direct import DirectSolver, suits_direct
from ropas_exact.solvers.lattice.interpreted import InterpretedSolver
from ropas_exact.solvers.lattice.optimum import part_solver
from ropas_exact.solvers.lattice.protocol import PartSolver


class ExactMoves:
    """An optimal move in every normal state, which the solver may work out when first asked."""

    def __init__(self, solver: PartSolver) -> None:
        self.solver = solver

    def __call__(self, normal: int) -> Choice:
        return self.solver.choice(normal)

    @property
    def merges_isomorphic(self) -> bool:
        """Whether the solver merges isomorphic remainders, which decides how it breaks ties."""
        return not isinstance(self.solver, InterpretedSolver | DirectSolver)

    def already_worked_out(self, most_moves: int) -> dict[int, Choice] | None:
        """Return the move of every normal state, if the solver has them all and they are few."""
        solver = self.solver
        if isinstance(solver, DirectSolver) and solver.states <= most_moves:
            with untimed(), suppress(LimitError):
                return {state: solver.choice(state) for state in solver.graph.every_node()}
        return None


def exact_moves_again(core: Core, merges_isomorphic: bool | None, limits: Limits) -> ExactMoves:
    """Return the moves of a new solver that breaks ties as the one that was saved did.

    Release 0.2 did not save `merges_isomorphic`. With None, the solver is chosen as by `solve`.
    """
    if merges_isomorphic is None:
        return ExactMoves(part_solver(core, limits, None, Clock(limits)))
    if not merges_isomorphic:
        # Both give each normal state its first optimal move.
        graph = StateGraph(core, limits, merge=False, cost=1)
        return ExactMoves(DirectSolver(graph) if suits_direct(graph) else InterpretedSolver(graph))
    reserve_compiler(limits)
    from ropas_exact.solvers.lattice.compiled import CompiledSolver

    return ExactMoves(CompiledSolver(CandidateMoves(core, limits), None, Clock(limits)))
