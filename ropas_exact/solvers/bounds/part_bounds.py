"""The bounds of one series part, and the choice of the next way to narrow them."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from ropas_exact.errors import LimitError
from ropas_exact.graph.front.choosing import Costs
from ropas_exact.graph.moves import CandidateMoves
from ropas_exact.graph.ranking import Ranking
from ropas_exact.model.numerals import to_fraction
from ropas_exact.runtime.limits import Clock, Limits, memory_refusal, reserve_compiler
from ropas_exact.solvers.bounds.exact_moves import ExactMoves
from ropas_exact.solvers.bounds.load import Load
from ropas_exact.solvers.bounds.method import LowerBound, NarrowingMethod
from ropas_exact.solvers.bounds.part_regimen import PartRegimen
from ropas_exact.solvers.bounds.priority_list import promising_lists, serial
from ropas_exact.solvers.lattice.optimum import is_small, part_solver
from ropas_exact.solvers.lattice.rounding import LONGEST_TIME

FIRST_WORK = 4_000_000
GROWTH = 4  # of the work, from one step to the next
# A step that spent this much would take weeks. So one that ends has run out of memory first.
_MOST_WORK = 10**15


class PartBounds:
    """Proven bounds on one series part's optimum, and a regimen that keeps the upper one.

    They start as those of `Load`, which need no states.

    Attributes:
        work: the budget of the next step.
        refusal: why the bounds can be narrowed no further, once that is so.
    """

    def __init__(self, load: Load, limits: Limits, jobs: int | None, clock: Clock) -> None:
        self.core = load.core
        self._load = load
        self._costs = Costs(load.core, limits)
        self._limits, self._jobs, self._clock = limits, jobs, clock

        busy_time = load.busy_time(self.core.order.size)
        self._starts_busy = busy_time is not None and busy_time < load.serial_time
        self.lower = to_fraction(load.lower)
        self.upper = to_fraction(busy_time if self._starts_busy else load.serial_time)

        self.work = min(FIRST_WORK, limits.work)
        self.refusal: str | None = None
        self._better_regimen: PartRegimen | None = None
        self._method: NarrowingMethod | None = None
        self._is_first_step = True
        self._states_solved_exactly = 0

    @property
    def regimen(self) -> PartRegimen:
        """The regimen that `upper` is proven for."""
        return self._first_regimen if self._better_regimen is None else self._better_regimen

    @property
    def states(self) -> int:
        """How many states have been visited."""
        return self._states_solved_exactly + (0 if self._method is None else self._method.states)

    def step(self, slack: Fraction, may_compile: bool = True) -> Iterator[None]:
        """Narrow the bounds once, yielding whenever one of them may have moved.

        Args:
            slack: rounds that the upper bound may give away to save work.
            may_compile: whether the compiler may be loaded.
        """
        try:
            is_first_step, self._is_first_step = self._is_first_step, False
            if is_first_step and self._is_quickly_solved():
                # If this is refused, the next step may still find bounds within the limits.
                with suppress(LimitError):
                    self._solve_exactly()
            elif not may_compile:
                self.refusal = "the limits leave no room for a search"
            elif self._only_an_exact_solver_helps():
                self._solve_exactly()
            else:
                yield from self._step_of_method(float(min(slack, Fraction(1))))
        except LimitError as error:
            self.refusal = str(error)
        yield

    def _is_quickly_solved(self) -> bool:
        if not self._costs.is_too_slow_to_list():
            return is_small(self._candidates)
        # Under the exclusive rule fronts are small, so coarse ones would save nothing.
        return self.core.exclusive or self._costs.has_short_halves()

    def _choose_method(self) -> NarrowingMethod:
        """Return the way to narrow this part, given that it is not solved exactly."""
        reserve_compiler(self._limits)
        if self._costs.is_too_slow_to_list() and not self.core.exclusive:
            from ropas_exact.solvers.bounds.many_workers import ManyWorkersMethod

            return ManyWorkersMethod(self._first_regimen, float(self.upper), self._limits)
        from ropas_exact.solvers.bounds.few_workers import FewWorkersMethod
        from ropas_exact.solvers.bounds.subgraphs import SubgraphSolver

        subgraphs = SubgraphSolver(self._candidates, self._limits, self._jobs, self._clock)
        return FewWorkersMethod(subgraphs, self._load)

    @cached_property
    def _candidates(self) -> CandidateMoves:
        return CandidateMoves(self.core, self._limits)

    @cached_property
    def _first_regimen(self) -> PartRegimen:
        """The regimen that the first upper bound holds for."""
        ranking = Ranking(self.core)
        if self._starts_busy:
            return PartRegimen(next(promising_lists(self._load, ranking)), ranking)
        return PartRegimen(serial(self.core), ranking)

    def _only_an_exact_solver_helps(self) -> bool:
        if self._method is not None:
            return self._method.exhausted
        # The last factor is room for the charge on a list, which can give a task to a worse worker.
        longest_time = self.core.order.size * max(self._load.time_alone) * 2**30
        return bool(longest_time > LONGEST_TIME)

    def _solve_exactly(self) -> None:
        solver = part_solver(self.core, self._limits, self._jobs, self._clock, self._candidates)
        value = to_fraction(solver.value(0))
        self._states_solved_exactly += solver.states
        self._better_regimen = replace(
            self._first_regimen, roots=[0], end_game=ExactMoves(solver), exact=True
        )
        self.lower = self.upper = value

    def _step_of_method(self, slack: float) -> Iterator[None]:
        if self._method is None:
            self._method = self._choose_method()
        work = self.work
        self.work = min(GROWTH * work, self._limits.work)
        states_before = self.states
        for bound in self._method.step(work, slack):
            if isinstance(bound, LowerBound):
                self.lower = max(self.lower, bound.rounds)
            elif bound.rounds < self.upper:
                self._better_regimen, self.upper = bound.regimen, bound.rounds
            yield
        if not self._method.exhausted:
            self._refuse_if_at_a_limit(work, self.states - states_before)

    def _refuse_if_at_a_limit(self, work: float, states: int) -> None:
        """Refuse another step if the last one already had all that the limits give."""
        limits = self._limits
        cause = f"the dag has width {self.core.order.dag_width}, and closer bounds need more than"
        if work >= limits.work:
            raise LimitError(f"{cause} {work:,} units of work, the limit (--max-work raises it)")
        if states >= limits.states:
            raise LimitError(
                f"{cause} {limits.states:,} states, the limit (--max-states raises it)"
            )
        if work >= _MOST_WORK:
            raise memory_refusal(limits, "closer bounds")
