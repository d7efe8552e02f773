"""The upper bound: a list of priorities played forwards over its likely states."""

import math
from collections import defaultdict
from fractions import Fraction

import numpy as np

from ropas_exact.graph.compiled.keys import KeyIndex, distinct
from ropas_exact.runtime.compiler.jit import Array
from ropas_exact.runtime.limits import reserve
from ropas_exact.solvers.bounds.load import Load
from ropas_exact.solvers.bounds.passes import Passes
from ropas_exact.solvers.bounds.priorities import Priorities
from ropas_exact.solvers.bounds.rounds import Flow, compile_priorities, play_round
from ropas_exact.solvers.bounds.weighing import Scale, rounded
from ropas_exact.solvers.lattice.float_pass import FloatPass

_LEAST_CHANCE = 2.0**-300
_LEAST_WIDTH = 40  # states of a layer, below which its overhead is all that it costs


class Playout:
    """The chances of a list's states, down to some number of tasks left.

    A state that is too unlikely is dropped, and charged the most that the list can take from it.

    Args:
        work: what playing to the end may cost, which sets how many states of a layer are kept.
        slack: rounds that may be given away by dropping states that could be kept.

    Attributes:
        charged: the rounds of the bound that are charges for dropped states.
    """

    def __init__(
        self, passes: Passes, load: Load, priorities: Priorities, work: float, slack: float
    ) -> None:
        self._passes, self._ranked, self._slack = passes, passes.ranked, slack
        ranked, core = self._ranked, priorities.core
        self._wishes, self._room = compile_priorities(ranked, priorities)
        self._keeps_busy = priorities.spread == core.workers
        self._spread = min(priorities.spread, ranked.width)
        cost = 100 + (10 + 2 * ranked.words << self._spread) + ranked.width * core.workers // 4
        states = min(max(work // cost, _LEAST_WIDTH * ranked.size), passes.limits.states)
        self._width = int(max(1, states // ranked.size))
        slowest = [max(column) for column in zip(*core.probabilities, strict=True)]
        for worker, task in priorities.pairs:
            slowest[task] = min(slowest[task], core.probabilities[worker][task])
        self._serial, self._load = Scale(ranked, [1 / p for p in slowest]), load
        self._waiting: defaultdict[int, list[tuple[Array, Array]]] = defaultdict(list)
        self._waiting[ranked.size].append((ranked.keys([0]), np.ones(1)))
        self._rounds = self.charged = 0.0
        # A bound on the roundings that have gone into any chance, or into `_rounds`.
        self._roundings, self._per_round = 4 * ranked.size + 16, 12 * core.workers + 8

    def _likely(self, left: int, slack: float) -> tuple[Array, Array]:
        """Take a layer's states out of waiting, and return those that are kept, with chances."""
        keys, chances = map(np.concatenate, zip(*self._waiting.pop(left), strict=True))
        keys, numbers = distinct(keys)
        keys, normal = distinct(self._ranked.normalise(keys))
        numbers = normal[numbers]
        chances = np.bincount(numbers, chances)
        self._roundings += int(np.bincount(numbers).max()) + self._per_round
        charges = chances * self._charge(keys, left)
        order = np.argsort(charges, kind="stable")
        dropped = int(np.cumsum(charges[order]).searchsorted(max(slack, _LEAST_CHANCE), "right"))
        dropped = max(dropped, len(keys) - self._width)
        self._add(charges[order[:dropped]])
        self.charged += float(charges[order[:dropped]].sum())
        return keys[order[dropped:]], chances[order[dropped:]]

    def _charge(self, keys: Array, left: int) -> Array | float:
        """Return bounds on the list's time from some states."""
        busy = self._load.busy(left) if self._keeps_busy else None
        return self._serial(keys) if busy is None else min(rounded(busy), self._serial(keys[:1])[0])

    def _add(self, rounds: Array) -> None:
        """Add to the total. `fsum` rounds once, however many the terms."""
        self._rounds += math.fsum(rounds.tolist())

    def play_to(self, left: int) -> None:
        """Play on until no state has more than that many tasks left."""
        passes, ranked = self._passes, self._ranked
        while (now := max(self._waiting, default=0)) > left:
            keys, chances = self._likely(now, self._slack / ranked.size)
            # A state takes at most `_spread` tasks, and writes a row for each subset of them.
            # No list that is played here takes more than `MOST_TASKS`, so a depth fits 8 bits.
            rows = len(keys) << self._spread
            if (size := rows * (32 * ranked.words + 80)) > 10**6:
                reserve(passes.limits, size, "the likely states")
            flow = Flow(
                np.empty((rows, ranked.words), np.uint64), np.empty(rows, np.int8), np.empty(rows)
            )
            rows = play_round(keys, chances, ranked.arrays, self._wishes, self._room, flow)
            self._add(chances)
            for depth in range(1, self._spread + 1):
                if len(found := (flow.depth[:rows] == depth).nonzero()[0]):
                    self._waiting[now - depth].append((flow.keys[found], flow.chance[found]))
            passes.states += len(keys)
            passes.clock.check()

    def arrivals(self) -> Array:
        """Return the keys of the likely states that play has come to."""
        for left in list(self._waiting):
            keys, chances = self._likely(left, self._slack / self._spread)
            if len(keys):
                self._waiting[left].append((keys, chances))
        empty = np.empty((0, self._ranked.words), np.uint64)
        return np.concatenate([empty, *(keys for ((keys, _),) in self._waiting.values())])

    def bound(self, end_game: FloatPass | None = None) -> Fraction:
        """Return a bound on the expected time, after `arrivals` or after playing to the end.

        `end_game` is the screen of the arrivals, whose preferred moves are played from there on.
        """
        factor = 1 / (1 - Fraction(self._roundings, 2**53))
        if end_game and end_game.error:
            for left, ((keys, chances),) in self._waiting.items():
                layer = end_game.graph.layers[left]
                rows = KeyIndex(layer.reached).find(keys)
                rows = rows if layer.node_of is None else layer.node_of[rows]
                self._add(chances * end_game.times[layer.first_node + rows])
            # Any pass over these arrivals has moves this close to the best, so a saved list too.
            factor /= (1 - end_game.error) ** 3
        return Fraction(self._rounds) * factor
