"""The optimum of a large problem, from compiled passes over the state graph."""

from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property

from gmpy2 import mpq

from ropas_exact.core.recurrence import Choice
from ropas_exact.errors import LimitError
from ropas_exact.graph.compiled.layers import LayeredGraph
from ropas_exact.graph.compiled.locating import Location, Locator
from ropas_exact.graph.compiled.ranked_tasks import RankedTasks
from ropas_exact.graph.moves import CandidateMoves, Move
from ropas_exact.model.numerals import to_fraction
from ropas_exact.runtime.limits import Clock
from ropas_exact.solvers.lattice.exact_pass import ExactPass
from ropas_exact.solvers.lattice.float_pass import FloatPass
from ropas_exact.solvers.lattice.integer_pass import IntegerPass
from ropas_exact.solvers.lattice.rounding import enclosure
from ropas_exact.solvers.lattice.survivors import Tracer
from ropas_exact.solvers.lattice.weights import SuccessWeights

# A user who asks about state after state gets them all worked out at once, as soon as that would
# have cost no more than the answers so far. A layer's overhead counts as this many states.
_LAYER_COST = 100
_MOST_AT_ONCE = 300_000
_PASSES_KEPT = 8


class _Pass:
    """One graph, and the times and moves of its nodes."""

    def __init__(
        self, graph: LayeredGraph, odds: SuccessWeights, roots: list[int], clock: Clock
    ) -> None:
        self.graph, self.locator, self.float_pass = graph, Locator(graph), FloatPass(graph, odds)
        self._roots, self._spent = roots, 0
        self._clock: Clock | None = clock
        self._exact = ExactPass(odds, graph.layers[0].first_node, graph.limits)
        self.has_floats = False

    def _time_left(self) -> Clock:
        """Return the clock of the request that built the graph, and a new one to each later."""
        clock, self._clock = self._clock, None
        return clock or Clock(self.graph.limits)

    @cached_property
    def _integers(self) -> IntegerPass | None:
        integers = IntegerPass(self.float_pass)
        if not integers.fit:
            return None
        places = filter(None, map(self.locator.find, self._roots))
        integers.solve({(place.left, place.row) for place in places}, self._time_left())
        self.has_floats = True
        return integers

    def _scan(self, clock: Clock) -> None:
        if not self.has_floats:
            self.float_pass.run(clock)
            self.has_floats = True

    @cached_property
    def _tracer(self) -> Tracer:
        return Tracer(self.float_pass)

    def _number(self, place: Location) -> int:
        return self.graph.layers[place.left].first_node + place.row

    def prepare(self, places: Iterable[Location]) -> None:
        """Work out the times of some nodes."""
        if self._integers:
            return
        if roots := [n for n in dict.fromkeys(map(self._number, places)) if n not in self._exact]:
            clock, size = self._time_left(), self.graph.size
            self._scan(clock)
            if size < self._spent and size <= _MOST_AT_ONCE:
                roots = list(range(size))
            plan = self._tracer.plan(roots, clock)
            self._spent += sum(_LAYER_COST + len(step.moves) for step in plan) // 4
            self._exact.solve(plan, roots, clock)

    def has_time(self, place: Location) -> bool:
        """Say whether `time` gives a node's time."""
        return not self._integers or self._integers.has_time(place.left, place.row)

    def time(self, place: Location) -> mpq | None:
        """Return a node's least time, unless it was not kept."""
        if self._integers:
            return self._integers.time(place.left, place.row)
        self.prepare([place])
        return self._exact.time(self._number(place))

    def move(self, place: Location) -> Move:
        """Return a node's first optimal move."""
        if self._integers:
            return self._integers.move(place.left, place.row)
        if self._number(place) not in self._exact.best_moves:
            self.prepare([place])
        return self._exact.best_moves[self._number(place)]

    def float_bounds(self, place: Location) -> tuple[Fraction, Fraction] | None:
        """Return the bounds that floating point proves, if it proves any."""
        if self.float_pass.error is None:
            return None
        self._scan(self._time_left())
        return enclosure(float(self.float_pass.times[self._number(place)]), self.float_pass.error)

    def fixed_point_bounds(self, place: Location, bits: int) -> tuple[Fraction, Fraction]:
        """Return bounds that are at most a unit for each task apart, with that many bits."""
        if self._integers and (time := self.time(place)) is not None:
            return to_fraction(time), to_fraction(time)
        root, clock = self._number(place), self._time_left()
        self._scan(clock)
        return self._exact.fixed_point_bounds(self._tracer.plan([root], clock), root, bits, clock)


class CompiledSolver:
    """Answers for any state of one problem.

    The main pass covers what moves lead to from the start. Other states get passes of their own.
    """

    def __init__(self, candidates: CandidateMoves, jobs: int | None, clock: Clock) -> None:
        self.ranked, self.weights, self.jobs = (
            RankedTasks(candidates),
            SuccessWeights(candidates.patterns),
            jobs,
        )
        self._normal, self._finished = candidates.ranking.normal, candidates.core.order.everything
        self.main = self._pass([0], clock)
        self._others: list[_Pass] = []
        self._spent, self._has_all = 0, False

    def _pass(self, roots: list[int], clock: Clock, complete: bool = False) -> _Pass:
        ranked, merge = self.ranked, False if complete else None
        graph = LayeredGraph(
            ranked,
            ranked.keys(roots),
            ranked.candidates.limits,
            complete=complete,
            merge=merge,
            jobs=self.jobs,
            clock=clock,
        )
        return _Pass(graph, self.weights, roots, clock)

    @cached_property
    def _all_states(self) -> int | None:
        return self.ranked.ranking.count_states(_MOST_AT_ONCE)

    def _add_pass(self, roots: list[int]) -> None:
        """Cover some normal states, or every state if that has become the cheaper way."""
        clock = Clock(self.ranked.candidates.limits)
        self._spent += len(roots)
        if not self._has_all and self._spent >= (self._all_states or 2**62) // 4:
            self._has_all = True
            try:
                self._others = [self._pass([0], clock, complete=True)]
                return
            except LimitError:
                pass  # the states asked for may still be within the limits
        self._others = [self._pass(roots, clock), *self._others[:_PASSES_KEPT]]
        graph = self._others[0].graph
        self._spent += (graph.size + _LAYER_COST * len(graph.layers)) // 4

    def _places(self, normal: int, for_move: bool = False) -> Iterable[tuple[_Pass, Location]]:
        # Only the main pass lends its moves by isomorphism, so that the order in which states are
        # asked about does not change how ties are broken.
        for each in self.main, *self._others:
            if place := each.locator.find(normal, isomorphic=each is self.main or not for_move):
                yield each, place

    def prepare(self, states: Iterable[int]) -> None:
        """Work out the times of some states."""
        normals = [x for x in dict.fromkeys(map(self._normal, states)) if x != self._finished]
        while True:
            found: dict[_Pass, list[Location]] = {}
            missing = []
            for normal in normals:
                for each, place in self._places(normal):
                    if each.has_time(place):
                        found.setdefault(each, []).append(place)
                        break
                else:
                    missing.append(normal)
            for each, places in found.items():
                each.prepare(places)
            if not (normals := missing):
                return
            self._add_pass(missing)

    def value(self, state: int) -> mpq:
        """Return the least time."""
        normal = self._normal(state)
        while True:
            for each, place in self._places(normal):
                if (time := each.time(place)) is not None:
                    return time
            self._add_pass([normal])

    def choice(self, state: int) -> Choice:
        """Return the first optimal move of the state, or of the main pass's node for it."""
        normal = self._normal(state)
        while not (found := next(iter(self._places(normal, for_move=True)), None)):
            self._add_pass([normal])
        each, place = found
        return self.ranked.ranking.from_normal(state, place.carry(each.move(place).choice))

    def representative(self, state: int) -> int:
        """Return a state that `choice` plays alike."""
        normal, graph = self._normal(state), self.main.graph
        # Where two nodes may be isomorphic and yet break a tie differently, neither can stand in.
        place = self.main.locator.find(normal) if graph.merged and graph.all_different else None
        return self.main.locator.state(place) if place and place.tasks else normal

    @property
    def states(self) -> int:
        """The number of nodes of the main pass."""
        return self.main.graph.size

    @property
    def has_quick_bounds(self) -> bool:
        """Whether the main pass has its times in floating point."""
        return self.main.has_floats

    def float_bounds(self) -> tuple[Fraction, Fraction] | None:
        """Return the bounds that floating point proves for the start, if it proves any."""
        return self.main.float_bounds(Location(self.ranked.size, 0))

    def fixed_point_bounds(self, bits: int) -> tuple[Fraction, Fraction]:
        """Return bounds for the start, with that many bits after the point."""
        return self.main.fixed_point_bounds(Location(self.ranked.size, 0), bits)
