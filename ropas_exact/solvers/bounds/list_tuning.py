"""Tuning a priority list for unequal workers, by simulating lists that are near it.

It only proposes a list. `list_evaluation` then proves a bound for that list, as for any other.
"""

from typing import NamedTuple

import numpy as np

from ropas_exact.runtime.compiler.jit import ONE, Array, bit, inlined, kernel, lowest_bit
from ropas_exact.runtime.limits import Clock
from ropas_exact.solvers.bounds.load import MOST_TASKS, Load
from ropas_exact.solvers.bounds.priority_list import PriorityList

_TRIALS = 32  # of one iteration. Each compares two opposite shifts of the scores, with equal luck.
_RUNS_PER_LIST = 4
_NOISE = 0.06  # the deviation of a shift, where the scores start between 0 and 1
_STRIDE = 0.15  # the share of that by which the first iteration moves a score
_LEFT_TO_END_GAME = 8  # tasks. The list does not play these, so a run stops there.
_WORK_PER_ATTEMPT = 2_000  # for all the runs of one iteration
_FEWEST_ITERATIONS = 40
_MOST_ITERATIONS = 2_000
# A task's first pair sets its charge, so a worker this much worse than the best stays at the end.
_MOST_TIMES_WORSE = 1000


class _Game(NamedTuple):
    """A part and the pairs (worker, task) of its lists, as arrays. Pairs are numbered by task."""

    parents: Array  # by task: how many it has
    first_child: Array  # by task, and one more: where its children begin
    children: Array
    loads: Array  # by task
    first_pair: Array  # by task, and one more: where its pairs begin
    workers: Array  # by pair
    tasks: Array  # by pair
    failures: Array  # by worker and task
    exclusive: bool
    most_rounds: int  # after which a run is cut short


class _Scratch(NamedTuple):
    """What a run writes to. A set of pairs has a bit for each place in the list."""

    places: Array  # by pair
    of_worker: Array  # by worker: the set of its pairs
    eligible: Array  # the set of the pairs whose task is eligible
    waiting: Array  # by task: its unfinished parents
    unfinished: Array  # by task: the chance that all attempts so far have failed
    is_busy: Array  # by worker
    is_taken: Array  # by task
    taken: Array  # this round's tasks: at most one for each worker
    failures: Array  # their chances of failure


@inlined
def _flip_pairs(task: int, game: _Game, scratch: _Scratch) -> None:
    """Put a task's pairs into the eligible set, or take them out."""
    for pair in range(game.first_pair[task], game.first_pair[task + 1]):
        place = scratch.places[pair]
        scratch.eligible[place >> 6] ^= bit(place)


@inlined
def _assign(pairs: Array, game: _Game, scratch: _Scratch) -> int:
    """Write a round's tasks and their chances of failure, and return how many they are.

    This is the list's own rule, except that spare workers join the taken tasks in turn.
    """
    workers, count = len(scratch.is_busy), 0
    for word in range(len(scratch.eligible)):
        offered = scratch.eligible[word]
        for worker in range(workers):
            if scratch.is_busy[worker]:
                offered &= ~scratch.of_worker[worker, word]
        while offered:
            pair = pairs[64 * word + lowest_bit(offered)]
            offered &= offered - ONE
            worker, task = game.workers[pair], game.tasks[pair]
            if not scratch.is_taken[task]:
                scratch.is_busy[worker] = True
                scratch.is_taken[task] = True
                scratch.taken[count] = task
                scratch.failures[count] = game.failures[worker, task]
                count += 1
                offered &= ~scratch.of_worker[worker, word]
        if count == workers:
            break
    slot = 0
    for worker in range(workers):
        if not scratch.is_busy[worker] and not game.exclusive:
            scratch.failures[slot] *= game.failures[worker, scratch.taken[slot]]
            slot = slot + 1 if slot + 1 < count else 0
        scratch.is_busy[worker] = False
    for slot in range(count):
        scratch.is_taken[scratch.taken[slot]] = False
    return count


@kernel
def _total_waste(pairs: Array, game: _Game, luck: Array, scratch: _Scratch) -> float:
    """Return the rounds of some runs, less the load that each round finishes in expectation.

    That has the mean of their time less their load, but varies far less.

    Args:
        pairs: their numbers, in the order of the list.
        luck: by run and task. The task ends when the chance of failing so far is down to this.
    """
    scratch.of_worker[:] = 0
    for place in range(len(pairs)):
        scratch.places[pairs[place]] = place
        scratch.of_worker[game.workers[pairs[place]], place >> 6] |= bit(place)

    waste = 0.0
    for run in range(len(luck)):
        left = len(game.loads)
        scratch.eligible[:] = 0
        for task in range(left):
            scratch.waiting[task] = game.parents[task]
            scratch.unfinished[task] = 1.0
            if game.parents[task] == 0:
                _flip_pairs(task, game, scratch)
        for _ in range(game.most_rounds):
            if left <= _LEFT_TO_END_GAME:
                break
            waste += 1.0
            for slot in range(_assign(pairs, game, scratch)):
                task, failure = scratch.taken[slot], scratch.failures[slot]
                waste -= (1 - failure) * game.loads[task]
                scratch.unfinished[task] *= failure
                if scratch.unfinished[task] <= luck[run, task]:
                    left -= 1
                    _flip_pairs(task, game, scratch)
                    for arc in range(game.first_child[task], game.first_child[task + 1]):
                        child = game.children[arc]
                        scratch.waiting[child] -= 1
                        if scratch.waiting[child] == 0:
                            _flip_pairs(child, game, scratch)
    return waste


def tuning_iterations(load: Load, work: float) -> int:
    """Return how many iterations that much work pays for, or 0 if they would not help."""
    core = load.core
    advantages_vary = len(core.worker_classes) > 1 and len(core.columns) > 1
    if not advantages_vary or core.workers > MOST_TASKS or core.order.size <= 2 * _LEFT_TO_END_GAME:
        return 0
    attempts = float(load.lower) * core.workers  # in one run, about
    iterations = int(min(work / (attempts * _WORK_PER_ATTEMPT), _MOST_ITERATIONS))
    return iterations if iterations >= _FEWEST_ITERATIONS else 0


def tuned_list(load: Load, start: PriorityList, iterations: int, clock: Clock) -> PriorityList:
    """Return the pairs of a list in an order that tends to waste less. The search is seeded.

    Each pair has a score, the least first. An iteration shifts all scores at random, simulates, and
    moves them towards the shifts that did well.
    """
    core = start.core
    best = [max(core.columns[column]) for column in core.column_of]
    movable, last = [], []
    for worker, task in start.pairs:
        if core.probabilities[worker][task] * _MOST_TIMES_WORSE >= best[task]:
            movable.append((worker, task))
        else:
            last.append((worker, task))
    places = sorted(range(len(movable)), key=lambda place: movable[place][1])
    pairs = [movable[place] for place in places]
    scores = np.array(places) / len(places)
    game = _game(load, pairs)
    scratch = _scratch(game)
    random = np.random.default_rng(iterations)
    gains = np.empty(_TRIALS)
    for iteration in range(iterations):
        clock.check()
        shifts = _NOISE * random.standard_normal((_TRIALS, len(pairs)))
        luck = random.random((_TRIALS, _RUNS_PER_LIST, len(game.loads)))
        forwards, backwards = np.argsort(scores + shifts), np.argsort(scores - shifts)
        for trial in range(_TRIALS):
            gains[trial] = _total_waste(backwards[trial], game, luck[trial], scratch)
            gains[trial] -= _total_waste(forwards[trial], game, luck[trial], scratch)
        size = np.sqrt(np.sum(gains * gains))
        if size > 0:
            stride = _STRIDE * (1 - iteration / iterations)
            scores += stride * (gains[:, None] * shifts).sum(axis=0) / size
    best_first = [pairs[pair] for pair in np.argsort(scores, kind="stable")]
    return PriorityList(core, best_first + last, start.most_tasks)


def _game(load: Load, pairs: list[tuple[int, int]]) -> _Game:
    core, order = load.core, load.core.order
    workers, tasks = np.array(pairs, np.int64).T.copy()
    parents, children = np.array(order.covering_arcs(), np.int64).reshape(-1, 2).T.copy()
    return _Game(
        parents=np.bincount(children, minlength=order.size),
        first_child=parents.searchsorted(np.arange(order.size + 1)),
        children=children,
        loads=np.array([float(each) for each in load.of_task]),
        first_pair=tasks.searchsorted(np.arange(order.size + 1)),
        workers=workers,
        tasks=tasks,
        failures=np.array([[float(1 - p) for p in row] for row in core.probabilities]),
        exclusive=core.exclusive,
        most_rounds=int(4 * load.lower) + 20,
    )


def _scratch(game: _Game) -> _Scratch:
    workers, tasks = game.failures.shape
    words = len(game.tasks) // 64 + 1
    return _Scratch(
        places=np.empty(len(game.tasks), np.int64),
        of_worker=np.empty((workers, words), np.uint64),
        eligible=np.empty(words, np.uint64),
        waiting=np.empty(tasks, np.int64),
        unfinished=np.empty(tasks),
        is_busy=np.zeros(workers, np.bool_),
        is_taken=np.zeros(tasks, np.bool_),
        taken=np.empty(workers, np.int64),
        failures=np.empty(workers),
    )
