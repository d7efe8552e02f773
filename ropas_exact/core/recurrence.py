"""One round of the game, and the recurrence of Theorem 3.2, over any field.

The field needs `+`, `-`, `*`, `/` and `==`, also against Python's integers.
"""

from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from typing import Any

# An assignment in indices: the task of each worker in turn, or IDLE.
Choice = tuple[int, ...]
IDLE = -1

# An element of the field: a Fraction, an mpq, a rational function.
Scalar = Any
Matrix = Sequence[Sequence[Scalar]]
# The order of the field, for those whose elements have none of their own.
Greater = Callable[[Scalar, Scalar], bool]


def renamed(choice: Choice, names: Mapping[int, int] | Sequence[int]) -> Choice:
    """Return an assignment with its tasks given other indices."""
    return tuple(IDLE if task == IDLE else names[task] for task in choice)


def shared_task(choice: Choice) -> int | None:
    """Return a task that has several workers, if there is one."""
    busy = sorted(task for task in choice if task != IDLE)
    return next((task for task, following in pairwise(busy) if task == following), None)


def failure_chances(probabilities: Matrix, choice: Choice) -> dict[int, Scalar]:
    """Return, for each assigned task, the chance that every worker on it fails."""
    failure: dict[int, Scalar] = {}
    for row, task in zip(probabilities, choice, strict=True):
        if task != IDLE:
            failure[task] = failure.get(task, 1) * (1 - row[task])
    return failure


def outcomes(probabilities: Matrix, state: int, choice: Choice) -> dict[int, Scalar]:
    """Return the chance of each state after one round, `state` included, without the zeros.

    >>> from fractions import Fraction
    >>> outcomes([[Fraction(1, 3)]], 0, (0,))
    {0: Fraction(2, 3), 1: Fraction(1, 3)}
    """
    chances: dict[int, Scalar] = {state: 1}
    for task, failure in failure_chances(probabilities, choice).items():
        branches = [(bit, p) for bit, p in ((0, failure), (1 << task, 1 - failure)) if p != 0]
        chances = {before | bit: a * p for before, a in chances.items() for bit, p in branches}
    return chances


def expected_time(
    state: int, chances: Mapping[int, Scalar], remaining: Mapping[int, Scalar | None]
) -> Scalar | None:
    """Return the expected rounds to completion under one assignment (Theorem 3.2).

    None stands for ∞. `chances` has no zeros, which is the convention 0·∞ = 0.
    """
    leaving, total = 0, 1
    for after, chance in chances.items():
        if after != state:
            time = remaining[after]
            if time is None:
                return None
            leaving = leaving + chance
            total = total + chance * time
    return None if leaving == 0 else total / leaving
