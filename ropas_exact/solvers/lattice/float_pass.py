"""The compiled float pass: Theorem 3.2 in doubles, over every node, last layer first.

Its times decide nothing by themselves. `rounding` bounds their error, and with that bound they rule
out the moves that cannot be optimal.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache, cached_property, partial
from itertools import accumulate, chain
from struct import Struct

import numpy as np

from ropas_exact.graph.compiled.layers import Layer, LayeredGraph
from ropas_exact.graph.moves import CandidateMoves, Move
from ropas_exact.runtime.clock import check_time
from ropas_exact.runtime.compiler.jit import Array, index, kernel
from ropas_exact.runtime.limits import Clock, reserve
from ropas_exact.runtime.progress import progress
from ropas_exact.runtime.threads import Threads
from ropas_exact.solvers.lattice.layer_indexes import LayerIndexes
from ropas_exact.solvers.lattice.move_times import (
    LayerInputs,
    MoveScratch,
    PatternArrays,
    new_move_scratch,
    try_moves,
    write_move,
)
from ropas_exact.solvers.lattice.rounding import compiled_roundings, rounding_error, survival_margin
from ropas_exact.solvers.lattice.weights import SuccessWeights
from ropas_exact.solvers.lattice.word_weights import as_bytes, block_weights

_MOST_WEIGHTS_KEPT = 500_000  # pairs of a block and a column
# Calling a kernel costs as much as trying dozens of nodes. So a graph within both these bounds is
# *small*, and a pass takes all its layers in one call. No thread would have paid for itself there.
_SMALL_EFFORT = 6_000_000
_SMALL_TABLES = 200_000  # words of keys, if every layer were as wide as the widest


@kernel
def _least_times(
    keys: Array, low: int, high: int, inputs: LayerInputs, moves: Array, scratch: MoveScratch
) -> None:
    """Give some rows their least times, last first, and their moves if `moves` has any rows."""
    for row in range(high - 1, low - 1, -1):
        least, _, _ = try_moves(keys, row, inputs, scratch)
        inputs.times[inputs.first_node + row] = least
        if len(moves) > 0:
            write_move(index(0), inputs.patterns, scratch, moves, row)


class FloatPass:
    """Every node's least time in floating point, within a proven factor of the true one.

    Attributes:
        error: an ε with (1 − ε)·true ≤ computed ≤ true / (1 − ε) at every node, or None if the
            times are too long for floats, and nothing can be discarded.
        times: by node. Those of a frontier are the caller's to set, before `run`.
        is_small: whether a pass takes the `whole_graph` at once.
        block_weights: the exact chances in machine words, if they fit.
        patterns: with the rounded chances.
        read_move: gives the move for the bytes of a row that `write_move` wrote.
    """

    def __init__(self, graph: LayeredGraph, weights: SuccessWeights) -> None:
        self.graph = graph
        self.weights = weights
        most_blocks = graph.sizes.most_blocks
        self.error: Fraction | None = rounding_error(
            graph.ranked.size, compiled_roundings(most_blocks), weights.longest_time
        )
        self._margin = survival_margin(self.error)
        chances = len(weights.patterns.blocks) * len(weights.patterns.core.columns)
        reserve(graph.limits, 8 * graph.size + 100 * chances, "the times of the states")
        self.times = np.zeros(graph.size)  # the layers number their nodes from 0, without gaps
        widest = max(len(layer.reached) for layer in graph.layers.values())
        tables = max(graph.layers) * widest * graph.ranked.words
        self.is_small = graph.effort <= _SMALL_EFFORT and tables <= _SMALL_TABLES
        self.block_weights = block_weights(weights.patterns)
        self.patterns = self._pattern_arrays()
        self._preferred: dict[int, Array] = {}
        unpack = Struct(f"{1 + most_blocks}i").unpack
        self.read_move = cache(partial(_read_move, graph.ranked.candidates, unpack))

    def _rounded_chances(self) -> tuple[Array, Array]:
        """Return the chances of success and of failure, by block and column."""
        weights = self.weights
        blocks, columns = len(weights.patterns.blocks), len(weights.patterns.core.columns)
        success, failure = np.full((2, blocks, columns), 0.5)
        if self.error is None:  # every move is to survive, and with any such chances it does
            return success, failure
        if self.block_weights is not None:  # doubles hold these, so only the quotients are rounded
            whole = self.block_weights.success + self.block_weights.failure
            return self.block_weights.success / whole, self.block_weights.failure / whole
        weigh = weights.of_block if success.size < _MOST_WEIGHTS_KEPT else weights.weigh_block
        with progress("probabilities", blocks) as advance:
            for block in range(blocks):
                for column in range(columns):
                    fails, succeeds = map(int, weigh(block, column))
                    # Python rounds a quotient of integers correctly, whatever their size.
                    success[block, column] = succeeds / (fails + succeeds)
                    failure[block, column] = fails / (fails + succeeds)
                check_time()
                advance(1)
        return success, failure

    def _pattern_arrays(self) -> PatternArrays:
        patterns = self.weights.patterns
        success, failure = self._rounded_chances()
        # `try_moves` caps a state's number of tasks at `most_blocks` before it looks here.
        usable = [patterns.usable(max(1, tasks)) for tasks in range(patterns.most_blocks + 1)]
        lengths = map(len, patterns.patterns)
        return PatternArrays(
            first_block=np.array(list(accumulate(lengths, initial=0)), np.int64),
            blocks=np.array(list(chain.from_iterable(patterns.patterns)), np.int32),
            usable_start=np.array([each.start for each in usable], np.int64),
            usable_stop=np.array([each.stop for each in usable], np.int64),
            success=success,
            failure=failure,
            ordered=patterns.ordered,
        )

    def layer_inputs(self, left: int, indexes: LayerIndexes) -> LayerInputs:
        """Return what `try_moves` needs for the layer with that many tasks left."""
        return LayerInputs(
            left=left,
            first_node=self.graph.layers[left].first_node,
            tasks=self.graph.ranked.arrays,
            patterns=self.patterns,
            indexes=indexes.after(left),
            times=self.times,
            margin=self._margin,
        )

    @cached_property
    def whole_graph(self) -> tuple[Array, LayerInputs]:
        """The keys of all nodes, by number, and what `try_moves` needs for any of them."""
        layers = self.graph.layers
        keys = np.concatenate([layer.nodes for layer in layers.values()])
        return keys, self.layer_inputs(max(layers), LayerIndexes(self.graph, every_layer=True))

    def backwards(self, label: str) -> Iterator[tuple[Layer, LayerInputs]]:
        """Yield each layer that has moves, last first."""
        graph = self.graph
        indexes = LayerIndexes(graph)
        with progress(label, graph.size) as advance:
            for left in sorted(graph.layers):
                if left > graph.frontier:
                    yield graph.layers[left], self.layer_inputs(left, indexes)
                advance(len(graph.layers[left].nodes))

    def run(self, clock: Clock, with_moves: bool = False) -> None:
        """Work out `times`. With `with_moves`, also keep a move that attains each."""
        if self.error is None:
            return
        graph = self.graph
        row_length = 1 + graph.sizes.most_blocks  # of a move, as `write_move` writes it
        bytes_each = 8 + 4 * row_length if with_moves else 8
        reserve(graph.limits, graph.size * bytes_each, "the times of the states")
        if self.is_small and not with_moves and not graph.frontier:
            keys, inputs = self.whole_graph
            no_moves = np.empty((0, row_length), np.int32)
            scratch = new_move_scratch(graph.sizes, keep_moves=False)
            _least_times(keys, 0, graph.layers[0].first_node, inputs, no_moves, scratch)
            clock.check()
            return
        threads = Threads(graph.jobs, partial(new_move_scratch, graph.sizes, keep_moves=with_moves))
        for layer, inputs in self.backwards("bounding states"):
            rows = len(layer.nodes) if with_moves else 0
            moves = np.empty((rows, row_length), np.int32)
            # Without a margin, the first survivor is the first move that has the least time.
            arguments = inputs._replace(margin=1.0), moves
            threads.run(_least_times, layer.nodes, arguments, layer.mean_effort, clock)
            self._preferred[inputs.left] = moves

    def preferred(self, left: int, row: int) -> Move:
        """Return the move that `run` kept for a node. It is optimal up to rounding."""
        return next(self.read_moves(self._preferred[left][row : row + 1]))

    def preferred_in_layer(self, left: int) -> Iterator[Move]:
        """Yield those of a whole layer, in the order of its nodes."""
        return self.read_moves(self._preferred[left])

    def read_moves(self, written: Array) -> Iterator[Move]:
        """Yield the moves that `write_move` wrote as rows."""
        return map(self.read_move, as_bytes(written))


def _read_move(
    candidates: CandidateMoves, unpack: Callable[[bytes], tuple[int, ...]], row: bytes
) -> Move:
    patterns, ranking = candidates.patterns, candidates.ranking
    pattern, *ranks = unpack(row)
    blocks = len(patterns.patterns[pattern])
    return Move(ranking, patterns, pattern, [ranking.tasks[rank] for rank in ranks[:blocks]])
