"""The few layers that one round can lead to, indexed for the kernels."""

from typing import NamedTuple

import numpy as np

from ropas_exact.graph.compiled.keys import (
    clear,
    equal,
    home,
    insert,
    look_ahead,
    probe,
    table_size,
)
from ropas_exact.graph.compiled.layers import LayeredGraph
from ropas_exact.graph.compiled.outcomes import OutcomeArrays
from ropas_exact.runtime.compiler.jit import Array, index, inlined, kernel
from ropas_exact.runtime.limits import reserve

_EACH_ITS_OWN_NODE = np.empty(0, np.int32)


class IndexArrays(NamedTuple):
    """A hash table for each of a few layers. That with r tasks left is number r mod their count."""

    slots: Array
    keys: Array  # the layer's `reached`
    node_row: Array  # of the node that stands for each key
    slot_mask: Array  # one less than the number of slots in use
    first_node: Array


@kernel
def _fill_table(indexes: IndexArrays, table: int, reached: Array, node_of: Array) -> None:
    slots, keys, mask = indexes.slots[table], indexes.keys[table], indexes.slot_mask[table]
    clear(slots, mask + 1)
    for entry in range(len(reached)):
        look_ahead(slots, mask, reached, entry)
        insert(slots, mask, keys, entry, reached, entry)
        indexes.node_row[table, entry] = node_of[entry] if len(node_of) > 0 else entry


@inlined
def look_up(
    left: int, most_tasks: int, outcomes: OutcomeArrays, indexes: IndexArrays, targets: Array
) -> None:
    """Find the number of the node after each outcome but the empty one."""
    for tasks_done in range(1, most_tasks + 1):
        table = (left - tasks_done) % len(indexes.slots)
        slots, keys, mask = indexes.slots[table], indexes.keys[table], indexes.slot_mask[table]
        first_node = indexes.first_node[table]
        low, high = outcomes.ends[tasks_done - 1], outcomes.ends[tasks_done]
        # In a loop of their own, these loads wait for memory together.
        for each in range(low, high):
            targets[each] = slots[home(mask, outcomes.key, each)]
        for each in range(low, high):
            entry = index(targets[each])
            if entry < 0 or not equal(outcomes.key, each, keys, entry):
                entry = slots[probe(slots, mask, keys, outcomes.key, each)]
                if entry < 0:
                    raise AssertionError("a move leads out of the graph")
            targets[each] = first_node + indexes.node_row[table, entry]


class LayerIndexes:
    """Slides over a graph's layers, in either direction. With `every_layer`, it holds them all."""

    def __init__(self, graph: LayeredGraph, every_layer: bool = False) -> None:
        self._graph = graph
        tables = graph.sizes.most_blocks  # a round leads to at most that many consecutive layers
        if every_layer:
            tables = max(tables, *graph.layers)
        words = graph.ranked.words
        largest = sorted(len(layer.reached) for layer in graph.layers.values())[-tables:]
        needed = sum(4 * table_size(rows) + rows * (8 * words + 4) for rows in largest)
        reserve(graph.limits, needed, "a layer")
        self._layer_in = [-1] * tables
        # Any table can hold the widest layer. `table_size` has made sure that its rows fit 32 bits.
        widest = largest[-1]
        self._arrays = IndexArrays(
            slots=np.empty((tables, table_size(widest)), np.int32),
            keys=np.empty((tables, widest, words), np.uint64),
            node_row=np.empty((tables, widest), np.int32),
            slot_mask=np.zeros(tables, np.int64),
            first_node=np.zeros(tables, np.int64),
        )

    def after(self, left: int) -> IndexArrays:
        """Return the tables of the layers that a round leads to from one layer."""
        tables = len(self._layer_in)
        for later in range(max(0, left - tables), left):
            table = later % tables
            layer = self._graph.layers.get(later)
            if layer is not None and self._layer_in[table] != later:
                self._arrays.slot_mask[table] = table_size(len(layer.reached)) - 1
                self._arrays.first_node[table] = layer.first_node
                node_of = _EACH_ITS_OWN_NODE if layer.node_of is None else layer.node_of
                _fill_table(self._arrays, table, layer.reached, node_of)
                self._layer_in[table] = later
        return self._arrays
