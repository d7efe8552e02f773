"""A poset as a tuple of bitsets, and its canonical form.

A checkpoint numbers its answers in the order of these forms, so they must never change.
"""

from collections.abc import Sequence
from string import ascii_lowercase
from typing import Any

from ropas_exact.core.bitsets import mask_of, members
from ropas_exact.core.order import Order
from ropas_exact.model.dag import Dag

# Each task's ancestors as a bitset, with the tasks in topological order.
Poset = tuple[int, ...]

SIZE_BITS = 4  # the lowest bits of a packed poset, which hold its number of tasks


def _ranks(keys: Sequence[Any]) -> list[int]:
    """Return for each key how many different keys are less."""
    rank = {key: number for number, key in enumerate(sorted(set(keys)))}
    return [rank[key] for key in keys]


def _refined(colours: list[int], above: list[list[int]], below: list[list[int]]) -> list[int]:
    """Split the colours by those of each task's ancestors and descendants, until that is stable."""
    while True:
        signatures = [
            (
                colour,
                tuple(sorted([colours[k] for k in ancestors])),
                tuple(sorted([colours[k] for k in descendants])),
            )
            for colour, ancestors, descendants in zip(colours, above, below, strict=True)
        ]
        before = len(set(colours))
        colours = _ranks(signatures)
        if len(set(colours)) in (before, len(colours)):
            return colours


def _singled_out(colours: list[int], task: int) -> list[int]:
    """Return the colours with the task in a new one, just before the rest of its old one."""
    result = [2 * colour + 1 for colour in colours]
    result[task] -= 1
    return result


def canonical(poset: Poset, *, tries: int | None = None) -> Poset:
    """Return the one labelling that stands for all the labellings of a poset.

    Tasks are coloured by their neighbours' colours until that is stable. Where a colour still has
    tasks that are not twins, each is singled out in turn, and the least result wins.
    With `tries`, only that many are: the result is still the same poset, but may not be unique.

    >>> canonical((0, 0b001, 0)), canonical((0, 0, 0b010))
    ((0, 0, 2), (0, 0, 2))
    """
    tasks = range(len(poset))
    above = [list(members(mask)) for mask in poset]
    below = [[other for other in tasks if poset[other] >> task & 1] for task in tasks]

    def least(colours: list[int]) -> Poset:
        colours = _refined(colours, above, below)
        unlike: dict[int, dict[object, int]] = {}  # for each colour, one task of each set of twins
        for task in tasks:
            unlike.setdefault(colours[task], {})[poset[task], *below[task]] = task
        mixed = [colour for colour in unlike if len(unlike[colour]) > 1]
        if mixed:
            candidates = list(unlike[min(mixed)].values())[:tries]
            return min(least(_singled_out(colours, task)) for task in candidates)
        listed = sorted(tasks, key=colours.__getitem__)
        return tuple(mask_of(map(listed.index, above[task])) for task in listed)

    return least([len(ancestors) for ancestors in above])


def restricted(poset: Poset, tasks: int) -> Poset:
    """Return the poset on a bitset of its tasks.

    >>> restricted((0, 0b001, 0b011), 0b110)
    (0, 1)
    """
    kept = list(members(tasks))
    return tuple(mask_of(map(kept.index, members(poset[task] & tasks))) for task in kept)


def packed(poset: Poset) -> int:
    """Return a poset of under 16 tasks as one number. Those of one size keep their order.

    >>> unpacked(packed((0, 0, 0b011)))
    (0, 0, 3)
    """
    word = 0
    for task, above in enumerate(poset):
        word = word << task | above
    return word << SIZE_BITS | len(poset)


def unpacked(number: int) -> Poset:
    """Return the poset that `packed` took."""
    word, size = divmod(number, 1 << SIZE_BITS)
    poset = [0] * size
    for task in reversed(range(size)):
        word, poset[task] = divmod(word, 1 << task)
    return tuple(poset)


def from_order(order: Order) -> Poset:
    """Return a dag's poset."""
    listed = order.topological
    return tuple(mask_of(map(listed.index, members(order.ancestors[task]))) for task in listed)


def to_order(poset: Poset) -> Order:
    """Return the poset with an arc for each comparable pair."""
    return Order(len(poset), [(u, v) for v, mask in enumerate(poset) for u in members(mask)])


def _task_name(task: int) -> str:
    lap, letter = divmod(task, len(ascii_lowercase))
    return ascii_lowercase[letter] + (str(lap + 1) if lap else "")


def to_dag(poset: Poset) -> Dag:
    """Return the poset as its covering arcs on the tasks a, b, …, z, a2, b2, ….

    >>> to_dag((0, 0b001, 0b011)).arcs
    (('a', 'b'), ('b', 'c'))
    """
    names = [_task_name(task) for task in range(len(poset))]
    return Dag(names, [(names[u], names[v]) for u, v in to_order(poset).covering_arcs()])
