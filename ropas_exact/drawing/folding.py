"""A dag with several tasks to a box."""

import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

from ropas_exact.core.bitsets import mask_of
from ropas_exact.core.order import CycleError, Order
from ropas_exact.drawing.short_names import stem

Arc = tuple[int, int]


@dataclass(frozen=True)
class Folded:
    """The tasks of each box, and the arrows between boxes.

    Attributes:
        held: what the tasks of a box have in common.
        partial: the arrows for which not every task at the tail precedes every task at the head.
        implied: whether arcs that follow from others are left out.
    """

    boxes: list[list[int]]
    arcs: list[Arc]
    held: str = ""
    partial: frozenset[Arc] = frozenset()
    implied: bool = False


def unfolded(order: Order) -> Folded:
    """Return every task and every arc."""
    arcs = [(parent, child) for parent in range(order.size) for child in order.children[parent]]
    return Folded([[task] for task in range(order.size)], arcs)


def _grouped(keys: Iterable[Hashable]) -> list[list[int]]:
    """Return the places of each key."""
    places: dict[Hashable, list[int]] = {}
    for place, key in enumerate(keys):
        places.setdefault(key, []).append(place)
    return list(places.values())


def _between(boxes: list[list[int]], arcs: Iterable[Arc]) -> list[Arc]:
    box_of = {task: k for k, box in enumerate(boxes) for task in box}
    return list(dict.fromkeys((box_of[parent], box_of[child]) for parent, child in arcs))


def _quotient(order: Order, boxes: list[list[int]], held: str) -> Folded:
    covering = order.covering_arcs()
    masks = [mask_of(box) for box in boxes]
    arcs = _between(boxes, covering)
    partial = frozenset(
        (a, b) for a, b in arcs if any(masks[b] & ~order.descendants[task] for task in boxes[a])
    )
    return Folded(boxes, arcs, held, partial, len(covering) < sum(map(len, order.children)))


def by_twins(order: Order) -> Folded:
    """Return a box for the tasks with the same ancestors and descendants. No order is lost."""
    held = "twins, which have the same ancestors and descendants"
    return _quotient(order, order.twins([0] * order.size), held)


def _without_cycles(order: Order, families: list[list[int]]) -> list[list[int]]:
    """Return the families, with those on a cycle of arrows split by depth.

    Every arc leads deeper, so each cycle has a family that can still be split.
    """
    depth = [0] * order.size
    arcs = unfolded(order).arcs
    for task in order.topological:
        depth[task] = 1 + max((depth[parent] for parent in order.parents[task]), default=0)
    while True:
        try:
            Order(len(families), _between(families, arcs))
        except CycleError as error:
            cycle = set(error.cycle)
            keys = {
                t: (k, depth[t] if k in cycle else 0) for k, box in enumerate(families) for t in box
            }
            families = _grouped(keys[task] for task in range(order.size))
        else:
            return families


def by_steps(order: Order, names: Sequence[str]) -> Folded:
    """Return a box for tasks whose names have a word and differ only in numbers, or else twins."""
    keys = (stem(name) if re.search(r"[^\W\d_]{2}", name) else k for k, name in enumerate(names))
    steps = _without_cycles(order, _grouped(keys))
    boxes = [box for box in steps if len(box) > 1]
    alone = {t for t, *more in steps if not more}
    boxes += [[t for t in twins if t in alone] for twins in order.twins([0] * order.size)]
    return _quotient(order, sorted(filter(None, boxes)), "tasks that are named alike, or twins")


def by_groups(order: Order, steps: Folded) -> Folded:
    """Return a box for the steps that are twins in the dag of steps."""
    twins = Order(len(steps.boxes), steps.arcs).twins([0] * len(steps.boxes))
    boxes = [[task for step in each for task in steps.boxes[step]] for each in twins]
    return _quotient(
        order, boxes, "steps of the workflow that come after and before the same steps"
    )
