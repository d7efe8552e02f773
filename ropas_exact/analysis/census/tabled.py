"""The built-in questions, answered from one table that a process keeps between its inputs."""

import gc
import threading
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

from gmpy2 import mpq

from ropas_exact.analysis.census import terms
from ropas_exact.analysis.census.arithmetic import Formulas, Numbers
from ropas_exact.analysis.census.greatest import GreatestRatio, greatest_ratio
from ropas_exact.analysis.census.plans import Plan, Plans, Round
from ropas_exact.analysis.census.questions import (
    Heuristic,
    Question,
    Score,
    heuristic_of,
    p_dependent,
    ratio_to,
    redundancy,
)
from ropas_exact.analysis.census.table import FOUND, Forms, Table, Test
from ropas_exact.analysis.heuristics.policies import as_policy, built_in
from ropas_exact.core.problem import Core
from ropas_exact.model.dag import order_of
from ropas_exact.model.instance import Instance, core_of
from ropas_exact.model.numerals import to_fraction
from ropas_exact.model.regimen import chooser
from ropas_exact.runtime.limits import DEFAULT_LIMITS, Limits
from ropas_exact.solvers.evaluation import reached_choices

_REMEMBERED = 1 << 18
_MOST_BYTES = 1_500_000_000
_SHARE_OF_MEMORY = 0.375  # of the limit, if that is less

_Least = Callable[[Sequence[Round]], Any]


def _has_a_breakpoint(plan: Plan, time: Any, least: _Least) -> bool:
    return bool(time.cuts)


def _must_double_up(plan: Plan, time: Any, least: _Least) -> bool:
    return len(plan.spread) < len(plan.rounds) and least(plan.spread) != time


class Setting(NamedTuple):
    """All that a table depends on."""

    workers: tuple[str, ...]
    exclusive: bool
    tasks: int
    compiled: bool
    test: Test | None
    limits: Limits = DEFAULT_LIMITS


def setting_for(question: Question, sample: Instance, setting: Setting) -> Setting | None:
    """Return the setting with the question's test, or None if no table answers the question.

    `sample` has the workers and one task.
    """
    asks_ratio = heuristic_of(question) is not None
    if not (asks_ratio or question is redundancy or question is p_dependent):
        return None
    if sample.parameters or question is p_dependent:
        from ropas_exact.analysis.census.parameter import unit_domain

        first, *others = unit_domain(sample)
        if others or first.is_point or (asks_ratio and len(set(sample.probabilities)) > 1):
            return None
    if asks_ratio:
        return setting
    return setting._replace(test=_has_a_breakpoint if question is p_dependent else _must_double_up)


class Census:
    """A table with its arithmetic, and the times of the policies that are compared with it."""

    def __init__(self, setting: Setting) -> None:
        unrelated = Instance(range(setting.tasks), [], setting.workers, exclusive=setting.exclusive)
        self.setting, self.parameters = setting, unrelated.parameters
        self.arithmetic: Any
        if self.parameters:
            from ropas_exact.analysis.census.parameter import unit_domain
            from ropas_exact.symbolic.ratio import Field

            (self.interval,) = unit_domain(unrelated)
            self.arithmetic = Formulas(self.interval)
            core = Core(order_of(unrelated), Field(unrelated).matrix, setting.exclusive)
        else:
            self.arithmetic, core = Numbers(), core_of(unrelated)
        forms: Forms = terms
        if setting.compiled:
            from ropas_exact.analysis.census import kernel

            forms = kernel
        self.plans = Plans(core, self.arithmetic.chance, setting.limits)
        self.table = Table(forms, self.plans, self.arithmetic, setting.test, setting.limits)
        self._round = lru_cache(_REMEMBERED)(lambda *later: self.arithmetic.least([later]))
        self._greatest = lru_cache(_REMEMBERED)(self._work_out_greatest)

    def is_full(self) -> bool:
        """Say whether, by a rough estimate, it has outgrown its share of memory."""
        degree = self.setting.tasks * len(self.setting.workers)
        size = self.arithmetic.kept * (1500 + 100 * degree) + len(self.table) * 400
        return size > min(_MOST_BYTES, _SHARE_OF_MEMORY * 1e6 * self.setting.limits.megabytes)

    def holds(self, form: Hashable) -> bool:
        """Say whether some state of a poset passes the setting's test."""
        return self.table.time(form) is FOUND

    def ratio(self, form: Hashable, heuristic: Heuristic, instance: Instance) -> Score:
        """Return what `worst_ratio(heuristic)` does, for an instance with that poset."""
        optimum = self.table.time(form)
        if not self.parameters:
            return ratio_to(to_fraction(optimum), heuristic, instance, self.setting.limits)
        time = self._policy_time(heuristic, instance)
        return None if time is optimum else self._greatest(time, optimum)

    def _policy_time(self, heuristic: Heuristic, instance: Instance) -> Any:
        """Return a policy's formula, or None for ∞. Its ties depend on the tasks' names.

        With identical workers, neither a built-in's choices nor the states reached depend on p.
        """
        order, limits = order_of(instance), self.setting.limits
        halves = [[mpq(1, 2)] * order.size] * len(instance.workers)
        if isinstance(heuristic, str):
            choose = built_in(heuristic, Core(order, halves, instance.exclusive), limits)
        else:
            choose = chooser(instance, as_policy(heuristic, instance))
        times = {order.everything: self.arithmetic.zero}
        for state, choice in reversed(reached_choices(order, halves, choose, 0, limits).items()):
            if not (outcomes := self.plans.outcomes(choice)):
                return None
            times[state] = self._round(*[(a, times[state | done]) for a, done in outcomes])
        return times[0]

    def _work_out_greatest(self, time: Any, optimum: Any) -> GreatestRatio | None:
        pieces = [(self.interval, None)] if time is None else self._quotients(time, optimum)
        return greatest_ratio(self.parameters[0], pieces)

    def _quotients(self, time: Any, optimum: Any) -> Iterator[tuple[Any, Any]]:
        """Yield the pieces of a policy's one function over the optimum."""
        from ropas_exact.symbolic.interval import Interval

        whole, sweep = self.interval, self.arithmetic.sweep
        ends = [whole.lower, *map(sweep.line.point, optimum.cuts), whole.upper]
        for (lower, upper), least in zip(pairwise(ends), optimum.times, strict=True):
            part = Interval(lower, upper, lower in whole, upper in whole)
            yield part, sweep.times.ratio(time.times[0]) / sweep.times.ratio(least)


class _Kept(threading.local):
    census: Census | None = None


_kept = _Kept()


def census_for(setting: Setting) -> Census:
    """Return this thread's census, or a new one if that is full or for another setting."""
    if _kept.census and _kept.census.is_full():
        forget_census()
        gc.collect()  # its caches refer back to it
    if _kept.census is None or _kept.census.setting != setting:
        _kept.census = Census(setting)
    return _kept.census


def forget_census() -> None:
    """Let go of this thread's census."""
    _kept.census = None
