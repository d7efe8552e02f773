"""`weights` in machine words, for probabilities with small denominators.

It repeats `SuccessWeights` for many blocks or moves at a time. That pays: on a graph of a thousand
nodes, weighing each surviving move in Python takes longer than the walk and the float pass.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ropas_exact.graph.compiled.ranked_tasks import TaskArrays
from ropas_exact.graph.patterns import Patterns
from ropas_exact.runtime.compiler.jit import Array, index, inlined, kernel
from ropas_exact.solvers.lattice.move_times import PatternArrays, block_count
from ropas_exact.solvers.lattice.weights import MoveWeights

_LARGEST_WEIGHT = 2**53  # so that a double holds each weight exactly too


class BlockWeights(NamedTuple):
    """`SuccessWeights.of_block`, by block and column."""

    failure: Array
    success: Array


def block_weights(patterns: Patterns) -> BlockWeights | None:
    """Return the weights of all blocks, or None if those of some move may be too large.

    A move's weights add up to the product of one denominator for each worker that it uses.
    """
    core = patterns.core
    largest = 1
    for workers, by_column in zip(
        core.worker_classes, zip(*core.columns, strict=True), strict=True
    ):
        largest *= max(p.denominator for p in by_column) ** len(workers)
        if largest > _LARGEST_WEIGHT:
            return None
    numerators = np.array([[int(p.numerator) for p in each] for each in core.columns], np.int64)
    denominators = np.array([[int(p.denominator) for p in each] for each in core.columns], np.int64)
    failure, whole = np.ones((2, len(patterns.blocks), len(core.columns)), np.int64)
    for worker_class, counts in enumerate(np.array(patterns.blocks, np.int64).T):
        denominator = denominators[:, worker_class]
        failure *= (denominator - numerators[:, worker_class]) ** counts[:, np.newaxis]
        whole *= denominator ** counts[:, np.newaxis]
    return BlockWeights(failure, whole - failure)


class WeighingInputs(NamedTuple):
    """All that is read to weigh a move."""

    tasks: TaskArrays
    patterns: PatternArrays
    blocks: BlockWeights
    tasks_with: Array  # by column, how many tasks have it


class _Weighed(NamedTuple):
    """`MoveWeights` in arrays. All but the first have an entry for each move."""

    weights: Array  # for each move in turn, those of all its outcomes
    end: Array  # of the move's weights
    whole: Array
    most_plays: Array
    # `Move.chances_key` as a row: the pattern, and for each block its column if it is the first of
    # its kind, or else minus the place in this row of the one that is.
    chances_key: Array


@inlined
def _add_block(weights: Array, start: int, end: int, step: int, failure: int, success: int) -> None:
    """Let one more block try. Its success leads `step` outcomes on, so `step` more are written."""
    for at in range(end, end + step):
        weights[at] = 0
    for at in range(end - 1, start - 1, -1):
        weights[at + step] += weights[at] * success
        weights[at] *= failure


@inlined
def _reduce(weights: Array, start: int, end: int) -> int:
    """Divide some weights by their greatest common divisor, and return their sum."""
    common = whole = index(0)
    for at in range(start, end):
        common = math.gcd(common, weights[at])
    for at in range(start, end):
        weights[at] //= common
        whole += weights[at]
    return whole


@kernel
def _weigh(moves: Array, inputs: WeighingInputs, out: _Weighed) -> None:
    tasks, patterns = inputs.tasks, inputs.patterns
    end = index(0)
    for move in range(len(moves)):
        pattern = moves[move, 0]
        blocks = block_count(pattern, patterns)
        out.chances_key[move, 0] = pattern
        out.most_plays[move] = 1
        start = end
        out.weights[start] = 1
        end += 1
        for first in range(1, 1 + blocks):
            if out.chances_key[move, first] < 0:
                continue  # it was added with an earlier block of its kind
            kind, column = tasks.kind[moves[move, first]], tasks.column[moves[move, first]]
            out.most_plays[move] += inputs.tasks_with[column] - 1
            step = end - start  # the outcomes of the earlier kinds
            for place in range(first, 1 + blocks):
                if tasks.kind[moves[move, place]] == kind:
                    out.chances_key[move, place] = column if place == first else -first
                    block = patterns.blocks[patterns.first_block[pattern] + place - 1]
                    failure = inputs.blocks.failure[block, column]
                    success = inputs.blocks.success[block, column]
                    _add_block(out.weights, start, end, step, failure, success)
                    end += step
        out.end[move] = end
        out.whole[move] = _reduce(out.weights, start, end)


def as_bytes(rows: Array) -> list[bytes]:
    """Return each row of 32-bit integers as bytes, which are a quick key of a dict."""
    return np.ascontiguousarray(rows, np.int32).view(f"V{4 * rows.shape[1]}").ravel().tolist()


class MoveWeigher:
    """Gives what `SuccessWeights.of_move` does, for moves as `write_move` writes them."""

    def __init__(self, inputs: WeighingInputs) -> None:
        self._inputs = inputs
        self._by_chances_key: dict[bytes, MoveWeights] = {}

    def weigh(self, moves: Array, most_outcomes: int) -> Iterator[MoveWeights]:
        """Yield the weights of some moves, which together have at most that many outcomes."""
        out = _Weighed(
            weights=np.empty(most_outcomes, np.int64),
            end=np.empty(len(moves), np.int64),
            whole=np.empty(len(moves), np.int64),
            most_plays=np.empty(len(moves), np.int64),
            chances_key=np.zeros(moves.shape, np.int32),
        )
        _weigh(moves, self._inputs, out)
        weights = out.weights[: out.end[-1]].tolist()
        start = 0
        for key, end, whole, most_plays in zip(
            as_bytes(out.chances_key),
            out.end.data,
            out.whole.data,
            out.most_plays.data,
            strict=True,
        ):
            leaving = whole - weights[start]
            weighed = MoveWeights(weights[start + 1 : end], whole, leaving, most_plays)
            yield self._by_chances_key.setdefault(key, weighed)
            start = end
