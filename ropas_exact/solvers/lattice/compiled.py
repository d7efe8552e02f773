"""The optimum of a large series part, from compiled passes over the state graph.

`LayeredGraph` lists the nodes that undominated moves reach. `_SolvedGraph.prepare` then runs the
float pass, follows its survivors, and makes their times exact.
"""

from collections.abc import Iterable, Iterator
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
from ropas_exact.solvers.lattice.integer_pass import IntegerPass, integer_pass_for
from ropas_exact.solvers.lattice.rounding import time_bounds
from ropas_exact.solvers.lattice.survivors import SurvivorFinder
from ropas_exact.solvers.lattice.weights import SuccessWeights

# A user who asks about state after state gets them all worked out at once, as soon as that would
# have cost no more than the answers so far. A layer's overhead counts as this many states.
_LAYER_COST = 100
_MOST_AT_ONCE = 300_000
_GRAPHS_KEPT = 8


class _SolvedGraph:
    """One graph, and the times and moves of its nodes. Each pass runs when it is first needed."""

    def __init__(
        self, graph: LayeredGraph, weights: SuccessWeights, roots: list[int], clock: Clock
    ) -> None:
        self.graph = graph
        self.locator = Locator(graph)
        self.float_pass = FloatPass(graph, weights)
        self.has_float_times = False
        self._roots = roots
        self._first_clock: Clock | None = clock
        self._spent = 0  # on exact times so far, counted in states

    def prepare(self, locations: Iterable[Location]) -> None:
        """Work out the exact times of some nodes."""
        if self._integer_pass is not None:  # it has solved every node
            return
        nodes = dict.fromkeys(map(self._node, locations))
        roots = [node for node in nodes if node not in self._exact_pass]
        if not roots:
            return
        if self.graph.size < self._spent and self.graph.size <= _MOST_AT_ONCE:
            roots = list(range(self.graph.size))
        clock = self._next_clock()
        self._run_float_pass(clock)
        layers = self._survivors.follow(roots, clock)
        self._spent += sum(_LAYER_COST + len(layer.moves) for layer in layers) // 4
        self._exact_pass.solve(layers, roots, clock)

    @cached_property
    def _integer_pass(self) -> IntegerPass | None:
        """The finished integer pass, if it applies. It takes the place of the other two."""
        integer_pass = integer_pass_for(self.float_pass)
        if integer_pass is not None:
            locations = map(self.locator.find, self._roots)
            roots = {(each.left, each.row) for each in locations if each is not None}
            integer_pass.run(roots, self._next_clock())
            self.has_float_times = True
        return integer_pass

    def _run_float_pass(self, clock: Clock) -> None:
        if not self.has_float_times:
            self.float_pass.run(clock)
            self.has_float_times = True

    @cached_property
    def _survivors(self) -> SurvivorFinder:
        return SurvivorFinder(self.float_pass)

    @cached_property
    def _exact_pass(self) -> ExactPass[bytes]:
        patterns, finished = self.graph.ranked.candidates.patterns, self.graph.layers[0].first_node
        return ExactPass(patterns, self._survivors.weights.__getitem__, finished, self.graph.limits)

    def _next_clock(self) -> Clock:
        """Return the clock of the request that built the graph, and a new one to each later."""
        clock = self._first_clock
        self._first_clock = None
        return Clock(self.graph.limits) if clock is None else clock

    def _node(self, location: Location) -> int:
        return self.graph.layers[location.left].first_node + location.row

    def has_time(self, location: Location) -> bool:
        """Say whether `time` can give a node's time. The integer pass may not have kept it."""
        if self._integer_pass is None:
            return True
        return self._integer_pass.has_time(location.left, location.row)

    def time(self, location: Location) -> mpq:
        """Return the least time of a node that `has_time`."""
        if self._integer_pass is not None:
            return self._integer_pass.time(location.left, location.row)
        self.prepare([location])
        return self._exact_pass.time(self._node(location))

    def move(self, location: Location) -> Move:
        """Return a node's first optimal move."""
        if self._integer_pass is not None:
            return self._integer_pass.move(location.left, location.row)
        node = self._node(location)
        if node not in self._exact_pass.best_moves:
            self.prepare([location])
        return self.float_pass.read_move(self._exact_pass.best_moves[node])

    def float_bounds(self, location: Location) -> tuple[Fraction, Fraction] | None:
        """Return the bounds that floating point proves, if it proves any."""
        if self.float_pass.error is None:
            return None
        self._run_float_pass(self._next_clock())
        return time_bounds(
            float(self.float_pass.times[self._node(location)]), self.float_pass.error
        )

    def fixed_point_bounds(self, location: Location, bits: int) -> tuple[Fraction, Fraction]:
        """Return bounds that are at most a unit for each task apart, with that many bits."""
        if self._integer_pass is not None and self.has_time(location):
            time = to_fraction(self.time(location))
            return time, time
        root = self._node(location)
        clock = self._next_clock()
        self._run_float_pass(clock)
        layers = self._survivors.follow([root], clock)
        return self._exact_pass.fixed_point_bounds(layers, root, bits, clock)


class CompiledSolver:
    """A `PartSolver` for a large part.

    The `main` graph has what moves lead to from the start. Other states get graphs of their own.
    """

    def __init__(self, candidates: CandidateMoves, jobs: int | None, clock: Clock) -> None:
        self.ranked = RankedTasks(candidates)
        self.weights = SuccessWeights(candidates.patterns)
        self.jobs = jobs
        self._normal = candidates.ranking.normal
        self._finished = candidates.core.order.everything
        self.main = self._walk([0], clock)
        self._others: list[_SolvedGraph] = []
        self._spent = 0  # on the other graphs so far, counted in states
        self._tried_all_states = False

    def _walk(self, roots: list[int], clock: Clock, complete: bool = False) -> _SolvedGraph:
        may_merge = not complete and self.ranked.ranking.has_lookalike_kinds
        graph = LayeredGraph(
            self.ranked,
            self.ranked.keys(roots),
            self.ranked.candidates.limits,
            complete=complete,
            merge=None if may_merge else False,
            jobs=self.jobs,
            clock=clock,
        )
        return _SolvedGraph(graph, self.weights, roots, clock)

    @cached_property
    def _state_count(self) -> int | None:
        return self.ranked.ranking.count_states(_MOST_AT_ONCE)

    def _all_states_are_cheaper(self) -> bool:
        return self._state_count is not None and self._spent >= self._state_count // 4

    def _add_graph(self, roots: list[int]) -> None:
        """Cover some normal states, or every state if that has become the cheaper way."""
        clock = Clock(self.ranked.candidates.limits)
        self._spent += len(roots)
        if not self._tried_all_states and self._all_states_are_cheaper():
            self._tried_all_states = True
            try:
                self._others = [self._walk([0], clock, complete=True)]
                return
            except LimitError:
                pass  # the states asked for may still be within the limits
        added = self._walk(roots, clock)
        self._others = [added, *self._others[:_GRAPHS_KEPT]]
        self._spent += (added.graph.size + _LAYER_COST * len(added.graph.layers)) // 4

    def _locations(self, normal: int, for_move: bool) -> Iterator[tuple[_SolvedGraph, Location]]:
        """Yield each graph that has a node for a normal state, with that node."""
        # Only the main graph lends its moves by isomorphism, so that the order in which states are
        # asked about does not change how ties are broken.
        for solved in self.main, *self._others:
            location = solved.locator.find(normal, isomorphic=solved is self.main or not for_move)
            if location is not None:
                yield solved, location

    def _locate_time(self, normal: int) -> tuple[_SolvedGraph, Location] | None:
        for solved, location in self._locations(normal, for_move=False):
            if solved.has_time(location):
                return solved, location
        return None

    def prepare(self, states: Iterable[int]) -> None:
        """Work out the times of some states."""
        wanted = [x for x in dict.fromkeys(map(self._normal, states)) if x != self._finished]
        while wanted:
            by_graph: dict[_SolvedGraph, list[Location]] = {}
            missing = []
            for normal in wanted:
                found = self._locate_time(normal)
                if found is None:
                    missing.append(normal)
                else:
                    solved, location = found
                    by_graph.setdefault(solved, []).append(location)
            for solved, locations in by_graph.items():
                solved.prepare(locations)
            if missing:
                self._add_graph(missing)
            wanted = missing

    def value(self, state: int) -> mpq:
        """Return the least time."""
        normal = self._normal(state)
        while True:
            found = self._locate_time(normal)
            if found is not None:
                solved, location = found
                return solved.time(location)
            self._add_graph([normal])

    def choice(self, state: int) -> Choice:
        """Return the first optimal move of the state, or of the main graph's node for it."""
        normal = self._normal(state)
        while True:
            for solved, location in self._locations(normal, for_move=True):
                choice = location.carry(solved.move(location).choice)
                return self.ranked.ranking.from_normal(state, choice)
            self._add_graph([normal])

    def representative(self, state: int) -> int:
        """Return a state that `choice` plays alike."""
        normal = self._normal(state)
        # Where two nodes may be isomorphic and yet break a tie differently, neither can stand in.
        if self.main.graph.merged and self.main.graph.all_different:
            location = self.main.locator.find(normal)
            if location is not None and location.tasks:
                return self.main.locator.state(location)
        return normal

    @property
    def states(self) -> int:
        """The number of nodes of the main graph."""
        return self.main.graph.size

    @property
    def has_quick_bounds(self) -> bool:
        """Whether the main graph has its times in floating point."""
        return self.main.has_float_times

    def float_bounds(self) -> tuple[Fraction, Fraction] | None:
        """Return the bounds that floating point proves for the start, if it proves any."""
        return self.main.float_bounds(Location(self.ranked.size, 0))

    def fixed_point_bounds(self, bits: int) -> tuple[Fraction, Fraction]:
        """Return bounds for the start, with that many bits after the point."""
        return self.main.fixed_point_bounds(Location(self.ranked.size, 0), bits)
