"""From a real state to the node of a `LayeredGraph` that stands for it, and from its moves back."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ropas_exact.core.recurrence import Choice, renamed
from ropas_exact.graph.compiled.keys import KeyIndex
from ropas_exact.graph.compiled.layers import LayeredGraph
from ropas_exact.runtime.compiler.jit import Array
from ropas_exact.runtime.limits import Clock, reserve

_REMEMBERED = 100_000  # a state is mostly asked for its time, and then for its move


class Location(NamedTuple):
    """A node, by its layer and its row there.

    Attributes:
        tasks: the isomorphism from its remainder to the state's, unless it is the state itself.
    """

    left: int
    row: int
    tasks: Mapping[int, int] | None = None

    def carry(self, choice: Choice) -> Choice:
        """Return an assignment of the node in the state's tasks."""
        return renamed(choice, self.tasks) if self.tasks else choice


class Locator:
    """Finds nodes. It indexes a layer when that is first asked about."""

    def __init__(self, graph: LayeredGraph) -> None:
        self.graph = graph
        self.ranked = graph.ranked
        self._found: dict[int, Location] = {}
        self._indexes: dict[int, KeyIndex] = {}
        self._hashes: dict[int, tuple[Array, Array]] = {}

    def rows(self, left: int, keys: Array) -> Array:
        """Return the row of each key that is itself a node of a layer, and −1 for the others."""
        if left not in self._indexes:
            nodes = self.graph.layers[left].nodes
            reserve(self.graph.limits, 20 * len(nodes), "finding a state")
            self._indexes[left] = KeyIndex(nodes)
        return self._indexes[left].find(keys)

    def find(self, normal: int, isomorphic: bool = True) -> Location | None:
        """Return the node that is a normal state, or else one with an isomorphic remainder."""
        if normal in self._found:
            return self._found[normal]
        left = self.ranked.size - normal.bit_count()
        if left not in self.graph.layers:
            return None
        keys = self.ranked.keys([normal])
        row = int(self.rows(left, keys)[0])
        if row >= 0:
            if len(self._found) > _REMEMBERED:
                self._found.clear()
            self._found[normal] = Location(left, row)
            return self._found[normal]
        return self._isomorphic(left, keys) if isomorphic and self.graph.merged else None

    def _isomorphic(self, left: int, keys: Array) -> Location | None:
        isomorphisms = self.graph.isomorphisms
        nodes = self.graph.layers[left].nodes
        if left not in self._hashes:
            reserve(self.graph.limits, 24 * len(nodes), "finding a state")
            codes = isomorphisms.hashes(nodes, Clock(self.graph.limits))
            rows = np.argsort(codes, kind="stable")
            self._hashes[left] = codes[rows], rows
        codes, rows = self._hashes[left]
        code, _ = isomorphisms.label(keys)
        low, high = (codes.searchsorted(np.uint64(code), side) for side in ("left", "right"))
        for thorough in False, True:
            for row in rows[low:high].tolist():
                tasks = isomorphisms.search(nodes[row : row + 1], keys, thorough)
                if tasks:
                    return Location(left, row, tasks)
        return None

    def state(self, location: Location) -> int:
        """Return the real state that a node is."""
        return self.ranked.state(self.graph.layers[location.left].nodes[location.row])
