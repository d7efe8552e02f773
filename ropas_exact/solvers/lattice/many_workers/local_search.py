"""A good assignment of one state, by moving and swapping workers while that helps.

Nothing here is proven, and nothing needs to be: the result is only a proposal, whose time the
caller then works out with a known error. A worker's *hazard* on a task is −log(1 − p), so that
the hazards on a task add up.
"""

import math
from typing import NamedTuple

import numpy as np

from ropas_exact.runtime.compiler.jit import Array, index, inlined, kernel

_MOST_SWEEPS = 30
_SWAPPING = 48  # only this many of the strongest workers are swapped with others
_GAIN = 1 - 2.0**-44  # a smaller one may be rounding


class _Search(NamedTuple):
    hazards: Array  # by worker and task
    later: Array  # the time after each set of tasks, and 0 for the empty one
    task_of: Array  # for each worker
    total: Array  # the hazard on each task
    means: Array  # scratch for half as many times as `later` has


@inlined
def _time(search: _Search) -> float:
    """Return the time of the present assignment, by Theorem 3.2."""
    size, hazard = len(search.later), 0.0
    for task in range(len(search.total) - 1, -1, -1):
        source = search.later if size == len(search.later) else search.means
        own = max(0.0, search.total[task])
        success = -math.expm1(-own)
        size, hazard = size // 2, hazard + own
        for done in range(size):
            search.means[done] = success * source[size + done] + (1 - success) * source[done]
    return (1 + search.means[0]) / -math.expm1(-hazard) if hazard > 0 else np.inf


@inlined
def _move(worker: int, task: int, search: _Search) -> None:
    before = search.task_of[worker]
    if before >= 0:
        search.total[before] -= search.hazards[worker, before]
    search.total[task] += search.hazards[worker, task]
    search.task_of[worker] = task


@inlined
def _move_to_best(worker: int, search: _Search) -> float:
    best, least = index(0), np.inf
    for task in range(len(search.total)):
        _move(worker, task, search)
        time = _time(search)
        if time < least:
            best, least = task, time
    _move(worker, best, search)
    return least


@inlined
def _swap_if_better(one: int, other: int, least: float, search: _Search) -> float:
    ours, theirs = index(search.task_of[one]), index(search.task_of[other])
    if ours == theirs:
        return least
    _move(one, theirs, search)
    _move(other, ours, search)
    time = _time(search)
    if time < least * _GAIN:
        return time
    _move(one, ours, search)
    _move(other, theirs, search)
    return least


@kernel
def _sweep(search: _Search, swapping: int) -> float:
    """Give each worker its best task in turn, and then try swaps. Return the time reached."""
    workers, least = len(search.task_of), np.inf
    for worker in range(workers):
        least = _move_to_best(worker, search)
    for one in range(min(swapping, workers)):
        for other in range(one + 1, workers):
            least = _swap_if_better(one, other, least, search)
    return least


def good_tasks(hazards: Array, later: Array) -> list[int]:
    """Return a task for each worker, as a column of `hazards`. The strongest worker comes first."""
    workers, tasks = hazards.shape
    search = _Search(
        hazards, later, np.full(workers, -1), np.zeros(tasks), means=np.empty(len(later) // 2)
    )
    least = _sweep(search, 0)
    for _ in range(_MOST_SWEEPS):
        before, least = least, _sweep(search, _SWAPPING)
        if not least < before * _GAIN:
            break
    return search.task_of.tolist()
