"""Sets of keys, as open hash tables over the rows of an array. Equality decides, not the hash."""

from collections.abc import Iterable

import numpy as np

from ropas_exact.errors import LimitError
from ropas_exact.runtime.compiler.jit import ZERO, Array, index, inlined, kernel, mix, prefetch

_MOST_NUMBERED = 2**31 - 1


def check_numbering(count: int, what: str) -> None:
    """Refuse more things than the kernels can number, which they do in 32 bits with a sign."""
    if count > _MOST_NUMBERED:
        raise LimitError(
            f"the solver would have to list {count:,} {what} at once, and can number only "
            f"{_MOST_NUMBERED:,}"
        )


def to_keys(sets: Iterable[int], words: int) -> Array:
    """Return bitsets as the rows of an array."""
    data = bytearray().join(each.to_bytes(8 * words, "little") for each in sets)
    return np.frombuffer(data, "<u8").astype(np.uint64, copy=False).reshape(-1, words)


def to_set(key: Array) -> int:
    """Return one row as a bitset."""
    return int.from_bytes(key.astype("<u8", copy=False).tobytes(), "little")


def table_size(rows: int) -> int:
    """Return the number of slots for that many rows: a power of two, at most a third filled.

    So a mask keeps every probe inside the table, and an empty slot ends it.
    """
    check_numbering(rows, "states")
    return 1 << (3 * rows).bit_length()


@inlined
def home(mask: int, keys: Array, row: int) -> int:
    """Return the slot at which the search for a key starts."""
    code = mix(keys[row, 0])
    for word in range(1, keys.shape[1]):
        code = mix(code + keys[row, word])
    return index(code) & mask


@inlined
def equal(keys: Array, row: int, others: Array, other: int) -> bool:
    """Say whether two keys are the same."""
    difference = keys[row, 0] ^ others[other, 0]
    for word in range(1, keys.shape[1]):
        difference |= keys[row, word] ^ others[other, word]
    return difference == ZERO


@inlined
def probe(slots: Array, mask: int, keys: Array, wanted: Array, row: int) -> int:
    """Return the slot that holds the row of `keys` equal to `wanted[row]`, or the empty one for it.

    An empty slot holds −1.
    """
    slot = home(mask, wanted, row)
    while slots[slot] >= 0 and not equal(wanted, row, keys, index(slots[slot])):
        slot = (slot + 1) & mask
    return slot


@inlined
def insert(slots: Array, mask: int, keys: Array, count: int, wanted: Array, row: int) -> int:
    """Return the row of `keys` equal to `wanted[row]`, writing it at `count` if there is none."""
    slot = probe(slots, mask, keys, wanted, row)
    if slots[slot] < 0:
        slots[slot] = count
        for word in range(wanted.shape[1]):
            keys[count, word] = wanted[row, word]
    return slots[slot]


@inlined
def look_ahead(slots: Array, mask: int, keys: Array, row: int) -> None:
    """Start loading the slot of a row that is soon to come."""
    prefetch(slots, home(mask, keys, min(row + 16, len(keys) - 1)))


@inlined
def clear(slots: Array, size: int) -> None:
    """Empty a table."""
    for slot in range(size):
        slots[slot] = -1


@kernel
def _pack(keys: Array, slots: Array, numbers: Array) -> int:
    clear(slots, len(slots))
    count = index(0)
    for row in range(len(keys)):
        look_ahead(slots, len(slots) - 1, keys, row)
        numbers[row] = insert(slots, len(slots) - 1, keys, count, keys, row)
        if numbers[row] == count:
            count += 1
    return count


@kernel
def _find(slots: Array, keys: Array, wanted: Array, numbers: Array) -> None:
    for row in range(len(wanted)):
        numbers[row] = slots[probe(slots, len(slots) - 1, keys, wanted, row)]


def distinct(keys: Array) -> tuple[Array, Array]:
    """Return the distinct rows in order of first occurrence, and each row's index among them.

    The argument is overwritten.
    """
    # Each row gets one number. A new key moves to a row that has been read, or stays where it is.
    numbers = np.empty(len(keys), np.int32)
    count = _pack(keys, np.empty(table_size(len(keys)), np.int32), numbers)
    return keys if count == len(keys) else keys[:count].copy(), numbers


class KeyIndex:
    """Finds keys among distinct rows."""

    def __init__(self, keys: Array) -> None:
        self.keys = keys
        self.slots = np.empty(table_size(len(keys)), np.int32)
        # Distinct rows all stay where they are, and each gets one number.
        _pack(keys, self.slots, np.empty(len(keys), np.int32))

    def find(self, wanted: Array) -> Array:
        """Return the index of each wanted row, or −1."""
        numbers = np.empty(len(wanted), np.int32)  # one for each wanted row
        _find(self.slots, self.keys, wanted, numbers)
        return numbers
