"""The optimum of a part with many workers and few states, in integers and with no float pass.

A float pass needs every block's exact chances before it can round them. Where each block is tried
only about once, comparing the assignments exactly costs little more than that, however many of
them are too close for floats to tell apart. It makes no `Move` but the best, and loads no compiler.
docs/algorithms.md has the arithmetic, under "Exact times".
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache, partial

from gmpy2 import lcm, mpq, mpz

from ropas_exact.core.recurrence import Choice
from ropas_exact.graph.moves import Move
from ropas_exact.graph.state_graph import StateGraph
from ropas_exact.model.numerals import to_fraction
from ropas_exact.runtime.limits import Clock
from ropas_exact.runtime.progress import progress
from ropas_exact.solvers.lattice.weights import MANY_CLASSES, SuccessWeights

_MOST_STATES = 64
_TRIES_PER_BLOCK = 1.25  # on each column of probabilities; past this a float pass is quicker


def suits_direct(graph: StateGraph) -> bool:
    """Say whether the workers are of many classes, and each block is tried only about once."""
    core, candidates = graph.core, graph.candidates
    # With few classes of workers a block's chances are a few powers, and a float pass is cheap.
    if len(core.worker_classes) < MANY_CLASSES or core.order.size >= _MOST_STATES:
        return False
    states = graph.ranking.count_states(_MOST_STATES)
    if states is None:
        return False
    # The compiled walk may merge two states with equally many tasks left, and one of them then
    # breaks its ties as the other does. A saved regimen relies on that.
    if core.repeats_columns and states > core.order.size + 1:
        return False
    assignments = tries = 0
    for node in graph.every_node():
        count = candidates.count(node)
        assignments += count
        tries += count * min(len(graph.ranking.eligible(node)), candidates.patterns.most_blocks)
    chances = len(candidates.patterns.blocks) * len(core.columns)
    return assignments <= graph.limits.work and tries <= _TRIES_PER_BLOCK * chances


class DirectSolver:
    """A `PartSolver` that works out all states when the first is needed."""

    def __init__(self, graph: StateGraph) -> None:
        self.graph = graph
        self.weights = SuccessWeights(graph.candidates.patterns)
        self._nodes = graph.every_node()
        self._times = {graph.finished: mpq(0)}
        self._best_moves: dict[int, Move] = {}

    def _later_times(self, node: int, scale: mpz, tasks: Sequence[int]) -> list[mpz]:
        """Return `scale` times the least time after each subset of some tasks, and 0 for none.

        The subsets that have the last task are the second half, and so on within each half.
        """
        states = [node]
        for task in tasks:
            states += [state | 1 << task for state in states]
        times = [self._times[self.graph.node(state)] for state in states[1:]]
        return [mpz(0), *(time.numerator * (scale // time.denominator) for time in times)]

    def _solve(self, node: int, clock: Clock) -> None:
        """Find a node's least time and its first optimal move, after those of all later nodes."""
        candidates, column_of = self.graph.candidates, self.graph.core.column_of
        weigh_block = self.weights.weigh_block
        scale = lcm(*(time.denominator for time in self._times.values()))
        later_times = cache(partial(self._later_times, node, scale))
        # A time is total / (leaving · scale). Every finite one is less than 1 / 0.
        best_total, best_leaving = mpz(1), mpz(0)
        best: tuple[int, tuple[int, ...]] = 0, ()  # a pattern and its tasks
        with progress("exact values") as advance:
            for count, (pattern, tasks) in enumerate(candidates.assignments(node), 1):
                sums = later_times(tasks)
                whole = staying = 1
                for block, task in zip(candidates.patterns.patterns[pattern], tasks, strict=True):
                    failure, success = weigh_block(block, column_of[task])
                    # Each pair is a subset without this task, and the same with it.
                    sums = [
                        failure * sums[at] + success * sums[at + 1] for at in range(0, len(sums), 2)
                    ]
                    whole *= failure + success
                    staying *= failure
                total = whole * scale + sums[0]
                leaving = whole - staying
                if total * best_leaving < best_total * leaving:
                    best = pattern, tasks
                    best_total, best_leaving = total, leaving
                if count % 64 == 0:
                    clock.check()
                    advance(64)
        self._best_moves[node] = candidates.move(*best)
        self._times[node] = mpq(best_total, best_leaving * scale)

    def prepare(self, states: Iterable[int] = ()) -> None:
        """Work out the times of all states, and so of these."""
        if self.has_quick_bounds:
            return
        clock = Clock(self.graph.limits)
        for node in reversed(self._nodes):
            if node not in self._times:
                clock.check()
                self._solve(node, clock)

    def value(self, state: int) -> mpq:
        """Return the least time."""
        self.prepare()
        return self._times[self.graph.node(state)]

    def choice(self, state: int) -> Choice:
        """Return the first optimal move."""
        self.prepare()
        return self.graph.carry(state, self._best_moves[self.graph.node(state)].choice)

    def representative(self, state: int) -> int:
        """Return a state that `choice` plays alike."""
        return self.graph.node(state)

    @property
    def states(self) -> int:
        """The number of nodes, the finished one included."""
        return len(self._nodes) + 1

    @property
    def has_quick_bounds(self) -> bool:
        """Whether every node has its time."""
        return len(self._times) == self.states

    def float_bounds(self) -> tuple[Fraction, Fraction]:
        """Return bounds for the start. Both are its least time."""
        time = to_fraction(self.value(0))
        return time, time

    def fixed_point_bounds(self, bits: int) -> tuple[Fraction, Fraction]:
        """Return bounds for the start that are as close as any number of bits asks."""
        return self.float_bounds()
