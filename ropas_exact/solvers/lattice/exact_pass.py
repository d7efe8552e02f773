"""Exact arithmetic over the moves that floating point could not rule out."""

import itertools
import math
from collections import Counter, deque
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from operator import floordiv, mul, truediv
from typing import Any, NamedTuple

from gmpy2 import divexact, gcd, lcm, mpq, mpz

from ropas_exact.core.recurrence import Scalar
from ropas_exact.graph.moves import Move
from ropas_exact.model.numerals import to_fraction
from ropas_exact.runtime.limits import Clock, Limits, check_memory
from ropas_exact.runtime.progress import progress
from ropas_exact.solvers.lattice.weights import SuccessWeights

_KEPT_BYTES = 50_000_000
# A common denominator has a factor for every move, also for those that lose. Past this length and
# this many moves to a state, fractions in lowest terms are the quicker.
_LONG_SCALE_BITS = 20_000
_CONTESTED = 2


class Step(NamedTuple):
    """The surviving moves of some nodes with the same number of tasks left, node by node.

    `targets` lists for each move in turn the node after each of `move.outcomes[1:]`.
    """

    nodes: Sequence[int]
    moves: Sequence[Move]
    targets: Sequence[int]


class ExactPass:
    """The least times and first optimal moves that have been worked out, by node.

    A *plan* is a list of steps, each of which reads only later ones and the node `finished`.
    """

    def __init__(self, odds: SuccessWeights, finished: int, limits: Limits) -> None:
        self.weights, self.finished, self.limits = odds, finished, limits
        self.best: dict[int, Move] = {}
        self._times: dict[int, tuple[Scalar, mpz | int]] = {finished: (0, 1)}  # times a scale
        self._bytes = 0

    def __contains__(self, node: object) -> bool:
        return node in self._times

    def time(self, node: int) -> mpq:
        """Return a time that has been worked out and kept."""
        scaled, scale = self._times[node]
        if scale != 1:
            self._times[node] = (scaled := mpq(scaled, scale)), 1
        return mpq(scaled)

    def settle(self, plan: list[Step], roots: Collection[int], clock: Clock) -> None:
        """Work out a plan, and keep at least the roots' times."""
        moves, nodes = sum(len(s.moves) for s in plan), sum(len(set(s.nodes)) for s in plan)
        if 10 * len(roots) > nodes:
            return self.extend(plan, roots, clock)
        scale = self._common_denominator(plan)
        if moves > _CONTESTED * nodes and scale.bit_length() > _LONG_SCALE_BITS:
            return self.extend(plan, roots, clock)
        times, best = self._fold(plan, roots, {self.finished: 0}, scale, divexact, clock)
        return self._keep(times, scale, best)

    def extend(self, plan: list[Step], roots: Collection[int], clock: Clock) -> None:
        """Do what `settle` does, in fractions, for a plan that may also read the times kept."""
        read = {node for step in plan for node in step.targets if node in self._times}
        known = {node: self.time(node) for node in read}
        times, best = self._fold(plan, roots, known, mpq(1), truediv, clock)
        self._keep({node: time for node, time in times.items() if node not in read}, 1, best)

    def enclose(
        self, plan: list[Step], root: int, bits: int, clock: Clock
    ) -> tuple[Fraction, Fraction]:
        """Return bounds on the least time from a node, in fixed point with that many bits.

        A time is a constant plus a weighted mean of later ones, so rounding down loses less
        than one unit in the last place for each task.
        """
        one, tasks = mpz(1) << bits, self.weights.patterns.core.order.size
        floor = self._fold(plan, [root], {self.finished: 0}, one, floordiv, clock)[0][root]
        return to_fraction(mpq(floor, one)), to_fraction(mpq(floor + tasks, one))

    def _keep(self, times: Mapping[int, Scalar], scale: mpz | int, best: dict[int, Move]) -> None:
        """Take in a finished plan. Of one that was interrupted, nothing may be trusted."""
        self.best |= best
        self._bytes += _size(times.values())
        self._times.update((node, (time, scale)) for node, time in times.items())

    def _common_denominator(self, plan: list[Step]) -> mpz:
        """Return a multiple of every time's denominator. docs/algorithms.md proves that it is."""
        layers: Counter[Any] = Counter()
        leaving: dict[Any, mpz] = {}
        by_layer, of_move = [], self.weights.of_move
        for step in plan:
            rounds = {move.signature: of_move(move).leaving or 1 for move in set(step.moves)}
            layers.update(rounds.keys())
            leaving |= rounds
            by_layer.append(lcm(*set(rounds.values())))
        by_round, core = list(leaving.values()), self.weights.patterns.core
        others = {colour: n - 1 for colour, n in Counter(core.column_of).items() if n > 1}
        for signature, count in layers.items() if others else ():
            if count > 1 and (again := sum([others.get(group[0], 0) for group in signature[1:]])):
                by_round.append(leaving[signature] ** min(count - 1, again))
        return gcd(_product(by_layer), _product(by_round))

    def _fold(
        self,
        plan: list[Step],
        roots: Collection[int],
        times: dict[int, Scalar],
        one: Scalar,
        divide: Callable[[Scalar, mpz], Scalar],
        clock: Clock,
    ) -> tuple[dict[int, Scalar], dict[int, Move]]:
        """Run Theorem 3.2 over a plan, in numbers whose unit is `one`. Return times and moves.

        Times that no later step reads are dropped once they take much memory.
        """
        held, recent, wanted = self._bytes, deque[tuple[set[int], int]](), set(roots)
        each, best = _size([one]), dict[int, Move]()
        with progress("exact values", sum(len(step.moves) for step in plan)) as advance:
            for step in reversed(plan):
                nodes = set(step.nodes)
                check_memory(self.limits, held + each * len(nodes), "the exact fractions")
                self._take(step, times, one, divide, best, clock)
                recent.append((nodes, size := _size(map(times.__getitem__, nodes))))
                held, each = held + size, size // len(nodes)
                while held > _KEPT_BYTES and len(recent) > self.weights.patterns.most_blocks:
                    nodes, size = recent.popleft()
                    for node in nodes - wanted - {self.finished}:
                        del times[node]
                    held -= size
                advance(len(step.moves))
        return times, best

    def _take(
        self,
        step: Step,
        times: dict[int, Scalar],
        one: Scalar,
        divide: Callable[[Scalar, mpz], Scalar],
        best: dict[int, Move],
        clock: Clock,
    ) -> None:
        later, previous = map(times.__getitem__, step.targets), None
        rounds = map(self.weights.of_move, step.moves)
        for count, node, move, (weights, whole, leaving) in zip(
            itertools.count(), step.nodes, step.moves, rounds, strict=False
        ):
            total = sum(map(mul, weights, later), whole * one)
            if leaving:
                time = divide(total, leaving)
                if node != previous or time < times[node]:
                    times[node], best[node], previous = time, move, node
            if not count & 255:
                clock.check()


def _size(times: Iterable[Scalar]) -> int:
    """Return about the bytes that some times take, from a sample."""
    listed = list(times)
    sample = listed[:: 1 + len(listed) // 4]
    bits = sum(time.numerator.bit_length() + time.denominator.bit_length() for time in sample)
    return len(listed) * (150 + bits // (8 * max(1, len(sample))))


def _product(factors: list[mpz]) -> mpz:
    """Multiply in a balanced tree, which is far quicker than in a row."""
    while len(factors) > 8:
        factors = [math.prod(factors[at : at + 8]) for at in range(0, len(factors), 8)]
    return math.prod(factors, start=mpz(1))
