"""The tuned solver's answers for a whole problem: the sum over its stages."""

import math
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from itertools import accumulate
from typing import TYPE_CHECKING

from gmpy2 import mpq

from ropas_exact.core.problem import Core
from ropas_exact.core.recurrence import Choice
from ropas_exact.errors import LimitError
from ropas_exact.graph.moves import CandidateMoves
from ropas_exact.graph.series_parts import SeriesParts
from ropas_exact.graph.state_graph import StateGraph
from ropas_exact.model.numerals import to_fraction
from ropas_exact.runtime.limits import Clock, Limits, reserve_compiler
from ropas_exact.solvers.lattice.direct import DirectSolver, suits_direct
from ropas_exact.solvers.lattice.interpreted import InterpretedSolver

if TYPE_CHECKING:
    from ropas_exact.solvers.lattice.compiled import CompiledSolver

# The interpreter takes about a tenth of a second for this many outcomes of moves. Loading Numba
# takes several times that. The instance alone decides, so that ties break alike on every run.
INTERPRETED_WORK = 100_000
_WITHOUT_COMPILER = 100_000  # states that are still interpreted where Numba does not fit
SMALLEST_PART = 12  # tasks; shorter stages are solved together


def is_small(candidates: CandidateMoves) -> bool:
    """Say whether, by a rough count of the outcomes of all moves, the interpreter will do."""
    order, patterns = candidates.core.order, candidates.patterns
    states = (
        candidates.ranking.count_states(INTERPRETED_WORK // 25) if order.size > 4 else 2**order.size
    )
    if states is None:
        return False
    width, kinds = len(order.antichain), len({candidates.ranking.kind[j] for j in order.antichain})
    usual = min(kinds, max(1, round(0.4 * math.log2(states))))

    def work(some: int) -> float:
        tasks = some * width // kinds
        blocks = min(tasks, patterns.most_blocks)
        return patterns.count(some, tasks) * min(2**blocks, math.comb(some + blocks, blocks))

    return states * (20 + work(usual)) + work(kinds) <= INTERPRETED_WORK


def part_solver(
    core: Core, limits: Limits, jobs: int | None, clock: Clock
) -> "InterpretedSolver | DirectSolver | CompiledSolver":
    """Return the solver for one stage, which may already have walked its graph."""
    graph = StateGraph(core, limits, merge=False, cost=1)
    if is_small(graph.candidates):
        return InterpretedSolver(graph)
    if suits_direct(graph):
        return DirectSolver(graph)
    try:
        reserve_compiler(limits)
    except LimitError:
        if graph.ranking.count_states(_WITHOUT_COMPILER) is None:
            raise
        return InterpretedSolver(graph)
    from ropas_exact.solvers.lattice.compiled import CompiledSolver

    return CompiledSolver(graph.candidates, jobs, clock)


class _Staged:
    """The solvers of the stages after one state."""

    def __init__(self, core: Core, start: int, limits: Limits, jobs: int | None) -> None:
        self.stages, self._limits = SeriesParts(core, start, SMALLEST_PART), limits
        clock = Clock(limits)
        self.solvers = [part_solver(part, limits, jobs, clock) for part in self.stages.parts]
        self._later: list[mpq] = []

    def later(self, part: int) -> mpq:
        """Return the time of all parts after one."""
        if not self._later:
            clock, times = Clock(self._limits), []
            for solver in self.solvers[:0:-1]:
                times.append(solver.value(0))
                clock.check()
            self._later = list(accumulate(times, initial=mpq(0)))[::-1]
        return self._later[part]


class LatticeOptimum:
    """Answers for any state. Those that contain `start` share their work."""

    def __init__(self, core: Core, start: int, limits: Limits, jobs: int | None = None) -> None:
        self.core, self.start, self.limits, self.jobs = core, start, limits, jobs
        self._staged: dict[int, _Staged] = {}

    def _locate(self, state: int) -> tuple[_Staged, int, int]:
        """Return the solvers for an unfinished state, its part, and its state there."""
        root = state & self.start
        if root not in self._staged:
            self._staged[root] = _Staged(self.core, root, self.limits, self.jobs)
        return self._staged[root], *self._staged[root].stages.locate(state)

    def value(self, state: int) -> Fraction:
        if state == self.core.order.everything:
            return Fraction(0)
        staged, part, inner = self._locate(state)
        return to_fraction(staged.solvers[part].value(inner) + staged.later(part))

    def choice(self, state: int) -> Choice:
        staged, part, inner = self._locate(state)
        return staged.stages.whole_choice(part, staged.solvers[part].choice(inner))

    def prepare(self, states: Iterable[int]) -> None:
        wanted: defaultdict[InterpretedSolver | DirectSolver | CompiledSolver, list[int]] = (
            defaultdict(list)
        )
        for state in states:
            if state != self.core.order.everything:
                staged, part, inner = self._locate(state)
                wanted[staged.solvers[part]].append(inner)
        for solver, inners in wanted.items():
            solver.prepare(inners)

    def representative(self, state: int) -> int:
        # Other states have stages of their own, which may break ties differently.
        if state == self.core.order.everything or state & self.start != self.start:
            return state
        staged, part, inner = self._locate(state)
        return staged.stages.whole_state(part, staged.solvers[part].representative(inner))

    @property
    def states(self) -> int:
        """The number of nodes visited for `start`."""
        return sum(each.states for each in self._solvers_so_far())

    def _solvers_so_far(self) -> "list[InterpretedSolver | DirectSolver | CompiledSolver]":
        """Return the solvers of the stages after `start`, or none if they are not made yet."""
        return self._staged[self.start].solvers if self.start in self._staged else []

    def enclosure_so_far(self) -> tuple[Fraction, Fraction] | None:
        """Return what floating point proves for `start`, if all long passes are behind us."""
        solvers = self._solvers_so_far()
        with suppress(LimitError):
            return self.enclosure() if solvers and all(s.has_floats for s in solvers) else None
        return None

    def enclosure(self, bits: int | None = None) -> tuple[Fraction, Fraction] | None:
        """Return bounds for an unfinished `start`, from fixed point with that many bits.

        Without `bits`, return those that floating point proves, if it proves any.
        """
        solvers = self._locate(self.start)[0].solvers
        found = [
            solver.fixed_point_bounds(bits) if bits else solver.float_bounds() for solver in solvers
        ]
        if not all(found):
            return None
        lower, upper = zip(*filter(None, found), strict=True)
        return sum(lower, Fraction(0)), sum(upper, Fraction(0))
