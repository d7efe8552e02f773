"""The compiled floating-point pass. It only discards moves that provably are not optimal."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache, partial
from itertools import accumulate, chain
from struct import Struct

import numpy as np

from ropas_exact.graph.compiled.layers import Layer, LayeredGraph
from ropas_exact.graph.compiled.ranked_tasks import TaskArrays
from ropas_exact.graph.moves import CandidateMoves, Move
from ropas_exact.runtime.compiler.jit import Array, index, kernel
from ropas_exact.runtime.limits import Clock, reserve
from ropas_exact.runtime.progress import progress
from ropas_exact.runtime.threads import Threads
from ropas_exact.solvers.lattice.layer_indexes import IndexArrays, LayerIndexes
from ropas_exact.solvers.lattice.move_times import (
    Chances,
    Scratch,
    new_space,
    try_moves,
    write_move,
)
from ropas_exact.solvers.lattice.rounding import compiled_roundings, rounding_error, survival_margin
from ropas_exact.solvers.lattice.weights import SuccessWeights


@kernel
def _scan(
    keys: Array,
    low: int,
    high: int,
    left: int,
    first: int,
    tasks: TaskArrays,
    chances: Chances,
    indexes: IndexArrays,
    time: Array,
    moves: Array,
    space: Scratch,
) -> None:
    for row in range(low, high):
        time[first + row] = try_moves(keys, row, left, tasks, chances, indexes, time, space)[0]
        if len(moves):
            write_move(index(0), chances, space, moves, row)


class FloatPass:
    """Every node's least time in floating point, within a proven factor of the true one.

    Attributes:
        error: an ε with (1 − ε)·true ≤ computed ≤ true / (1 − ε) at every node, or None if the
            times are too long for floats, and nothing can be discarded.
        time: by node. That of a frontier is the caller's to set, before `run`.
    """

    def __init__(self, graph: LayeredGraph, odds: SuccessWeights) -> None:
        self.graph, self.weights, room = graph, odds, graph.sizes
        self.error: Fraction | None = rounding_error(
            graph.ranked.size, compiled_roundings(room.most_blocks), odds.longest_time
        )
        entries = len(odds.patterns.blocks) * len(odds.patterns.core.columns)
        reserve(graph.limits, 8 * graph.size + 100 * entries, "the times of the states")
        self.times = np.zeros(graph.size)  # the layers number their nodes from 0, without gaps
        self.chances = self._chances()
        self._preferred: dict[int, Array] = {}
        unpack = Struct(f"{room.most_blocks + 1}i").unpack
        self._decode = cache(partial(_decode, graph.ranked.candidates, unpack))

    def _chances(self) -> Chances:
        odds, patterns = self.weights, self.weights.patterns
        # The kernels index these by a pattern's block and a task's colour.
        table = np.full((2, len(patterns.blocks), len(odds.patterns.core.columns)), 0.5)
        weigh = odds.of_block if table.size < 1_000_000 else odds.weigh_block
        with progress("probabilities", len(patterns.blocks)) as advance:
            for block in range(len(patterns.blocks) if self.error else 0):
                row = [
                    map(int, weigh(block, colour))
                    for colour in range(len(odds.patterns.core.columns))
                ]
                # Python rounds a quotient of integers correctly, whatever their size.
                table.T[:, block] = [(hit / (hit + miss), miss / (hit + miss)) for miss, hit in row]
                advance(1)
        # `try_moves` caps a state's number of tasks at `most_blocks` before it looks here.
        usable = [patterns.usable(max(1, tasks)) for tasks in range(patterns.most_blocks + 1)]
        return Chances(
            np.array(list(accumulate(map(len, patterns.patterns), initial=0)), np.int64),
            np.array(list(chain.from_iterable(patterns.patterns)), np.int32),
            np.array([(each.start, each.stop) for each in usable], np.int64),
            table[0],
            table[1],
            patterns.ordered,
            survival_margin(self.error),
        )

    def backwards(self, label: str) -> Iterator[tuple[int, Layer, IndexArrays]]:
        """Yield each layer that has moves, last first, with the tables of those after it."""
        graph, window = self.graph, LayerIndexes(self.graph)
        with progress(label, graph.size) as advance:
            for left in sorted(graph.layers):
                if left > graph.frontier:
                    yield left, graph.layers[left], window.after(left)
                advance(len(graph.layers[left].nodes))

    def run(self, clock: Clock, with_moves: bool = False) -> None:
        """Work out `time`. With `with_moves`, also keep a move that attains it at each node."""
        if self.error is None:
            return
        graph, columns = self.graph, self.graph.sizes.most_blocks + 1
        chances = self.chances._replace(margin=1.0)
        bytes_each = 8 + 4 * columns if with_moves else 8
        reserve(graph.limits, graph.size * bytes_each, "the times of the states")
        threads = Threads(graph.jobs, lambda: new_space(graph.sizes, listing=with_moves))
        for left, layer, indexes in self.backwards("bounding states"):
            # `_scan` writes a row for each node, or none if there are no rows. A row is a pattern
            # and a task for each of its blocks, of which there are at most `most_blocks`.
            rows = len(layer.nodes) if with_moves else 0
            moves = np.empty((rows, columns), np.int32)
            fixed = left, layer.first_node, graph.ranked.arrays, chances, indexes, self.times, moves
            threads.run(_scan, layer.nodes, fixed, layer.mean_effort, clock)
            self._preferred[left] = moves

    def preferred(self, left: int, row: int) -> Move:
        """Return the move that `run` kept for a node. It is optimal up to rounding."""
        return next(self.moves(self._preferred[left][row : row + 1]))

    def preferred_in_layer(self, left: int) -> Iterator[Move]:
        """Yield those of a whole layer, in the order of its nodes."""
        return self.moves(self._preferred[left])

    def moves(self, written: Array) -> Iterator[Move]:
        """Yield the moves that `write_move` wrote as rows."""
        rows = np.ascontiguousarray(written, np.int32).view(f"V{4 * written.shape[1]}")
        return map(self._decode, rows.ravel().tolist())


def _decode(
    candidates: CandidateMoves, unpack: Callable[[bytes], tuple[int, ...]], row: bytes
) -> Move:
    numbers, patterns, ranking = unpack(row), candidates.patterns, candidates.ranking
    ranks = numbers[1 : 1 + len(patterns.patterns[numbers[0]])]
    return Move(ranking, patterns, numbers[0], [ranking.tasks[rank] for rank in ranks])
