"""Regimens that follow a priority list, and the lists that are worth trying."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

from gmpy2 import mpq

from ropas_exact.core.problem import Core
from ropas_exact.core.recurrence import IDLE, Choice
from ropas_exact.graph.ranking import Ranking
from ropas_exact.solvers.bounds.load import MOST_TASKS, Load

_HOPELESS = 1000  # a pair comes last in a list if the best worker is this many times better
# How much a worker's comparative advantage at a task counts, beside the task's urgency from 0 to 1.
_ADVANTAGE_FACTORS = (0.1, 0.4, 1.5, 6.0)


class PriorityList:
    """A list of pairs (worker, task), which gives an assignment in every state.

    Going down the list, a free worker takes a free eligible task, until `most_tasks` are taken.
    Unless the rule is exclusive, each worker that is left then joins the taken task with the
    fewest workers, the first in the list among equals. No worker gets a task without such a pair.

    `list_kernel` has the same rule compiled, which is measured at dozens of times this speed on a
    whole layer. This one stays because loading that takes as long as asking this for many
    thousands of states, and a saved list is mostly asked for fewer.
    """

    def __init__(self, core: Core, pairs: Sequence[tuple[int, int]], most_tasks: int) -> None:
        self.core = core
        self.pairs = pairs
        self.most_tasks = most_tasks

    @cached_property
    def _places_of_task(self) -> list[list[int]]:
        places: list[list[int]] = [[] for _ in range(self.core.order.size)]
        for place, (_, task) in enumerate(self.pairs):
            places[task].append(place)
        return places

    @property
    def may_leave_idle(self) -> bool:
        """Whether `most_tasks` can keep a worker idle beside a free task that it could do."""
        core = self.core
        if self.most_tasks == core.workers or self.most_tasks >= len(core.order.chains):
            return False
        return core.exclusive or any(0 in column for column in core.columns)

    def choice(self, state: int) -> Choice:
        """Return the assignment of an unfinished state."""
        eligible = self.core.order.eligible(state)
        places = sorted(place for task in eligible for place in self._places_of_task[task])
        pairs = [self.pairs[place] for place in places]

        choice = [IDLE] * self.core.workers
        workers_on: dict[int, int] = {}  # for each task that is taken
        for worker, task in pairs:
            if len(workers_on) == self.most_tasks:
                break
            if choice[worker] == IDLE and task not in workers_on:
                choice[worker] = task
                workers_on[task] = 1
        if self.core.exclusive:
            return tuple(choice)

        joinable: dict[int, list[int]] = {}
        for worker, task in pairs:
            if choice[worker] == IDLE and task in workers_on:
                joinable.setdefault(worker, []).append(task)
        for worker in sorted(joinable):
            task = min(joinable[worker], key=lambda each: workers_on[each])
            choice[worker] = task
            workers_on[task] += 1
        return tuple(choice)


def plain_list(core: Core) -> PriorityList:
    """Return the list of all tasks in their order, each with its best workers first."""
    best_first = [_able_workers_best_first(core, column) for column in core.columns]
    pairs = [
        (worker, task)
        for task in core.order.topological
        for worker in best_first[core.column_of[task]]
    ]
    return PriorityList(core, pairs, most_tasks=core.workers)


def _able_workers_best_first(core: Core, column: Sequence[mpq]) -> list[int]:
    probability = {
        worker: p
        for workers, p in zip(core.worker_classes, column, strict=True)
        for worker in workers
        if p > 0
    }
    return sorted(probability, key=lambda worker: (-probability[worker], worker))


def promising_lists(load: Load, ranking: Ranking) -> Iterator[PriorityList]:
    """Yield lists that tend to keep everyone busy on what they are good at.

    Floats choose them. Whatever they are, the bound is then proven for the list chosen.
    """
    core = load.core
    advantage = _advantages(load)
    hopeless = [pair for pair in plain_list(core).pairs if pair not in advantage]
    advantages_vary = len(core.worker_classes) > 1 and len(core.columns) > 1
    # Otherwise the advantage only orders the workers of each task.
    factors = _ADVANTAGE_FACTORS if advantages_vary else (1e-9,)
    for urgency in _urgencies(load, ranking):
        for factor in factors:
            score = {
                (worker, task): urgency[task] + factor * amount
                for (worker, task), amount in advantage.items()
            }
            pairs = sorted(score, key=score.__getitem__, reverse=True)
            yield PriorityList(core, pairs + hopeless, min(MOST_TASKS, core.workers))


def _urgencies(load: Load, ranking: Ranking) -> Iterator[list[float]]:
    """Yield each task's urgency, from 0 to 1, in each of up to three different orders."""
    slowest_path_first = sorted(ranking.tasks, key=lambda task: -load.path_times[task])
    most_descendants_first = ranking.tasks
    orders = slowest_path_first, _coffman_graham_order(ranking), most_descendants_first
    for order in dict.fromkeys(map(tuple, orders)):
        urgency = [0.0] * len(order)
        for place, task in enumerate(order):
            urgency[task] = 1 - place / len(order)
        yield urgency


def _coffman_graham_order(ranking: Ranking) -> list[int]:
    """Label the tasks from the sinks up, by their children's labels. Return the highest first."""
    size = len(ranking.tasks)
    height = [0] * size
    for task in reversed(ranking.tasks):
        height[task] = 1 + max((height[child] for child in ranking.covers[task]), default=0)
    levels: list[list[int]] = [[] for _ in range(max(height) + 1)]
    for task in reversed(ranking.tasks):
        levels[height[task]].append(task)

    label = [0] * size

    def labels_of_children(task: int) -> list[int]:
        return sorted((label[child] for child in ranking.covers[task]), reverse=True)

    labelled: list[int] = []
    for level in levels:
        for task in sorted(level, key=labels_of_children):
            labelled.append(task)
            label[task] = len(labelled)
    return labelled[::-1]


def _advantages(load: Load) -> dict[tuple[int, int], float]:
    """Return how much more of a task each worker does for its price than the best other class.

    The keys are pairs (worker, task), and the amounts are logarithms.
    """
    core = load.core
    highest = max(load.prices)
    prices = [max(float(price / highest), 1e-6) for price in load.prices]
    by_column = [_advantages_of_classes(column, prices) for column in core.columns]
    return {
        (worker, task): amount
        for task, column in enumerate(core.column_of)
        for worker_class, amount in by_column[column].items()
        for worker in core.worker_classes[worker_class]
    }


def _advantages_of_classes(column: Sequence[mpq], prices: list[float]) -> dict[int, float]:
    best = max(column)
    # The exponent puts the better worker first among those that are equal for their price.
    worth = {
        worker_class: math.log(float(p / best) / prices[worker_class] ** 0.999)
        for worker_class, p in enumerate(column)
        if p * _HOPELESS >= best
    }
    first, *others = sorted(worth.values(), reverse=True)
    second = others[0] if others else first - 5  # a class without a rival has a large advantage
    return {
        worker_class: amount - (second if amount == first else first)
        for worker_class, amount in worth.items()
    }
