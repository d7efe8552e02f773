"""Exact times without fractions, where every task has the same probabilities.

Every step then divides by a factor of one number D, so a time with r tasks left is an integer over
D^r. These are kept in limbs of 28 bits, so that 255 products add up within a word.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from gmpy2 import gcd, lcm, mpq, mpz

from ropas_exact.graph.compiled.ranked_tasks import TaskArrays
from ropas_exact.graph.moves import Move
from ropas_exact.runtime.compiler.jit import ZERO, Array, inlined, kernel, lowest_bit
from ropas_exact.runtime.limits import Clock, free_memory
from ropas_exact.runtime.threads import Threads
from ropas_exact.solvers.lattice.float_pass import FloatPass
from ropas_exact.solvers.lattice.layer_indexes import IndexArrays
from ropas_exact.solvers.lattice.move_times import (
    Chances,
    Scratch,
    new_space,
    try_moves,
    write_move,
)
from ropas_exact.solvers.lattice.weights import SuccessWeights

_BITS = 28
_SHIFT, _MASK = np.uint64(_BITS), np.uint64(2**_BITS - 1)
_MOST_TERMS = 255
_MOST_LIMBS = 256
_MOST_PATTERNS = 1000
_KEPT_BYTES = 50_000_000


class _Numbers(NamedTuple):
    """The integers that a layer reads and writes."""

    factors: Array  # by pattern and set of successful blocks; the empty set's multiplies row 0
    scaled: Array  # row 0 is D^(r − 1), and the others are times
    rows: Array  # entry d, added to the number of a node d tasks later, is its row of `scaled`
    moves: Array  # the first optimal move of each node of the layer


class _Sums(NamedTuple):
    """What one thread writes, beside its `Scratch`."""

    total: Array
    subsets: Array  # for each set of blocks, its outcome and its size


@inlined
def _time_of(
    survivor: int, count: int, chances: Chances, numbers: _Numbers, space: Scratch, sums: _Sums
) -> None:
    """Work out a survivor's scaled time in `total`."""
    total, subsets, pattern = sums.total, sums.subsets, space.trial.found[survivor, 0]
    for limb in range(len(total)):
        total[limb] = ZERO
    for blocks in range(1 << chances.first[pattern + 1] - chances.first[pattern]):
        row = 0
        if blocks:
            fewer = blocks & blocks - 1
            kind = space.trial.found[survivor, 1 + lowest_bit(np.uint64(blocks))]
            subsets[blocks, 0] = space.outcomes.plus[subsets[fewer, 0] * count + kind]
            subsets[blocks, 1] = subsets[fewer, 1] + 1
            row = space.trial.targets[subsets[blocks, 0]] + numbers.rows[subsets[blocks, 1]]
        later = numbers.scaled[row]
        for place in range(numbers.factors.shape[2]):
            factor, shifted = np.uint64(numbers.factors[pattern, blocks, place]), total[place:]
            if factor:
                for limb in range(len(shifted)):
                    shifted[limb] += factor * np.uint64(later[limb])
    for limb in range(len(total) - 1):
        total[limb + 1] += total[limb] >> _SHIFT
        total[limb] &= _MASK


@inlined
def _is_less(total: Array, least: Array) -> bool:
    limb = len(total) - 1
    while limb > 0 and total[limb] == least[limb]:
        limb -= 1
    return total[limb] < least[limb]


@kernel
def _solve(
    keys: Array,
    low: int,
    high: int,
    left: int,
    first: int,
    limbs: int,
    tasks: TaskArrays,
    chances: Chances,
    indexes: IndexArrays,
    time: Array,
    numbers: _Numbers,
    scratch: tuple[Scratch, _Sums],
) -> None:
    space, sums = scratch[0], _Sums(scratch[1].total[:limbs], scratch[1].subsets)
    for row in range(low, high):
        least, count, survivors = try_moves(keys, row, left, tasks, chances, indexes, time, space)
        time[first + row], scaled, best = least, numbers.scaled[first + row + numbers.rows[0]], 0
        for each in range(survivors):
            _time_of(each, count, chances, numbers, space, sums)
            if each == 0 or _is_less(sums.total, scaled):
                best = each
                for limb in range(limbs):
                    scaled[limb] = sums.total[limb]
        write_move(best, chances, space, numbers.moves, row)


def _limbs(number: mpz, count: int) -> list[int]:
    return [int(number) >> _BITS * place & 2**_BITS - 1 for place in range(count)]


def _factors(odds: SuccessWeights) -> tuple[mpz, list[list[mpz]]]:
    """Return D, and for each pattern and set of its blocks what multiplies the later integer."""
    rounds = []
    for pattern in odds.patterns.patterns:
        weights = [mpz(1)]
        for block in pattern:
            weights = [weight * each for each in odds.of_block(block, 0) for weight in weights]
        common = gcd(0, *weights)
        rounds.append([weight // common for weight in (sum(weights), *weights[1:])])
    base = lcm(1, *(sum(weights[1:]) or 1 for weights in rounds))
    return base, [
        [
            weight * (base // (sum(weights[1:]) or 1)) * base ** max(0, blocks.bit_count() - 1)
            for blocks, weight in enumerate(weights)
        ]
        for weights in rounds
    ]


class IntegerPass:
    """The first optimal move at every node of a graph, and the times that are worth keeping.

    Attributes:
        fit: whether the method applies, and its integers fit the limit on memory.
    """

    def __init__(self, float_pass: FloatPass) -> None:
        self.float_pass, self.graph, odds = float_pass, float_pass.graph, float_pass.weights
        most, patterns = self.graph.sizes.most_blocks, len(odds.patterns.patterns)
        self.fit = bool(float_pass.error) and len(odds.patterns.core.columns) == 1
        self.fit &= 2**most <= _MOST_TERMS and patterns <= _MOST_PATTERNS
        if not self.fit:
            return
        self._base, self._factors = _factors(odds)
        self._places = max(map(max, self._factors)).bit_length() // _BITS + 1
        self._widest = max(len(layer.nodes) for layer in self.graph.layers.values())
        row_bytes = 4 * self._limbs(max(self.graph.layers))
        # A layer reads only the `most_blocks` after it, so its rows can then go to another.
        ring = (most + 1) * self._widest
        self._keeps_all = self.graph.size <= max(ring, _KEPT_BYTES // row_bytes)
        self._rows = self.graph.size if self._keeps_all else ring
        needed = self._rows * row_bytes + self.graph.size * (10 + 2 * most)
        # A limb of a total sums a product for each set of blocks and each limb of its factor.
        self.fit = self._places << most <= _MOST_TERMS and row_bytes <= 4 * _MOST_LIMBS
        self.fit &= needed < free_memory(self.graph.limits)
        self._moves: dict[int, Array] = {}
        self._kept: dict[tuple[int, int], list[int]] = {}

    def _limbs(self, left: int) -> int:
        """Return how many limbs hold any surviving move's integer, with that many tasks left.

        A survivor takes less than twice the least time. The result never falls as `left` grows,
        so a row that is used again has nothing stale above its limbs.
        """
        return (
            2 * self.float_pass.weights.longest_time * self._base**left
        ).bit_length() // _BITS + 1

    def _first_row(self, left: int) -> int:
        if self._keeps_all:
            return 1 + self.graph.layers[left].first_node
        return 1 + left % (self.graph.sizes.most_blocks + 1) * self._widest

    def solve(self, roots: Collection[tuple[int, int]], clock: Clock) -> None:
        """Work back through the graph. A root is (tasks left, row)."""
        float_pass, graph, most = self.float_pass, self.graph, self.graph.sizes.most_blocks
        factors = np.zeros((len(self._factors), 2**most, self._places), np.uint32)
        for pattern, each in enumerate(self._factors):
            factors[pattern, : len(each)] = [_limbs(factor, self._places) for factor in each]
        longest = self._limbs(max(graph.layers))  # the most limbs of any layer
        self._scaled = scaled = np.zeros((1 + self._rows, longest), np.uint32)

        def scratch() -> tuple[Scratch, _Sums]:
            # A pattern has at most `most_blocks` blocks, and so at most 2^most sets of them.
            sums = _Sums(np.zeros(longest, np.uint64), np.zeros((2**most, 2), np.int64))
            return new_space(graph.sizes, listing=True), sums

        threads, layers = Threads(graph.jobs, scratch), graph.layers
        for left, layer, indexes in float_pass.backwards("exact values"):
            limbs, later = self._limbs(left), range(left, max(-1, left - most - 1), -1)
            scaled[0, :limbs] = _limbs(self._base ** (left - 1), limbs)
            rows = np.array(
                [self._first_row(r) - layers[r].first_node if r in layers else 0 for r in later]
            )
            # A pattern and its tasks for each node. `_MOST_PATTERNS` and `MAX_TASKS` fit 16 bits.
            moves = self._moves[left] = np.empty((len(layer.nodes), most + 1), np.uint16)
            fixed = (
                left,
                layer.first_node,
                limbs,
                graph.ranked.arrays,
                float_pass.chances,
                indexes,
                float_pass.times,
            )
            numbers = _Numbers(factors, scaled, rows, moves)
            threads.run(
                _solve, layer.nodes, (*fixed, numbers), layer.mean_effort * (1 + limbs / 8), clock
            )
            for root in (root for root in roots if root[0] == left):
                self._kept[root] = scaled[self._first_row(left) + root[1]].tolist()
        graph.forget_reached()
        if not self._keeps_all:
            del self._scaled

    def has_time(self, left: int, row: int) -> bool:
        """Say whether a node's least time was kept."""
        return self._keeps_all or (left, row) in self._kept

    def time(self, left: int, row: int) -> mpq | None:
        """Return a node's least time, if it was kept."""
        if self._keeps_all:
            limbs = self._scaled[self._first_row(left) + row].tolist()
        elif (limbs := self._kept.get((left, row))) is None:
            return None
        return mpq(sum(limb << _BITS * place for place, limb in enumerate(limbs)), self._base**left)

    def move(self, left: int, row: int) -> Move:
        """Return a node's first optimal move."""
        return next(self.float_pass.moves(self._moves[left][row : row + 1]))
