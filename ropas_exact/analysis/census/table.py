"""One table for a census: the optimum of each poset, in one step from those of smaller ones.

A worker has one probability for all tasks, so what remains in any state is a smaller poset with the
same workers. docs/search.md has the proofs.
"""

from collections.abc import Callable, Hashable, Sequence
from functools import lru_cache
from typing import Any, Protocol

from ropas_exact.analysis.census.arithmetic import Arithmetic
from ropas_exact.analysis.census.plans import Plan, Plans, Round
from ropas_exact.errors import LimitError
from ropas_exact.runtime.limits import Budget, Limits

# Stands for the time of a poset that has a state with the property sought. That time is never
# needed, because any poset that can reach this one has the same state.
FOUND = object()

# Says whether the first round has the property, given its time and the least of some rounds.
Test = Callable[[Plan, Any, Callable[[Sequence[Round]], Any]], bool]

_REMEMBERED_STEPS = 1 << 20


class Forms(Protocol):
    """Canonical forms of posets, as in the modules `terms` and `kernel`. The empty one is false."""

    def dominance(self, form: Any, /) -> tuple[int, ...]:
        """Return for each source the bitset of the sources that are as good to finish."""

    def without(self, form: Any, sources: int, /) -> Hashable:
        """Return what remains after a bitset of the sources."""


class Table(dict[Hashable, Any]):
    """The least time of each canonical form, or FOUND. It fills as it is asked."""

    def __init__(
        self, forms: Forms, plans: Plans, arithmetic: Arithmetic, test: Test | None, limits: Limits
    ) -> None:
        self._forms, self._plans, self._arithmetic, self._test = forms, plans, arithmetic, test
        self._step = lru_cache(_REMEMBERED_STEPS)(self._work_out)
        self._limits = limits
        self._budget = Budget(limits, "one dag of the search")

    def __missing__(self, form: Hashable) -> Any:
        if len(self) >= self._limits.states:
            raise LimitError(
                f"the search meets more than {self._limits.states:,} different states, the limit "
                "(--max-states raises it)"
            )
        time = self[form] = self._time(form) if form else self._arithmetic.zero
        return time

    def time(self, form: Hashable) -> Any:
        """Return a non-empty poset's entry, keeping only those of smaller ones."""
        self._budget.used = 0  # the limit on work is for each dag
        return self._time(form)

    def _time(self, form: Hashable) -> Any:
        plan, without = self._plans[self._forms.dominance(form)], self._forms.without
        later = []
        for sources in plan.removals:
            if (time := self[without(form, sources)]) is FOUND:
                return FOUND
            later.append(time)
        return self._step(plan, *later)

    def _work_out(self, plan: Plan, *later: Any) -> Any:
        def least(rounds: Sequence[Round]) -> Any:
            return self._arithmetic.least([(a, later[k]) for a, k in each] for each in rounds)

        self._budget.spend(len(plan.rounds))
        time = least(plan.rounds)
        return FOUND if self._test and self._test(plan, time, least) else time
