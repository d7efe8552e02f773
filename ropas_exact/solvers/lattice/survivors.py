"""Following the moves that survive the screen, a layer at a time, to plan the exact stage."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ropas_exact.graph.compiled.layers import Layer
from ropas_exact.graph.compiled.ranked_tasks import TaskArrays
from ropas_exact.graph.moves import Move
from ropas_exact.runtime.compiler.jit import Array, index, inlined, kernel
from ropas_exact.runtime.limits import Clock, check_memory
from ropas_exact.runtime.progress import progress
from ropas_exact.runtime.threads import Threads
from ropas_exact.solvers.lattice.exact_pass import LayerSurvivors
from ropas_exact.solvers.lattice.float_pass import FloatPass
from ropas_exact.solvers.lattice.layer_indexes import IndexArrays, LayerIndexes
from ropas_exact.solvers.lattice.move_times import (
    Chances,
    Scratch,
    new_space,
    try_moves,
    write_move,
)


class _Traced(NamedTuple):
    """A `LayerSurvivors` in arrays."""

    nodes: Array
    moves: Array
    targets: Array


@inlined
def _write_targets(
    survivor: int, length: int, count: int, space: Scratch, out: Array, at: int
) -> int:
    """Write the node after each of a survivor's `Move.outcomes[1:]`. Return their end, or −1."""
    found, plus = space.trial.found, space.outcomes.plus
    size = 1  # out[at + k − 1] is the outcome of done[k], and done[0] is outcome 0
    for block in range(1, length + 1):
        kind, first, total = found[survivor, block], block, 0
        for other in range(length, 0, -1):
            if found[survivor, other] == kind:
                first, total = other, total + 1
        if first == block:
            if at + size * (total + 1) - 1 > len(out):
                return -1
            for k in range(size * total):
                out[at + size + k - 1] = plus[(out[at + k - 1] if k else 0) * count + kind]
            size *= total + 1
    for k in range(at, at + size - 1):
        out[k] = space.trial.targets[out[k]]
    return at + size - 1


@kernel
def _trace(
    nodes: Array,
    keys: Array,
    left: int,
    first: int,
    tasks: TaskArrays,
    chances: Chances,
    indexes: IndexArrays,
    time: Array,
    space: Scratch,
    out: _Traced,
) -> tuple[int, int, int]:
    """Write the nodes' survivors while they fit. Return the nodes, moves and targets written."""
    moves = targets = index(0)
    for done in range(len(nodes)):
        row, end = nodes[done] - first, targets
        _, count, survivors = try_moves(keys, row, left, tasks, chances, indexes, time, space)
        if moves + survivors > len(out.nodes):
            return done, moves, targets
        for each in range(survivors):
            out.nodes[moves + each] = nodes[done]
            length = write_move(each, chances, space, out.moves, moves + each)
            end = _write_targets(each, length, count, space, out.targets, end)
            if end < 0:
                return done, moves, targets
        moves, targets = moves + survivors, end
    return len(nodes), moves, targets


class Tracer:
    """Lists surviving moves, after `FloatPass.run`."""

    def __init__(self, float_pass: FloatPass) -> None:
        self.float_pass, self.graph = float_pass, float_pass.graph
        self._window = LayerIndexes(self.graph)
        self._threads = Threads(self.graph.jobs, partial(new_space, self.graph.sizes, listing=True))

    def _batches(self, left: int, layer: Layer, nodes: Array) -> Iterator[_Traced]:
        float_pass, room = self.float_pass, self.graph.sizes
        indexes, tasks = self._window.after(left), self.graph.ranked.arrays
        fixed = (
            layer.nodes,
            left,
            layer.first_node,
            tasks,
            float_pass.chances,
            indexes,
            float_pass.times,
        )

        def run(space: Scratch, low: int, high: int) -> list[_Traced]:
            # Any size is safe, since `_trace` stops before a node that does not fit, and the rest
            # is tried in twice the room. The first is a guess: two survivors for each node.
            batches, size = [], 2 * (high - low) + 8
            while low < high:
                out = _Traced(
                    # An entry for each survivor. `_trace` checks this length before it writes.
                    np.empty(size, np.int32),
                    # As many rows, so that check covers them. A row is a pattern and a task for
                    # each of its blocks, of which there are at most `most_blocks`.
                    np.empty((size, room.most_blocks + 1), np.int32),
                    # A move has fewer than 2^most targets, and the cap keeps the guess small.
                    # `_write_targets` checks this length before it writes.
                    np.empty(size << min(room.most_blocks, 5), np.int32),
                )
                done, moves, targets = _trace(nodes[low:high], *fixed, space, out)
                batches.append(_Traced(out.nodes[:moves], out.moves[:moves], out.targets[:targets]))
                low, size = low + done, 2 * size
            return batches

        for batches in self._threads.map(run, len(nodes), layer.mean_effort):
            yield from batches

    def step(self, left: int, nodes: Array, clock: Clock, held: int = 0) -> LayerSurvivors:
        """Return the survivors of some nodes of one layer, in increasing order."""
        batches, moves = [], list[Move]()
        for batch in self._batches(left, self.graph.layers[left], nodes):
            held += 30 * len(batch.nodes) + 8 * len(batch.targets)
            check_memory(self.graph.limits, held, "the exact stage")
            batches.append(batch)
            moves += self.float_pass.moves(batch.moves)
            clock.check()
        numbers, targets = (np.concatenate([batch[k] for batch in batches]) for k in (0, 2))
        return LayerSurvivors(numbers.data, moves, targets.data)

    def plan(self, roots: list[int], clock: Clock) -> list[LayerSurvivors]:
        """Return the steps that the times of some nodes depend on."""
        graph, plan, held = self.graph, [], 0
        needed = np.zeros(graph.size, bool)  # by node: roots and targets are numbers of nodes
        needed[roots] = True
        with progress("tracing optimal play") as advance:
            for left, layer in graph.layers.items():
                rows = needed[layer.first_node : layer.first_node + len(layer.nodes)].nonzero()[0]
                if left and len(rows):
                    plan.append(step := self.step(left, rows + layer.first_node, clock, held))
                    needed[np.asarray(step.targets)] = True
                    held += 12 * len(step.nodes) + 4 * len(step.targets)
                    advance(len(rows))
        return plan
