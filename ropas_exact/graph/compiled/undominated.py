"""Applying dominance in one state: the kinds of tasks that are worth trying.

Some optimal assignment attempts a task only together with every eligible task that dominates it
(`graph.dominance` has the relation and the reason). A round attempts at most `most_blocks` tasks.
So a kind is not worth trying if it has that many eligible dominators, or one that is itself not
worth trying. `apply_dominance` drops those kinds.

For each other kind it records the dominators. The module `outcomes` uses them to work out the
*closure* of a set of tasks, which adds their dominators, and a move is tried only if it is its own
closure.
"""

from typing import NamedTuple

import numpy as np

from ropas_exact.graph.compiled.ranked_tasks import TaskArrays, next_eligible
from ropas_exact.runtime.compiler.jit import (
    ONE,
    ZERO,
    Array,
    Word,
    bit,
    count_bits,
    index,
    inlined,
    lowest_bit,
)

MASK_BITS = 64
_DROPPED = -1


class KindArrays(NamedTuple):
    """The kinds that are worth trying in one state, numbered from 0 by rank.

    The first `most_blocks` eligible tasks of each are *usable*. These are numbered too, and the
    first 64 have a bit in a *mask*. That one of the others dominates a task is forgotten, which
    only leaves more moves to try.
    """

    usable_count: Array  # by kind
    usable_tasks: Array  # by kind, a row of `most_blocks`
    first_number: Array  # by kind: the number of its first usable task
    dominators: Array  # by kind: their mask
    number_of: Array  # by eligible task, or `_DROPPED`
    undecided: Array  # a key: the tasks that may yet prove eligible
    eligible: Array  # a key: those that have


def new_kind_arrays(tasks: int, words: int, width: int, most_blocks: int) -> KindArrays:
    """Return scratch for the kinds of any state."""
    # Eligible tasks are an antichain, so they have at most `width` kinds. Counts and ranks of tasks
    # fit 32 bits.
    return KindArrays(
        usable_count=np.zeros(width + 1, np.int32),
        usable_tasks=np.zeros((width + 1, most_blocks), np.int32),
        first_number=np.zeros(width + 1, np.int32),
        dominators=np.zeros(width + 1, np.uint64),
        number_of=np.zeros(tasks + 1, np.int32),
        undecided=np.zeros(words, np.uint64),
        eligible=np.zeros(words, np.uint64),
    )


@inlined
def mask_bit(number: int) -> Word:
    """Return the mask of one usable task, which is empty past the first 64."""
    return bit(number) if number < MASK_BITS else ZERO


@inlined
def _keep_if_worth_trying(task: int, kind: int, tasks: TaskArrays, kinds: KindArrays) -> bool:
    """Say whether a round can attempt a task with its dominators. If so, begin `kind` for it."""
    most_blocks = kinds.usable_tasks.shape[1]
    count = 0
    mask = ZERO
    for word in range((task >> 6) + 1):  # dominators have earlier ranks
        dominators = tasks.dominators[task, word] & kinds.eligible[word]
        count += count_bits(dominators)
        if count >= most_blocks:
            return False
        while dominators:
            number = index(kinds.number_of[64 * word + lowest_bit(dominators)])
            if number == _DROPPED:
                return False
            mask |= mask_bit(number)
            dominators &= dominators - ONE
    kinds.dominators[kind] = mask
    kinds.usable_count[kind] = 0
    return True


@inlined
def apply_dominance(keys: Array, row: int, tasks: TaskArrays, kinds: KindArrays) -> tuple[int, int]:
    """Fill in the kinds worth trying in a state. Return their number, and that of usable tasks."""
    words = keys.shape[1]
    most_blocks = kinds.usable_tasks.shape[1]
    for word in range(words):
        kinds.undecided[word] = keys[row, word]
        kinds.eligible[word] = ZERO
    kind_count = usable = index(0)
    previous_kind = index(-1)
    worth_trying = False
    for word in range(words):
        while kinds.undecided[word]:
            task = next_eligible(word, previous_kind, tasks, kinds.undecided)
            kinds.eligible[word] |= bit(task)
            if tasks.kind[task] != previous_kind:
                previous_kind = tasks.kind[task]
                worth_trying = _keep_if_worth_trying(task, kind_count, tasks, kinds)
                if worth_trying:
                    kinds.first_number[kind_count] = usable
                    kind_count += 1
            if not worth_trying:
                kinds.number_of[task] = _DROPPED
                continue
            kinds.number_of[task] = usable
            kind = kind_count - 1
            if kinds.usable_count[kind] < most_blocks:
                kinds.usable_tasks[kind, kinds.usable_count[kind]] = task
                kinds.usable_count[kind] += 1
                usable += 1
    return kind_count, usable
