"""Some assignments of one state, of which one is optimal."""

from collections.abc import Sequence
from typing import Protocol

from ropas_exact.core.problem import Core
from ropas_exact.core.recurrence import Choice, failure_chances

# Each eligible task's chance of failure, as a numerator and a denominator.
Failures = Sequence[tuple[int, int]]


class Contenders(Protocol):
    """They are numbered from 0, and only the winner's assignment need be spelt out."""

    def __len__(self) -> int: ...

    def failures(self, number: int) -> Failures:
        """Return one's chances of failure."""

    def choice(self, number: int) -> Choice:
        """Return one's assignment."""


class ListedContenders:
    """Contenders that are given as assignments of some tasks."""

    def __init__(self, core: Core, tasks: list[int], choices: list[Choice]) -> None:
        self._core, self._tasks, self._choices = core, tasks, choices

    def __len__(self) -> int:
        return len(self._choices)

    def failures(self, number: int) -> Failures:
        chances = failure_chances(self._core.probabilities, self._choices[number])
        of_tasks = (chances.get(task, 1) for task in self._tasks)
        return [(chance.numerator, chance.denominator) for chance in of_tasks]

    def choice(self, number: int) -> Choice:
        return self._choices[number]
