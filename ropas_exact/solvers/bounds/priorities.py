"""Regimens that follow a list, and the lists that are worth trying."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

from ropas_exact.core.problem import Core
from ropas_exact.core.recurrence import IDLE, Choice
from ropas_exact.graph.ranking import Ranking
from ropas_exact.solvers.bounds.load import MOST_TASKS, Load

_HOPELESS = 1000  # a worker never gets a task at which the best is this many times better
# How much a worker's comparative advantage at a task counts, beside the task's urgency from 0 to 1.
_ADVANTAGES = (0.1, 0.4, 1.5, 6.0)


class Priorities:
    """A list of pairs (worker, task), which gives an assignment in every state.

    Going down the list, a free worker takes a free eligible task, until `spread` tasks are taken.
    Unless the rule is exclusive, each worker that is left then joins the taken task with the
    fewest workers, the first in the list among equals. No worker gets a task without such a pair.
    """

    def __init__(self, core: Core, pairs: Sequence[tuple[int, int]], spread: int) -> None:
        self.core, self.pairs, self.spread = core, pairs, spread

    @cached_property
    def _by_task(self) -> list[list[tuple[int, int, int]]]:
        by_task: list[list[tuple[int, int, int]]] = [[] for _ in range(self.core.order.size)]
        for place, (worker, task) in enumerate(self.pairs):
            by_task[task].append((place, worker, task))
        return by_task

    def choice(self, state: int) -> Choice:
        """Return the assignment of an unfinished state."""
        open_ = sorted(pair for j in self.core.order.eligible(state) for pair in self._by_task[j])
        choice, crowd = [IDLE] * self.core.workers, dict[int, int]()
        for _, worker, task in open_:
            if choice[worker] == IDLE and task not in crowd and len(crowd) < self.spread:
                choice[worker], crowd[task] = task, 1
        joinable: dict[int, list[int]] = {}
        for _, worker, task in () if self.core.exclusive else open_:
            if choice[worker] == IDLE and task in crowd:
                joinable.setdefault(worker, []).append(task)
        for worker in sorted(joinable):
            choice[worker] = min(joinable[worker], key=crowd.__getitem__)
            crowd[choice[worker]] += 1
        return tuple(choice)


def serial(core: Core) -> Priorities:
    """Return the regimen of Lemma 2.1: one task at a time, with everyone or the best on it."""
    rows, workers = core.probabilities, range(core.workers)
    best_first = {
        colour: sorted((i for i in workers if rows[i][task]), key=lambda i: -rows[i][task])
        for colour, task in {colour: j for j, colour in enumerate(core.column_of)}.items()
    }
    pairs = [(i, j) for j in core.order.topological for i in best_first[core.column_of[j]]]
    return Priorities(core, pairs, 1)


def promising_lists(load: Load, ranking: Ranking) -> Iterator[Priorities]:
    """Yield lists that tend to keep everyone busy on what they are good at.

    Floats choose them. Whatever they are, the bound is then proven for the list chosen.
    """
    core = load.core
    advantage = _advantages(load)
    varies = len(core.worker_classes) > 1 and len(set(core.column_of)) > 1
    for urgency in _urgencies(load, ranking):
        for weight in _ADVANTAGES if varies else (1e-9,):
            pairs = sorted(advantage, key=lambda p: -urgency[p[1]] - weight * advantage[p])
            yield Priorities(core, pairs, min(MOST_TASKS, core.workers))


def _urgencies(load: Load, ranking: Ranking) -> Iterator[list[float]]:
    """Yield orders of the tasks: slowest path first, Coffman and Graham's, most descendants."""
    size = len(ranking.tasks)
    depth, label = [0] * size, [0] * size
    for task in reversed(ranking.tasks):
        depth[task] = 1 + max((depth[child] for child in ranking.covers[task]), default=0)
    layers: list[list[int]] = [[] for _ in range(max(depth) + 1)]
    for task in reversed(ranking.tasks):
        layers[depth[task]].append(task)
    labelled: list[int] = []
    for layer in layers:
        layer.sort(key=lambda j: sorted((label[c] for c in ranking.covers[j]), reverse=True))
        for task in layer:
            labelled.append(task)
            label[task] = len(labelled)
    by_path = sorted(ranking.tasks, key=lambda task: -load.levels[task])
    for order in dict.fromkeys(map(tuple, (by_path, labelled[::-1], ranking.tasks))):
        urgency = [0.0] * size
        for place, task in enumerate(order):
            urgency[task] = 1 - place / size
        yield urgency


def _advantages(load: Load) -> dict[tuple[int, int], float]:
    """Return how much more of a task each worker does for its price than the best other class."""
    core, found = load.core, {}
    highest = max(load.prices)
    prices = [max(float(price / highest), 1e-6) for price in load.prices]
    for task in range(core.order.size):
        column = [core.probabilities[crew[0]][task] for crew in core.worker_classes]
        best = max(column)
        values = {
            crew: math.log(float(p / best) / prices[crew] ** 0.999)
            for crew, p in enumerate(column)
            if p * _HOPELESS >= best
        }
        first, second, *_ = *sorted(values.values(), reverse=True), max(values.values()) - 5
        for crew, value in values.items():
            for worker in core.worker_classes[crew]:
                found[worker, task] = value - (second if value == first else first)
    return found
