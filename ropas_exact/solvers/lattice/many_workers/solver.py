"""The exact optimum of a series part with many workers, a layer at a time from the last.

In each state a few *contenders* are found, of which one is optimal, and their times are compared
in integers. All later times are kept over one common denominator, so that takes no GCD.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple

from gmpy2 import gcd, lcm, mpq, mpz

from ropas_exact.core.recurrence import IDLE, Choice
from ropas_exact.graph.front.halves import Halves, suits_halves
from ropas_exact.graph.front.lines import Lines, lines_of
from ropas_exact.graph.front.work import WORK_PER_WORKER, FrontWork
from ropas_exact.graph.state_graph import StateGraph
from ropas_exact.model.evolution import successors
from ropas_exact.model.numerals import to_fraction
from ropas_exact.runtime.limits import EXACT_COST, check_memory, reserve_compiler
from ropas_exact.runtime.progress import progress
from ropas_exact.solvers.lattice.many_workers.contenders import (
    Contenders,
    Failures,
    ListedContenders,
)

if TYPE_CHECKING:
    from ropas_exact.solvers.lattice.many_workers.on_fronts import FrontSearch

_BITS_PER_UNIT = 50  # of work, in multiplying a long number by a short one


class _Time(NamedTuple):
    """A time as a fraction that is not in lowest terms."""

    numerator: mpz
    denominator: mpz


def scaled_time(failures: Failures, later: Sequence[mpz], scale: mpz) -> _Time:
    """Return `scale` times the time of an assignment, by Theorem 3.2. The denominator may be 0.

    Args:
        failures: each task's chance of failure.
        later: `scale` times the time after each set of the tasks, and 0 for the empty one.
    """
    sums, whole, staying = later, 1, 1
    for miss, out_of in failures:  # each task in turn is averaged out
        hit = out_of - miss
        sums = [miss * sums[at] + hit * sums[at + 1] for at in range(0, len(sums), 2)]
        whole, staying = whole * out_of, staying * miss
    return _Time(whole * scale + sums[0], mpz(whole - staying))


class ManyWorkersSolver:
    """A `PartSolver` that works out all states when the first is needed."""

    def __init__(self, graph: StateGraph) -> None:
        self.graph, self._core = graph, graph.core
        self._work = FrontWork(graph.core, graph.limits)
        self._times = {graph.finished: _Time(mpz(0), mpz(1))}
        self._choices: dict[int, Choice] = {}
        self._halves: dict[int, Halves] = {}

    def prepare(self, states: Iterable[int]) -> None:
        """Work out the times of all states, and so of these."""
        for state in (0, *states):
            # A state that was not recognised as isomorphic to any other is a new node.
            if (node := self.graph.node(state)) not in self._times:
                self._work.start_again()
                self._solve(self.graph.every_node(node, every_outcome=True))

    def _solve(self, nodes: list[int]) -> None:
        """Solve some nodes, which come smallest first and with all that they lead to."""
        self._foresee(nodes)
        scale, width = mpz(1), len(self._core.order.chains)
        recent = {self.graph.finished: mpz(0)}  # times, multiplied by the scale
        times, choices, held = {}, {}, 0
        with progress("exact values", len(nodes)) as advance:
            for executed, layer in groupby(reversed(nodes), int.bit_count):
                found = {}
                for node in layer:
                    found[node], choices[node] = self._solve_node(node, recent, scale)
                    advance(1)
                factor = lcm(*(time.denominator for time in found.values()))
                self._work.spend(len(recent) * _cost_of_product(scale, factor))
                recent = {
                    node: time * factor
                    for node, time in recent.items()
                    if node.bit_count() < executed + width  # a round can still lead to it
                }
                scale *= factor
                for node, (numerator, denominator) in found.items():
                    recent[node] = numerator * (factor // denominator)
                    times[node] = _Time(recent[node], scale)
                held += len(found) * (200 + 8 * self._core.workers + scale.bit_length() // 8)
                check_memory(self.graph.limits, 2 * held, "the exact fractions")
        # Nothing of an interrupted solve is kept, and an earlier one keeps its moves.
        self._times = times | self._times
        self._choices = choices | self._choices

    def _foresee(self, nodes: list[int]) -> None:
        """Refuse at once if even the least fronts would be too much work."""
        core = self._core
        if not core.repeats_columns and not core.exclusive:
            self._work.foresee(len(nodes) * core.workers * WORK_PER_WORKER // 2)

    def _solve_node(self, node: int, recent: dict[int, mpz], scale: mpz) -> tuple[_Time, Choice]:
        """Return `scale` times a node's least time, and its first optimal contender."""
        lines = lines_of(self.graph.ranking, node, self.graph.candidates.dominators)
        tasks = [task for line in lines for task in line]
        later = [mpz(0)]
        later += [recent[self.graph.node(after)] for after in successors(node, tasks)]
        contenders = self._contenders(lines, later, scale)
        each = EXACT_COST + len(later) * (100 + scale.bit_length() // _BITS_PER_UNIT)
        self._work.foresee(each * len(contenders))
        best, least = 0, _Time(mpz(1), mpz(0))  # every finite time is less than 1/0
        for number in range(len(contenders)):
            self._work.spend(each, assignments=1)
            time = scaled_time(contenders.failures(number), later, scale)
            if time.numerator * least.denominator < least.numerator * time.denominator:
                best, least = number, time
        common = gcd(*least)
        time = _Time(least.numerator // common, least.denominator // common)
        return time, contenders.choice(best)

    def _contenders(self, lines: Lines, later: list[mpz], scale: mpz) -> Contenders:
        core, tasks = self._core, [task for line in lines for task in line]
        if len(tasks) == 1:
            return ListedContenders(core, tasks, [self._all_on(tasks[0])])
        if suits_halves(core, tasks):
            return ListedContenders(core, tasks, self._best_splits(tasks, later))
        return self._search.contenders(lines, later, scale)

    def _all_on(self, task: int) -> Choice:
        core = self._core
        if not core.exclusive:
            return (task,) * core.workers
        best = max(range(core.workers), key=lambda worker: core.probabilities[worker][task])
        return tuple(task if worker == best else IDLE for worker in range(core.workers))

    def _best_splits(self, tasks: list[int], later: list[mpz]) -> list[Choice]:
        first, second = tasks
        column = self._core.column_of[first]
        if column not in self._halves:
            self._halves[column] = Halves(self._core, first, self.graph.limits)
        halves = self._halves[column]
        self._work.spend(halves.size * EXACT_COST, assignments=halves.size)
        # A task that fails costs the time with it left, less the time with neither left.
        _, after_first, after_second, after_both = later
        splits = halves.best_sets(after_second - after_both, after_first - after_both)
        workers = range(self._core.workers)
        return [tuple(first if i in split else second for i in workers) for split in splits]

    @cached_property
    def _search(self) -> "FrontSearch":
        reserve_compiler(self.graph.limits)
        from ropas_exact.solvers.lattice.many_workers.on_fronts import FrontSearch  # loads Numba

        return FrontSearch(self._core, self._work)

    def value(self, state: int) -> mpq:
        """Return the least time."""
        self.prepare([state])
        return mpq(*self._times[self.graph.node(state)])

    def choice(self, state: int) -> Choice:
        """Return an optimal assignment."""
        self.prepare([state])
        return self.graph.carry(state, self._choices[self.graph.node(state)])

    def representative(self, state: int) -> int:
        """Return a state that `choice` plays alike. Isomorphic ones may break ties differently."""
        return self.graph.ranking.normal(state)

    @property
    def states(self) -> int:
        """The number of nodes solved, the finished one included."""
        return len(self._times)

    @property
    def has_quick_bounds(self) -> bool:
        """Whether the start is solved."""
        return 0 in self._times

    def float_bounds(self) -> tuple[Fraction, Fraction]:
        """Return bounds for the start. Both are its least time."""
        time = to_fraction(self.value(0))
        return time, time

    def fixed_point_bounds(self, bits: int) -> tuple[Fraction, Fraction]:
        """Return bounds for the start that are as close as any number of bits asks."""
        return self.float_bounds()


def _cost_of_product(long: mpz, short: mpz) -> float:
    return 100 + long.bit_length() * math.isqrt(1 + short.bit_length() // 64) / _BITS_PER_UNIT
