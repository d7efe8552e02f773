"""Sets of tasks as integers: bit j stands for the task with index j."""

from collections.abc import Iterable, Iterator, Sequence
from operator import itemgetter


def members(mask: int) -> Iterator[int]:
    """Yield the indices in the set, in increasing order.

    >>> list(members(0b1010))
    [1, 3]
    """
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def mask_of(indices: Iterable[int]) -> int:
    """Return the set of the given indices."""
    mask = 0
    for index in indices:
        mask |= 1 << index
    return mask


class Permutation:
    """A new numbering of some of `size` tasks, in which `tasks[k]` has the index k.

    >>> moved = Permutation([2, 0], 3)
    >>> bin(moved.gather(0b110)), bin(moved.scatter(0b01))
    ('0b1', '0b100')
    """

    def __init__(self, tasks: Sequence[int], size: int) -> None:
        # Permuting a string of bits is many times faster than a loop over the tasks. Each string
        # starts with a spare 0, which stands for the tasks that are left out.
        self._old_format = f"0{size + 1}b"
        self._new_format = f"0{len(tasks) + 1}b"
        place = {task: k for k, task in enumerate(tasks)}
        self._gather = itemgetter(0, *(-1 - task for task in reversed(tasks)))
        self._scatter = itemgetter(0, *(-1 - place.get(j, -1) for j in reversed(range(size))))
        self._same = list(tasks) == list(range(size))

    def gather(self, mask: int) -> int:
        """Return a set in the new numbering."""
        if self._same:
            return mask
        return int("".join(self._gather(format(mask, self._old_format))), 2)

    def scatter(self, mask: int) -> int:
        """Return a set in the old numbering."""
        if self._same:
            return mask
        return int("".join(self._scatter(format(mask, self._new_format))), 2)
