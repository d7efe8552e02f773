"""Which tasks are interchangeable, and which are better to finish than others."""

from functools import cached_property

from ropas_exact.core.bitsets import mask_of, members
from ropas_exact.core.counting import count_down_sets
from ropas_exact.core.problem import Core, numbered
from ropas_exact.core.recurrence import Choice, renamed


class Ranking:
    """The tasks in an order that is topological and puts each before those that it dominates.

    Tasks of one *kind* have the same probabilities and descendants, so while eligible they are
    interchangeable. *Twins* also have the same ancestors.

    Attributes:
        tasks: the tasks by rank. Those of one kind are adjacent.
        rank, kind: for each task. Kinds are numbered in the order of `tasks`.
        kinds: the tasks of each kind, by rank.
    """

    def __init__(self, core: Core) -> None:
        self.order, self.column_of = core.order, core.column_of
        below = self.order.descendants
        alike = numbered(zip(self.column_of, below, strict=True))
        self.tasks = sorted(range(len(below)), key=lambda j: (-below[j].bit_count(), alike[j]))
        self.rank, self.kind = [0] * len(below), [0] * len(below)
        self.kinds: list[list[int]] = []
        for rank, task in enumerate(self.tasks):
            if not rank or alike[task] != alike[self.tasks[rank - 1]]:
                self.kinds.append([])
            self.kinds[-1].append(task)
            self.rank[task], self.kind[task] = rank, len(self.kinds) - 1
        self._several = [(mask_of(tasks), tasks) for tasks in self.kinds if len(tasks) > 1]

    @cached_property
    def covers(self) -> list[list[int]]:
        """Each task's children, without those that a longer path implies."""
        covers: list[list[int]] = [[] for _ in self.tasks]
        for parent, child in self.order.covering_arcs():
            covers[parent].append(child)
        return covers

    @cached_property
    def dominators(self) -> list[int]:
        """For each task, the unrelated tasks of earlier kinds that are as good to finish."""
        as_good, found, earlier = self._as_good(), [0] * len(self.tasks), 0
        for tasks in self.kinds:
            for task in tasks:
                found[task] = as_good[task] & earlier & ~self.order.ancestors[task]
            earlier |= mask_of(tasks)
        return found

    def _as_good(self) -> list[int]:
        """Return for each task k the tasks j with j ⊒ k, as docs/algorithms.md defines it."""
        above, painted = self.order.ancestors, [0] * len(self.tasks)
        for task, colour in enumerate(self.column_of):
            painted[colour] |= 1 << task
        if not any(tasks & tasks - 1 for tasks in painted):
            return [0] * len(self.tasks)
        parents: dict[int, list[int]] = {}
        for parent, children in enumerate(self.covers):
            for child in children:
                parents.setdefault(child, []).append(parent)
        private = mask_of(child for child, each in parents.items() if len(each) == 1)
        lifted: dict[int, int] = {}
        as_good = [0] * len(self.tasks)
        for task in reversed(self.tasks):
            rivals = painted[self.column_of[task]]
            for child in self.covers[task]:
                if not private >> child & 1:
                    rivals &= above[child]
            own = [child for child in self.covers[task] if private >> child & 1]
            if len(own) == 1:
                heirs = as_good[own[0]] & private
                if heirs not in lifted:
                    lifted[heirs] = mask_of(parents[heir][0] for heir in members(heirs))
                rivals &= lifted[heirs]
            as_good[task] = rivals if len(own) < 2 else 1 << task
        return as_good

    @cached_property
    def mixed_kinds(self) -> list[list[int]]:
        """The kinds whose tasks are not all twins, and so become eligible in any order."""
        above = self.order.ancestors
        return [tasks for _, tasks in self._several if len({above[task] for task in tasks}) > 1]

    def eligible(self, state: int) -> list[int]:
        """Return E(X) by rank."""
        above, below, found = self.order.ancestors, self.order.descendants, []
        open_ = rest = self.order.everything & ~state
        while open_:
            lowest = open_ & -open_
            task = lowest.bit_length() - 1
            open_ &= ~(below[task] | lowest)
            if not above[task] & rest:
                found.append(task)
        found.sort(key=self.rank.__getitem__)
        return found

    def normal(self, state: int) -> int:
        """Return the state that has executed as many of each kind, and the first that it could.

        Its remainder is isomorphic, and the two lists of eligible tasks correspond.
        """
        above = self.order.ancestors
        for mask, tasks in self._several:
            executed = state & mask
            if executed and executed != mask:
                ready = [task for task in tasks if above[task] & state == above[task]]
                state ^= executed ^ mask_of(ready[: executed.bit_count()])
        return state

    def from_normal(self, state: int, choice: Choice) -> Choice:
        """Return an assignment of `normal(state)` in the tasks of the state itself."""
        normal = self.normal(state)
        if normal == state:
            return choice
        return renamed(choice, dict(zip(self.eligible(normal), self.eligible(state), strict=True)))

    def count_states(self, most: int) -> int | None:
        """Return the number of states up to swapping twins, or None if it may be past `most_blocks`."""
        above, below = list(self.order.ancestors), list(self.order.descendants)
        for _, tasks in self._several:
            twins: dict[int, int] = {}
            for task in tasks:
                twins[above[task]] = twins.get(above[task], 0) | 1 << task
            for task in tasks:
                line, bit = twins[above[task]], 1 << task
                above[task] |= line & bit - 1
                below[task] |= line & -2 * bit
        return count_down_sets(above, below, 300_000, most)
