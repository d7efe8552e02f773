"""The states that one round leads to from a layer."""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ropas_exact.graph.compiled.buffer_sizes import BufferSizes
from ropas_exact.graph.compiled.keys import clear, insert, table_size
from ropas_exact.graph.compiled.outcomes import (
    Kinds,
    Outcomes,
    list_kinds,
    list_outcomes,
)
from ropas_exact.graph.compiled.ranked_tasks import Spans, TaskArrays, stays_normal
from ropas_exact.runtime.compiler.jit import Array, index, kernel
from ropas_exact.runtime.threads import Threads

_BATCH_KEYS = 2**15  # the successors that one call collects fit the processor's cache


class _Batch(NamedTuple):
    """Distinct successors, with the number of tasks that each is away."""

    keys: Array
    depth: Array
    slots: Array
    cost: Array  # the assignments and the effort of their sources


@kernel
def _expand(
    keys: Array,
    row: int,
    high: int,
    every: bool,
    prices: Array,
    tasks: TaskArrays,
    mixed: Spans,
    kinds: Kinds,
    outcomes: Outcomes,
    batch: _Batch,
) -> tuple[int, int, int, int]:
    """Collect successors until the rows end, the batch is full or a state has no price yet.

    Return the next row, the successors, and the place of the missing price or (0, 0).
    """
    found = index(0)
    clear(batch.slots, len(batch.slots))
    while row < high:
        count, usable = list_kinds(keys, row, tasks, kinds)
        spare = min(usable - count, prices.shape[1] - 1)
        if prices[count, spare, 1] == 0:
            return row, found, count, spare
        alone = not every and stays_normal(keys, row, mixed)
        depths = 1 if alone else min(usable, len(outcomes.ends) - 1)
        size = list_outcomes(keys, row, count, depths, kinds, outcomes)
        if found + size > len(batch.keys):
            break
        for depth in range(1, depths + 1):
            for each in range(outcomes.ends[depth - 1], outcomes.ends[depth]):
                mask = len(batch.slots) - 1
                number = insert(batch.slots, mask, batch.keys, found, outcomes.key, each)
                batch.depth[number] = depth
                found += number == found
        batch.cost[0] += prices[count, spare, 0]
        batch.cost[1] += prices[count, spare, 1]
        row += 1
    return row, found, 0, 0


class _Scratch:
    """One thread's space. It has a price only for the states that fit in it."""

    def __init__(self, room: BufferSizes) -> None:
        # A state has at most `width` kinds, and the kernel caps its spare tasks at the last column.
        self.room, self.prices = room, np.zeros((room.ranked.width + 1, room.spare + 1, 2))
        self.kinds, self.outcomes = room.kinds(), room.outcomes()

    def admit(self, kinds: int, spare: int) -> None:
        price = self.room.price(kinds, spare)
        if (
            len(self.outcomes.key) < self.room.counts[-1]
            or len(self.outcomes.plus) < self.room.steps
        ):
            self.outcomes = self.room.outcomes()
        # The price comes last: if there is no memory for the space, another run may still get here.
        self.prices[kinds, spare] = price


class Successors:
    """Lists successors, in an order that no number of cores changes."""

    def __init__(self, room: BufferSizes, tasks: TaskArrays, jobs: int | None) -> None:
        self._fixed = tasks, room.ranked.mixed
        self._threads = Threads(jobs, lambda: _Scratch(room))

    def of(self, keys: Array, cost: float, every: bool) -> Iterator[tuple[Array, Array, Any]]:
        """Yield batches of successors, with their depths and the price of their sources.

        Unless `every` one is wanted, those are left out that the next layer will lead to, provided
        that none of its normal states is merged. docs/algorithms.md says why it will.
        """
        for batches in self._threads.map(partial(self._run, keys, every), len(keys), cost):
            yield from batches

    def _run(self, keys: Array, every: bool, scratch: _Scratch, row: int, high: int) -> list[Any]:
        batches, words = [], keys.shape[1]
        while row < high:
            # The kernel stops before a state whose outcomes might not fit. Those of one always do.
            # `table_size` also refuses more outcomes than their 32-bit numbers can tell apart.
            each = len(scratch.outcomes.key)
            size = max(each, min(each * (high - row), max(_BATCH_KEYS // words, 4096)))
            slots = np.empty(table_size(size), np.int32)
            batch = _Batch(
                np.empty((size, words), np.uint64), np.empty(size, np.int32), slots, np.zeros(2)
            )
            space = scratch.prices, *self._fixed, scratch.kinds, scratch.outcomes, batch
            row, found, kinds, spare = _expand(keys, row, high, every, *space)
            if found:
                batches.append((batch.keys[:found], batch.depth[:found], batch.cost.tolist()))
            if kinds:
                scratch.admit(kinds, spare)
        return batches
