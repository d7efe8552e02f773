"""Whether fronts cost less than listing every assignment. It decides the speed, and no result.

The estimates are in units of work, and were fitted to benchmarks/workers.py.
"""

import math
from functools import cached_property

from ropas_exact.core.assignments import count_assignments
from ropas_exact.core.problem import Core
from ropas_exact.graph.front.halves import suits_halves
from ropas_exact.graph.front.work import WORK_PER_VECTOR, WORK_PER_WORKER
from ropas_exact.graph.ranking import Ranking
from ropas_exact.runtime.limits import EXACT_COST, Limits

# A dag is *narrow* within both of these. Every state then has a table of all its outcomes.
_MOST_WIDTH = 12
_MOST_STATES = 100_000
_MOST_BOUNDED_WIDTH = 10
_MOST_BOUNDED_STATES = 10_000
_SHORT_HALVES = 10_000  # sets of workers in each
_FEW_ASSIGNMENTS = 5_000  # in the widest state; listing those is always quick
_FEW_SPLITS = 100  # of the workers between two tasks
_WORK_PER_PATTERN = 4_000
_WORK_PER_BLOCK = 600  # for its chances on one column
_WORK_PER_LISTED_MOVE = 4  # compiled
_FRONT_EXPONENT = 0.6  # with unequal columns, a front has about this power of all assignments
_EQUAL_EXPONENT = 0.8  # the same where some columns are equal
_MOST_COINCIDING = 100  # patterns that we expect to have one vector
_WORK_PER_HALVING = 100_000
_WORK_TO_START_LISTING = 10_000_000
_LONG_LISTING = 300_000_000  # about a second


class Costs:
    """Rough costs of solving one problem with numeric probabilities."""

    def __init__(self, core: Core, limits: Limits) -> None:
        self._core, self._limits = core, limits

    def prefer_fronts(self) -> bool:
        """Say whether the least time is found sooner with fronts and halves than by listing."""
        if self._has_only_halves() and self._assignments(2) > _FEW_SPLITS:
            if self._states is None:
                return False
            return self._halves() < _WORK_TO_START_LISTING + self._listing(_WORK_PER_LISTED_MOVE)
        return self.prefer_front_moves(_WORK_PER_LISTED_MOVE)

    def prefer_front_moves(self, work_per_move: float) -> bool:
        """Say whether fronts are the cheaper source of moves, if each costs that much to try."""
        if not self._has_many_workers_on_a_narrow_dag():
            return False
        listing = self._listing(work_per_move)
        if len(self._core.columns) == 1 and not self._core.exclusive:
            # No vector beats another, and only equal ones coincide.
            hopeless = self._patterns() > _MOST_COINCIDING * self._limits.assignments
            return listing == math.inf and not hopeless
        return self._fronts(work_per_move) < listing

    def is_too_slow_to_list(self) -> bool:
        """Say whether even bounds should do without a listing, and visit every state instead."""
        if self._width > _MOST_BOUNDED_WIDTH or not self._has_many_workers_on_a_narrow_dag():
            return False
        if self._ranking.count_states(_MOST_BOUNDED_STATES) is None:
            return False
        return self._listing(0) > _LONG_LISTING or self.prefer_fronts()

    def has_short_halves(self) -> bool:
        """Say whether every state is solved by meeting in the middle, in a moment."""
        return self._has_only_halves() and self._assignments(2) <= _SHORT_HALVES**2

    def _has_only_halves(self) -> bool:
        core = self._core
        return self._width == 2 and len(core.columns) == 1 and suits_halves(core, [0, 1])

    def _has_many_workers_on_a_narrow_dag(self) -> bool:
        if self._width > _MOST_WIDTH or self._assignments(self._width) <= _FEW_ASSIGNMENTS:
            return False
        return self._states is not None

    @property
    def _width(self) -> int:
        return len(self._core.order.chains)

    @cached_property
    def _ranking(self) -> Ranking:
        return Ranking(self._core)

    @cached_property
    def _states(self) -> int | None:
        return self._ranking.count_states(_MOST_STATES)

    @cached_property
    def _usual_width(self) -> int:
        """About the eligible tasks of the states that take most of the work."""
        return min(self._width, max(2, round(0.45 * math.log2(self._states or 1))))

    def _assignments(self, tasks: int) -> float:
        """Return about how many assignments that many tasks of different kinds have."""
        classes, workers = self._core.worker_classes, self._core.workers
        if self._core.exclusive:
            matchings = math.perm(max(workers, tasks), min(workers, tasks))
            count = min(matchings, (len(classes) + 1) ** tasks)
        else:
            count = count_assignments(classes, tasks)
        return float(min(count, 10**100))

    def _patterns(self) -> float:
        most_blocks = min(self._width, self._core.workers)
        return self._assignments(most_blocks) / math.factorial(most_blocks)

    def _listing(self, work_per_move: float) -> float:
        core, patterns = self._core, self._patterns()
        kinds = len({self._ranking.kind[task] for task in core.order.antichain})
        if max(patterns, self._assignments(kinds)) > self._limits.assignments:
            return math.inf
        if core.exclusive:
            blocks = len(core.worker_classes)
        else:
            blocks = math.prod(len(workers) + 1 for workers in core.worker_classes)
        setting_up = patterns * _WORK_PER_PATTERN + blocks * len(core.columns) * _WORK_PER_BLOCK
        moves = (self._states or 0) * self._assignments(min(kinds, self._usual_width))
        return setting_up + (moves + self._assignments(kinds)) * work_per_move

    def _halves(self) -> float:
        core = self._core
        digits = core.order.size * core.workers  # about, of the exact times that they need
        per_state = _WORK_PER_HALVING + EXACT_COST * math.sqrt(self._assignments(2)) + 20 * digits
        return (self._states or 0) * per_state

    def _fronts(self, work_per_move: float) -> float:
        core, tasks = self._core, self._usual_width
        workers = min(core.workers, tasks**2) if core.exclusive else core.workers
        widest = core.order.antichain
        all_differ = len({core.column_of[task] for task in widest}) == len(widest)
        vectors = self._assignments(tasks) ** (_FRONT_EXPONENT if all_differ else _EQUAL_EXPONENT)
        per_state = workers * WORK_PER_WORKER + vectors * (WORK_PER_VECTOR + work_per_move)
        return (self._states or 0) * per_state
