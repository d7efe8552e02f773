"""A 0/1 instance as classes of twins, and the bounds that follow from counting alone."""

from collections.abc import Iterable

from ropas_exact.core.order import Order
from ropas_exact.core.problem import Core

# How many tasks of each class each crew executes in one stretch of rounds: (class, crew) → count.
Phase = dict[tuple[int, int], int]


class Classes:
    """The tasks left after `start`, grouped by ancestors, descendants and able workers.

    Attributes:
        tasks: the instance's tasks in each class. Classes are numbered in topological order.
        order: the covering arcs among the classes.
        crews: the classes of identical workers.
        able: for each class, the crews that can do it.
        least: the rounds that each class takes with all its able workers.
        head, tail: rounds that must pass before a class starts, and after it ends.
    """

    def __init__(self, core: Core, start: int) -> None:
        remaining, tasks = core.order.after(start)
        rows = [[bool(row[task]) for task in tasks] for row in core.probabilities]
        self.worker_classes = Core(remaining, rows).worker_classes
        columns = list(zip(*(rows[crew[0]] for crew in self.worker_classes), strict=True))
        place = {task: rank for rank, task in enumerate(remaining.topological)}
        twins = sorted(remaining.twins(columns), key=lambda each: place[each[0]])
        number = {each[0]: index for index, each in enumerate(twins)}
        arcs = [(u, v) for u, v in remaining.covering_arcs() if u in number and v in number]
        self.order = Order(len(twins), [(number[u], number[v]) for u, v in arcs])
        self.tasks = [[tasks[task] for task in each] for each in twins]
        self.size = [len(each) for each in twins]
        self.able = [
            frozenset(crew for crew, can in enumerate(columns[each[0]]) if can) for each in twins
        ]
        self.least = [self.rounds(*each) for each in zip(self.size, self.able, strict=True)]
        self.head = self._longest(range(len(twins)), self.order.parents)
        self.tail = self._longest(reversed(range(len(twins))), self.order.children)

    def rounds(self, tasks: int, crews: Iterable[int]) -> int:
        """Return the rounds in which these crews execute that many independent tasks."""
        return -(-tasks // sum(len(self.worker_classes[crew]) for crew in crews))

    def _longest(self, order: Iterable[int], neighbours: list[list[int]]) -> list[int]:
        length = [0] * len(self.size)
        for each in order:
            length[each] = max((length[o] + self.least[o] for o in neighbours[each]), default=0)
        return length

    def lower_bound(self) -> int:
        """Return a bound from the longest path, and from the load on each set of crews."""
        bound = max(map(sum, zip(self.head, self.least, self.tail, strict=True)))
        for crews in {*self.able, frozenset(range(len(self.worker_classes)))}:
            theirs = [each for each, able in enumerate(self.able) if able <= crews]
            for first, second in (self.head, self.tail), (self.tail, self.head):
                load, margin = 0, bound
                for each in sorted(theirs, key=first.__getitem__, reverse=True):
                    load, margin = load + self.size[each], min(margin, second[each])
                    bound = max(bound, first[each] + self.rounds(load, crews) + margin)
        return bound
