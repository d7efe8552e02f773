"""One round of a list of priorities, compiled: `Priorities.choice`, and where it leads."""

from typing import NamedTuple

import numpy as np

from ropas_exact.graph.compiled.keys import check_numbering
from ropas_exact.graph.compiled.outcomes import next_eligible
from ropas_exact.graph.compiled.ranked_tasks import RankedTasks, TaskArrays
from ropas_exact.runtime.compiler.jit import Array, bit, index, inlined, kernel
from ropas_exact.solvers.bounds.priorities import Priorities
from ropas_exact.solvers.bounds.weighing import rounded

_NEVER = 2**31 - 1


class Preferences(NamedTuple):
    """A list of priorities in arrays, by worker and task."""

    place: Array
    success: Array
    failure: Array
    exclusive: bool


class Round(NamedTuple):
    """Room for one state's assignment."""

    open_: Array  # a key
    eligible: Array
    busy: Array  # for each worker
    taken: Array  # the tasks that have workers
    crowd: Array  # how many each has
    odds: Array  # its chances of success and of failure


class Flow(NamedTuple):
    """Where the chance of being in some states goes."""

    keys: Array
    depth: Array
    chance: Array


def compile_priorities(ranked: RankedTasks, priorities: Priorities) -> tuple[Preferences, Round]:
    """Return a list as the kernel takes it, and room to work in."""
    core, ranking, spread = priorities.core, ranked.ranking, priorities.spread
    check_numbering(len(priorities.pairs), "priorities")  # so every place is below `_NEVER`
    place = np.full((core.workers, ranked.size), _NEVER, np.int32)
    workers, tasks = np.array(priorities.pairs).T
    place[workers, np.array(ranking.rank)[tasks]] = np.arange(len(workers))
    odds = np.empty((2, core.workers, ranked.size))
    for crew in core.worker_classes:
        row = [core.probabilities[crew[0]][task] for task in ranking.tasks]
        floats = {p: (rounded(p), rounded(1 - p)) for p in set(row)}
        odds[:, crew] = np.array([floats[p] for p in row]).T[:, None]
    # A task is listed as eligible at most once, and `_take_tasks` stops when `taken` is full.
    eligible, busy, taken, crowd = (
        np.zeros(size, np.int64) for size in (ranked.size, core.workers, spread, spread)
    )
    room = Round(
        np.zeros(ranked.words, np.uint64), eligible, busy, taken, crowd, np.zeros((spread, 2))
    )
    return Preferences(place, odds[0], odds[1], core.exclusive), room


@inlined
def _list_eligible(keys: Array, row: int, tasks: TaskArrays, room: Round) -> int:
    count, previous = index(0), index(-1)
    for word in range(keys.shape[1]):
        room.open_[word] = keys[row, word]
    for word in range(keys.shape[1]):
        while room.open_[word]:
            task = room.eligible[count] = next_eligible(word, previous, tasks, room.open_)
            count, previous = count + 1, tasks.kind[task]
    return count


@inlined
def _join(worker: int, slot: int, wishes: Preferences, room: Round) -> None:
    task, (hit, miss) = room.taken[slot], (room.odds[slot, 0], room.odds[slot, 1])
    room.odds[slot, 0] = hit + miss * wishes.success[worker, task]
    room.odds[slot, 1] = miss * wishes.failure[worker, task]
    room.busy[worker] = 1
    room.crowd[slot] += 1


@inlined
def _take_tasks(eligible: int, wishes: Preferences, room: Round) -> int:
    """Give tasks their first workers. Return how many."""
    for worker in range(len(room.busy)):
        room.busy[worker] = 0
    for slot in range(len(room.taken)):
        first, chosen, at = _NEVER, index(0), 0
        for worker in range(len(room.busy)):
            for each in range(0 if room.busy[worker] else eligible - slot):
                if wishes.place[worker, room.eligible[each]] < first:
                    first, chosen, at = wishes.place[worker, room.eligible[each]], worker, each
        if first == _NEVER:
            return slot
        room.taken[slot], room.crowd[slot] = room.eligible[at], 0
        room.odds[slot, 0], room.odds[slot, 1] = 0.0, 1.0
        room.eligible[at] = room.eligible[eligible - slot - 1]
        _join(chosen, slot, wishes, room)
    return len(room.taken)


@inlined
def _double_up(taken: int, wishes: Preferences, room: Round) -> None:
    for worker in range(len(room.busy)):
        least, chosen = 2**62, index(-1)
        for slot in range(0 if room.busy[worker] else taken):
            place = wishes.place[worker, room.taken[slot]]
            if place != _NEVER and (room.crowd[slot] << 32) + place < least:
                least, chosen = (room.crowd[slot] << 32) + place, slot
        if chosen >= 0:
            _join(worker, chosen, wishes, room)


@kernel
def play_round(
    keys: Array, chances: Array, tasks: TaskArrays, wishes: Preferences, room: Round, flow: Flow
) -> int:
    """Write where each state's chance goes, and replace it by the rounds that are spent there.

    Each state writes its own key first, with a depth of 0. Return the rows written. A state in
    which k tasks are taken writes 2^k rows, with depths up to k. `flow` must have room for them.
    """
    end, words = 0, keys.shape[1]
    for row in range(len(keys)):
        taken = _take_tasks(_list_eligible(keys, row, tasks, room), wishes, room)
        if not wishes.exclusive:
            _double_up(taken, wishes, room)
        leaving, none = 0.0, 1.0
        for slot in range(taken):
            leaving, none = leaving + none * room.odds[slot, 0], none * room.odds[slot, 1]
        start, end = end, end + 1
        flow.chance[start] = chances[row] = chances[row] / leaving
        flow.depth[start] = 0
        for word in range(words):
            flow.keys[start, word] = keys[row, word]
        for slot in range(taken):
            for before in range(start, end):
                for word in range(words):
                    flow.keys[end, word] = flow.keys[before, word]
                flow.keys[end, room.taken[slot] >> 6] ^= bit(room.taken[slot])
                flow.depth[end] = flow.depth[before] + 1
                flow.chance[end] = flow.chance[before] * room.odds[slot, 0]
                flow.chance[before] *= room.odds[slot, 1]
                end += 1
    return end
