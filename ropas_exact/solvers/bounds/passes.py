"""Floating-point passes over parts of one stage's graph, within a budget of work."""

import hashlib
import math
from collections.abc import Iterator, Mapping
from functools import cache

import numpy as np

from ropas_exact.core.recurrence import Choice
from ropas_exact.errors import LimitError
from ropas_exact.graph.compiled.layers import LayeredGraph
from ropas_exact.graph.compiled.locating import Locator
from ropas_exact.graph.compiled.ranked_tasks import RankedTasks
from ropas_exact.graph.moves import CandidateMoves, Move
from ropas_exact.runtime.compiler.jit import Array
from ropas_exact.runtime.limits import Clock, Limits
from ropas_exact.solvers.bounds.play import Table
from ropas_exact.solvers.lattice.float_pass import FloatPass
from ropas_exact.solvers.lattice.weights import SuccessWeights

_DIGEST_ROWS = 10_000  # nodes whose keys are unpacked at once


class Passes:
    """Builds and scans graphs.

    Attributes:
        states: how many states all the work so far has visited.
    """

    def __init__(
        self, candidates: CandidateMoves, limits: Limits, jobs: int | None, clock: Clock
    ) -> None:
        self.ranked, self.weights = RankedTasks(candidates), SuccessWeights(candidates.patterns)
        self.limits, self.jobs, self.clock, self.states = limits, jobs, clock, 0

    def walk(self, roots: Array, work: float, opening: bool = False) -> FloatPass:
        """Return the screen of what moves lead to from the roots, not yet scanned.

        With `opening`, the walk ends at a frontier where the work would be more than that.
        """
        if opening:
            return self.walk_within(roots, 4 * work, self.opening_effort(work))
        return self.walk_within(roots, work, None)

    def opening_effort(self, work: float) -> float:
        """Return the effort at which an opening with that much work ends."""
        return min(work, self.limits.work / 4)

    def walk_within(self, roots: Array, most: float, effort: float | None) -> FloatPass:
        """Return the screen of a walk that ends at `effort`, if given, and is refused past `most_blocks`.

        The roots and the effort determine its nodes.
        """
        graph = LayeredGraph(
            self.ranked,
            roots,
            self.limits,
            most_effort=min(self.limits.work, most),
            opening_effort=math.inf if effort is None else effort,
            jobs=self.jobs,
            clock=self.clock,
        )
        self.states += graph.size
        return FloatPass(graph, self.weights)

    def solved(self, roots: Array, work: float, with_moves: bool = False) -> FloatPass | None:
        """Return the scanned screen of all that the roots lead to, or None if that is too much."""
        try:
            float_pass = self.walk(roots, work)
            float_pass.run(self.clock, with_moves)
        except LimitError:
            self.clock.check()
            return None
        return float_pass


class PreferredMoves:
    """The move that floats prefer in each normal state that a screen has a node for.

    Attributes:
        effort: that of the screen's walk, as `Passes.walk_within` takes it.
    """

    def __init__(self, float_pass: FloatPass, effort: float | None = None) -> None:
        self.float_pass, self.effort, self._locator = float_pass, effort, Locator(float_pass.graph)

    def __call__(self, normal: int) -> Choice | None:
        place = self._locator.find(normal)
        return place and place.carry(self.float_pass.preferred(place.left, place.row).choice)

    def _layers(self) -> Iterator[tuple[Array, Iterator[Move]]]:
        """Yield the nodes of each unfinished layer, and their moves."""
        for left, layer in self.float_pass.graph.layers.items():
            if left:
                yield layer.nodes, self.float_pass.preferred_in_layer(left)

    def listed(self) -> dict[int, Choice]:
        """Return the move of each node, in the order in which isomorphic ones are looked for."""
        ranked = self.float_pass.graph.ranked
        return {
            ranked.state(key): move.choice
            for nodes, moves in self._layers()
            for key, move in zip(nodes, moves, strict=True)
        }

    def digest(self) -> str:
        """Return a hash of `listed` that owes nothing to the way keys and moves are held."""
        graph = self.float_pass.graph
        remainders, assignments = hashlib.sha256(), hashlib.sha256()
        packed = cache(lambda move: np.array(move.choice, "<i4").tobytes())
        for nodes, moves in self._layers():
            for low in range(0, len(nodes), _DIGEST_ROWS):
                keys = nodes[low : low + _DIGEST_ROWS].astype("<u8").view(np.uint8)
                by_rank = np.unpackbits(keys, axis=1, bitorder="little")
                by_task = by_rank[:, graph.ranked.ranking.rank]
                remainders.update(np.packbits(by_task, axis=1, bitorder="little").tobytes())
            for move in moves:
                assignments.update(packed(move))
        return hashlib.sha256(remainders.digest() + assignments.digest()).hexdigest()


def up_to_isomorphism(candidates: CandidateMoves, moves: Mapping[int, Choice]) -> Table:
    """Return the table that `PreferredMoves.listed` was taken from, if its walk merged nodes."""
    ranked = RankedTasks(candidates)
    # With no effort to spend, the walk only sorts its roots into layers.
    graph = LayeredGraph(
        ranked, ranked.keys(moves), candidates.limits, merge=False, opening_effort=0
    )
    graph.merged = True
    locator = Locator(graph)

    def choice(normal: int) -> Choice | None:
        if normal in moves:
            return moves[normal]
        place = locator.find(normal)
        return place and place.carry(moves[locator.state(place)])

    return choice
