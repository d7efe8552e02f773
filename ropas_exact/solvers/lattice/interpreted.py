"""The optimum of a small problem, as a fold over the state graph. It loads no compiler."""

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
from ropas_exact.solvers.lattice.exact_pass import ExactPass, Step
from ropas_exact.solvers.lattice.weights import NEGLIGIBLE, SuccessWeights, enclosure, margin


class InterpretedSolver:
    """Answers for any state of one problem, each worked out when it is first needed."""

    has_floats = True  # as good as: the pass is short

    def __init__(self, graph: StateGraph) -> None:
        self.graph, self.weights = graph, SuccessWeights(graph.candidates.patterns)
        most, tasks = graph.candidates.patterns.most_blocks, graph.core.order.size
        # The most outcomes of a move, each of which is a state of its own.
        outcomes = min(2**most, math.prod(len(kind) + 1 for kind in graph.ranking.kinds), 2**tasks)
        self._error = self.weights.error(outcomes + 2)
        self._margin = margin(self._error)
        self._floats = {graph.finished: 0.0}
        self._survivors: dict[int, list[Move]] = {}
        self._chances: dict[Move, tuple[float, list[float]]] = {}
        self._exact = ExactPass(self.weights, graph.finished, graph.limits)

    def _rounded(self, move: Move) -> tuple[float, list[float]]:
        """Return the rounds that a move is kept, and the chance of each way to end it."""
        weights, whole, leaving = self.weights.of_move(move)
        # Python rounds a quotient of integers correctly, whatever their size.
        whole, leaving = int(whole), int(leaving)
        if leaving / whole <= NEGLIGIBLE:
            found = math.inf, list[float]()
        else:
            found = whole / leaving, [int(weight) / leaving for weight in weights]
        self._chances[move] = found
        return found

    def _screen(self, node: int, options: list[tuple[Move, list[float]]]) -> float:
        if self._error is None:
            self._survivors[node] = [move for move, _ in options]
            return 0.0
        times, known = [], self._chances
        for move, later in options:
            kept, chances = known.get(move) or self._rounded(move)
            times.append(sum(map(mul, chances, later), kept))
        least = min(times)
        bar = least * self._margin
        self._survivors[node] = [
            o[0] for o, time in zip(options, times, strict=True) if time <= bar
        ]
        return least

    def _plan(self, roots: list[int], known: Container[int]) -> list[Step]:
        self.graph.fold(roots, self._floats, self._screen, "bounding states")
        node_of, queue, seen = self.graph.node, list(roots), set(roots)
        steps: defaultdict[int, tuple[list, list, list]] = defaultdict(lambda: ([], [], []))
        for node in queue:
            nodes, moves, targets = steps[node.bit_count()]
            for move in self._survivors[node]:
                nodes.append(node)
                moves.append(move)
                for done in move.outcomes[1:]:
                    targets.append(after := node_of(node | done))
                    if after not in seen and after not in known:
                        seen.add(after)
                        queue.append(after)
        return [Step(*steps[executed]) for executed in sorted(steps)]

    def prepare(self, states: Iterable[int]) -> None:
        """Work out the times of some states."""
        exact = self._exact
        if roots := [n for n in dict.fromkeys(map(self.graph.node, states)) if n not in exact]:
            work = exact.extend if exact.best else exact.settle
            work(self._plan(roots, exact), roots, Clock(self.graph.limits))

    def value(self, state: int) -> mpq:
        """Return the least time."""
        self.prepare([state])
        return self._exact.time(self.graph.node(state))

    def choice(self, state: int) -> Choice:
        """Return the first optimal move."""
        if (node := self.graph.node(state)) not in self._exact.best:
            self.prepare([state])
        return self.graph.carry(state, self._exact.best[node].choice)

    def representative(self, state: int) -> int:
        """Return a state that `choice` plays alike."""
        return self.graph.node(state)

    @property
    def states(self) -> int:
        """The number of nodes visited."""
        return len(self._floats)

    def float_bounds(self) -> tuple[Fraction, Fraction] | None:
        """Return the bounds that floating point proves, if it proves any."""
        if self._error is None:
            return None
        self.graph.fold([0], self._floats, self._screen, "bounding states")
        return enclosure(self._floats[0], self._error)

    def fixed_point_bounds(self, bits: int) -> tuple[Fraction, Fraction]:
        """Return bounds from fixed-point arithmetic with that many bits after the point."""
        plan = self._plan([0], {self.graph.finished})
        return self._exact.enclose(plan, 0, bits, Clock(self.graph.limits))
