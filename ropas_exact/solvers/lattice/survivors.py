"""Following the moves that survive the float pass, to find what the exact pass must work out.

The float pass keeps no moves, since few nodes are ever needed exactly. So those that are have their
moves tried once more here, a layer at a time, from the roots on.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ropas_exact.graph.moves import Move
from ropas_exact.runtime.compiler.jit import Array, index, inlined, kernel
from ropas_exact.runtime.limits import Clock, check_memory
from ropas_exact.runtime.progress import progress
from ropas_exact.runtime.threads import Threads
from ropas_exact.solvers.lattice.exact_pass import LayerSurvivors
from ropas_exact.solvers.lattice.float_pass import FloatPass
from ropas_exact.solvers.lattice.layer_indexes import LayerIndexes
from ropas_exact.solvers.lattice.move_times import (
    LayerInputs,
    MoveScratch,
    block_count,
    new_move_scratch,
    try_moves,
    write_move,
)

_NO_ROOM = -1


class _SurvivorArrays(NamedTuple):
    """`LayerSurvivors` in arrays, with the moves as `write_move` writes them."""

    nodes: Array
    moves: Array
    targets: Array


@inlined
def _write_targets(
    survivor: int, blocks: int, kind_count: int, scratch: MoveScratch, out: Array, start: int
) -> int:
    """Write the node after each of a survivor's `Move.outcomes[1:]`. Return where they end."""
    kinds_of, plus = scratch.kept.kinds, scratch.outcomes.plus
    # First write the outcomes. Number k of the move's goes to out[start + k − 1], and its number 0
    # is the empty one, which is not written.
    listed = 1
    for block in range(blocks):
        kind = kinds_of[survivor, block]
        first_of_kind = block
        of_kind = 0
        for other in range(blocks - 1, -1, -1):
            if kinds_of[survivor, other] == kind:
                first_of_kind = other
                of_kind += 1
        if first_of_kind == block:
            if start + listed * (of_kind + 1) - 1 > len(out):
                return _NO_ROOM
            for k in range(listed * of_kind):
                with_one_fewer = out[start + k - 1] if k > 0 else 0
                out[start + listed + k - 1] = plus[with_one_fewer * kind_count + kind]
            listed *= of_kind + 1
    end = start + listed - 1
    for at in range(start, end):
        out[at] = scratch.targets[out[at]]
    return end


@kernel
def _list_survivors(
    nodes: Array, keys: Array, inputs: LayerInputs, scratch: MoveScratch, out: _SurvivorArrays
) -> tuple[int, int, int]:
    """Write the nodes' survivors while they fit. Return the nodes, moves and targets written."""
    moves = targets = index(0)
    for done in range(len(nodes)):
        _, kind_count, survivors = try_moves(keys, nodes[done] - inputs.first_node, inputs, scratch)
        if moves + survivors > len(out.nodes):
            return done, moves, targets
        end = targets
        for survivor in range(survivors):
            out.nodes[moves + survivor] = nodes[done]
            write_move(survivor, inputs.patterns, scratch, out.moves, moves + survivor)
            blocks = block_count(scratch.kept.pattern[survivor], inputs.patterns)
            end = _write_targets(survivor, blocks, kind_count, scratch, out.targets, end)
            if end == _NO_ROOM:
                return done, moves, targets
        moves += survivors
        targets = end
    return len(nodes), moves, targets


class SurvivorFinder:
    """Lists surviving moves, after `FloatPass.run`."""

    def __init__(self, float_pass: FloatPass) -> None:
        self.float_pass = float_pass
        self.graph = float_pass.graph
        self._indexes = LayerIndexes(self.graph)
        new_scratch = partial(new_move_scratch, self.graph.sizes, keep_moves=True)
        self._threads = Threads(self.graph.jobs, new_scratch)

    def follow(self, roots: list[int], clock: Clock) -> list[LayerSurvivors]:
        """Return the survivors that the times of some nodes depend on, most tasks left first."""
        found = []
        held_bytes = 0
        needed = np.zeros(self.graph.size, bool)  # by node
        needed[roots] = True
        with progress("tracing optimal play") as advance:
            for left, layer in self.graph.layers.items():
                first = layer.first_node
                nodes = first + np.flatnonzero(needed[first : first + len(layer.nodes)])
                if left > 0 and len(nodes) > 0:
                    survivors = self._in_layer(left, nodes, clock, held_bytes)
                    found.append(survivors)
                    needed[np.asarray(survivors.targets)] = True
                    held_bytes += 12 * len(survivors.nodes) + 4 * len(survivors.targets)
                    advance(len(nodes))
        return found

    def _in_layer(self, left: int, nodes: Array, clock: Clock, held_bytes: int) -> LayerSurvivors:
        """Return the survivors of some nodes of one layer, in the order of the nodes."""
        batches = []
        moves: list[Move] = []
        for batch in self._batches(left, nodes):
            held_bytes += 30 * len(batch.nodes) + 8 * len(batch.targets)
            check_memory(self.graph.limits, held_bytes, "the exact pass")
            batches.append(batch)
            moves += self.float_pass.read_moves(batch.moves)
            clock.check()
        node_of_move = np.concatenate([batch.nodes for batch in batches])
        targets = np.concatenate([batch.targets for batch in batches])
        # A memory view yields Python's integers, which are the quicker keys of a dict.
        return LayerSurvivors(node_of_move.data, moves, targets.data)

    def _batches(self, left: int, nodes: Array) -> Iterator[_SurvivorArrays]:
        layer = self.graph.layers[left]
        most_blocks = self.graph.sizes.most_blocks
        inputs = self.float_pass.layer_inputs(left, self._indexes)

        def run(scratch: MoveScratch, low: int, high: int) -> list[_SurvivorArrays]:
            # Any size is safe, since the kernel stops before a node that does not fit, and the rest
            # is tried in twice the room. The first is a guess: two survivors for each node.
            batches = []
            size = 2 * (high - low) + 8
            while low < high:
                out = _SurvivorArrays(
                    # The kernel checks this length before it writes a survivor.
                    nodes=np.empty(size, np.int32),
                    # As many rows, so that check covers them.
                    moves=np.empty((size, 1 + most_blocks), np.int32),
                    # A move has fewer than 2^most_blocks targets, and the cap keeps the guess
                    # small. `_write_targets` checks this length before it writes.
                    targets=np.empty(size << min(most_blocks, 5), np.int32),
                )
                done, moves, targets = _list_survivors(
                    nodes[low:high], layer.nodes, inputs, scratch, out
                )
                batches.append(
                    _SurvivorArrays(out.nodes[:moves], out.moves[:moves], out.targets[:targets])
                )
                low += done
                size *= 2
            return batches

        for batches in self._threads.map(run, len(nodes), layer.mean_effort):
            yield from batches
