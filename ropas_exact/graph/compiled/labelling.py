"""Kernels that find an isomorphism between two remainders, and the one that proves it.

Hashes and labels only propose a map. `matches` checks it task by task and arc by arc, and nothing
is merged without it.

A task's *priority* for a label is one word. From the top it holds a count that falls with each
labelled neighbour, a hash, and the task. *Variants* are remainders with one hash that do not match.
"""

from typing import NamedTuple

import numpy as np

from ropas_exact.runtime.compiler.jit import (
    ONE,
    ZERO,
    Array,
    Word,
    index,
    inlined,
    kernel,
    lowest_bit,
    mix,
)

# A dag has at most `MAX_TASKS` tasks, which is below 2^16. So a task fits its 16 bits, and the
# number of its neighbours their 17.
_TASK = np.uint64(2**16 - 1)  # the bits of a priority that hold its task
_TOUCH = np.uint64(2**47)  # the bits from here up count down a task's labelled neighbours
_UNTOUCHED = np.uint64(2**64 - 2**47)
_HASH = np.uint64(2**47 - 2**16)
_SHIFT = np.uint64(16)
_UNLABELLED, _EXECUTED = -1, -2
VARIANTS = 8  # the most unmatched remainders of one hash with which a new one is compared


class ArcArrays(NamedTuple):
    """The covering arcs.

    Task j has the parents neighbour[first[2j] : first[2j + 1]], and from there up to first[2j + 2]
    its children.
    """

    first: Array
    neighbour: Array
    column: Array  # by task
    seed: Array  # by task: a hash of its column and of all that follows it


class LabelScratch(NamedTuple):
    """What one thread writes while it works on a remainder."""

    left: Array  # its tasks
    code: Array  # by task: a hash that no isomorphism changes, and later its priority
    label: Array  # by task
    queue: Array  # priorities, to be sorted
    stack: Array  # the path of the search that gives labels
    image: Array  # by task: where the map that is being checked takes it
    mark: Array  # by task: the last place at which that check met it as a child
    orders: Array  # tasks by label: a row for each variant, and one for the remainder at hand
    variant_rows: Array  # the row of each variant's key


def new_label_scratch(tasks: int) -> LabelScratch:
    """Return scratch for any remainder of that many tasks."""
    # Each array is indexed by a task or by a label, or holds each task at most once: a task goes on
    # the stack only when it gets its label. `match_equal_hashes` keeps at most `VARIANTS` variants.
    left, label, stack, image, mark = np.zeros((5, tasks), np.int32)
    code, queue = np.zeros((2, tasks), np.uint64)
    orders = np.zeros((VARIANTS + 1, tasks), np.int32)
    variant_rows = np.zeros(VARIANTS, np.int32)
    return LabelScratch(left, code, label, queue, stack, image, mark, orders, variant_rows)


@inlined
def _refine(keys: Array, row: int, arcs: ArcArrays, scratch: LabelScratch) -> tuple[int, Word]:
    """Hash each remaining task by its surroundings. Return their number and a hash of them all."""
    size = index(0)
    total = ZERO
    code = scratch.code
    for task in range(len(code)):
        code[task] = ZERO
    for word in range(keys.shape[1]):
        rest = keys[row, word]
        while rest:
            task = 64 * word + lowest_bit(rest)
            rest &= rest - ONE
            scratch.left[size] = task
            code[task] = arcs.seed[task]
            size += 1
    for sweep in range(4):
        # Down the dag each task takes in its parents, and up the dag its children.
        upwards = sweep % 2 == 1
        side = 1 if upwards else 0
        total = ZERO
        for place in range(size):
            task = scratch.left[size - 1 - place if upwards else place]
            around = ZERO
            for arc in range(arcs.first[2 * task + side], arcs.first[2 * task + side + 1]):
                around += code[arcs.neighbour[arc]]
            code[task] = mix(code[task] + mix(around))
            total += code[task]
    return size, total


@inlined
def _sort(queue: Array, size: int) -> None:
    """Shell's sort, since a kernel cannot allocate."""
    gap = size
    while gap > 1:
        gap = gap // 3 | 1
        for end in range(gap, size):
            item, at = queue[end], end
            while at >= gap and queue[at - gap] > item:
                queue[at] = queue[at - gap]
                at -= gap
            queue[at] = item


@inlined
def _give_label(task: int, label: int, arcs: ArcArrays, scratch: LabelScratch) -> None:
    """Label a task. Its neighbours move up the queue, and are told apart by that label."""
    scratch.label[task] = label
    scratch.orders[VARIANTS, label] = task
    stamp = mix(np.uint64(label + 1)) << _SHIFT
    for arc in range(arcs.first[2 * task], arcs.first[2 * task + 2]):
        code = scratch.code[arcs.neighbour[arc]]
        touched = (code & _UNTOUCHED) - _TOUCH
        scratch.code[arcs.neighbour[arc]] = touched | ((code + stamp) & _HASH) | (code & _TASK)


@inlined
def _label_from(root: int, given: int, arcs: ArcArrays, scratch: LabelScratch) -> int:
    """Label depth first from a task, so that each copy of a branch is done before the next."""
    depth = index(0)
    task = root
    while True:
        if task >= 0:
            _give_label(task, given, arcs, scratch)
            scratch.stack[depth] = task
            given += 1
            depth += 1
        else:
            depth -= 1
            if depth == 0:
                return given
        top = scratch.stack[depth - 1]
        task = -1  # its unlabelled neighbour that comes first, if it has one
        for arc in range(arcs.first[2 * top], arcs.first[2 * top + 2]):
            other = arcs.neighbour[arc]
            if scratch.label[other] == _UNLABELLED and (
                task < 0 or scratch.code[other] < scratch.code[task]
            ):
                task = other


@kernel
def label(keys: Array, row: int, arcs: ArcArrays, scratch: LabelScratch) -> tuple[int, Word]:
    """List a remainder's tasks in the last row of `orders`. Isomorphic ones mostly agree.

    Return their number and the remainder's hash.
    """
    size, total = _refine(keys, row, arcs, scratch)
    queue = scratch.queue
    given = tied = index(0)
    for task in range(len(scratch.label)):
        scratch.label[task] = _EXECUTED
    for place in range(size):
        task = scratch.left[place]
        scratch.label[task] = _UNLABELLED
        queue[place] = scratch.code[task] = (
            _UNTOUCHED | (scratch.code[task] & _HASH) | np.uint64(task)
        )
    _sort(queue, size)
    for place in range(size):  # A task with a hash of its own needs no choice.
        task, code = index(queue[place] & _TASK), queue[place] & _HASH
        before = place > 0 and queue[place - 1] & _HASH == code
        if before or (place + 1 < size and queue[place + 1] & _HASH == code):
            scratch.left[tied] = task
            tied += 1
        else:
            _give_label(task, given, arcs, scratch)
            given += 1
    for place in range(tied):
        queue[place] = scratch.code[scratch.left[place]]
    _sort(queue, tied)
    for place in range(tied):
        task = index(queue[place] & _TASK)
        if scratch.label[task] == _UNLABELLED:
            given = _label_from(task, given, arcs, scratch)
    return size, total


@kernel
def matches(one: Array, other: Array, size: int, arcs: ArcArrays, scratch: LabelScratch) -> bool:
    """Say whether one[k] → other[k] keeps every task's probabilities and its set of children."""
    first = arcs.first
    for place in range(size):
        scratch.image[one[place]] = other[place]
        scratch.mark[other[place]] = -1
    for place in range(size):
        mine, theirs = 2 * one[place] + 1, 2 * other[place] + 1
        if arcs.column[one[place]] != arcs.column[other[place]]:
            return False
        if first[mine + 1] - first[mine] != first[theirs + 1] - first[theirs]:
            return False
        for arc in range(first[theirs], first[theirs + 1]):
            scratch.mark[arcs.neighbour[arc]] = place
        for arc in range(first[mine], first[mine + 1]):
            if scratch.mark[scratch.image[arcs.neighbour[arc]]] != place:
                return False
    return True


@kernel
def hash_rows(
    keys: Array, low: int, high: int, codes: Array, arcs: ArcArrays, scratch: LabelScratch
) -> None:
    """Give each remainder a hash that isomorphic ones share."""
    for row in range(low, high):
        codes[row] = _refine(keys, row, arcs, scratch)[1]


@kernel
def match_equal_hashes(
    keys: Array,
    rows: Array,
    opens: Array,
    variants: int,
    arcs: ArcArrays,
    scratch: LabelScratch,
    leader: Array,
) -> tuple[int, int]:
    """Point each remainder at the first of its group that is proven isomorphic, or at itself.

    `opens` marks the rows that begin a group. Rows before the first mark go on with the group of
    the last call, which returned its `variants`. Also return how many matched none before them.
    """
    unmatched = 0
    for at in range(len(rows)):
        if opens[at]:
            variants = 0
        row = index(rows[at])
        size, _ = label(keys, row, arcs, scratch)
        mine = scratch.orders[VARIANTS]
        found = 0
        while found < variants and not matches(mine, scratch.orders[found], size, arcs, scratch):
            found += 1
        if found < variants:
            leader[row] = scratch.variant_rows[found]
            continue
        if variants > 0:
            unmatched += 1
        if variants < VARIANTS:
            scratch.variant_rows[variants] = row
            for place in range(size):
                scratch.orders[variants, place] = mine[place]
            variants += 1
    return variants, unmatched
