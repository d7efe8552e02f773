"""Heuristics beside the optimum, or beside a lower bound where the optimum is out of reach."""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from ropas_exact.analysis.distributions.simulation import Simulation, simulate
from ropas_exact.analysis.heuristics.policies import POLICIES, policy
from ropas_exact.errors import LimitError, bounds_of
from ropas_exact.model.dag import naming_of
from ropas_exact.model.instance import Instance, core_of
from ropas_exact.model.regimen import Policy, State
from ropas_exact.model.varying_policies import VaryingPolicyError
from ropas_exact.runtime.clock import TimeLimitError, time_limit, untimed
from ropas_exact.runtime.limits import DEFAULT_LIMITS, EXACT_COST, Limits
from ropas_exact.runtime.unfinished import STOPS, Unfinished, unfinished
from ropas_exact.solvers.bounds.load import lower_bound
from ropas_exact.solvers.evaluation import evaluate
from ropas_exact.solvers.solve import solve

DEFAULT_REACHED = 100_000
DEFAULT_RUNS = 1_000

_STEPS_PER_STATE = 20


@dataclass(frozen=True)
class PolicyResult:
    """What is known of one policy.

    Attributes:
        value: its exact expected time, or None if that is past the limits, or if the policy tosses
            coins or remembers earlier calls.
        ratio: `value` over the optimum, if both are known.
        estimate: a simulation, if there is no exact value.
        refusal: why there is no exact value.
    """

    name: str
    value: Fraction | float | None
    ratio: Fraction | float | None = None
    estimate: Simulation | None = None
    refusal: str | None = None


@dataclass(frozen=True)
class Assessment:
    """Policies, with the optimum or a lower bound on it.

    Attributes:
        optimum: the least expected time, or None if it is not known.
        lower: a proven lower bound on it, equal to it if it is known.
        refusal: why the optimum is not known, if it was asked for.
        ceiling: an upper bound on it that was proven then.
    """

    results: tuple[PolicyResult, ...]
    optimum: Fraction | None
    lower: Fraction
    refusal: str | None = None
    ceiling: Fraction | None = None

    @property
    def upper(self) -> Fraction | float:
        """A proven upper bound on the optimum: the least exact value or bound here."""
        values = [self.optimum, self.ceiling, *(result.value for result in self.results)]
        return min((value for value in values if value is not None), default=math.inf)

    def excess(self, result: PolicyResult) -> Fraction | float | None:
        """Return a proven bound on how many rounds a policy takes beyond the optimum.

        It is None for a policy without an exact value.
        """
        if result.value is None:
            return None
        return math.inf if result.value == math.inf else result.value - self.lower

    @property
    def best(self) -> PolicyResult:
        """The policy with the least value or estimate. Estimates can be wrong about that."""

        def time(result: PolicyResult) -> Fraction | float:
            if result.value is not None:
                return result.value
            return math.inf if result.estimate is None else result.estimate.mean

        return min(self.results, key=time)


def assess(
    instance: Instance,
    policies: Mapping[str, Policy | Mapping[Any, Any]] | None = None,
    executed: Iterable[object] = (),
    *,
    optimum: bool = True,
    reached: int = DEFAULT_REACHED,
    runs: int = DEFAULT_RUNS,
    seed: int = 0,
    limits: Limits = DEFAULT_LIMITS,
) -> Assessment:
    """Measure policies, by default the built-in ones, on an instance of any width.

    A policy that tosses coins or remembers earlier calls is simulated. The policies come first and
    then the optimum, and what the time limit leaves undone has that as its `refusal`.

    Args:
        optimum: whether to try to solve the instance.
        reached: a policy that reaches more states than this is simulated, `runs` times.

    >>> found = assess(Instance(["a", "b"], [], ["1/2", "1/2"]))
    >>> found.best.name, found.results[0].ratio
    ('level', Fraction(6, 5))
    """
    state = naming_of(instance).names(naming_of(instance).mask(executed))
    try:
        return assessed(instance, policies, state, optimum, reached, runs, seed, limits)
    except Unfinished as stop:
        if isinstance(stop, KeyboardInterrupt):
            raise
        return stop.partial


def assessed(
    instance: Instance,
    policies: Mapping[str, Policy | Mapping[Any, Any]] | None,
    executed: State,
    optimum: bool = True,
    reached: int = DEFAULT_REACHED,
    runs: int = DEFAULT_RUNS,
    seed: int = 0,
    limits: Limits = DEFAULT_LIMITS,
) -> Assessment:
    """Return what `assess` does, or raise Unfinished with the assessment so far."""
    if policies is None:
        policies = {name: policy(instance, name, limits=limits) for name in POLICIES}
    results: dict[str, PolicyResult] = {}
    least = None
    failure = None
    with time_limit(limits.seconds):
        try:
            for name, each in policies.items():
                results[name] = _measure(
                    instance, name, each, executed, reached, runs, seed, limits
                )
            least = solve(instance, executed, limits=limits).value if optimum else None
        except (LimitError, KeyboardInterrupt) as error:
            failure = error.with_traceback(None)
        if optimum and failure is not None and bounds_of(failure) is None:
            _add_quick_bounds(failure, instance, executed, limits)
    why = "it was interrupted" if isinstance(failure, KeyboardInterrupt) else str(failure)
    with untimed():
        listed = [results.get(name) or PolicyResult(name, None, refusal=why) for name in policies]
        if least is None:
            bounds = None if failure is None else bounds_of(failure)
            proven, ceiling = bounds or (Fraction(0), None)
            lower = max(lower_bound(instance, executed), proven)
            found = Assessment(tuple(listed), None, lower, why if optimum else None, ceiling)
        else:
            found = Assessment(tuple(_beside(least, each) for each in listed), least, least)
    if isinstance(failure, STOPS):
        raise unfinished(failure, found)
    return found


def _measure(
    instance: Instance,
    name: str,
    played: Policy | Mapping[Any, Any],
    executed: State,
    reached: int,
    runs: int,
    seed: int,
    limits: Limits,
) -> PolicyResult:
    """Return a policy's exact value, or else a simulation. Only a stop is raised."""
    work = min(limits.work, reached * _STEPS_PER_STATE * EXACT_COST)
    exact = replace(limits, states=min(limits.states, reached), work=work)
    try:
        return PolicyResult(name, evaluate(instance, played, executed, limits=exact))
    except TimeLimitError:
        raise
    except VaryingPolicyError as error:
        why = error.cause
    except LimitError as error:
        why = f"it reaches more than {exact.states:,} states, or passes another limit"
        why = why if reached < limits.states else str(error)
    try:
        games = simulate(instance, played, executed, runs=runs, seed=seed, limits=limits)
    except TimeLimitError:
        raise
    except LimitError as error:
        return PolicyResult(name, None, refusal=str(error))
    return PolicyResult(name, None, estimate=games, refusal=why)


def _beside(least: Fraction, result: PolicyResult) -> PolicyResult:
    """Return a result with its ratio to the optimum, if it is exact."""
    if result.value is None:
        return result
    return replace(result, ratio=time_ratio(result.value, least))


def _add_quick_bounds(
    failure: LimitError | KeyboardInterrupt, instance: Instance, executed: State, limits: Limits
) -> None:
    from ropas_exact.solvers.bounds.narrowing import add_bounds

    with suppress(LimitError):
        add_bounds(failure, core_of(instance), naming_of(instance).mask(executed), limits, None)


def time_ratio(value: Fraction | float, least: Fraction) -> Fraction | float:
    """Return value / least, with 0/0 = 1 and without a float for a finite time."""
    if value == math.inf:
        return math.inf
    return value / least if least else Fraction(1)
