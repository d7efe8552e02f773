"""Proven bounds for a narrow dag whose fronts are too large, with a regimen for the upper one.

Each state plays a good assignment, whose time is the upper bound. For the lower bound only the
strongest workers are placed exactly, on a *coarse front*, and the others may divide themselves
among the tasks. More work makes that front finer, until it has every worker.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ropas_exact.core.problem import Core
from ropas_exact.core.recurrence import IDLE, Choice
from ropas_exact.graph.front.lines import Lines, lines_of
from ropas_exact.graph.front.pareto import Front, workers_to_add
from ropas_exact.graph.front.work import WORK_PER_VECTOR, FrontWork
from ropas_exact.graph.ranking import Ranking
from ropas_exact.model.evolution import successors
from ropas_exact.runtime.compiler.jit import Array
from ropas_exact.runtime.limits import Limits
from ropas_exact.runtime.progress import progress
from ropas_exact.solvers.lattice.many_workers import divisible
from ropas_exact.solvers.lattice.many_workers.pruning import FloatState, RoundedProbabilities

_WORK_PER_BOX = 150  # and more for each worker and each set of tasks
_BOXES_PER_TASK = 8  # a proof takes about this many boxes to the power of the eligible tasks
_LEAST_BOXES = 500
_BOXES_AT_ONCE = 200_000
_ADVANCE = 4  # each claim leaves this many times less of the gap than the last
_LEAST_SHORTFALL = 2.0**-26


class CoarseBounds(NamedTuple):
    """Bounds on the least time from the start.

    Attributes:
        choices: an assignment for each normal state. Together they take at most `upper`.
        complete: whether every front had every worker, so that floats can do no better.
    """

    lower: Fraction
    upper: Fraction
    choices: dict[int, Choice]
    complete: bool


class CoarseSolver:
    """Folds both bounds over the normal states of one series part, given smallest first."""

    def __init__(self, core: Core, ranking: Ranking, states: list[int], limits: Limits) -> None:
        self.core, self.ranking, self.states = core, ranking, states
        self._rounded, self.work = RoundedProbabilities(core), FrontWork(core, limits)
        finished = core.order.everything
        self._lower = dict.fromkeys([*states, finished], 0.0)
        self._upper = {finished: 0.0}
        self._choices: dict[int, Choice] = {}
        self._boxes = sum(_BOXES_PER_TASK ** len(ranking.eligible(state)) for state in states)

    def bounds(self, work: float, shortfall: float) -> CoarseBounds:
        """Return bounds that are no wider than the last, for about that much work.

        Args:
            shortfall: the share of its time by which a state's lower bound may fall short of a good
                assignment, to save work.
        """
        self.work.start_again()
        complete = True
        with progress("bounding states", len(self.states)) as advance:
            for state in reversed(self.states):
                lines = lines_of(self.ranking, state)
                share = _BOXES_PER_TASK ** sum(map(len, lines)) / self._boxes
                complete &= self._bound(state, lines, work * share, shortfall)
                advance(1)
        lower, upper = Fraction(self._lower[0]), Fraction(self._upper[0])
        return CoarseBounds(lower, upper, dict(self._choices), complete)

    def _in_floats(self, state: int, lines: Lines, times: dict[int, float]) -> FloatState:
        tasks = [task for line in lines for task in line]
        later = [times[self.ranking.normal(after)] for after in successors(state, tasks)]
        workers = workers_to_add(self.core, tasks)
        table = np.array([0.0, *later])
        return FloatState(self.core, self._rounded, tasks, workers, table, self.work)

    def _bound(self, state: int, lines: Lines, work: float, shortfall: float) -> bool:
        """Work out a state's bounds. Say whether its front had every worker."""
        high = self._in_floats(state, lines, self._upper)
        low = self._in_floats(state, lines, self._lower)
        places = high.proposal()
        if state in self._choices:
            before = [high.tasks.index(self._choices[state][worker]) for worker in high.workers]
            places = min(places, before, key=high.time_of)
        to_beat = min(low.time_of(places), low.time_of(low.proposal()))
        front, added = self._coarse_front(lines, low, to_beat, work)
        complete = added == len(low.workers)
        if not len(front):  # each vector is hopeless, so the proposal is the best
            lower, complete = to_beat / low.margin, True
        elif complete:
            times = low.best_cases(added, front.vectors)
            lower = min(to_beat, times.min()) / low.margin
            best = front.choice(int(high.best_cases(added, front.vectors).argmin()), lines)
            on_front = [high.tasks.index(best[worker]) for worker in high.workers]
            places = min(places, on_front, key=high.time_of)
        else:
            known = self._lower[state]
            lower = self._with_divisible_workers(low, front, added, known, to_beat, work, shortfall)
        self._lower[state] = max(self._lower[state], lower)
        self._upper[state] = high.time_of(places) * high.margin
        choice = [IDLE] * self.core.workers
        for worker, place in zip(high.workers, places, strict=True):
            choice[worker] = high.tasks[place]
        self._choices[state] = tuple(choice)
        return complete

    def _coarse_front(
        self, lines: Lines, low: FloatState, to_beat: float, work: float
    ) -> tuple[Front, int]:
        """Return the whole front if the work allows, or else a much smaller one, and its workers.

        The vectors of a coarse front each need a proof, which costs far more than making them.
        """
        places = len(low.tasks)
        most_coarse = work / (self._work_per_box(low) * _BOXES_PER_TASK**places)
        front, coarse, spent = Front(self.core, lines, self.work), 0, 0
        for added, worker in enumerate(low.workers, 1):
            cost = WORK_PER_VECTOR * len(front) * places
            still_to_add = len(low.workers) - added + 1
            too_many = len(front) * places > self.work.limits.assignments
            if places > 1 and (too_many or spent + cost * still_to_add > work):
                break
            front.add(worker, low.promising(added, to_beat))
            spent += cost
            if not len(front) or added == len(low.workers):
                return front, added
            if len(front) <= most_coarse and coarse == added - 1:
                coarse = added
        front = Front(self.core, lines, self.work)
        for added, worker in enumerate(low.workers[:coarse], 1):
            front.add(worker, low.promising(added, to_beat))
        return front, coarse

    def _work_per_box(self, low: FloatState) -> int:
        return _WORK_PER_BOX + len(low.tasks) * (len(low.workers) + len(low.later)) // 2

    def _with_divisible_workers(
        self,
        low: FloatState,
        front: Front,
        added: int,
        known: float,
        to_beat: float,
        work: float,
        shortfall: float,
    ) -> float:
        """Return the last of some ever greater times that the state is proven to take.

        It is already `known` to take that long.
        """
        best_cases = low.best_cases(added, front.vectors)
        target = to_beat / low.margin
        proven = max(known, min(to_beat, float(best_cases.min())) / low.margin)
        # What one state loses is lost again in the next, so it is in proportion to its own rounds.
        enough = max(shortfall, _LEAST_SHORTFALL) * max(1.0, to_beat - low.later[1:].max())
        failures = front.vectors.rounded()[1]
        boxes = max(work / self._work_per_box(low), _LEAST_BOXES)
        while target - proven > 1.01 * enough:
            loss = max(enough, (target - proven) / _ADVANCE)
            time, coefficients = _coefficients(low.later, target - loss)
            in_doubt = best_cases <= time * low.margin
            if time <= proven or not self._prove(
                low, added, coefficients, failures[in_doubt], boxes
            ):
                break
            proven = time
        return proven

    def _prove(
        self, low: FloatState, added: int, coefficients: Array, failures: Array, boxes: float
    ) -> bool:
        hazards = low.hazards[added:]
        allowance = 2.0**-35 + (len(hazards) + len(coefficients)) * 2.0**-50
        most = np.minimum(divisible.MOST_HAZARD, hazards.sum(axis=0) * (1 + allowance))
        claim = divisible.Claim(coefficients, hazards, most, low.columns, failures, allowance)
        proof = divisible.Proof(claim)
        at_once = min(_BOXES_AT_ONCE, 1 + 10**8 // self._work_per_box(low))
        while not proof.is_over and proof.boxes < boxes:
            before = proof.boxes
            proof.go_on(int(min(at_once, boxes)))
            self.work.spend((proof.boxes - before) * self._work_per_box(low))
        return proof.is_proven


def _coefficients(later: Array, time: float) -> tuple[float, Array]:
    """Return a time, rounded down a little, and the coefficient of each set of tasks in G − time.

    The later times are rounded down too, to a grid on which all their sums are exact.
    """
    tasks = len(later).bit_length() - 1
    unit = 2.0 ** (math.frexp(max(time, later.max()) + 1)[1] + tasks - 51)
    time = math.floor(time / unit) * unit
    table = np.floor((1 + later[::-1]) / unit - 1) * unit  # by the set that fails, with the round
    table[-1] = math.floor(1 / unit) * unit + time
    table -= time
    for task in range(tasks):  # the Möbius transform, a task at a time
        halves = table.reshape(-1, 2, 1 << task)
        halves[:, 1] -= halves[:, 0]
    return time, table
