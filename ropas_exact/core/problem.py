"""An instance without its names."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from ropas_exact.core.order import Order
from ropas_exact.core.recurrence import Matrix, Scalar


@dataclass(frozen=True, eq=False)
class Core:
    """What every algorithm takes.

    Attributes:
        probabilities: a row for each worker and a column for each task, over any field whose
            elements can be hashed.
        exclusive: whether a task takes at most one worker in a round.
    """

    order: Order
    probabilities: Matrix
    exclusive: bool = False

    @property
    def workers(self) -> int:
        """The number of workers."""
        return len(self.probabilities)

    @cached_property
    def worker_classes(self) -> list[list[int]]:
        """The classes of workers whose rows are equal."""
        classes: dict[Hashable, list[int]] = {}
        for worker, row in enumerate(self.probabilities):
            classes.setdefault(tuple(row), []).append(worker)
        return list(classes.values())

    @cached_property
    def column_of(self) -> list[int]:
        """For each task the number of its column of probabilities. Equal columns have one."""
        return numbered(self._column_by_task())

    @cached_property
    def columns(self) -> list[tuple[Scalar, ...]]:
        """The different columns, by their numbers. Each has a probability for each class."""
        return list(dict(zip(self.column_of, self._column_by_task(), strict=True)).values())

    def _column_by_task(self) -> Iterator[tuple[Scalar, ...]]:
        rows = (self.probabilities[workers[0]] for workers in self.worker_classes)
        return zip(*rows, strict=True)

    @property
    def repeats_columns(self) -> bool:
        """Whether enough tasks share their probabilities for remainders to look alike."""
        return 4 * len(self.columns) <= 3 * self.order.size

    def part(self, tasks: list[int]) -> "Core":
        """Return the problem on a convex set of tasks, numbered in the order given."""
        rows = [[row[task] for task in tasks] for row in self.probabilities]
        return Core(self.order.part(tasks), rows, self.exclusive)

    def after(self, state: int) -> tuple["Core", list[int]]:
        """Return the problem on the tasks outside `state`, and each one's index here."""
        tasks = self.order.outside(state)
        return (self.part(tasks) if state else self), tasks


def numbered(keys: Iterable[Hashable]) -> list[int]:
    """Return for each key the number of distinct keys before its first occurrence.

    >>> numbered("abac")
    [0, 1, 0, 2]
    """
    seen: dict[Hashable, int] = {}
    return [seen.setdefault(key, len(seen)) for key in keys]
