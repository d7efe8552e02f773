"""The contenders of a state: the vectors of its front that floats cannot rule out."""

import numpy as np
from gmpy2 import mpz

from ropas_exact.core.problem import Core
from ropas_exact.core.recurrence import Choice
from ropas_exact.graph.front.lines import Lines
from ropas_exact.graph.front.pareto import Front, workers_to_add
from ropas_exact.graph.front.sharing import SharedFronts
from ropas_exact.graph.front.work import FrontWork
from ropas_exact.solvers.lattice.many_workers.contenders import Contenders, Failures
from ropas_exact.solvers.lattice.many_workers.pruning import (
    FloatState,
    RoundedProbabilities,
    floats_suffice,
)


class _Rows:
    """Some vectors of a front, as contenders."""

    def __init__(self, front: Front, lines: Lines, rows: list[int]) -> None:
        self._front, self._lines, self._rows = front, lines, rows

    def __len__(self) -> int:
        return len(self._rows)

    def failures(self, number: int) -> Failures:
        return self._front.vectors.exact(self._rows[number])

    def choice(self, number: int) -> Choice:
        return self._front.choice(self._rows[number], self._lines)


class FrontSearch:
    """Finds contenders for the states of one problem.

    Where many tasks have equal columns, small fronts are shared between states. Otherwise each
    state grows its own, and can drop the hopeless vectors on the way.
    """

    def __init__(self, core: Core, work: FrontWork) -> None:
        self._core, self._work = core, work
        self._shared = SharedFronts(core, work)
        self._rounded = RoundedProbabilities(core) if floats_suffice(core) else None

    def contenders(self, lines: Lines, later: list[mpz], scale: mpz) -> Contenders:
        """Return a state's contenders, given `scale` times the time after each set of its tasks."""
        core = self._core
        if self._rounded is None:
            whole = self._shared.of(lines)
            return _Rows(whole, lines, whole.rows_in_order())
        tasks = [task for line in lines for task in line]
        workers = workers_to_add(core, tasks)
        state = FloatState(core, self._rounded, tasks, workers, _floats(later, scale), self._work)
        front = self._shared_front(lines)
        if front is None:
            front, to_beat = Front(core, lines, self._work), state.time_of(state.proposal())
            front.add_all(workers, lambda added: state.promising(added, to_beat))
        times = state.best_cases(len(workers), front.vectors)
        survivors = np.flatnonzero(times <= times.min() * state.margin)
        return _Rows(front, lines, front.rows_in_order(survivors))

    def _shared_front(self, lines: Lines) -> Front | None:
        """Return the whole front, unless the state does better to grow its own."""
        if self._core.exclusive:
            return self._shared.of(lines)
        return self._shared.if_small(lines) if self._core.repeats_columns else None


def _floats(numerators: list[mpz], scale: mpz) -> np.ndarray:
    """Return some times that are 0 or at least 1, each with at most two roundings."""
    # Bits past the first 120 of the scale change a quotient by far less than a rounding.
    dropped = max(0, scale.bit_length() - 120)
    denominator = int(scale >> dropped)
    return np.array([int(numerator >> dropped) / denominator for numerator in numerators])
