"""Ways to cut a dag into levels: sets of tasks whose parents are all in earlier levels."""

import heapq
from collections.abc import Sequence

from ropas_exact.core.order import Order
from ropas_exact.runtime.clock import check_time

Levels = list[list[int]]

_FURTHEST_MOVE = 16  # levels
_PASSES = 4


def heights(order: Order) -> list[int]:
    """Return for each task the number of arcs on the longest path below it."""
    height = [0] * order.size
    for task in reversed(order.topological):
        height[task] = max((height[child] + 1 for child in order.children[task]), default=0)
    return height


def latest_levels(order: Order) -> Levels:
    """Return the fewest levels, with each task as late as it can be."""
    return _grouped([-height for height in heights(order)], order.topological)


def levels_of_at_most(order: Order, most: int) -> Levels:
    """Fill each level with up to `most` of the tasks that it can have, the highest first."""
    height = heights(order)
    waiting = [len(parents) for parents in order.parents]

    def entry(task: int) -> tuple[int, int, int]:
        return -height[task], -len(order.children[task]), task

    ready = sorted(entry(task) for task in range(order.size) if not waiting[task])
    levels = []
    while ready:
        level = [heapq.heappop(ready)[-1] for _ in range(min(most, len(ready)))]
        levels.append(level)
        for task in level:
            for child in order.children[task]:
                waiting[child] -= 1
                if not waiting[child]:
                    heapq.heappush(ready, entry(child))
    return levels


def balanced(order: Order, levels: Levels, times: Sequence[float]) -> Levels:
    """Move tasks to other levels while that lowers the sum of `times`, which is by size."""
    level_of = [0] * order.size
    for number, level in enumerate(levels):
        for task in level:
            level_of[task] = number
    sizes = [len(level) for level in levels]
    tasks = [task for level in levels for task in level]

    def cost_of_one_more(level: int) -> float:
        return times[sizes[level] + 1] - times[sizes[level]]

    for _ in range(_PASSES):
        check_time()
        before = list(level_of)
        for task in [*reversed(tasks), *tasks]:
            here = level_of[task]
            first = max([level_of[parent] + 1 for parent in order.parents[task]], default=0)
            end = min([level_of[child] for child in order.children[task]], default=len(sizes))
            if end - first > 1:
                near = range(max(first, here - _FURTHEST_MOVE), min(end, here + _FURTHEST_MOVE))
                sizes[here] -= 1
                best = min(near, key=cost_of_one_more)
                if cost_of_one_more(best) < cost_of_one_more(here) * (1 - 1e-9):
                    level_of[task] = best
                sizes[level_of[task]] += 1
        if level_of == before:
            break
    return _grouped(level_of, tasks)


def _grouped(level_of: Sequence[int], tasks: Sequence[int]) -> Levels:
    levels: dict[int, list[int]] = {}
    for task in tasks:
        levels.setdefault(level_of[task], []).append(task)
    return [levels[number] for number in sorted(levels)]
