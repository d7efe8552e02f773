"""Whole fronts, each found once for all states whose eligible tasks have the same columns."""

from ropas_exact.core.problem import Core
from ropas_exact.graph.front.lines import Lines
from ropas_exact.graph.front.pareto import Front, workers_to_add
from ropas_exact.graph.front.work import FrontWork

_MOST_KEPT = 20_000_000  # vectors in all, with those of each number of workers on the way
_SMALL = 20_000  # vectors; trying more in each state costs more than growing a front for it

_Columns = tuple[tuple[int, int], ...]  # of each line, with its number of tasks


class SharedFronts:
    """The fronts of one problem with every worker. They depend on no state and on no time."""

    def __init__(self, core: Core, work: FrontWork) -> None:
        self._core, self._work = core, work
        self._fronts: dict[_Columns, Front] = {}
        self._not_small: set[_Columns] = set()
        self._kept = 0

    def of(self, lines: Lines) -> Front:
        """Return the front of some lines."""
        if (front := self._fronts.get(self._columns(lines))) is None:
            front = Front(self._core, lines, self._work)
            front.add_all(self._workers(lines))
            self._keep(lines, front)
        return front

    def if_small(self, lines: Lines) -> Front | None:
        """Return the front of some lines, unless it grows large on the way."""
        columns = self._columns(lines)
        if columns in self._not_small:
            return None
        if (front := self._fronts.get(columns)) is None:
            front = Front(self._core, lines, self._work)
            for worker in self._workers(lines):
                front.add(worker)
                if len(front) > _SMALL:
                    self._not_small.add(columns)
                    return None
            self._keep(lines, front)
        return front

    def _columns(self, lines: Lines) -> _Columns:
        return tuple((self._core.column_of[line[0]], len(line)) for line in lines)

    def _workers(self, lines: Lines) -> list[int]:
        return workers_to_add(self._core, [task for line in lines for task in line])

    def _keep(self, lines: Lines, front: Front) -> None:
        if self._kept > _MOST_KEPT:
            self._fronts.clear()
            self._kept = 0
        if self._core.repeats_columns:
            self._fronts[self._columns(lines)] = front
            self._kept += front.vectors_on_the_way
