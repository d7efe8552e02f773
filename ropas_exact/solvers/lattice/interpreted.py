"""The optimum of a small series part, as a fold over the state graph. It loads no compiler.

It repeats the float pass of `compiled` in plain Python. That pays: a part that `is_small` is solved
here in less time than loading the kernels takes.
"""

import math
from collections import defaultdict
from collections.abc import Container, Iterable
from fractions import Fraction
from operator import mul

from gmpy2 import mpq

from ropas_exact.core.recurrence import Choice
from ropas_exact.graph.moves import Move
from ropas_exact.graph.state_graph import StateGraph
from ropas_exact.runtime.limits import Clock
from ropas_exact.solvers.lattice.exact_pass import ExactPass, LayerSurvivors
from ropas_exact.solvers.lattice.rounding import (
    NEGLIGIBLE_CHANCE,
    interpreted_roundings,
    rounding_error,
    survival_margin,
    time_bounds,
)
from ropas_exact.solvers.lattice.weights import SuccessWeights


class InterpretedSolver:
    """A `PartSolver` that works out each state when it is first needed."""

    has_quick_bounds = True  # the float pass of a small part is short

    def __init__(self, graph: StateGraph) -> None:
        self.graph = graph
        self.weights = SuccessWeights(graph.candidates.patterns)
        # An outcome is a set of a move's blocks, and also a number of tasks of each kind.
        most_outcomes = min(
            2**graph.candidates.patterns.most_blocks,
            math.prod(len(kind) + 1 for kind in graph.ranking.kinds),
        )
        self._error = rounding_error(
            graph.core.order.size, interpreted_roundings(most_outcomes), self.weights.longest_time
        )
        self._margin = survival_margin(self._error)
        self._float_times = {graph.finished: 0.0}
        self._survivors: dict[int, list[Move]] = {}
        self._rounded: dict[Move, tuple[float, list[float]]] = {}
        self._exact = ExactPass[Move](
            graph.candidates.patterns, self.weights.of_move, graph.finished, graph.limits
        )

    def _round_chances(self, move: Move) -> tuple[float, list[float]]:
        """Return a move's expected wait for a success, and the chance of each outcome then."""
        weights = self.weights.of_move(move)
        # Python rounds a quotient of integers correctly, whatever their size.
        whole, leaving = int(weights.whole), int(weights.leaving)
        if leaving / whole <= NEGLIGIBLE_CHANCE:
            return math.inf, []
        return whole / leaving, [int(weight) / leaving for weight in weights.of_outcomes]

    def _float_time(self, node: int, options: list[tuple[Move, list[float]]]) -> float:
        """Return a node's least time in floating point, and note which of its moves survive."""
        if self._error is None:
            self._survivors[node] = [move for move, _ in options]
            return 0.0
        times = []
        rounded = self._rounded
        for move, later_times in options:
            if move not in rounded:
                rounded[move] = self._round_chances(move)
            wait, chances = rounded[move]
            times.append(sum(map(mul, chances, later_times), wait))
        least = min(times)
        threshold = least * self._margin
        self._survivors[node] = [
            move for (move, _), time in zip(options, times, strict=True) if time <= threshold
        ]
        return least

    def _float_pass(self, roots: list[int]) -> None:
        self.graph.fold(roots, self._float_times, self._float_time, "bounding states")

    def _follow_survivors(
        self, roots: list[int], known: Container[int]
    ) -> list[LayerSurvivors[Move]]:
        """Return the survivors that the roots' times depend on, as far as the `known` nodes."""
        self._float_pass(roots)
        node_of = self.graph.node
        queue, seen = list(roots), set(roots)
        by_tasks_done: defaultdict[int, tuple[list[int], list[Move], list[int]]]
        by_tasks_done = defaultdict(lambda: ([], [], []))
        for node in queue:
            nodes, moves, targets = by_tasks_done[node.bit_count()]
            for move in self._survivors[node]:
                nodes.append(node)
                moves.append(move)
                for done in move.outcomes[1:]:
                    target = node_of(node | done)
                    targets.append(target)
                    if target not in seen and target not in known:
                        seen.add(target)
                        queue.append(target)
        return [LayerSurvivors(*by_tasks_done[count]) for count in sorted(by_tasks_done)]

    def prepare(self, states: Iterable[int]) -> None:
        """Work out the times of some states."""
        exact = self._exact
        roots = [node for node in dict.fromkeys(map(self.graph.node, states)) if node not in exact]
        if not roots:
            return
        layers = self._follow_survivors(roots, known=exact)
        clock = Clock(self.graph.limits)
        if exact.best_moves:  # the layers may then lead to times that were kept
            exact.solve_in_fractions(layers, roots, clock)
        else:
            exact.solve(layers, roots, clock)

    def value(self, state: int) -> mpq:
        """Return the least time."""
        self.prepare([state])
        return self._exact.time(self.graph.node(state))

    def choice(self, state: int) -> Choice:
        """Return the first optimal move."""
        node = self.graph.node(state)
        if node not in self._exact.best_moves:
            self.prepare([state])
        return self.graph.carry(state, self._exact.best_moves[node].choice)

    def representative(self, state: int) -> int:
        """Return a state that `choice` plays alike."""
        return self.graph.node(state)

    @property
    def states(self) -> int:
        """The number of nodes visited."""
        return len(self._float_times)

    def float_bounds(self) -> tuple[Fraction, Fraction] | None:
        """Return the bounds that floating point proves, if it proves any."""
        if self._error is None:
            return None
        self._float_pass([0])
        return time_bounds(self._float_times[0], self._error)

    def fixed_point_bounds(self, bits: int) -> tuple[Fraction, Fraction]:
        """Return bounds from fixed-point arithmetic with that many bits after the point."""
        layers = self._follow_survivors([0], known={self.graph.finished})
        return self._exact.fixed_point_bounds(layers, 0, bits, Clock(self.graph.limits))
