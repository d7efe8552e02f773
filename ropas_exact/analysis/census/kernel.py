"""Posets of up to ten tasks as machine words, compiled. Importing this loads Numba.

The words are those of `codes.packed`, and `_canonical` is `codes.canonical` step for step.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from ropas_exact.analysis.census.codes import SIZE_BITS
from ropas_exact.runtime.compiler.compilation import manage_compilation, source_digest

Array = Any
# MAX_POSET. A word then has room for the key, and above it for at most 25 arcs.
_MOST = 10
_SIZE_MASK = (1 << SIZE_BITS) - 1
_KEY_BITS = _MOST * (_MOST - 1) // 2 + SIZE_BITS


def _compiled(function: Callable[..., Any]) -> Any:
    source_digest(__name__)  # now, in case the file is edited while we run
    dispatcher = numba.njit(function)
    manage_compilation(dispatcher, ())
    return dispatcher


@_compiled
def _count(mask: int) -> int:
    count = 0
    while mask:
        mask, count = mask & mask - 1, count + 1
    return count


@_compiled
def _ancestors(key: int) -> Array:
    above = np.empty(key & _SIZE_MASK, np.int64)
    key >>= SIZE_BITS
    for task in range(len(above) - 1, -1, -1):
        above[task], key = key & (1 << task) - 1, key >> task
    return above


@_compiled
def _descendants(above: Array) -> Array:
    below = np.zeros(len(above), np.int64)
    for task in range(len(above)):
        for other in range(task):
            below[other] |= (above[task] >> other & 1) << task
    return below


@_compiled
def _list_by_colour(colours: Array, listed: Array) -> None:
    for task in range(len(colours)):
        place = 0
        for other in range(len(colours)):
            place += colours[other] * _MOST + other < colours[task] * _MOST + task
        listed[place] = task


@_compiled
def _refine(above: Array, below: Array, colours: Array, work: Array) -> None:
    """Refine until stable. A colour is the number of tasks that come strictly before.

    A sorted tuple of colours is a word of hexadecimal digits, padded with zeros on the right.
    """
    size, listed, ups, downs = len(above), work[0], work[1], work[2]
    changed = True
    while changed:
        _list_by_colour(colours, listed)
        for task in range(size):
            up = down = ancestors = descendants = 0
            for place in range(size):
                other = listed[place]
                is_above, is_below = above[task] >> other & 1, below[task] >> other & 1
                up = up << 4 * is_above | (colours[other] + 1) * is_above
                down = down << 4 * is_below | (colours[other] + 1) * is_below
                ancestors, descendants = ancestors + is_above, descendants + is_below
            ups[task] = colours[task] << 4 * _MOST | up << 4 * (_MOST - ancestors)
            downs[task] = down << 4 * (_MOST - descendants)
        changed, total = False, 0
        for task in range(size):
            rank = 0
            for other in range(size):
                tied = ups[other] == ups[task]
                rank += (ups[other] < ups[task]) | (tied & (downs[other] < downs[task]))
            changed |= rank != colours[task]
            colours[task], total = rank, total + rank
        if 2 * total == size * (size - 1):  # every task has a colour of its own
            break
    _list_by_colour(colours, listed)


@_compiled
def _mixed_colour(above: Array, below: Array, colours: Array, listed: Array) -> int:
    """Return the least colour whose tasks are not all twins, or −1."""
    for place in range(1, len(above)):
        j, k = listed[place - 1], listed[place]
        if colours[j] == colours[k] and (above[j] != above[k] or below[j] != below[k]):
            return colours[j]
    return -1


@_compiled
def _word(above: Array, listed: Array) -> int:
    word = 0
    for place in range(len(above)):
        for earlier in range(place - 1, -1, -1):
            word = word << 1 | above[listed[place]] >> listed[earlier] & 1
    return word << SIZE_BITS | len(above)


@_compiled
def _is_first_twin(above: Array, below: Array, colours: Array, task: int) -> bool:
    for other in range(task):
        twins = above[other] == above[task] and below[other] == below[task]
        if twins and colours[other] == colours[task]:
            return False
    return True


@_compiled
def _canonical(above: Array) -> int:
    size, below = len(above), _descendants(above)
    # Three rows for `_refine` and one of colours, each with an entry for each task.
    work = np.empty((4, size), np.int64)
    # Each step down gives one more task its own colour, and adds at most `size` colourings.
    stack = np.empty((size * size + 1, size), np.int64)  # the colourings still to try
    colours, listed, waiting, least = work[3], work[0], 1, 1 << _KEY_BITS
    for task in range(size):
        colours[task] = _count(above[task])
    for task in range(size):
        stack[0, task] = 0
        for other in range(size):
            stack[0, task] += colours[other] < colours[task]
    while waiting:
        waiting -= 1
        for task in range(size):
            colours[task] = stack[waiting, task]
        _refine(above, below, colours, work)
        mixed = _mixed_colour(above, below, colours, listed)
        if mixed < 0:
            least = min(least, _word(above, listed))
        for one in range(size):
            if colours[one] == mixed and _is_first_twin(above, below, colours, one):
                for task in range(size):
                    stack[waiting, task] = colours[task] + (colours[task] == mixed and task != one)
                waiting += 1
    return least


@_compiled
def without(key: int, sources: int) -> int:
    """Return what remains after some sources. They are the first tasks of a canonical code."""
    above, kept = _ancestors(key), 0
    for task in range(len(above)):
        if not sources >> task & 1:
            mask = 0
            for other in range(task - 1, -1, -1):
                if not sources >> other & 1:
                    mask = mask << 1 | above[task] >> other & 1
            above[kept], kept = mask, kept + 1
    return _canonical(above[:kept])


@_compiled
def _dominance(key: int) -> Array:
    above = _ancestors(key)
    below, sources = _descendants(above), 0
    while sources < len(above) and not above[sources]:
        sources += 1
    for task in range(sources):
        for other in range(sources):
            above[task] |= (below[task] & ~below[other] == 0) << other
    return above[:sources]


def dominance(key: int) -> tuple[int, ...]:
    """Return for each source the bitset of the sources that have all its descendants."""
    return tuple(_dominance(key).tolist())


@_compiled
def _covering_arcs(above: Array) -> int:
    arcs = 0
    for task in range(len(above)):
        implied = 0
        for other in range(task):
            implied |= above[other] * (above[task] >> other & 1)
        arcs += _count(above[task] & ~implied)
    return arcs


@_compiled
def _extensions(keys: Array, size: int) -> Array:
    """Return the posets with a task on top, each with its number of arcs in the highest bits."""
    # Each poset gives at most one for each set of its size − 1 tasks, which also index `needs`.
    found, count = np.empty(len(keys) << size - 1, np.int64), 0
    needs = np.zeros(1 << size - 1, np.int64)  # the ancestors of each set of tasks
    for key in keys:
        above, most = _ancestors((key >> SIZE_BITS << size - 1) << SIZE_BITS | size), 0
        for task in range(size - 1):
            most = max(most, _count(above[task]))
            for lower in range(1 << task):
                needs[lower | 1 << task] = needs[lower] | above[task]
        for state in range(1 << size - 1):
            if not needs[state] & ~state and _count(state) >= most:
                above[size - 1] = state
                found[count] = _covering_arcs(above) << _KEY_BITS | _canonical(above)
                count += 1
    return found[:count]


def extended(smaller: Any, size: int, advance: Callable[[int], object]) -> bytes:
    """Return the words of all posets of a size, from those one smaller, fewest arcs first."""
    keys, parts = np.frombuffer(smaller, np.int64), []
    for start in range(0, len(keys), 2048):
        block = keys[start : start + 2048].copy()
        parts.append(np.unique(_extensions(block, size)))
        advance(len(block))
    return (np.unique(np.concatenate(parts)) & (1 << _KEY_BITS) - 1).tobytes()
