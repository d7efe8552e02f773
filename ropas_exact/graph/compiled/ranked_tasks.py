"""A problem's `Ranking` as arrays, and the conversion between its states and keys."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ropas_exact.core.bitsets import Permutation
from ropas_exact.graph.compiled.keys import to_keys, to_set
from ropas_exact.graph.moves import CandidateMoves
from ropas_exact.runtime.compiler.jit import (
    ZERO,
    Array,
    bit,
    count_bits,
    inlined,
    kernel,
    lowest_bit,
)
from ropas_exact.runtime.limits import reserve


class TaskArrays(NamedTuple):
    """What the kernels know of each task."""

    descendants: Array  # a key
    dominators: Array  # a key
    kind: Array
    column: Array


class KindRanges(NamedTuple):
    """Some kinds. The tasks of a kind have consecutive ranks."""

    first_task: Array
    last_task: Array
    ancestors: Array  # a key for every task of the dag, unless there are no kinds here


class RankedTasks:
    """One problem, with its tasks numbered by rank."""

    def __init__(self, candidates: CandidateMoves) -> None:
        self.candidates = candidates
        self.ranking = candidates.ranking
        self.order = candidates.core.order
        self.size = self.order.size
        self.words = (self.size + 63) // 64
        self.width = len(self.order.chains)
        reserve(candidates.limits, 24 * self.size * self.words, f"a dag of {self.size:,} tasks")
        self._to_ranks = Permutation(self.ranking.tasks, self.size)
        self.arrays = TaskArrays(
            self._keys_by_rank(self.order.descendants),
            self._keys_by_rank(candidates.dominators),
            self._by_rank(self.ranking.kind),
            self._by_rank(self.ranking.column_of),
        )

    def _by_rank(self, values: list[int]) -> Array:
        return np.array([values[task] for task in self.ranking.tasks], np.int32)

    def _keys_by_rank(self, sets: list[int]) -> Array:
        in_ranks = {each: self._to_ranks.gather(each) for each in set(sets)}
        return to_keys((in_ranks[sets[task]] for task in self.ranking.tasks), self.words)

    def keys(self, states: Iterable[int]) -> Array:
        """Return the key of each state."""
        everything = self.order.everything
        return to_keys((self._to_ranks.gather(everything ^ state) for state in states), self.words)

    def state(self, key: Array) -> int:
        """Return the state of a key."""
        return self.order.everything ^ self._to_ranks.scatter(to_set(key))

    @cached_property
    def _large_kinds(self) -> KindRanges:
        return self._ranges([kind for kind in self.ranking.kinds if len(kind) > 1])

    @cached_property
    def mixed_kinds(self) -> KindRanges:
        """The kinds whose tasks are not all twins."""
        return self._ranges(self.ranking.mixed_kinds)

    @cached_property
    def _ancestors(self) -> Array:
        return self._keys_by_rank(self.order.ancestors)

    def _ranges(self, kinds: list[list[int]]) -> KindRanges:
        rank = self.ranking.rank
        return KindRanges(
            first_task=np.array([rank[kind[0]] for kind in kinds], np.int64),
            last_task=np.array([rank[kind[-1]] for kind in kinds], np.int64),
            ancestors=self._ancestors if kinds else np.empty((0, self.words), np.uint64),
        )

    def normalise(self, keys: Array) -> Array:
        """Do to each key what `Ranking.normal` does to a state, in place."""
        _normalise(keys, self._large_kinds)  # it flips only the bits of tasks, which every key has
        return keys


@inlined
def next_eligible(word: int, previous_kind: int, tasks: TaskArrays, undecided: Array) -> int:
    """Take the first task out of a word of `undecided`, and its descendants out of all words.

    Ranks are topological, so the first remaining task below no eligible one is eligible.
    """
    task = 64 * word + lowest_bit(undecided[word])
    undecided[word] ^= bit(task)
    if tasks.kind[task] != previous_kind:  # or else it has the descendants of the task before
        for later in range(word, len(undecided)):
            undecided[later] &= ~tasks.descendants[task, later]
    return task


@inlined
def _remains(keys: Array, row: int, task: int) -> bool:
    """Say whether a key has a task."""
    return keys[row, task >> 6] & bit(task) != ZERO


@inlined
def _ancestors_left(keys: Array, row: int, kinds: KindRanges, task: int) -> int:
    """Return how many ancestors of a task remain."""
    count = 0
    for word in range(keys.shape[1]):
        count += count_bits(keys[row, word] & kinds.ancestors[task, word])
    return count


@inlined
def stays_normal(keys: Array, row: int, mixed: KindRanges) -> bool:
    """Say whether no one task can free a task of which a later one of its kind is executed."""
    for kind in range(len(mixed.first_task)):
        overtaken = False
        for task in range(mixed.last_task[kind], mixed.first_task[kind] - 1, -1):
            if not _remains(keys, row, task):
                overtaken = True
            elif overtaken and _ancestors_left(keys, row, mixed, task) < 2:
                return False
    return True


@kernel
def _normalise(keys: Array, kinds: KindRanges) -> None:
    for row in range(len(keys)):
        for kind in range(len(kinds.first_task)):
            # Trade the last task executed for the first eligible one, until they cross.
            first, last = kinds.first_task[kind], kinds.last_task[kind]
            while first < last:
                if _remains(keys, row, last):
                    last -= 1
                elif not _remains(keys, row, first) or _ancestors_left(keys, row, kinds, first) > 0:
                    first += 1
                else:
                    keys[row, first >> 6] ^= bit(first)
                    keys[row, last >> 6] ^= bit(last)
