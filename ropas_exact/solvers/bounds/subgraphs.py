"""The float pass over some of one series part's state graph, within a budget of work."""

import math

from ropas_exact.errors import LimitError
from ropas_exact.graph.compiled.layers import LayeredGraph
from ropas_exact.graph.compiled.ranked_tasks import RankedTasks
from ropas_exact.graph.moves import CandidateMoves
from ropas_exact.runtime.compiler.jit import Array
from ropas_exact.runtime.limits import Clock, Limits
from ropas_exact.solvers.lattice.float_pass import FloatPass
from ropas_exact.solvers.lattice.weights import SuccessWeights


class SubgraphSolver:
    """Walks from some roots, and gives the nodes that it finds their times in floats.

    Attributes:
        states: how many states all the work on this part has visited.
    """

    def __init__(
        self, candidates: CandidateMoves, limits: Limits, jobs: int | None, clock: Clock
    ) -> None:
        self.ranked = RankedTasks(candidates)
        self.weights = SuccessWeights(candidates.patterns)
        self.limits, self.jobs, self.clock = limits, jobs, clock
        self.states = 0

    def walk(
        self, roots: Array, most_effort: float, opening_effort: float | None = None
    ) -> FloatPass:
        """Return the pass over the nodes that moves lead to from the roots, not yet run.

        Args:
            most_effort: past this the walk is refused.
            opening_effort: if given, the walk ends at a frontier before it takes this much. With
                the roots, it determines the nodes.
        """
        graph = LayeredGraph(
            self.ranked,
            roots,
            self.limits,
            most_effort=min(self.limits.work, most_effort),
            opening_effort=math.inf if opening_effort is None else opening_effort,
            jobs=self.jobs,
            clock=self.clock,
        )
        self.states += graph.size
        return FloatPass(graph, self.weights)

    def solve(self, roots: Array, work: float, with_moves: bool = False) -> FloatPass | None:
        """Return the finished pass over all that the roots lead to, or None if that is too much."""
        try:
            float_pass = self.walk(roots, work)
            float_pass.run(self.clock, with_moves)
        except LimitError:
            self.clock.check()  # the time limit ends everything, and not only this attempt
            return None
        return float_pass
