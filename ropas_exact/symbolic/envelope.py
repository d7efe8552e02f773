"""The dynamic program over piecewise rational functions, on one interval of the domain."""

from collections.abc import Hashable, Iterable, Iterator
from functools import partial
from itertools import groupby

from ropas_exact.core.recurrence import Choice
from ropas_exact.graph.forecast import FoldCost
from ropas_exact.graph.moves import Move
from ropas_exact.runtime.limits import EXACT_COST, Clock
from ropas_exact.symbolic.interval import Interval
from ropas_exact.symbolic.line import Mark
from ropas_exact.symbolic.parts import Parts
from ropas_exact.symbolic.ratio import Ratio
from ropas_exact.symbolic.sweep import Curve, Sweep

_OPERATIONS_PER_MOVE = 2  # beside its arithmetic
# As measured, a move takes an operation for every two tasks left, and on average half are left.
_TASKS_PER_OPERATION = 4


class _Fold:
    """The time that it takes to finish one series part, from each node that has been needed."""

    def __init__(self, parts: Parts, part: int, sweep: Sweep) -> None:
        self.graph = parts.graph(part)
        self._sweep = sweep
        self._curves = {self.graph.finished: sweep.zero}
        self._winners: dict[int, list[Move]] = {}
        self._chances: dict[Hashable, list[tuple[int, int]]] = {}
        self._moves_taken = 0

    def _work(self) -> int:
        return EXACT_COST * (
            self._sweep.times.operations + _OPERATIONS_PER_MOVE * self._moves_taken
        )

    def prepare(self, states: Iterable[int], clock: Clock) -> None:
        """Work out the curves of some states in one go."""
        roots = [state for state in states if self.graph.node(state) not in self._curves]
        if roots:
            tasks_left = self.graph.core.order.size - min(map(int.bit_count, roots))
            cost = FoldCost(EXACT_COST * tasks_left / _TASKS_PER_OPERATION, self._work)
            self.graph.fold(
                roots, self._curves, partial(self._least_curve, clock), "formulas", cost
            )

    def curve(self, state: int, clock: Clock) -> Curve:
        """Return the curve of any state of the part."""
        self.prepare([state], clock)
        return self._curves[self.graph.node(state)]

    def choice(self, node: int, mark: Mark, clock: Clock) -> Choice:
        """Return an assignment that is optimal on the whole piece just right of a point."""
        piece = self.curve(node, clock).piece_after(mark)
        return self._winners[node][piece].choice

    def _least_curve(
        self, clock: Clock, node: int, options: list[tuple[Move, list[Curve]]]
    ) -> Curve:
        candidates = (
            [(chance, later[k]) for k, chance in self._possible(move)] for move, later in options
        )
        self._moves_taken += len(options)
        curve, winners = self._sweep.minimum(candidates, clock)
        self._winners[node] = [options[k][0] for k in winners]
        return curve

    def _possible(self, move: Move) -> list[tuple[int, int]]:
        """Return the place in `move.outcomes[1:]` and the number of each chance that is not 0."""
        if move.chances_key not in self._chances:
            chances = enumerate(self.graph.chances(move)[1:])
            numbered = [(k, self._sweep.chance(a)) for k, a in chances if a != 0]
            self._chances[move.chances_key] = numbered
        return self._chances[move.chances_key]


class Envelopes:
    """The least time from any real state, worked out when it is first asked."""

    def __init__(self, parts: Parts, interval: Interval) -> None:
        self.parts = parts
        self.sweep = Sweep(interval, parts.limits)
        self._folds: dict[int, _Fold] = {}
        self._tails = [self.sweep.zero]  # the time of the last 0, 1, … parts

    def curve(self, state: int) -> Curve:
        """Return a state's least time."""
        if state == self.parts.core.order.everything:
            return self.sweep.zero
        clock = Clock(self.parts.limits)
        part, part_state = self.parts.series.locate(state)
        later = len(self.parts) - 1 - part
        while len(self._tails) <= later:
            whole = self._fold(len(self.parts) - len(self._tails)).curve(0, clock)
            self._tails.append(self.sweep.total(whole, self._tails[-1]))
        return self.sweep.total(self._fold(part).curve(part_state, clock), self._tails[later])

    def time_after(self, mark: Mark, state: int) -> Ratio:
        """Return a state's least time just right of a point."""
        curve = self.curve(state)
        return self.sweep.times.ratio(curve.times[curve.piece_after(mark)])

    def choice_after(self, mark: Mark, state: int) -> Choice:
        """Return an assignment that is optimal in an unfinished state just right of a point."""
        clock = Clock(self.parts.limits)
        return self.parts.choice(
            lambda part, node: self._fold(part).choice(node, mark, clock), state
        )

    def every_cut(self, start: int) -> Iterator[Mark]:
        """Yield the breakpoints of all states that contain `start`, the last states first."""
        clock = Clock(self.parts.limits)
        for part, part_state in self.parts.ahead(start):
            fold = self._fold(part)
            for _, layer in groupby(reversed(fold.graph.every_node(part_state)), int.bit_count):
                nodes = list(layer)
                fold.prepare(nodes, clock)
                yield from (cut for node in nodes for cut in fold.curve(node, clock).cuts)

    def _fold(self, part: int) -> _Fold:
        if part not in self._folds:
            self._folds[part] = _Fold(self.parts, part, self.sweep)
        return self._folds[part]
