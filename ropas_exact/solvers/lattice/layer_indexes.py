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
from ropas_exact.graph.compiled.outcomes import Outcomes
from ropas_exact.runtime.compiler.jit import Array, index, inlined, kernel
from ropas_exact.runtime.limits import reserve

_SAME = np.empty(0, np.int32)


class IndexArrays(NamedTuple):
    """A hash table for each of a few layers. That with r tasks left is number r mod their count."""

    slots: Array
    keys: Array
    row: Array  # of the node that stands for each key
    about: Array  # the mask of the table, and the number of the layer's first node


@kernel
def _load(
    indexes: IndexArrays, pane: int, reached: Array, node_of: Array, size: int, first: int
) -> None:
    slots, keys = indexes.slots[pane], indexes.keys[pane]
    indexes.about[pane, 0], indexes.about[pane, 1] = size - 1, first
    clear(slots, size)
    for alias in range(len(reached)):
        look_ahead(slots, size - 1, reached, alias)
        insert(slots, size - 1, keys, alias, reached, alias)
        indexes.row[pane, alias] = node_of[alias] if len(node_of) else alias


@inlined
def look_up(
    left: int, deepest: int, outcomes: Outcomes, indexes: IndexArrays, targets: Array
) -> None:
    """Find the number of the node after each outcome but the empty one."""
    for depth in range(1, deepest + 1):
        pane = (left - depth) % len(indexes.slots)
        slots, keys = indexes.slots[pane], indexes.keys[pane]
        mask, first = indexes.about[pane, 0], indexes.about[pane, 1]
        low, high = outcomes.ends[depth - 1], outcomes.ends[depth]
        for each in range(
            low, high
        ):  # in a loop of their own, these loads wait for memory together
            targets[each] = slots[home(mask, outcomes.key, each)]
        for each in range(low, high):
            alias = index(targets[each])
            if alias < 0 or not equal(outcomes.key, each, keys, alias):
                alias = slots[probe(slots, mask, keys, outcomes.key, each)]
                if alias < 0:
                    raise AssertionError("a move leads out of the graph")
            targets[each] = first + indexes.row[pane, alias]


class LayerIndexes:
    """Slides over a graph's layers, in either direction."""

    def __init__(self, graph: LayeredGraph) -> None:
        self._graph, count = graph, graph.sizes.most_blocks
        widest = max(len(layer.reached) for layer in graph.layers.values())
        slots, words = table_size(widest), graph.ranked.words
        sizes = sorted(len(layer.reached) for layer in graph.layers.values())[-count:]
        reserve(
            graph.limits, sum(4 * table_size(n) + n * (8 * words + 4) for n in sizes), "a layer"
        )
        self._held = [-1] * count
        # A round leads to at most `count` consecutive layers, and any pane can hold the widest.
        # `table_size` has made sure that its rows fit 32 bits.
        self._panes = IndexArrays(
            np.empty((count, slots), np.int32),
            np.empty((count, widest, words), np.uint64),
            np.empty((count, widest), np.int32),
            np.zeros((count, 2), np.int64),
        )

    def after(self, left: int) -> IndexArrays:
        """Return the tables of the layers that a round leads to from one layer."""
        for later in range(max(0, left - len(self._held)), left):
            pane, layer = later % len(self._held), self._graph.layers.get(later)
            if layer and self._held[pane] != later:
                node_of = _SAME if layer.node_of is None else layer.node_of
                size = table_size(len(layer.reached))
                _load(self._panes, pane, layer.reached, node_of, size, layer.first_node)
                self._held[pane] = later
        return self._panes
