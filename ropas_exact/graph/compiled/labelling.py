"""Kernels that find an isomorphism between two remainders, and the one that proves it.

Hashes and labels only propose a map. `matches` checks it task by task and arc by arc, and nothing
is merged without it.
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


class Arcs(NamedTuple):
    """The covering arcs. Task j has the neighbours first[2j] … first[2j + 2], parents first."""

    first: Array
    neighbour: Array
    colour: Array
    seed: Array  # a hash of the task's colour and of all that follows it


class Labels(NamedTuple):
    """Room to work on one remainder."""

    left: Array  # its tasks
    code: Array  # for each of them, a hash that no isomorphism changes
    label: Array
    queue: Array
    stack: Array
    image: Array
    mark: Array
    orders: Array  # tasks by label: a row for each variant, and one for the remainder at hand
    heads: Array  # the row of each variant


def new_labels(tasks: int) -> Labels:
    """Return room for any remainder of that many tasks."""
    # Each array is indexed by a task or by a label, or holds each task at most once: a task goes on
    # the stack only when it gets its label. `match_groups` keeps at most `VARIANTS` variants.
    left, label, stack, image, mark = np.zeros((5, tasks), np.int32)
    code, queue = np.zeros((2, tasks), np.uint64)
    orders = np.zeros((VARIANTS + 1, tasks), np.int32)
    return Labels(
        left, code, label, queue, stack, image, mark, orders, np.zeros(VARIANTS, np.int32)
    )


@inlined
def _refine(keys: Array, row: int, arcs: Arcs, work: Labels) -> tuple[int, Word]:
    """Hash each remaining task by its surroundings. Return their number and a hash of them all."""
    size, total, code = index(0), ZERO, work.code
    for task in range(len(code)):
        code[task] = ZERO
    for word in range(keys.shape[1]):
        rest = keys[row, word]
        while rest:
            task = 64 * word + lowest_bit(rest)
            rest &= rest - ONE
            work.left[size], code[task] = task, arcs.seed[task]
            size += 1
    for sweep in range(4):
        upwards, total = sweep & 1, ZERO
        for step in range(size):
            task, around = work.left[size - 1 - step if upwards else step], ZERO
            for arc in range(arcs.first[2 * task + upwards], arcs.first[2 * task + upwards + 1]):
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
def _give(task: int, label: int, arcs: Arcs, work: Labels) -> None:
    """Label a task. Its neighbours move up the queue, and are told apart by that label."""
    work.label[task], work.orders[VARIANTS, label] = label, task
    stamp = mix(np.uint64(label + 1)) << _SHIFT
    for arc in range(arcs.first[2 * task], arcs.first[2 * task + 2]):
        code = work.code[arcs.neighbour[arc]]
        touched = (code & _UNTOUCHED) - _TOUCH
        work.code[arcs.neighbour[arc]] = touched | (code + stamp) & _HASH | code & _TASK


@inlined
def _spread(root: int, given: int, arcs: Arcs, work: Labels) -> int:
    """Label depth first from a task, so that each copy of a branch is done before the next."""
    depth, task = index(0), root
    while True:
        if task >= 0:
            _give(task, given, arcs, work)
            work.stack[depth] = task
            given, depth = given + 1, depth + 1
        else:
            depth -= 1
            if depth == 0:
                return given
        top, task = work.stack[depth - 1], -1
        for arc in range(arcs.first[2 * top], arcs.first[2 * top + 2]):
            other = arcs.neighbour[arc]
            if work.label[other] == _UNLABELLED and (
                task < 0 or work.code[other] < work.code[task]
            ):
                task = other


@kernel
def label(keys: Array, row: int, arcs: Arcs, work: Labels) -> tuple[int, Word]:
    """List a remainder's tasks in the last row of `orders`. Isomorphic ones mostly agree.

    Return their number and the remainder's hash.
    """
    size, total = _refine(keys, row, arcs, work)
    queue, given, tied = work.queue, index(0), index(0)
    for task in range(len(work.label)):
        work.label[task] = _EXECUTED
    for step in range(size):
        task = work.left[step]
        work.label[task] = _UNLABELLED
        queue[step] = work.code[task] = _UNTOUCHED | work.code[task] & _HASH | np.uint64(task)
    _sort(queue, size)
    for step in range(size):  # A task with a hash of its own needs no choice.
        task, code = index(queue[step] & _TASK), queue[step] & _HASH
        before = step > 0 and queue[step - 1] & _HASH == code
        if before or (step + 1 < size and queue[step + 1] & _HASH == code):
            work.left[tied] = task
            tied += 1
        else:
            _give(task, given, arcs, work)
            given += 1
    for step in range(tied):
        queue[step] = work.code[work.left[step]]
    _sort(queue, tied)
    for step in range(tied):
        task = index(queue[step] & _TASK)
        if work.label[task] == _UNLABELLED:
            given = _spread(task, given, arcs, work)
    return size, total


@kernel
def matches(one: Array, other: Array, size: int, arcs: Arcs, work: Labels) -> bool:
    """Say whether one[k] → other[k] keeps every task's probabilities and its set of children."""
    first = arcs.first
    for step in range(size):
        work.image[one[step]], work.mark[other[step]] = other[step], -1
    for step in range(size):
        mine, theirs = 2 * one[step] + 1, 2 * other[step] + 1
        if arcs.colour[one[step]] != arcs.colour[other[step]]:
            return False
        if first[mine + 1] - first[mine] != first[theirs + 1] - first[theirs]:
            return False
        for arc in range(first[theirs], first[theirs + 1]):
            work.mark[arcs.neighbour[arc]] = step
        for arc in range(first[mine], first[mine + 1]):
            if work.mark[work.image[arcs.neighbour[arc]]] != step:
                return False
    return True


@kernel
def hash_rows(keys: Array, low: int, high: int, codes: Array, arcs: Arcs, work: Labels) -> None:
    """Give each remainder a hash that isomorphic ones share."""
    for row in range(low, high):
        codes[row] = _refine(keys, row, arcs, work)[1]


@kernel
def match_groups(
    keys: Array, rows: Array, opens: Array, variants: int, arcs: Arcs, work: Labels, leader: Array
) -> tuple[int, int]:
    """Point each remainder at the first of its group that is proven isomorphic, or at itself.

    `opens` marks the rows that begin a group. Rows before the first mark go on with the group of
    the last call, which returned its `variants`. Also return how many matched none before them.
    """
    unmatched, heads = 0, work.heads
    for at in range(len(rows)):
        if opens[at]:
            variants = 0
        row, found = index(rows[at]), 0
        size, mine = label(keys, row, arcs, work)[0], work.orders[VARIANTS]
        while found < variants and not matches(mine, work.orders[found], size, arcs, work):
            found += 1
        if found < variants:
            leader[row] = heads[found]
            continue
        if variants > 0:
            unmatched += 1
        if variants < VARIANTS:
            heads[variants] = row
            for step in range(size):
                work.orders[variants, step] = mine[step]
            variants += 1
    return variants, unmatched
