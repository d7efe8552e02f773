"""Trying every move of one state in floating point.

The order of the operations is the one that docs/algorithms.md analyses, and the order of the moves
is that of `CandidateMoves.at`.
"""

from typing import NamedTuple

import numpy as np

from ropas_exact.graph.compiled.buffer_sizes import BufferSizes
from ropas_exact.graph.compiled.outcomes import Kinds, Outcomes, list_kinds, list_outcomes
from ropas_exact.graph.compiled.ranked_tasks import TaskArrays
from ropas_exact.runtime.compiler.jit import Array, index, inlined
from ropas_exact.solvers.lattice.layer_indexes import IndexArrays, look_up
from ropas_exact.solvers.lattice.rounding import NEGLIGIBLE_CHANCE

_NEVER = 1e300


class Chances(NamedTuple):
    """The patterns, and their blocks' chances. Pattern p has the blocks first[p] … first[p + 1]."""

    first: Array
    block: Array
    usable: Array  # for each number of tasks, the range of patterns to try
    success: Array  # by block and colour
    failure: Array
    ordered: bool
    margin: float  # moves within this factor of the least time survive


class Trial(NamedTuple):
    """Room to try one state's moves. A *depth* is the number of blocks that have a task."""

    targets: Array  # the node after each outcome
    means: Array  # for each depth, the mean time after each outcome of the remaining blocks
    odds: Array  # for each depth, the chances that some, and that none, of its blocks succeed
    path: Array  # for each depth: where its means start, its tasks as an outcome, the kind tried
    colour: Array  # of each kind
    found: Array  # candidates: a pattern, then a kind for each block
    times: Array  # of the candidates


class Scratch(NamedTuple):
    """All that one thread writes while it tries a state."""

    kinds: Kinds
    outcomes: Outcomes
    trial: Trial


def new_space(room: BufferSizes, listing: bool) -> Scratch:
    """Return space for any state of a finished walk, and for its surviving moves if `listing`."""
    # Each assignment is tried once, and at worst each is a candidate when its turn comes.
    candidates = room.assignments if listing else 0
    depths = room.most_blocks + 1  # a pattern has at most `most_blocks` blocks
    trial = Trial(
        # One for each outcome. `LayeredGraph` refuses more nodes than 32 bits can number.
        targets=np.zeros(room.counts[-1], np.int32),
        # Each depth has the outcomes of one task fewer than the depth before it.
        means=np.zeros(sum(room.counts)),
        odds=np.zeros((depths, 2)),
        path=np.zeros((depths, 3), np.int64),
        # As in `new_kinds`, there are at most `width` kinds.
        colour=np.zeros(room.ranked.width + 1, np.int32),
        found=np.zeros((candidates, 1 + room.most_blocks), np.int32),
        times=np.zeros(candidates),
    )
    return Scratch(room.kinds(), room.outcomes(), trial)


@inlined
def _average_out(
    depth: int, rest: int, count: int, hit: float, miss: float, space: Scratch
) -> None:
    """Give the block at a depth its kind, and average its success out of the later times."""
    trial, plus = space.trial, space.outcomes.plus
    here, there, kind = trial.path[depth, 0], trial.path[depth + 1, 0], trial.path[depth, 2]
    for each in range(space.outcomes.ends[rest]):
        # Where `plus` has 0, no move that is tried reads the result.
        with_it, without = trial.means[here + plus[each * count + kind]], trial.means[here + each]
        trial.means[there + each] = hit * with_it + miss * without
    some, none = trial.odds[depth, 0], trial.odds[depth, 1]
    trial.odds[depth + 1, 0], trial.odds[depth + 1, 1] = some + none * hit, none * miss


@inlined
def _try_last(
    pattern: int, depth: int, count: int, least: float, found: int, chances: Chances, space: Scratch
) -> tuple[float, int]:
    """Try each kind for a pattern's last block. Return the least time and the candidates so far."""
    trial, outcomes = space.trial, space.outcomes
    block, here = chances.block[chances.first[pattern] + depth], trial.path[depth, 0]
    some, none, stay = trial.odds[depth, 0], trial.odds[depth, 1], trial.means[here]
    row, bar = trial.path[depth, 1] * count, least * chances.margin
    for kind in range(trial.path[depth, 2] + 1, count):
        if outcomes.closure[outcomes.plus[row + kind]] != depth + 1:
            continue  # the kind is used up, or a dominator is left out
        hit = chances.success[block, trial.colour[kind]]
        leaving = some + none * hit
        mean = (
            hit * trial.means[here + 1 + kind] + chances.failure[block, trial.colour[kind]] * stay
        )
        time = (1.0 + mean) / leaving
        if time <= bar and leaving > NEGLIGIBLE_CHANCE:
            least = min(least, time)
            bar = least * chances.margin
            if len(trial.times):
                trial.found[found, 0], trial.found[found, depth + 1] = pattern, kind
                for earlier in range(depth):
                    trial.found[found, earlier + 1] = trial.path[earlier, 2]
                trial.times[found] = time
                found += 1
    return least, found


@inlined
def _try_pattern(
    pattern: int, count: int, least: float, found: int, chances: Chances, space: Scratch
) -> tuple[float, int]:
    """Place a pattern's blocks depth first. Return the least time and the candidates so far."""
    path, outcomes = space.trial.path, space.outcomes
    at, depth = chances.first[pattern], index(0)
    last = chances.first[pattern + 1] - at - 1
    path[0, 2] = -1
    while depth >= 0:
        if depth == last:
            least, found = _try_last(pattern, depth, count, least, found, chances, space)
            depth -= 1
            continue
        kind = path[depth, 2] = path[depth, 2] + 1
        if kind == count:
            depth -= 1
            continue
        placed = outcomes.plus[path[depth, 1] * count + kind]
        if placed and (outcomes.closure[placed] == depth + 1 or not chances.ordered):
            block, colour = chances.block[at + depth], space.trial.colour[kind]
            hit, miss = chances.success[block, colour], chances.failure[block, colour]
            _average_out(depth, last - depth, count, hit, miss, space)
            depth += 1
            # Equal blocks take their kinds in increasing order.
            path[depth, 1] = placed
            path[depth, 2] = kind - 1 if chances.block[at + depth] == block else -1
    return least, found


@inlined
def try_moves(
    keys: Array,
    row: int,
    left: int,
    tasks: TaskArrays,
    chances: Chances,
    indexes: IndexArrays,
    time: Array,
    space: Scratch,
) -> tuple[float, int, int]:
    """Return a state's least time, its number of kinds, and how many moves survive.

    The survivors are the first rows of `found`, if the space has room for any.
    """
    kinds, outcomes, trial = space
    count, usable = list_kinds(keys, row, tasks, kinds)
    deepest = min(usable, len(trial.path) - 1)
    size = list_outcomes(keys, row, count, deepest, kinds, outcomes)
    look_up(left, deepest, outcomes, indexes, trial.targets)
    for each in range(1, size):  # staying counts as 0, which `means[0]` always is
        trial.means[each] = time[trial.targets[each]]
    for kind in range(count):
        trial.colour[kind] = tasks.colour[kinds.slot[kind, 0]]
    for depth in range(deepest):
        trial.path[depth + 1, 0] = trial.path[depth, 0] + outcomes.ends[deepest - depth]
    trial.odds[0, 1] = 1.0

    least, found, kept = np.float64(_NEVER), index(0), 0
    for pattern in range(chances.usable[deepest, 0], chances.usable[deepest, 1]):
        least, found = _try_pattern(pattern, count, least, found, chances, space)
    for each in range(found):
        if trial.times[each] <= least * chances.margin:
            for column in range(trial.found.shape[1]):
                trial.found[kept, column] = trial.found[each, column]
            kept += 1
    return least, count, kept


@inlined
def write_move(survivor: int, chances: Chances, space: Scratch, moves: Array, row: int) -> int:
    """Write a survivor as its pattern and its tasks, by rank. Return the number of its blocks."""
    found, slot = space.trial.found, space.kinds.slot
    pattern = moves[row, 0] = found[survivor, 0]
    length = chances.first[pattern + 1] - chances.first[pattern]
    for block in range(1, moves.shape[1]):
        taken = 0
        for earlier in range(1, block):
            taken += found[survivor, earlier] == found[survivor, block]
        moves[row, block] = slot[found[survivor, block], taken] if block <= length else 0
    return length
