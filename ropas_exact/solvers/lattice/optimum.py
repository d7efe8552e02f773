"""The optimum of a whole problem: the sum over its series parts, each by the solver for it."""

import math
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from itertools import accumulate

from gmpy2 import mpq

from ropas_exact.core.assignments import count_assignments, too_many_assignments
from ropas_exact.core.problem import Core
from ropas_exact.core.recurrence import Choice
from ropas_exact.errors import LimitError
from ropas_exact.graph.front.choosing import Costs
from ropas_exact.graph.moves import CandidateMoves
from ropas_exact.graph.series_parts import SeriesParts
from ropas_exact.graph.state_graph import StateGraph
from ropas_exact.model.numerals import to_fraction
from ropas_exact.runtime.limits import Clock, Limits, reserve_compiler
from ropas_exact.solvers.lattice.interpreted import InterpretedSolver
from ropas_exact.solvers.lattice.protocol import PartSolver

# The interpreter takes about a tenth of a second for this many outcomes of moves. Loading Numba
# takes several times that. The instance alone decides, so that ties break alike on every run.
INTERPRETED_WORK = 100_000
_WITHOUT_COMPILER = 100_000  # states that are still interpreted where Numba does not fit
SMALLEST_PART = 12  # tasks; shorter series parts are solved together


def is_small(candidates: CandidateMoves) -> bool:
    """Say whether, by a rough count of the outcomes of all moves, the interpreter will do."""
    order, ranking, patterns = candidates.core.order, candidates.ranking, candidates.patterns
    states = ranking.count_states(INTERPRETED_WORK // 25) if order.size > 4 else 2**order.size
    if states is None:
        return False
    width = len(order.antichain)
    widest_kinds = len({ranking.kind[task] for task in order.antichain})
    usual_kinds = min(widest_kinds, max(1, round(0.4 * math.log2(states))))

    def work_of_state(kinds: int) -> float:
        tasks = kinds * width // widest_kinds
        blocks = min(tasks, patterns.most_blocks)
        outcomes = min(2**blocks, math.comb(kinds + blocks, blocks))
        return patterns.count(kinds, tasks) * outcomes

    work = states * (20 + work_of_state(usual_kinds)) + work_of_state(widest_kinds)
    return work <= INTERPRETED_WORK


def part_solver(
    core: Core,
    limits: Limits,
    jobs: int | None,
    clock: Clock,
    candidates: CandidateMoves | None = None,
) -> PartSolver:
    """Return the solver for one series part, which may already have walked its graph.

    Args:
        candidates: the moves of this core under these limits, if the caller has them already.
    """
    if Costs(core, limits).prefer_fronts():
        # These are not needed at start-up.
        from ropas_exact.graph.front.front_moves import FrontMoves
        from ropas_exact.solvers.lattice.many_workers.solver import ManyWorkersSolver

        return ManyWorkersSolver(StateGraph(core, limits, candidates=FrontMoves(core, limits)))
    return listing_solver(core, limits, jobs, clock, candidates)


def _refuse_a_crowded_state(candidates: CandidateMoves) -> None:
    """Refuse now what the walk would refuse later, since listing the patterns can take a minute.

    With a worker for every task of the widest state, some move attempts all eligible tasks. So the
    walk comes to every state, and in the widest it counts at least these assignments.
    """
    core = candidates.core
    if core.exclusive or core.workers < len(core.order.antichain):
        return
    kinds = len({candidates.ranking.kind[task] for task in core.order.antichain})
    if kinds and count_assignments(core.worker_classes, kinds) > candidates.limits.assignments:
        raise too_many_assignments(core.order, candidates.limits)


def listing_solver(
    core: Core,
    limits: Limits,
    jobs: int | None,
    clock: Clock,
    candidates: CandidateMoves | None = None,
) -> PartSolver:
    """Return a solver that tries every move. The arguments are those of `part_solver`."""
    graph = StateGraph(core, limits, merge=False, cost=1, candidates=candidates)
    _refuse_a_crowded_state(graph.candidates)
    if is_small(graph.candidates):
        return InterpretedSolver(graph)
    try:
        reserve_compiler(limits)
    except LimitError:
        if graph.ranking.count_states(_WITHOUT_COMPILER) is None:
            raise
        return InterpretedSolver(graph)
    from ropas_exact.solvers.lattice.compiled import CompiledSolver  # which loads Numba

    return CompiledSolver(graph.candidates, jobs, clock)


class _SolvedSeries:
    """The series parts that are left after one state, with a solver for each."""

    def __init__(self, core: Core, start: int, limits: Limits, jobs: int | None) -> None:
        self._limits = limits
        self.series = SeriesParts(core, start, SMALLEST_PART)
        clock = Clock(limits)
        self.solvers = [part_solver(part, limits, jobs, clock) for part in self.series.parts]
        self._times_after: list[mpq] = []

    def time_after(self, part: int) -> mpq:
        """Return the least time of all the parts after one."""
        if not self._times_after:
            clock = Clock(self._limits)
            last_first = []
            for solver in reversed(self.solvers[1:]):
                last_first.append(solver.value(0))
                clock.check()
            self._times_after = list(accumulate(last_first, initial=mpq(0)))[::-1]
        return self._times_after[part]


class LatticeOptimum:
    """Answers for any state. Those that contain `start` share their work."""

    def __init__(self, core: Core, start: int, limits: Limits, jobs: int | None = None) -> None:
        self.core = core
        self.start = start
        self.limits = limits
        self.jobs = jobs
        self._by_root: dict[int, _SolvedSeries] = {}

    def _solved_for(self, state: int) -> _SolvedSeries:
        """Return the solvers for a state: those after as much of `start` as it has executed."""
        root = state & self.start
        if root not in self._by_root:
            self._by_root[root] = _SolvedSeries(self.core, root, self.limits, self.jobs)
        return self._by_root[root]

    def value(self, state: int) -> Fraction:
        """Return the least time from a state."""
        if state == self.core.order.everything:
            return Fraction(0)
        solved = self._solved_for(state)
        part, part_state = solved.series.locate(state)
        return to_fraction(solved.solvers[part].value(part_state) + solved.time_after(part))

    def choice(self, state: int) -> Choice:
        """Return an optimal assignment in an unfinished state."""
        solved = self._solved_for(state)
        part, part_state = solved.series.locate(state)
        return solved.series.whole_choice(part, solved.solvers[part].choice(part_state))

    def prepare(self, states: Iterable[int]) -> None:
        """Work out the times of some states together."""
        wanted: defaultdict[PartSolver, list[int]] = defaultdict(list)
        for state in states:
            if state != self.core.order.everything:
                solved = self._solved_for(state)
                part, part_state = solved.series.locate(state)
                wanted[solved.solvers[part]].append(part_state)
        for solver, part_states in wanted.items():
            solver.prepare(part_states)

    def representative(self, state: int) -> int:
        """Return a state that `choice` plays alike."""
        # A state without all of `start` has solvers of its own, which may break ties differently.
        if state == self.core.order.everything or state & self.start != self.start:
            return state
        solved = self._solved_for(state)
        part, part_state = solved.series.locate(state)
        return solved.series.whole_state(part, solved.solvers[part].representative(part_state))

    @property
    def states(self) -> int:
        """The number of nodes visited for `start`."""
        return sum(solver.states for solver in self._solvers_so_far())

    def _solvers_so_far(self) -> list[PartSolver]:
        """Return the solvers of the parts after `start`, or none if they are not made yet."""
        return self._by_root[self.start].solvers if self.start in self._by_root else []

    def bounds_so_far(self) -> tuple[Fraction, Fraction] | None:
        """Return what floating point proves for `start`, if all long passes are behind us."""
        solvers = self._solvers_so_far()
        if not solvers or not all(solver.has_quick_bounds for solver in solvers):
            return None
        try:
            return self.bounds()
        except LimitError:
            return None

    def bounds(self, bits: int | None = None) -> tuple[Fraction, Fraction] | None:
        """Return bounds for an unfinished `start`, from fixed point with that many bits.

        Without `bits`, return those that floating point proves, if it proves any.
        """
        solvers = self._solved_for(self.start).solvers
        of_parts = [
            solver.fixed_point_bounds(bits) if bits else solver.float_bounds() for solver in solvers
        ]
        lower = upper = Fraction(0)
        for bounds in of_parts:
            if bounds is None:
                return None
            part_lower, part_upper = bounds
            lower += part_lower
            upper += part_upper
        return lower, upper
