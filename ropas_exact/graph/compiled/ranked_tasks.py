"""A problem's `Ranking` as arrays, and the conversion between its states and keys."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ropas_exact.core.bitsets import Permutation
from ropas_exact.graph.compiled.keys import to_keys, to_set
from ropas_exact.graph.moves import CandidateMoves
from ropas_exact.runtime.compiler.jit import ZERO, Array, bit, count_bits, inlined, kernel
from ropas_exact.runtime.limits import reserve


class TaskArrays(NamedTuple):
    """What the kernels know of each task. The first two have a key for each."""

    descendants: Array
    dominators: Array
    kind: Array
    colour: Array


class Spans(NamedTuple):
    """Some kinds, each by its first and its last task, and every task's ancestors."""

    ends: Array
    ancestors: Array


class RankedTasks:
    """One problem, with its tasks numbered by rank."""

    def __init__(self, candidates: CandidateMoves) -> None:
        self.candidates, self.ranking, self.order = (
            candidates,
            candidates.ranking,
            candidates.core.order,
        )
        self.size, self.words = self.order.size, (self.order.size + 63) // 64
        self.width = len(self.order.chains)
        reserve(candidates.limits, 24 * self.size * self.words, f"a dag of {self.size:,} tasks")
        self._moved = Permutation(self.ranking.tasks, self.size)
        self.arrays = TaskArrays(
            self._rows(self.order.descendants),
            self._rows(candidates.dominators),
            self._by_rank(self.ranking.kind),
            self._by_rank(self.ranking.column_of),
        )

    def _by_rank(self, values: list[int]) -> Array:
        return np.array([values[task] for task in self.ranking.tasks], np.int32)

    def _rows(self, sets: list[int]) -> Array:
        moved = {each: self._moved.gather(each) for each in set(sets)}
        return to_keys((moved[sets[task]] for task in self.ranking.tasks), self.words)

    def keys(self, states: Iterable[int]) -> Array:
        """Return the key of each state."""
        everything = self.order.everything
        return to_keys((self._moved.gather(everything ^ state) for state in states), self.words)

    def state(self, key: Array) -> int:
        """Return the state of a key."""
        return self.order.everything ^ self._moved.scatter(to_set(key))

    @cached_property
    def _several(self) -> Spans:
        return self._spans([kind for kind in self.ranking.kinds if kind[1:]])

    @cached_property
    def mixed(self) -> Spans:
        """The kinds whose tasks are not all twins."""
        return self._spans(self.ranking.mixed_kinds)

    @cached_property
    def _ancestors(self) -> Array:
        return self._rows(self.order.ancestors)

    def _spans(self, kinds: list[list[int]]) -> Spans:
        rank = self.ranking.rank
        ends = np.array([(rank[kind[0]], rank[kind[-1]]) for kind in kinds], np.int64)
        return Spans(ends.reshape(-1, 2), self._ancestors if kinds else self.arrays.descendants[:0])

    def normalise(self, keys: Array) -> Array:
        """Do to each key what `Ranking.normal` does to a state, in place."""
        _normalise(keys, self._several)  # it flips only the bits of tasks, which every key has
        return keys


@inlined
def has(keys: Array, row: int, task: int) -> bool:
    """Say whether a key has a task."""
    return keys[row, task >> 6] & bit(task) != ZERO


@inlined
def _waits_for(keys: Array, row: int, spans: Spans, task: int) -> int:
    """Return how many ancestors of a task remain."""
    count = 0
    for word in range(keys.shape[1]):
        count += count_bits(keys[row, word] & spans.ancestors[task, word])
    return count


@inlined
def stays_normal(keys: Array, row: int, mixed: Spans) -> bool:
    """Say whether no one task can free a task of which a later one of its kind is executed."""
    for span in range(len(mixed.ends)):
        overtaken = False
        for task in range(mixed.ends[span, 1], mixed.ends[span, 0] - 1, -1):
            if not has(keys, row, task):
                overtaken = True
            elif overtaken and _waits_for(keys, row, mixed, task) < 2:
                return False
    return True


@kernel
def _normalise(keys: Array, spans: Spans) -> None:
    for row in range(len(keys)):
        for span in range(len(spans.ends)):
            # Trade the last task executed for the first eligible one, until they cross.
            first, last = spans.ends[span, 0], spans.ends[span, 1]
            while first < last:
                if has(keys, row, last):
                    last -= 1
                elif not has(keys, row, first) or _waits_for(keys, row, spans, first):
                    first += 1
                else:
                    keys[row, first >> 6] ^= bit(first)
                    keys[row, last >> 6] ^= bit(last)
