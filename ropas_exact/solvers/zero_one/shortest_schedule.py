"""A shortest schedule: from a greedy one and a counting bound if they meet, else from CP-SAT."""

import math
from collections.abc import Iterable
from fractions import Fraction
from types import ModuleType

from ropas_exact.core.problem import Core
from ropas_exact.core.recurrence import Choice
from ropas_exact.errors import LimitError, RopasError, set_bounds
from ropas_exact.runtime.clock import check_time, time_refusal
from ropas_exact.runtime.limits import Clock, Limits
from ropas_exact.solvers.zero_one import cp_sat, phases, windows
from ropas_exact.solvers.zero_one.schedule import by_priority, in_rounds, replay
from ropas_exact.solvers.zero_one.twin_groups import TwinGroups


def _smaller_model(groups: TwinGroups, horizon: int) -> ModuleType:
    models = [phases, windows] if windows.applies(groups) else [phases]
    return min(models, key=lambda model: model.size(groups, horizon))


def _disagreement(claimed: int, found: int) -> RopasError:
    return RopasError(
        f"two solves disagree, so no optimum is given: CP-SAT found no schedule shorter than "
        f"{claimed} rounds, and without its presolve it found one of {found}. Try another "
        "version of OR-Tools, or --method lattice"
    )


def _unsettled(clock: Clock) -> LimitError:
    if clock.seconds == math.inf:
        return LimitError("CP-SAT stopped at a limit of its own")
    return time_refusal(clock.seconds)


def shortest_schedule(core: Core, start: int, limits: Limits) -> dict[int, Choice]:
    """Return the state before each round of a shortest schedule, with its assignment.

    Raises:
        LimitError: with proven bounds, if time or memory runs out first.
        RopasError: if the second solve refutes the first.
    """
    clock = Clock(limits)
    groups = TwinGroups(core, start)
    longest_path_first = [
        -tail - least for tail, least in zip(groups.tail, groups.least_rounds, strict=True)
    ]
    rounds = in_rounds(groups, by_priority(groups, longest_path_first))
    lower = groups.lower_bound()
    try:
        for confirming in False, True:
            shorter = range(lower, len(rounds))
            if not shorter:
                break
            model = _smaller_model(groups, horizon=shorter[-1])
            better, settled = cp_sat.shortest_within(
                groups, model, shorter, limits, clock, confirming=confirming
            )
            if better is not None:
                rounds = in_rounds(groups, better)
                if confirming:
                    raise _disagreement(shorter.stop, len(replay(core, start, rounds)))
            if not settled and lower < len(rounds):
                check_time()
                raise _unsettled(clock)
    except (LimitError, KeyboardInterrupt) as stop:
        # A bound of CP-SAT's that was not confirmed is not passed on.
        set_bounds(stop, Fraction(lower), Fraction(len(replay(core, start, rounds))))
        raise
    if lower > len(rounds):
        raise RuntimeError("a schedule is shorter than the proven bound")
    return dict(zip(replay(core, start, rounds), rounds, strict=True))


class ZeroOneOptimum:
    """Answers for any state. One that is off the schedule from `start` gets its own search."""

    def __init__(self, core: Core, start: int, limits: Limits) -> None:
        self.core, self.limits = core, limits
        self._values = {core.order.everything: 0}
        self._choices: dict[int, Choice] = {}
        self.value(start)

    def value(self, state: int) -> Fraction:
        if state not in self._values:
            schedule = shortest_schedule(self.core, state, self.limits)
            # The rest of a shortest schedule is shortest too.
            for played, (before, choice) in enumerate(schedule.items()):
                self._values.setdefault(before, len(schedule) - played)
                self._choices.setdefault(before, choice)
        return Fraction(self._values[state])

    def choice(self, state: int) -> Choice:
        self.value(state)
        return self._choices[state]

    def prepare(self, states: Iterable[int]) -> None:
        # Early states come first, since each schedule also settles the later ones on it.
        for state in sorted(states, key=int.bit_count):
            self.value(state)

    def representative(self, state: int) -> int:
        return state
