"""The times of one state's vectors in floating point, and discarding those that cannot win.

A vector of the first workers is *hopeless* if it is slower than some real assignment even when
each remaining worker is put on every task at once. Only sums, products and quotients of
non-negative numbers are taken, so a computed time is within a known factor of the true one.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import gmpy2
import numpy as np

from ropas_exact.core.problem import Core
from ropas_exact.graph.front.pareto import Vectors
from ropas_exact.graph.front.work import FrontWork
from ropas_exact.runtime.compiler.jit import Array, kernel
from ropas_exact.solvers.lattice.many_workers.divisible import MOST_HAZARD
from ropas_exact.solvers.lattice.many_workers.local_search import good_tasks
from ropas_exact.solvers.lattice.rounding import LONGEST_TIME, NEGLIGIBLE_CHANCE

_OUTCOMES_AT_ONCE = 50_000_000


def floats_suffice(core: Core) -> bool:
    """Say whether Lemma 2.1 keeps every time short enough for underflow not to matter."""
    return bool(core.order.size <= LONGEST_TIME * min(map(max, core.columns)))


class Chances(NamedTuple):
    """Rounded chances, with a column for each task. Neither is found from the other."""

    success: Array
    failure: Array

    def together_with(self, other: "Chances") -> "Chances":
        """Return the chances if the workers of both are on each task."""
        return Chances(self.success + self.failure * other.success, self.failure * other.failure)

    def cumulative(self) -> "Chances":
        """Return in row k the chances of the first k rows together, for each k from 0."""
        nobody = np.ones((1, self.failure.shape[1]))
        failure = np.concatenate([nobody, self.failure]).cumprod(axis=0)
        success = np.concatenate([0 * nobody, self.success * failure[:-1]]).cumsum(axis=0)
        return Chances(success, failure)


class RoundedProbabilities:
    """A problem's probabilities as floats, by worker and column.

    Attributes:
        hazards: −log(1 − p), or `MOST_HAZARD` if that is less.
    """

    def __init__(self, core: Core) -> None:
        shape = core.workers, len(core.columns)
        self.success, self.failure, self.hazards = (np.empty(shape) for _ in range(3))
        nearest, known = gmpy2.context(), dict[object, tuple[float, float, float]]()
        for column, probabilities in enumerate(core.columns):
            for workers, p in zip(core.worker_classes, probabilities, strict=True):
                if p not in known:
                    hit, whole = int(p.numerator), int(p.denominator)
                    hazard = MOST_HAZARD
                    if hit < whole:
                        hazard = min(hazard, float(nearest.log1p(gmpy2.mpq(hit, whole - hit))))
                    # Python rounds a quotient of integers correctly, whatever their size.
                    known[p] = hit / whole, (whole - hit) / whole, hazard
                at = workers, column
                self.success[at], self.failure[at], self.hazards[at] = known[p]


@kernel
def _work_out(success: Array, failure: Array, later: Array, means: Array, times: Array) -> None:
    for row in range(len(times)):
        size, leaving, staying = len(later), 0.0, 1.0
        for task in range(success.shape[1] - 1, -1, -1):
            hit, miss = success[row, task], failure[row, task]
            source = later if size == len(later) else means
            size //= 2
            for done in range(size):
                means[done] = hit * source[size + done] + miss * source[done]
            leaving, staying = leaving + staying * hit, staying * miss
        times[row] = (1.0 + means[0]) / leaving if leaving > NEGLIGIBLE_CHANCE else np.inf


class FloatState:
    """One state in floating point.

    Args:
        tasks: its eligible tasks, in the order of a vector's places.
        workers: in the order in which they are added to its front.
        later: the time after each set of the tasks, with bit k for the k-th, and 0 for none.

    Attributes:
        margin: a factor by which one computed time must pass another to be truly greater.
    """

    def __init__(
        self,
        core: Core,
        rounded: RoundedProbabilities,
        tasks: list[int],
        workers: list[int],
        later: Array,
        work: FrontWork,
    ) -> None:
        self.tasks, self.workers, self.later, self._work = tasks, workers, later, work
        self.columns = np.array([core.column_of[task] for task in tasks])
        own = np.ix_(np.array(workers), self.columns)
        self.hazards = rounded.hazards[own]
        self._chances = Chances(rounded.success[own], rounded.failure[own])
        self._last = Chances(self._chances.success[::-1], self._chances.failure[::-1]).cumulative()
        # A time has at most 6w·(n + 3) roundings, and this is more than twice as many.
        self.margin = 1 + len(tasks) * (len(workers) + 8) * 2.0**-48

    def times(self, chances: Chances) -> Array:
        """Return the time of each row of chances, by Theorem 3.2."""
        times = np.empty(len(chances.success))
        means = np.empty(len(self.later) // 2)  # the first task that is averaged out leaves half
        at_once = 1 + _OUTCOMES_AT_ONCE // len(self.later)
        for first in range(0, len(times), at_once):
            rows = slice(first, first + at_once)
            self._work.spend(len(times[rows]) * len(self.later) // 2)
            _work_out(chances.success[rows], chances.failure[rows], self.later, means, times[rows])
        return times

    def proposal(self) -> list[int]:
        """Return a good place for each of the workers."""
        self._work.spend(500 * len(self.workers) * (len(self.later) + 10 * len(self.tasks)) // 8)
        # The regimen of Lemma 2.1 is sure to make progress, whatever the search's floats do.
        all_on_one = [int(self.hazards.sum(axis=0).argmax())] * len(self.workers)
        return min(good_tasks(self.hazards, self.later), all_on_one, key=self.time_of)

    def chances_of(self, places: list[int]) -> Chances:
        """Return the chances of an assignment, as one row."""
        on_it = np.array(places)[:, None] == np.arange(len(self.tasks))
        success = np.where(on_it, self._chances.success, 0.0)
        failure = np.where(on_it, self._chances.failure, 1.0)
        everyone = Chances(success, failure).cumulative()
        return Chances(everyone.success[-1:], everyone.failure[-1:])

    def time_of(self, places: list[int]) -> float:
        """Return the time of an assignment."""
        return float(self.times(self.chances_of(places))[0])

    def best_cases(self, added: int, vectors: Vectors) -> Array:
        """Return each vector's time if all but the first `added` workers were on every task."""
        remaining = len(self.workers) - added
        rest = Chances(self._last.success[remaining], self._last.failure[remaining])
        return self.times(Chances(*vectors.rounded()).together_with(rest))

    def promising(self, added: int, to_beat: float) -> Callable[[Vectors], Array]:
        """Return what finds the vectors of the first workers that may lead to at most that time."""
        return partial(self._promising, added, to_beat)

    def _promising(self, added: int, to_beat: float, vectors: Vectors) -> Array:
        return np.flatnonzero(self.best_cases(added, vectors) <= to_beat * self.margin)
