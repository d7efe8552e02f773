"""Following the moves that survive the float pass, to find what the exact pass must work out.

The float pass keeps no moves, since few nodes are ever needed exactly. So those that are have their
moves tried once more here, from the roots on: a layer at a time, or in a small graph all at once.
"""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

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
from ropas_exact.solvers.lattice.weights import MoveWeights
from ropas_exact.solvers.lattice.word_weights import MoveWeigher, WeighingInputs, as_bytes

_NO_ROOM = -1


class _SurvivorArrays(NamedTuple):
    """`LayerSurvivors` in arrays, with the moves as `write_move` writes them."""

    nodes: Array
    moves: Array
    targets: Array
    target_counts: Array  # of each move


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
    nodes: Array,
    needed: Array,
    keys: Array,
    inputs: LayerInputs,
    scratch: MoveScratch,
    out: _SurvivorArrays,
) -> tuple[int, int, int]:
    """Write the survivors of the `needed` nodes while they fit, and make their targets needed.

    Return how many nodes were passed, and how many moves and targets written.
    """
    moves = targets = index(0)
    for done in range(len(nodes)):
        if not needed[nodes[done]]:
            continue
        _, kind_count, survivors = try_moves(keys, nodes[done] - inputs.first_node, inputs, scratch)
        if moves + survivors > len(out.nodes):
            return done, moves, targets
        end = targets
        for survivor in range(survivors):
            out.nodes[moves + survivor] = nodes[done]
            write_move(survivor, inputs.patterns, scratch, out.moves, moves + survivor)
            blocks = block_count(scratch.kept.pattern[survivor], inputs.patterns)
            start = end
            end = _write_targets(survivor, blocks, kind_count, scratch, out.targets, start)
            if end == _NO_ROOM:
                return done, moves, targets
            out.target_counts[moves + survivor] = end - start
        for at in range(targets, end):
            needed[out.targets[at]] = True  # threads that meet here write the same
        moves += survivors
        targets = end
    return len(nodes), moves, targets


def _weigher_for(float_pass: FloatPass) -> MoveWeigher | None:
    """Return what weighs moves in machine words, if they fit."""
    blocks, tasks = float_pass.block_weights, float_pass.graph.ranked.arrays
    if blocks is None:
        return None
    return MoveWeigher(
        WeighingInputs(tasks, float_pass.patterns, blocks, np.bincount(tasks.column))
    )


class SurvivorFinder:
    """Lists surviving moves, after `FloatPass.run`. A move is here the bytes of its row.

    Attributes:
        weights: of every move that has been listed.
    """

    def __init__(self, float_pass: FloatPass) -> None:
        self.float_pass = float_pass
        self.graph = float_pass.graph
        self.weights: dict[bytes, MoveWeights] = {}
        self._shared: dict[bytes, bytes] = {}  # one copy of each move
        self._weigher = _weigher_for(float_pass)
        self._indexes = LayerIndexes(self.graph)
        new_scratch = partial(new_move_scratch, self.graph.sizes, keep_moves=True)
        # In a small graph, a node is known to be needed only once those before it are done.
        self._threads = Threads(1 if float_pass.is_small else self.graph.jobs, new_scratch)

    def follow(self, roots: list[int], clock: Clock) -> list[LayerSurvivors[bytes]]:
        """Return the survivors that the times of some nodes depend on, most tasks left first."""
        found = []
        held_bytes = 0
        needed = np.zeros(self.graph.size, bool)  # by node
        needed[roots] = True
        with progress("tracing optimal play") as advance:
            for nodes, keys, inputs in self._runs_of_nodes(needed):
                batches = []
                moves: list[bytes] = []
                batch_bytes = 0
                for batch in self._batches(nodes, needed, keys, inputs):
                    batch_bytes += 34 * len(batch.nodes) + 8 * len(batch.targets)
                    check_memory(self.graph.limits, held_bytes + batch_bytes, "the exact pass")
                    batches.append(batch)
                    moves += self._weighed_moves(batch)
                    clock.check()
                for layer in self._by_layer(batches, moves):
                    found.append(layer)
                    held_bytes += 12 * len(layer.nodes) + 4 * len(layer.targets)
                advance(len(nodes))
        return found

    def _runs_of_nodes(self, needed: Array) -> Iterator[tuple[Array, Array, LayerInputs]]:
        """Yield the unfinished nodes that may be needed, in order, with their keys and inputs."""
        if self.float_pass.is_small:
            yield np.arange(self.graph.layers[0].first_node), *self.float_pass.whole_graph
            return
        for left, layer in self.graph.layers.items():
            first = layer.first_node
            nodes = first + np.flatnonzero(needed[first : first + len(layer.nodes)])
            if left > 0 and len(nodes) > 0:
                yield nodes, layer.nodes, self.float_pass.layer_inputs(left, self._indexes)

    def _weighed_moves(self, batch: _SurvivorArrays) -> list[bytes]:
        """Return a batch's moves, and add the new ones to `weights`."""
        rows = as_bytes(batch.moves)
        moves = list(map(self._shared.setdefault, rows, rows))
        new = list(set(moves).difference(self.weights))
        if self._weigher is None:
            for move in new:
                self.weights[move] = self.float_pass.weights.of_move(
                    self.float_pass.read_move(move)
                )
        elif new:
            written = np.frombuffer(b"".join(new), np.int32).reshape(len(new), -1)
            # Each move has an outcome for each of its targets, and the empty one.
            most_outcomes = len(batch.targets) + len(new)
            self.weights.update(zip(new, self._weigher.weigh(written, most_outcomes), strict=True))
        return moves

    def _by_layer(
        self, batches: list[_SurvivorArrays], moves: list[bytes]
    ) -> Iterator[LayerSurvivors[bytes]]:
        """Join the batches of one run of nodes, and cut them where a layer ends."""
        # A memory view yields Python's integers, which are the quicker keys of a dict.
        nodes = np.concatenate([batch.nodes for batch in batches]).data
        targets = np.concatenate([batch.targets for batch in batches]).data
        if not self.float_pass.is_small:
            yield LayerSurvivors(nodes, moves, targets)
            return
        first_target = np.concatenate([[0], *(batch.target_counts for batch in batches)]).cumsum()
        first_nodes = [layer.first_node for layer in self.graph.layers.values()]
        for low, high in pairwise(np.searchsorted(nodes, first_nodes).tolist()):
            if low < high:
                of_layer = targets[first_target[low] : first_target[high]]
                yield LayerSurvivors(nodes[low:high], moves[low:high], of_layer)

    def _batches(
        self, nodes: Array, needed: Array, keys: Array, inputs: LayerInputs
    ) -> Iterator[_SurvivorArrays]:
        most_blocks = self.graph.sizes.most_blocks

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
                    target_counts=np.empty(size, np.int32),
                    # A move has fewer than 2^most_blocks targets, and the cap keeps the guess
                    # small. `_write_targets` checks this length before it writes.
                    targets=np.empty(size << min(most_blocks, 5), np.int32),
                )
                done, moves, targets = _list_survivors(
                    nodes[low:high], needed, keys, inputs, scratch, out
                )
                batches.append(
                    _SurvivorArrays(
                        out.nodes[:moves],
                        out.moves[:moves],
                        out.targets[:targets],
                        out.target_counts[:moves],
                    )
                )
                low += done
                size *= 2
            return batches

        mean_effort = self.graph.layers[inputs.left].mean_effort
        for batches in self._threads.map(run, len(nodes), mean_effort):
            yield from batches
