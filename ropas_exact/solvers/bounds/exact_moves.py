"""A series part that is solved exactly, as the end game of a regimen.

This is all that the bounds and the saved rules know about the kinds of exact solver. A new kind
must say here how it breaks ties, so that a saved regimen is played again with the same moves.
"""

from ropas_exact.core.problem import Core
from ropas_exact.core.recurrence import Choice
from ropas_exact.graph.front.front_moves import normal_states
from ropas_exact.graph.moves import CandidateMoves
from ropas_exact.graph.state_graph import StateGraph
from ropas_exact.runtime.clock import untimed
from ropas_exact.runtime.limits import DEFAULT_LIMITS, Clock, Limits, reserve_compiler
from ropas_exact.solvers.lattice.interpreted import InterpretedSolver
from ropas_exact.solvers.lattice.many_workers.solver import ManyWorkersSolver
from ropas_exact.solvers.lattice.optimum import listing_solver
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
        return not isinstance(self.solver, InterpretedSolver)

    def already_worked_out(self) -> dict[int, Choice] | None:
        """Return the move of every normal state, if the solver is one that has them all.

        They are saved however many they are, since solving again would be far slower.
        """
        solver = self.solver
        if not isinstance(solver, ManyWorkersSolver):
            return None
        with untimed():
            states = normal_states(solver.graph.core, DEFAULT_LIMITS)
            return {state: solver.choice(state) for state in states}


def exact_moves_again(core: Core, merges_isomorphic: bool | None, limits: Limits) -> ExactMoves:
    """Return the moves of a new solver that breaks ties as the one that was saved did.

    Release 0.2 did not save `merges_isomorphic`. With None, the solver is chosen as it was then.
    """
    if merges_isomorphic is None:
        return ExactMoves(listing_solver(core, limits, None, Clock(limits)))
    if not merges_isomorphic:
        return ExactMoves(InterpretedSolver(StateGraph(core, limits, merge=False, cost=1)))
    reserve_compiler(limits)
    from ropas_exact.solvers.lattice.compiled import CompiledSolver

    return ExactMoves(CompiledSolver(CandidateMoves(core, limits), None, Clock(limits)))
