"""The time of every move of one state, in floating point.

A move's time is (1 + Σ a(Y)·B(Y)) / L, as in Theorem 3.2. `try_moves` gives the blocks of each
pattern their kinds one after another, depth first. Each block's success is averaged out of the
later times as soon as it is placed, so moves that begin alike share that work.

The operations are those that `rounding.compiled_roundings` counts, and nothing is subtracted. The
order of the moves is that of `CandidateMoves.at`.
"""

from typing import NamedTuple

import numpy as np

from ropas_exact.graph.compiled.buffer_sizes import BufferSizes
from ropas_exact.graph.compiled.outcomes import OutcomeArrays, list_outcomes
from ropas_exact.graph.compiled.ranked_tasks import TaskArrays
from ropas_exact.graph.compiled.undominated import KindArrays, apply_dominance
from ropas_exact.runtime.compiler.jit import Array, count_bits, index, inlined
from ropas_exact.solvers.lattice.layer_indexes import IndexArrays, look_up
from ropas_exact.solvers.lattice.rounding import NEGLIGIBLE_CHANCE

_NEVER = 1e300


class PatternArrays(NamedTuple):
    """`Patterns` in arrays, with the rounded chances of their blocks."""

    first_block: Array  # pattern p has blocks[first_block[p] : first_block[p + 1]]
    blocks: Array
    usable_start: Array  # by the number of tasks: the range of patterns to try
    usable_stop: Array
    success: Array  # by block and column
    failure: Array
    ordered: bool


class LayerInputs(NamedTuple):
    """All that is read to try the moves of one layer's nodes."""

    left: int  # the number of tasks left
    first_node: int
    tasks: TaskArrays
    patterns: PatternArrays
    indexes: IndexArrays  # of the layers that a round leads to
    times: Array  # by node
    margin: float  # moves within this factor of the least time survive


class PartialMove(NamedTuple):
    """The move that is being put together. Each array is by *depth*, the blocks placed so far."""

    outcome: Array  # the tasks of those blocks
    some_succeed: Array  # the chance that some of them succeed
    all_fail: Array
    means_start: Array  # where this depth's entries of `MoveScratch.means` start
    next_kind: Array  # the kind that the next block is trying


class KeptMoves(NamedTuple):
    """The moves that were within the margin of the least time when their turn came."""

    pattern: Array
    kinds: Array  # a row for each: the kind of each block
    time: Array


class MoveScratch(NamedTuple):
    """All that one thread writes while it tries a state."""

    kinds: KindArrays
    outcomes: OutcomeArrays
    column_of: Array  # by kind
    targets: Array  # the node after each outcome
    # By depth, and by an outcome of the blocks still to place: the later time, as a mean over the
    # successes of those placed. Staying in the state counts as 0.
    means: Array
    move: PartialMove
    kept: KeptMoves


def new_move_scratch(sizes: BufferSizes, keep_moves: bool) -> MoveScratch:
    """Return scratch for any state of a finished walk, and if asked for its surviving moves."""
    depths = sizes.most_blocks + 1
    # Each assignment is tried once, and at worst each is kept when its turn comes.
    most_kept = sizes.assignments if keep_moves else 0
    return MoveScratch(
        kinds=sizes.new_kinds(),
        outcomes=sizes.new_outcomes(),
        # Eligible tasks are an antichain, so they have at most `width` kinds.
        column_of=np.zeros(sizes.ranked.width + 1, np.int32),
        # `LayeredGraph` refuses more nodes than 32 bits can number.
        targets=np.zeros(sizes.outcomes_up_to[-1], np.int32),
        # Each depth has the outcomes of one task fewer than the depth before it.
        means=np.zeros(sum(sizes.outcomes_up_to)),
        move=PartialMove(
            outcome=np.zeros(depths, np.int64),
            some_succeed=np.zeros(depths),
            all_fail=np.zeros(depths),
            means_start=np.zeros(depths, np.int64),
            next_kind=np.zeros(depths, np.int64),
        ),
        kept=KeptMoves(
            pattern=np.zeros(most_kept, np.int32),
            kinds=np.zeros((most_kept, sizes.most_blocks), np.int32),
            time=np.zeros(most_kept),
        ),
    )


@inlined
def block_count(pattern: int, patterns: PatternArrays) -> int:
    """Return the number of blocks in a pattern."""
    return patterns.first_block[pattern + 1] - patterns.first_block[pattern]


@inlined
def _average_out(
    depth: int, to_come: int, kind_count: int, success: float, failure: float, scratch: MoveScratch
) -> None:
    """Place the next block, and average its success out of the times after the blocks to come."""
    move, means, plus = scratch.move, scratch.means, scratch.outcomes.plus
    here, there = move.means_start[depth], move.means_start[depth + 1]
    kind = move.next_kind[depth]
    for outcome in range(scratch.outcomes.ends[to_come]):
        # Where `plus` has 0, no move that is tried reads the result.
        with_it = means[here + plus[outcome * kind_count + kind]]
        means[there + outcome] = success * with_it + failure * means[here + outcome]
    all_fail = move.all_fail[depth]
    move.some_succeed[depth + 1] = move.some_succeed[depth] + all_fail * success
    move.all_fail[depth + 1] = all_fail * failure


@inlined
def _try_last_block(
    pattern: int,
    kind_count: int,
    least: float,
    kept_count: int,
    inputs: LayerInputs,
    scratch: MoveScratch,
) -> tuple[float, int]:
    """Try each kind for a pattern's last block. Return the least time and the moves kept so far."""
    patterns, outcomes, move, kept = inputs.patterns, scratch.outcomes, scratch.move, scratch.kept
    depth = block_count(pattern, patterns) - 1
    block = patterns.blocks[patterns.first_block[pattern] + depth]
    here = move.means_start[depth]
    some_succeed, all_fail = move.some_succeed[depth], move.all_fail[depth]
    after_failure = scratch.means[here]
    row = move.outcome[depth] * kind_count
    threshold = least * inputs.margin
    for kind in range(move.next_kind[depth] + 1, kind_count):
        if outcomes.closure_size[outcomes.plus[row + kind]] != depth + 1:
            continue  # the kind is used up, or the move leaves out a dominator of one of its tasks
        success = patterns.success[block, scratch.column_of[kind]]
        failure = patterns.failure[block, scratch.column_of[kind]]
        leaving = some_succeed + all_fail * success
        later = success * scratch.means[here + 1 + kind] + failure * after_failure
        time = (1.0 + later) / leaving
        if time <= threshold and leaving > NEGLIGIBLE_CHANCE:
            least = min(least, time)
            threshold = least * inputs.margin
            if len(kept.time) > 0:
                kept.pattern[kept_count] = pattern
                for earlier in range(depth):
                    kept.kinds[kept_count, earlier] = move.next_kind[earlier]
                kept.kinds[kept_count, depth] = kind
                kept.time[kept_count] = time
                kept_count += 1
    return least, kept_count


@inlined
def _try_pattern(
    pattern: int,
    kind_count: int,
    least: float,
    kept_count: int,
    inputs: LayerInputs,
    scratch: MoveScratch,
) -> tuple[float, int]:
    """Place a pattern's blocks depth first. Return the least time and the moves kept so far."""
    patterns, outcomes, move = inputs.patterns, scratch.outcomes, scratch.move
    first = patterns.first_block[pattern]
    last_depth = block_count(pattern, patterns) - 1
    depth = index(0)
    move.next_kind[0] = -1
    while depth >= 0:
        if depth == last_depth:
            least, kept_count = _try_last_block(
                pattern, kind_count, least, kept_count, inputs, scratch
            )
            depth -= 1
            continue
        kind = move.next_kind[depth] + 1
        move.next_kind[depth] = kind
        if kind == kind_count:
            depth -= 1
            continue
        placed = outcomes.plus[move.outcome[depth] * kind_count + kind]
        # If the better blocks come first, a task's dominators must have been placed before it.
        if placed and (outcomes.closure_size[placed] == depth + 1 or not patterns.ordered):
            block, column = patterns.blocks[first + depth], scratch.column_of[kind]
            success, failure = patterns.success[block, column], patterns.failure[block, column]
            _average_out(depth, last_depth - depth, kind_count, success, failure, scratch)
            depth += 1
            move.outcome[depth] = placed
            # Equal blocks take their kinds in increasing order.
            move.next_kind[depth] = kind - 1 if patterns.blocks[first + depth] == block else -1
    return least, kept_count


@inlined
def try_moves(
    keys: Array, row: int, inputs: LayerInputs, scratch: MoveScratch
) -> tuple[float, int, int]:
    """Return a state's least time, its number of kinds, and how many moves survive.

    The survivors are the first of `scratch.kept`. If that has no room, none is counted.
    """
    kinds, outcomes, move, kept = scratch.kinds, scratch.outcomes, scratch.move, scratch.kept
    patterns = inputs.patterns
    kind_count, usable = apply_dominance(keys, row, inputs.tasks, kinds)
    most_tasks = min(usable, len(move.outcome) - 1)
    listed = list_outcomes(keys, row, kind_count, most_tasks, kinds, outcomes)
    left = index(0)  # counted here, since one call may cover several layers
    for word in range(keys.shape[1]):
        left += count_bits(keys[row, word])
    look_up(left, most_tasks, outcomes, inputs.indexes, scratch.targets)
    for outcome in range(1, listed):  # staying counts as 0, which `means[0]` always is
        scratch.means[outcome] = inputs.times[scratch.targets[outcome]]
    for kind in range(kind_count):
        scratch.column_of[kind] = inputs.tasks.column[kinds.usable_tasks[kind, 0]]
    for depth in range(most_tasks):
        move.means_start[depth + 1] = move.means_start[depth] + outcomes.ends[most_tasks - depth]
    move.all_fail[0] = 1.0

    least = np.float64(_NEVER)
    kept_count = index(0)
    for pattern in range(patterns.usable_start[most_tasks], patterns.usable_stop[most_tasks]):
        least, kept_count = _try_pattern(pattern, kind_count, least, kept_count, inputs, scratch)

    survivors = 0
    for each in range(kept_count):
        if kept.time[each] <= least * inputs.margin:
            kept.pattern[survivors] = kept.pattern[each]
            for block in range(kept.kinds.shape[1]):
                kept.kinds[survivors, block] = kept.kinds[each, block]
            survivors += 1
    return least, kind_count, survivors


@inlined
def write_move(
    survivor: int, patterns: PatternArrays, scratch: MoveScratch, moves: Array, row: int
) -> None:
    """Write a survivor as a row: its pattern, the rank of each block's task, and then zeros."""
    kinds_of, pattern = scratch.kept.kinds, scratch.kept.pattern[survivor]
    blocks = block_count(pattern, patterns)
    moves[row, 0] = pattern
    for block in range(moves.shape[1] - 1):
        kind = kinds_of[survivor, block]
        taken = 0
        for earlier in range(block):
            if kinds_of[survivor, earlier] == kind:
                taken += 1
        moves[row, 1 + block] = scratch.kinds.usable_tasks[kind, taken] if block < blocks else 0
