"""The best play against a deadline: a fold over the state graph, once for each round left.

With r rounds left, a node's best chance is the greatest mean of the best chances with r − 1. Only
one round's chances are kept, as integers out of `whole` to the power r.
"""

from collections.abc import Hashable
from operator import mul
from typing import NamedTuple

from gmpy2 import mpq, mpz

from ropas_exact.analysis.distributions.round_counting import BITS_PER_UNIT, round_denominator
from ropas_exact.core.problem import Core
from ropas_exact.core.recurrence import IDLE, Choice
from ropas_exact.graph.front.choosing import Costs
from ropas_exact.graph.front.front_moves import FrontMoves
from ropas_exact.graph.moves import Move
from ropas_exact.graph.state_graph import StateGraph
from ropas_exact.runtime.clock import check_time
from ropas_exact.runtime.limits import Budget, Limits, check_memory
from ropas_exact.runtime.progress import progress

# Up to this many states, a question off the graph is answered for all of them at once.
_FEW_STATES = 20_000
_WORK_PER_MOVE = 20_000  # to make it in Python, with its chances


class _Option(NamedTuple):
    """A move of one node, with the weight of each node that it may lead to."""

    move: Move
    weights: list[mpz]
    nodes: tuple[int, ...]


class _NodePlay(NamedTuple):
    """A node, and its best move for each number of rounds left in its span, as they are found."""

    node: int
    span: range
    options: list[_Option]
    best_moves: list[Move]


class TimedPlay:
    """The best assignment in any state that contains `start`, for each number of rounds left.

    Attributes:
        chance: the greatest chance of finishing from `start` within the deadline.
    """

    def __init__(self, core: Core, start: int, deadline: int, limits: Limits) -> None:
        self._core = core
        self._start = start
        self._deadline = deadline
        self._limits = limits
        on_fronts = Costs(core, limits).prefer_front_moves(_WORK_PER_MOVE)
        candidates = FrontMoves(core, limits) if on_fronts else None
        self._graph = StateGraph(core, limits, candidates=candidates)
        self._whole = round_denominator(core.probabilities)
        self._weights: dict[Hashable, list[mpz]] = {}
        self._best: dict[int, list[Move]] = {}  # a node's move for each round of its span
        weights = self._solve([start])
        self.chance = mpq(weights[self._graph.node(start)], self._whole**deadline)

    def choice(self, state: int, left: int) -> Choice:
        """Return a best assignment in a real state that play can be in with `left` rounds to go."""
        if state == self._graph.finished:
            return (IDLE,) * self._core.workers
        span = self._span(state)
        if left < span.start:  # the deadline is lost, so any assignment is as good as another
            return self._graph.moves(state)[0].choice
        node = self._graph.node(state)
        if node not in self._best:  # only dominated assignments lead here
            count = self._core.order.after(self._start)[0].count_states(100_000)
            roots = [node]
            if count is not None and count <= _FEW_STATES:
                roots += self._graph.every_node(self._start)
            self._solve(roots)
        return self._graph.carry(state, self._best[node][left - span.start].choice)

    def _span(self, state: int) -> range:
        """Return the rounds left from when a state can be finished until when it can be reached."""
        workers = self._core.workers  # a round finishes at most one task for each
        done = state.bit_count()
        rounds_to_finish = (self._core.order.size - done + workers - 1) // workers
        rounds_to_reach = (done - self._start.bit_count() + workers - 1) // workers
        return range(rounds_to_finish, self._deadline - rounds_to_reach + 1)

    def _options(self, node: int) -> list[_Option]:
        """Return a node's moves, without those that repeat an earlier one's effect."""
        check_time()
        options: dict[Hashable, _Option] = {}
        for move in self._graph.moves(node):
            if move.chances_key not in self._weights:
                chances = self._graph.chances(move)
                self._weights[move.chances_key] = [mpz(each * self._whole) for each in chances]
            nodes = (node, *(self._graph.node(node | done) for done in move.outcomes[1:]))
            option = _Option(move, self._weights[move.chances_key], nodes)
            options.setdefault((move.chances_key, nodes), option)
        return list(options.values())

    def _solve(self, roots: list[int]) -> dict[int, mpz]:
        """Find the best moves from the roots onwards, and return the last round's weights."""
        deadline, finished = self._deadline, self._graph.finished
        bits = deadline * self._whole.bit_length()
        budget = Budget(self._limits, "a deadline that far away")
        work_per_number = 1 + bits // (2 * BITS_PER_UNIT)
        budget.spend(deadline + deadline * bits // (2 * BITS_PER_UNIT))
        nodes = self._graph.reach(roots)
        table = []
        for node in nodes:
            span = self._span(node)
            if span:
                table.append(_NodePlay(node, span, self._options(node), []))
        comparisons = sum(len(each.span) * len(each.options) for each in table)
        budget.spend(work_per_number * comparisons // 4)
        cells = sum(len(each.span) for each in table)
        check_memory(self._limits, 9 * cells + len(table) * bits // 4, "the deadline")

        weight = dict.fromkeys(nodes, mpz(0)) | {finished: mpz(1)}
        with progress("rounds", deadline) as advance:
            for left in range(1, deadline + 1):
                # Smallest nodes first, so each is overwritten only after all that lead to it. A
                # node past its span keeps a stale weight, which only others past theirs need.
                for node, span, options, best in table:
                    if left in span:
                        check_time()
                        totals = [
                            sum(map(mul, weights, map(weight.__getitem__, after)))
                            for _, weights, after in options
                        ]
                        weight[node] = max(totals)
                        best.append(options[totals.index(weight[node])].move)
                weight[finished] *= self._whole
                budget.spend(0)
                advance(1)
        self._best = {each.node: each.best_moves for each in table} | self._best
        return weight
