"""The bounds of one stage, and the choice of the next way to narrow them."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from ropas_exact.errors import LimitError
from ropas_exact.graph.moves import CandidateMoves
from ropas_exact.graph.ranking import Ranking
from ropas_exact.model.numerals import to_fraction
from ropas_exact.runtime.limits import Clock, Limits, memory_refusal, reserve_compiler
from ropas_exact.solvers.bounds.load import Load
from ropas_exact.solvers.bounds.play import Play
from ropas_exact.solvers.bounds.priorities import promising_lists, serial
from ropas_exact.solvers.lattice.optimum import is_small, part_solver
from ropas_exact.solvers.lattice.weights import LONGEST_TIME

if TYPE_CHECKING:
    from ropas_exact.solvers.bounds.searching import Search

FIRST_WORK = 4_000_000
GROWTH = 4
# A step that spent this much would take weeks. So one that ends has run out of memory first.
_MOST_WORK = 10**15


class Stage:
    """Proven bounds on one stage's optimum, and a play whose value is at most the upper one.

    Attributes:
        work: the budget of the next step.
        refusal: why the bounds can be narrowed no further, once that is so.
    """

    def __init__(self, load: Load, limits: Limits, jobs: int | None, clock: Clock) -> None:
        self.core, self.limits, self.jobs, self.clock = load.core, limits, jobs, clock
        self._load = load
        busy = load.busy(self.core.order.size)
        self._starts_busy = busy is not None and busy < self._load.upper
        self.lower = to_fraction(self._load.lower)
        self.upper = to_fraction(busy if self._starts_busy else self._load.upper)
        self.work, self._solved = min(FIRST_WORK, limits.work), 0
        self.refusal: str | None = None
        self._best: Play | None = None
        self._search: Search | None = None
        self._tried_exactly = False

    @cached_property
    def _first(self) -> Play:
        """The play that the first upper bound holds for."""
        ranking = Ranking(self.core)
        busy = self._starts_busy
        return Play(
            next(promising_lists(self._load, ranking)) if busy else serial(self.core), ranking
        )

    @property
    def play(self) -> Play:
        """The play that `upper` is proven for."""
        return self._best or self._first

    @property
    def states(self) -> int:
        """How many states have been visited."""
        return self._solved + (self._search.passes.states if self._search else 0)

    def narrow(self, slack: Fraction, compiled: bool = True) -> Iterator[None]:
        """Take the next step, yielding whenever a bound may have moved.

        Args:
            slack: rounds that the upper bound may give away to save work.
            compiled: whether the compiler may be loaded.
        """
        try:
            candidates = (
                self._search.passes.ranked.candidates
                if self._search
                else CandidateMoves(self.core, self.limits)
            )
            small = not self._search and not self._tried_exactly and is_small(candidates)
            if small:
                self._tried_exactly = True
                with suppress(LimitError):
                    self._solve()
            elif not compiled:
                self.refusal = "the limits leave no room for a search"
            elif self._beyond_floats() or (self._search and self._search.complete):
                self._solve()
            else:
                yield from self._search_on(candidates, float(min(slack, Fraction(1))))
        except LimitError as error:
            self.refusal = str(error)
        yield

    def _beyond_floats(self) -> bool:
        # With room for the charge on a list, which can give a task to a worse worker.
        return self.core.order.size * max(self._load.alone) * 2**30 > LONGEST_TIME

    def _solve(self) -> None:
        solver = part_solver(self.core, self.limits, self.jobs, self.clock)
        value = to_fraction(solver.value(0))
        self._solved += solver.states
        self._best = Play(self._first.priorities, self._first.ranking, [0], solver.choice, True)
        self.lower = self.upper = value

    def _search_on(self, candidates: CandidateMoves, slack: float) -> Iterator[None]:
        reserve_compiler(self.limits)
        from ropas_exact.solvers.bounds.passes import Passes
        from ropas_exact.solvers.bounds.searching import Search

        if self._search is None:
            self._search = Search(
                Passes(candidates, self.limits, self.jobs, self.clock), self._load
            )
        work, self.work = self.work, min(GROWTH * self.work, self.limits.work)
        before = self.states
        for bound, play in self._search.step(work, slack):
            if play is None:
                self.lower = max(self.lower, bound)
            elif bound < self.upper:
                self._best, self.upper = play, bound
            yield
        if not self._search.complete:
            self._check_room(work, self.states - before)

    def _check_room(self, work: float, states: int) -> None:
        """Refuse another step if the last one already had all that the limits give."""
        width = f"the dag has width {self.core.order.dag_width}, and closer bounds need more than"
        if work >= self.limits.work:
            raise LimitError(f"{width} {work:,} steps of work, the limit (--max-work raises it)")
        if states >= self.limits.states:
            raise LimitError(
                f"{width} {self.limits.states:,} states, the limit (--max-states raises it)"
            )
        if work >= _MOST_WORK:
            raise memory_refusal(self.limits, "closer bounds")
