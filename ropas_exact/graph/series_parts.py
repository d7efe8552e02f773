"""Series parts. Nothing of a later one is eligible before an earlier one ends, so optima add."""

from bisect import bisect_right
from itertools import accumulate

from ropas_exact.core.bitsets import Permutation
from ropas_exact.core.problem import Core
from ropas_exact.core.recurrence import Choice, renamed


class SeriesParts:
    """The series parts of what is left after `start`.

    Consecutive parts are joined while together they have at most `join_up_to` tasks, for a caller
    to whom many tiny parts cost more than they save.

    Attributes:
        parts: the problems, in order. Their tasks are numbered topologically.
        tasks: for each part, the whole problem's index of each of its tasks.
    """

    def __init__(self, core: Core, start: int = 0, join_up_to: int = 1) -> None:
        order, left = core.order.after(start)
        self.tasks: list[list[int]] = []
        for run in order.series_parts():
            if not self.tasks or len(self.tasks[-1]) + len(run) > join_up_to:
                self.tasks.append([])
            self.tasks[-1] += [left[task] for task in run]
        is_whole = self.tasks == [list(range(core.order.size))]
        self.parts = [core] if is_whole else [core.part(tasks) for tasks in self.tasks]
        self._start = start
        # With the parts lined up, a state is all of the earlier ones and some of the current one.
        self._lined_up = Permutation([t for tasks in self.tasks for t in tasks], core.order.size)
        self._firsts = list(accumulate(map(len, self.tasks), initial=0))

    def locate(self, state: int) -> tuple[int, int]:
        """Return the part of an unfinished state that contains `start`, and its state there."""
        executed = self._lined_up.gather(state)
        part = bisect_right(self._firsts, executed.bit_count()) - 1
        return part, executed >> self._firsts[part]

    def whole_state(self, part: int, state: int) -> int:
        """Return the whole problem's state for a state of one part."""
        first = self._firsts[part]
        earlier_parts = (1 << first) - 1
        return self._start | self._lined_up.scatter((state << first) | earlier_parts)

    def whole_choice(self, part: int, choice: Choice) -> Choice:
        """Return a part's assignment in the whole problem's tasks."""
        return renamed(choice, self.tasks[part])
