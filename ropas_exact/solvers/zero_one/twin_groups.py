"""A 0/1 instance as groups of twins, and the bounds that follow from counting alone."""

from collections.abc import Iterable

from ropas_exact.core.order import Order
from ropas_exact.core.problem import Core

# How many tasks are executed in one stretch of rounds: (group, worker class) → count.
Phase = dict[tuple[int, int], int]


class TwinGroups:
    """The tasks left after `start`, grouped by ancestors, descendants and able workers.

    Attributes:
        tasks: the instance's tasks in each group. Groups are numbered in topological order.
        size: how many tasks each group has.
        order: the covering arcs among the groups.
        worker_classes: the workers of each class, by their abilities for the tasks left.
        class_size: how many workers each class has.
        able: for each group, the worker classes that can do it.
        least_rounds: the rounds that each group takes with all its able workers.
        head, tail: rounds that must pass before a group starts, and after it ends.
    """

    def __init__(self, core: Core, start: int) -> None:
        remaining, tasks = core.order.after(start)
        rows = [[row[task] == 1 for task in tasks] for row in core.probabilities]
        self.worker_classes = Core(remaining, rows).worker_classes
        self.class_size = [len(workers) for workers in self.worker_classes]
        columns = list(zip(*(rows[workers[0]] for workers in self.worker_classes), strict=True))

        # The first task of each group stands for it.
        place = {task: number for number, task in enumerate(remaining.topological)}
        groups = sorted(remaining.twins(columns), key=lambda twins: place[twins[0]])
        group_of = {twins[0]: group for group, twins in enumerate(groups)}
        arcs = [
            (group_of[parent], group_of[child])
            for parent, child in remaining.covering_arcs()
            if parent in group_of and child in group_of
        ]
        self.order = Order(len(groups), arcs)
        self.tasks = [[tasks[task] for task in twins] for twins in groups]
        self.size = [len(twins) for twins in groups]
        self.able = [
            frozenset(worker_class for worker_class, can in enumerate(columns[twins[0]]) if can)
            for twins in groups
        ]
        self.least_rounds = [
            self._rounds(size, able) for size, able in zip(self.size, self.able, strict=True)
        ]
        self.head = self._longest_paths(range(len(groups)), self.order.parents)
        self.tail = self._longest_paths(reversed(range(len(groups))), self.order.children)

    def workers_in(self, worker_classes: Iterable[int]) -> int:
        """Return how many workers some classes have together."""
        return sum(self.class_size[worker_class] for worker_class in worker_classes)

    def lower_bound(self) -> int:
        """Return the counting bound: from the longest path, and from the tasks of some workers."""
        paths = zip(self.head, self.least_rounds, self.tail, strict=True)
        bound = max(head + rounds + tail for head, rounds, tail in paths)
        everyone = frozenset(range(len(self.worker_classes)))
        for worker_classes in {*self.able, everyone}:
            forwards = self._bound_for(worker_classes, self.head, self.tail)
            backwards = self._bound_for(worker_classes, self.tail, self.head)
            bound = max(bound, forwards, backwards)
        return bound

    def _bound_for(
        self, worker_classes: frozenset[int], before: list[int], after: list[int]
    ) -> int:
        """Return a bound from the groups that only these workers can do.

        Take those with at least h rounds before them. They need h rounds, then the rounds for their
        number of tasks, and then the least that comes after any of them. Every h is tried.
        """
        theirs = [group for group, able in enumerate(self.able) if able <= worker_classes]
        bound = tasks = 0
        least_after = max(after)
        for group in sorted(theirs, key=before.__getitem__, reverse=True):
            tasks += self.size[group]
            least_after = min(least_after, after[group])
            bound = max(bound, before[group] + self._rounds(tasks, worker_classes) + least_after)
        return bound

    def _rounds(self, tasks: int, worker_classes: Iterable[int]) -> int:
        """Return the rounds in which these workers execute that many independent tasks."""
        workers = self.workers_in(worker_classes)
        return (tasks + workers - 1) // workers

    def _longest_paths(self, groups: Iterable[int], neighbours: list[list[int]]) -> list[int]:
        """Return the rounds of the longest path to each group. Its neighbours come before it."""
        length = [0] * len(self.size)
        for group in groups:
            through = (length[other] + self.least_rounds[other] for other in neighbours[group])
            length[group] = max(through, default=0)
        return length
