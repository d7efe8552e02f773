"""A poset as a tuple of bitsets, and its canonical form."""

from collections.abc import Sequence
from string import ascii_lowercase

from ropas_exact.core.bitsets import mask_of, members
from ropas_exact.core.order import Order
from ropas_exact.model.dag import Dag

# Each task's ancestors as a bitset, with the tasks in topological order.
Code = tuple[int, ...]

SIZE_BITS = 4


def _ranked(keys: Sequence[object]) -> list[int]:
    rank = {key: number for number, key in enumerate(sorted(set(keys)))}  # type: ignore[type-var]
    return [rank[key] for key in keys]


def canonical(code: Code, *, tries: int | None = None) -> Code:
    """Return the one code that stands for all relabellings of a poset.

    Tasks are coloured by their neighbours' colours until that is stable. Where a colour still has
    tasks that are not twins, each is singled out in turn, and the least result wins.
    With `tries`, only that many are: the result is still the same poset, but may not be unique.

    >>> canonical((0, 0b001, 0)), canonical((0, 0, 0b010))
    ((0, 0, 2), (0, 0, 2))
    """
    tasks = range(len(code))
    above = [list(members(mask)) for mask in code]
    below = [[other for other in tasks if code[other] >> task & 1] for task in tasks]

    def least(colours: list[int]) -> Code:
        while True:
            keys = [
                (
                    colours[j],
                    *(tuple(sorted([colours[k] for k in side[j]])) for side in (above, below)),
                )
                for j in tasks
            ]
            before, colours = colours, _ranked(keys)
            if len(set(colours)) in (len(set(before)), len(code)):
                break
        kinds: dict[int, dict[object, int]] = {}
        for j in tasks:
            kinds.setdefault(colours[j], {})[code[j], *below[j]] = j
        mixed = [colour for colour in kinds if len(kinds[colour]) > 1]
        if mixed:
            singled = list(kinds[min(mixed)].values())[:tries]
            return min(
                least([2 * c + (j != one) for j, c in enumerate(colours)]) for one in singled
            )
        listed = sorted(tasks, key=colours.__getitem__)
        return tuple(mask_of(map(listed.index, above[j])) for j in listed)

    return least([len(each) for each in above])


def restricted(code: Code, tasks: int) -> Code:
    """Return the poset on a bitset of its tasks.

    >>> restricted((0, 0b001, 0b011), 0b110)
    (0, 1)
    """
    kept = list(members(tasks))
    return tuple(mask_of(map(kept.index, members(code[task] & tasks))) for task in kept)


def packed(code: Code) -> int:
    """Return a code of under 16 tasks as one number. Those of one size keep their order.

    >>> unpacked(packed((0, 0, 0b011)))
    (0, 0, 3)
    """
    word = 0
    for task, above in enumerate(code):
        word = word << task | above
    return word << SIZE_BITS | len(code)


def unpacked(key: int) -> Code:
    """Return the code that `packed` took."""
    word, size = divmod(key, 1 << SIZE_BITS)
    code = [0] * size
    for task in reversed(range(size)):
        word, code[task] = divmod(word, 1 << task)
    return tuple(code)


def from_order(order: Order) -> Code:
    """Return a code of any dag's poset."""
    listed = order.topological
    return tuple(mask_of(map(listed.index, members(order.ancestors[task]))) for task in listed)


def to_order(code: Code) -> Order:
    """Return the poset with an arc for each comparable pair."""
    return Order(len(code), [(u, v) for v, mask in enumerate(code) for u in members(mask)])


def to_dag(code: Code) -> Dag:
    """Return the poset as its covering arcs on the tasks a, b, …, z, a2, b2, ….

    >>> to_dag((0, 0b001, 0b011)).arcs
    (('a', 'b'), ('b', 'c'))
    """
    names = [ascii_lowercase[j % 26] + str(j // 26 + 1) * (j >= 26) for j in range(len(code))]
    return Dag(names, [(names[u], names[v]) for u, v in to_order(code).covering_arcs()])
