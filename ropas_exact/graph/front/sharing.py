"""Whole fronts, each found once for all states whose eligible tasks have the same columns."""

from ropas_exact.core.problem import Core
from ropas_exact.graph.front.lines import Lines
from ropas_exact.graph.front.pareto import Front, workers_to_add
from ropas_exact.graph.front.work import FrontWork

_MOST_KEPT = 20_000_000  # vectors in all, with those of each number of workers on the way


class SharedFronts:
    """The fronts of one problem with every worker. They depend on no state and on no time."""

    def __init__(self, core: Core, work: FrontWork) -> None:
        self._core, self._work = core, work
        self._fronts: dict[tuple[tuple[int, int], ...], Front] = {}
        self._kept = 0

    def of(self, lines: Lines) -> Front:
        """Return the front of some lines."""
        key = tuple((self._core.column_of[line[0]], len(line)) for line in lines)
        front = self._fronts.get(key)
        if front is None:
            front = Front(self._core, lines, self._work)
            front.add_all(workers_to_add(self._core, [task for line in lines for task in line]))
            if self._kept > _MOST_KEPT:
                self._fronts.clear()
                self._kept = 0
            if self._core.repeats_columns:
                self._fronts[key] = front
                self._kept += front.vectors_on_the_way
        return front
