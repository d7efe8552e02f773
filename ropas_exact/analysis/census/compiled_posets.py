"""Posets of up to ten tasks, packed into machine words. Importing this loads Numba.

The words are those of `canonical_form.packed`. `_canonical` gives what `canonical_form.canonical`
does, and `extended` what `posets.extended` does. Both ways stay: by measurement, Python is done
with seven tasks before Numba has loaded, and takes several times as long from eight on.

Here a poset is the array `above` of each task's ancestors as a bitset, and `below` has descendants.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ropas_exact.analysis.census.canonical_form import SIZE_BITS
from ropas_exact.runtime.compiler.jit import Array, allocating_kernel, count_bits, inlined

# `posets.MAX_POSET`. A word then has room for the poset, and above it for its count of arcs.
_MOST_TASKS = 10
_SIZE_MASK = (1 << SIZE_BITS) - 1
_POSET_BITS = _MOST_TASKS * (_MOST_TASKS - 1) // 2 + SIZE_BITS
_DIGIT = 4  # bits, which hold one more than any colour
_POSETS_AT_A_TIME = 2048


class _Colouring(NamedTuple):
    """A colouring of the tasks, and the scratch for refining it.

    Attributes:
        colours: each task's colour, which is the number of tasks that come strictly before it.
        listed: the tasks in order of colour.
        upward: each task's colour, and then its ancestors' in order, as the digits of a word.
        downward: the same of its descendants alone. Zeros on the right pad both, so that they
            compare as tuples do.
    """

    colours: Array
    listed: Array
    upward: Array
    downward: Array


@inlined
def _size_of(tasks: int) -> int:
    return count_bits(np.uint64(tasks))


@inlined
def _has(tasks: int, task: int) -> bool:
    return (tasks >> task) & 1 == 1


@allocating_kernel
def _unpacked(word: int) -> Array:
    above = np.empty(word & _SIZE_MASK, np.int64)
    word >>= SIZE_BITS
    for task in range(len(above) - 1, -1, -1):
        above[task] = word & ((1 << task) - 1)
        word >>= task
    return above


@inlined
def _packed(above: Array, listed: Array) -> int:
    """Return the word of the poset with its tasks in the order listed."""
    word = 0
    for place in range(len(above)):
        for earlier in range(place - 1, -1, -1):
            word = (word << 1) | ((above[listed[place]] >> listed[earlier]) & 1)
    return (word << SIZE_BITS) | len(above)


@allocating_kernel
def _descendants(above: Array) -> Array:
    below = np.zeros(len(above), np.int64)
    for task in range(len(above)):
        for other in range(task):
            below[other] |= ((above[task] >> other) & 1) << task
    return below


@inlined
def _list_by_colour(colouring: _Colouring) -> None:
    colours = colouring.colours
    for task in range(len(colours)):
        place = 0
        for other in range(len(colours)):
            if colours[other] * _MOST_TASKS + other < colours[task] * _MOST_TASKS + task:
                place += 1
        colouring.listed[place] = task


@inlined
def _sorted_colours(tasks: int, colouring: _Colouring) -> int:
    """Return the colours of a bitset of tasks in order, as the leading digits of a word."""
    word = 0
    for task in colouring.listed:
        longer = (word << _DIGIT) | (colouring.colours[task] + 1)
        word = longer if _has(tasks, task) else word
    return word << (_DIGIT * (_MOST_TASKS - _size_of(tasks)))


@inlined
def _refine(above: Array, below: Array, colouring: _Colouring) -> None:
    """Split the colours by those of each task's ancestors and descendants, until that is stable."""
    colours, _, upward, downward = colouring
    size = len(above)
    changed = True
    while changed:
        _list_by_colour(colouring)
        for task in range(size):
            own = colours[task] << (_DIGIT * _MOST_TASKS)
            upward[task] = own | _sorted_colours(above[task], colouring)
            downward[task] = _sorted_colours(below[task], colouring)
        changed = False
        total = 0
        for task in range(size):
            before = 0
            for other in range(size):
                tied = upward[other] == upward[task]
                # `and` and `or` would branch, in a way that the processor cannot predict.
                if (upward[other] < upward[task]) | (tied & (downward[other] < downward[task])):
                    before += 1
            changed |= before != colours[task]
            colours[task] = before
            total += before
        if 2 * total == size * (size - 1):  # every task has a colour of its own
            break
    _list_by_colour(colouring)


@inlined
def _are_twins(above: Array, below: Array, one: int, other: int) -> bool:
    return above[one] == above[other] and below[one] == below[other]


@inlined
def _mixed_colour(above: Array, below: Array, colouring: _Colouring) -> int:
    """Return the least colour whose tasks are not all twins, or −1."""
    colours = colouring.colours
    for place in range(1, len(above)):
        one, other = colouring.listed[place - 1], colouring.listed[place]
        if colours[one] == colours[other] and not _are_twins(above, below, one, other):
            return colours[one]
    return -1


@inlined
def _is_first_twin(above: Array, below: Array, colours: Array, task: int) -> bool:
    for other in range(task):
        if colours[other] == colours[task] and _are_twins(above, below, other, task):
            return False
    return True


@inlined
def _colour_by_ancestors(above: Array, colours: Array) -> None:
    for task in range(len(above)):
        before = 0
        for other in range(len(above)):
            if _size_of(above[other]) < _size_of(above[task]):
                before += 1
        colours[task] = before


@inlined
def _single_out(colours: Array, chosen: int, result: Array) -> None:
    """Put a task before the others of its colour."""
    for task in range(len(colours)):
        result[task] = colours[task]
        if colours[task] == colours[chosen] and task != chosen:
            result[task] += 1


@allocating_kernel
def _canonical(above: Array) -> int:
    """Return the canonical form, packed."""
    size = len(above)
    below = _descendants(above)
    rows = np.empty((4, size), np.int64)
    colouring = _Colouring(rows[0], rows[1], rows[2], rows[3])
    colours = colouring.colours
    # Each level of the search gives one more task its own colour, and adds at most `size` to try.
    to_try = np.empty((size * size + 1, size), np.int64)
    _colour_by_ancestors(above, to_try[0])
    waiting = 1
    least = 1 << _POSET_BITS
    while waiting:
        waiting -= 1
        for task in range(size):
            colours[task] = to_try[waiting, task]
        _refine(above, below, colouring)
        mixed = _mixed_colour(above, below, colouring)
        if mixed < 0:
            least = min(least, _packed(above, colouring.listed))
        for task in range(size):
            if colours[task] == mixed and _is_first_twin(above, below, colours, task):
                _single_out(colours, task, to_try[waiting])
                waiting += 1
    return least


@allocating_kernel
def without(word: int, sources: int) -> int:
    """Return what remains after some sources. They are the first tasks of a canonical form."""
    above = _unpacked(word)
    kept = 0
    for task in range(len(above)):
        if not _has(sources, task):
            renumbered = 0
            for other in range(task - 1, -1, -1):
                if not _has(sources, other):
                    renumbered = (renumbered << 1) | ((above[task] >> other) & 1)
            above[kept] = renumbered
            kept += 1
    return _canonical(above[:kept])


@allocating_kernel
def _dominance(word: int) -> Array:
    above = _unpacked(word)
    below = _descendants(above)
    sources = 0
    while sources < len(above) and above[sources] == 0:
        sources += 1
    as_good = np.zeros(sources, np.int64)
    for task in range(sources):
        for other in range(sources):
            if below[task] & ~below[other] == 0:
                as_good[task] |= 1 << other
    return as_good


def dominance(word: int) -> tuple[int, ...]:
    """Return for each source the bitset of the sources that have all its descendants."""
    return tuple(_dominance(word).tolist())


@inlined
def _covering_arcs(above: Array) -> int:
    arcs = 0
    for task in range(len(above)):
        implied = 0
        for other in range(task):
            if _has(above[task], other):
                implied |= above[other]
        arcs += _size_of(above[task] & ~implied)
    return arcs


@allocating_kernel
def _extensions(smaller: Array, size: int) -> Array:
    """Return the posets with a task on top, each with its number of arcs in the highest bits."""
    top = size - 1
    subsets = 1 << top  # of the other tasks; each gives at most one poset
    found = np.empty(len(smaller) * subsets, np.int64)
    count = 0
    ancestors_of = np.zeros(subsets, np.int64)
    for word in smaller:
        # The same poset, with a last task that has no ancestors yet.
        above = _unpacked((word >> SIZE_BITS << top << SIZE_BITS) | size)
        most_ancestors = 0
        for task in range(top):
            most_ancestors = max(most_ancestors, _size_of(above[task]))
            for earlier in range(1 << task):
                ancestors_of[earlier | (1 << task)] = ancestors_of[earlier] | above[task]
        for subset in range(subsets):
            is_state = ancestors_of[subset] & ~subset == 0
            if is_state and _size_of(subset) >= most_ancestors:
                above[top] = subset
                found[count] = (_covering_arcs(above) << _POSET_BITS) | _canonical(above)
                count += 1
    return found[:count]


def extended(smaller: Any, size: int, advance: Callable[[int], object]) -> bytes:
    """Return the words of all posets of a size, from those one smaller, fewest arcs first."""
    words = np.frombuffer(smaller, np.int64)
    found = []
    for start in range(0, len(words), _POSETS_AT_A_TIME):
        some = words[start : start + _POSETS_AT_A_TIME].copy()
        found.append(np.unique(_extensions(some, size)))
        advance(len(some))
    return (np.unique(np.concatenate(found)) & ((1 << _POSET_BITS) - 1)).tobytes()
