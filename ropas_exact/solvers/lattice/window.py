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
from ropas_exact.graph.compiled.layers import Layers
from ropas_exact.graph.compiled.outcomes import Outcomes
from ropas_exact.runtime.compiler.jit import Array, index, inlined, kernel
from ropas_exact.runtime.limits import reserve

_SAME = np.empty(0, np.int32)


class Panes(NamedTuple):
    """A hash table for each of a few layers. That with r tasks left is number r mod their count."""

    slots: Array
    keys: Array
    row: Array  # of the node that stands for each key
    about: Array  # the mask of the table, and the number of the layer's first node


@kernel
def _load(
    panes: Panes, pane: int, aliases: Array, stands_for: Array, size: int, first: int
) -> None:
    slots, keys = panes.slots[pane], panes.keys[pane]
    panes.about[pane, 0], panes.about[pane, 1] = size - 1, first
    clear(slots, size)
    for alias in range(len(aliases)):
        look_ahead(slots, size - 1, aliases, alias)
        insert(slots, size - 1, keys, alias, aliases, alias)
        panes.row[pane, alias] = stands_for[alias] if len(stands_for) else alias


@inlined
def look_up(left: int, deepest: int, outcomes: Outcomes, panes: Panes, targets: Array) -> None:
    """Find the number of the node after each outcome but the empty one."""
    for depth in range(1, deepest + 1):
        pane = (left - depth) % len(panes.slots)
        slots, keys = panes.slots[pane], panes.keys[pane]
        mask, first = panes.about[pane, 0], panes.about[pane, 1]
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
            targets[each] = first + panes.row[pane, alias]


class Window:
    """Slides over a graph's layers, in either direction."""

    def __init__(self, graph: Layers) -> None:
        self._graph, count = graph, graph.room.most
        widest = max(len(layer.aliases) for layer in graph.layers.values())
        slots, words = table_size(widest), graph.keyed.words
        sizes = sorted(len(layer.aliases) for layer in graph.layers.values())[-count:]
        reserve(
            graph.limits, sum(4 * table_size(n) + n * (8 * words + 4) for n in sizes), "a layer"
        )
        self._held = [-1] * count
        # A round leads to at most `count` consecutive layers, and any pane can hold the widest.
        # `table_size` has made sure that its rows fit 32 bits.
        self._panes = Panes(
            np.empty((count, slots), np.int32),
            np.empty((count, widest, words), np.uint64),
            np.empty((count, widest), np.int32),
            np.zeros((count, 2), np.int64),
        )

    def after(self, left: int) -> Panes:
        """Return the tables of the layers that a round leads to from one layer."""
        for later in range(max(0, left - len(self._held)), left):
            pane, layer = later % len(self._held), self._graph.layers.get(later)
            if layer and self._held[pane] != later:
                stands_for = _SAME if layer.stands_for is None else layer.stands_for
                size = table_size(len(layer.aliases))
                _load(self._panes, pane, layer.aliases, stands_for, size, layer.first)
                self._held[pane] = later
        return self._panes
