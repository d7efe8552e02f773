"""The nodes that moves lead to from some roots, in layers by the number of tasks left."""

from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ropas_exact.errors import LimitError
from ropas_exact.graph.compiled.buffer_sizes import BufferSizes
from ropas_exact.graph.compiled.isomorphisms import Isomorphisms
from ropas_exact.graph.compiled.keys import distinct
from ropas_exact.graph.compiled.ranked_tasks import RankedTasks
from ropas_exact.graph.compiled.successors import Successors
from ropas_exact.graph.forecast import forecast
from ropas_exact.runtime.compiler.jit import Array
from ropas_exact.runtime.limits import DEFAULT_LIMITS, Clock, Limits, reserve
from ropas_exact.runtime.progress import progress

_LARGEST_INDEX = 2**31 - 2**26
# Merging is tried after every layer that takes less effort than this. Otherwise it is tried if
# the last try left at most this share of the states, and otherwise after a pause of some layers.
_CHEAP_MERGE = 10_000
_GOOD_MERGE = 0.6
_FIRST_PAUSE = 3
_REPEATS = 6  # a successor is seldom listed more often


class TooManyStatesError(LimitError):
    """The graph is past the limit on states."""


class Layer(NamedTuple):
    """The states with one number of tasks left.

    Attributes:
        nodes: the keys of those that stand for the others.
        aliases: the keys of all that a move leads to.
        stands_for: the node of each alias, or None if they are the same.
        first: the number of the first node, counted over all layers.
        cost: the mean effort of a node.
    """

    nodes: Array
    reached: Array
    node_of: Array | None
    first_node: int
    mean_effort: float


class LayeredGraph:
    """A compiled walk over the reduced graph.

    Args:
        complete: follow every assignment, dominated or not.
        merge: whether to merge isomorphic remainders in every layer or in none. By default it is
            done where it pays.
        effort: the most effort, as `BufferSizes.price` counts it. By default it is the limit on work,
            unless that was lowered, since it then counts assignments alone.
        opening_effort: stop following moves before the effort passes this, which leaves a *frontier*.

    Attributes:
        layers: by the number of tasks left, most first.
        frontier: the layers with at most this many tasks left have not been followed.
        merged: whether any two isomorphic remainders were merged.
        distinct: whether no two nodes have isomorphic remainders.

    Raises:
        LimitError: if solving the graph would pass a limit.
    """

    def __init__(
        self,
        ranked: RankedTasks,
        roots: Array,
        limits: Limits,
        *,
        complete: bool = False,
        merge: bool | None = None,
        most_effort: float | None = None,
        opening_effort: float = np.inf,
        jobs: int | None = None,
        clock: Clock | None = None,
    ) -> None:
        self.ranked, self.limits, self.jobs = ranked, limits, jobs
        self.sizes, self.layers = BufferSizes(ranked, limits), dict[int, Layer]()
        self.size, self.effort, self.frontier = 0, 0.0, 0
        self._assignments, self._most_effort = (
            0.0,
            most_effort or max(limits.work, DEFAULT_LIMITS.work),
        )
        self.merged, self.all_different = False, True
        self._clock, self._enough = clock or Clock(limits), opening_effort
        self._merge = (
            False if merge is None and not ranked.candidates.core.repeats_columns else merge
        )
        self._pause = self._next_pause = 0
        self._may_merge = self._merge is not False  # the layer that is gathered next
        self._waiting: defaultdict[int, list[Array]] = defaultdict(list)
        left = np.bitwise_count(roots).sum(axis=1)
        for count in np.unique(left).tolist() if len(roots) > 1 else left.tolist():
            self._waiting[count].append(ranked.normalise(roots[left == count]))
        self._walk(self._expansion(complete))

    @cached_property
    def isomorphisms(self) -> Isomorphisms:
        """The isomorphisms among this problem's remainders."""
        return Isomorphisms(self.ranked, self.jobs)

    def forget_reached(self) -> None:
        """Free the aliases, once no move will be followed again."""
        self.layers = {
            left: layer._replace(reached=layer.nodes, node_of=None)
            for left, layer in self.layers.items()
        }

    def _expansion(self, complete: bool) -> Successors:
        tasks = self.ranked.arrays
        if complete:
            tasks = tasks._replace(dominators=np.zeros_like(tasks.dominators))
        return Successors(self.sizes, tasks, self.jobs)

    def _walk(self, expansion: Successors) -> None:
        cost, history = 100.0, list[tuple[int, float]]()
        with progress("listing states") as advance:
            while self._waiting:
                left, before = max(self._waiting), self.effort
                nodes, reached, node_of = self._gather(self._waiting.pop(left))
                first, self.size = self.size, self.size + len(nodes)
                self._check(self.size, self.effort)
                if self.effort + cost * len(nodes) > self._enough and not self.frontier:
                    self.frontier = left
                if left > self.frontier:
                    cost = self._follow(expansion, nodes, left, cost) / len(nodes)
                self.layers[left] = Layer(nodes, reached, node_of, first, cost)
                history.append((len(nodes), self.effort - before))
                if self._enough == np.inf:
                    states, effort = forecast(history, self.effort, left)
                    self._check(self.size + states, self.effort + effort, foreseen=True)
                advance(len(nodes))

    def _follow(self, expansion: Successors, nodes: Array, left: int, cost: float) -> float:
        """Put the successors of a layer in waiting, and return the effort of solving it."""
        total, self._may_merge = 0.0, self._merging_next(len(nodes))
        every, ahead = self._may_merge or self._enough < np.inf, 0.0
        for keys, depths, (assignments, effort) in expansion.of(nodes, cost, every):
            total, self._assignments = total + effort, self._assignments + assignments
            for depth in range(1, min(self.sizes.most_blocks, left) + 1):
                if len(found := keys.compress(depths == depth, axis=0)):
                    self._waiting[left - depth].append(found)
            self._reserve(keys.nbytes)
            self._check(self.size, self.effort + total)
            if self._enough == np.inf and left > 4 * self.sizes.most_blocks:
                # A layer's successors can fill the memory before their own effort is counted.
                each = min(cost, self.isomorphisms.cost) if self._may_merge else cost
                ahead += len(keys) * each / _REPEATS
                whole = max(1, cost * len(nodes) / total / 2)
                self._check(self.size, self.effort + (total + ahead) * whole, foreseen=True)
        self.effort += total
        return total

    def _gather(self, batches: list[Array]) -> tuple[Array, Array, Array | None]:
        """Return the nodes, the aliases and their nodes, for the successors in one layer."""
        rows = sum(map(len, batches))
        self._reserve(rows * (16 * self.ranked.words + 24))
        nodes = reached = distinct(np.concatenate(batches))[0]
        batches.clear()
        node_of = None
        if self.ranked.ranking.mixed_kinds:
            nodes, node_of = distinct(self.ranked.normalise(reached.copy()))
        if len(nodes) > 1 and self._tries_merging(len(nodes)):
            leader, all_different = self.isomorphisms.leaders(nodes, self._clock)
            leads = leader == np.arange(len(nodes))
            kept = int(np.count_nonzero(leads))
            self._note_merge(len(nodes), kept, all_different)
            if kept < len(nodes):
                number = (np.cumsum(leads, dtype=np.int32) - 1)[leader]
                nodes = nodes[leads]
                node_of = number if node_of is None else number[node_of]
        return nodes, reached, node_of

    def _merging_next(self, states: int) -> bool:
        """Say whether to try merging in the layer after one of that many states."""
        if self._merge is not None:
            return self._merge
        self._pause -= 1
        return self._pause < 0 or states * self.isomorphisms.cost < _CHEAP_MERGE

    def _tries_merging(self, states: int) -> bool:
        cost = states * self.isomorphisms.cost if self._may_merge else 0
        tries = self._may_merge and self.effort + cost < self._enough
        self._check(self.size, self.effort + 2 * cost * tries)
        self.all_different &= tries
        return tries

    def _note_merge(self, states: int, kept: int, all_different: bool) -> None:
        self.merged |= kept < states
        self.all_different &= all_different
        self.effort += self.isomorphisms.cost * (states + 4 * (states - kept))
        if kept <= _GOOD_MERGE * states:
            self._pause = self._next_pause = 0
        elif states * self.isomorphisms.cost >= _CHEAP_MERGE:
            self._pause = self._next_pause = max(_FIRST_PAUSE, self._next_pause + 1)

    def _reserve(self, size: int) -> None:
        if size > 100_000:
            reserve(self.limits, size, f"a dag of width {self.ranked.order.dag_width}")

    def _check(self, states: float, effort: float, foreseen: bool = False) -> None:
        self._clock.check()
        most, order = min(self.limits.states, _LARGEST_INDEX), self.ranked.order
        needs = "is on course for" if foreseen else "needs"
        if states > most:
            raise TooManyStatesError(
                f"the dag has width {order.dag_width}, and after every reduction it {needs} more "
                f"than {most:,} states, the limit (--max-states raises it)"
            )
        if effort > self._most_effort or self._assignments > self.limits.work:
            raise LimitError(
                f"the dag has width {order.dag_width}, and after every reduction it {needs} more "
                f"than {self.limits.work:,} steps of work, the limit (--max-work raises it)"
            )
