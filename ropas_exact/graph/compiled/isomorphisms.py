"""Merging states whose remainders are proven isomorphic, probabilities included."""

from itertools import accumulate, chain
from typing import Any

import numpy as np

from ropas_exact.core.bitsets import members
from ropas_exact.graph.compiled import labelling
from ropas_exact.graph.compiled.keys import to_set
from ropas_exact.graph.compiled.labelling import (
    VARIANTS,
    ArcArrays,
    LabelScratch,
    new_label_scratch,
)
from ropas_exact.graph.compiled.ranked_tasks import RankedTasks
from ropas_exact.runtime.compiler.jit import Array
from ropas_exact.runtime.limits import Clock
from ropas_exact.runtime.threads import Threads

_WORK_AT_ONCE = 1_000_000


class Isomorphisms:
    """The isomorphisms among one problem's remainders.

    Attributes:
        cost: the effort of hashing one remainder.
    """

    def __init__(self, ranked: RankedTasks, jobs: int | None = 1) -> None:
        self.ranked = ranked
        ranking = ranked.ranking
        children = [[ranking.rank[j] for j in ranking.covers[task]] for task in ranking.tasks]
        parents: list[list[int]] = [[] for _ in children]
        seeds = [0] * ranked.size
        for task in reversed(range(ranked.size)):
            for child in children[task]:
                parents[child].append(task)
            below = sorted(seeds[child] for child in children[task])
            seeds[task] = hash((ranking.column_of[ranking.tasks[task]], *below))
        lists = list(chain.from_iterable(zip(parents, children, strict=True)))
        self._arcs = ArcArrays(
            np.array(list(accumulate(map(len, lists), initial=0)), np.int64),
            np.array(list(chain.from_iterable(lists)), np.int32),
            ranked.arrays.column,
            np.array(seeds, np.int64).view(np.uint64),
        )
        self.cost = 3 * ranked.size + len(self._arcs.neighbour)
        self._scratch = new_label_scratch(ranked.size)
        self._threads = Threads(jobs, lambda: new_label_scratch(ranked.size))

    def hashes(self, keys: Array, clock: Clock) -> Array:
        """Return a hash for each remainder. Where two differ, they are not isomorphic."""
        codes = np.empty(len(keys), np.uint64)  # one for each row
        self._threads.run(labelling.hash_rows, keys, (codes, self._arcs), self.cost, clock)
        return codes

    def leaders(self, keys: Array, clock: Clock) -> tuple[Array, bool]:
        """Return for each of some remainders of one size the first that is proven isomorphic.

        Also say whether the leaders are proven to be all different.
        """
        # A leader for each row. The rows have been through `distinct`, so they fit 32 bits.
        codes = self.hashes(keys, clock)
        leader = np.arange(len(keys), dtype=np.int32)
        rows = np.argsort(codes, kind="stable")
        same = codes[rows[1:]] == codes[rows[:-1]]
        if not same.any():
            return leader, True
        # Keep the rows that share their hash. A *group* is all those with one hash.
        like_previous, like_next = np.append(False, same), np.append(same, False)
        shared = like_previous | like_next
        rows = rows[shared]
        opens = ~like_previous[shared]
        starts = np.append(np.flatnonzero(opens), len(rows))
        at_once = 1 + _WORK_AT_ONCE // self.cost

        def run(scratch: LabelScratch, low: int, high: int) -> int:
            # One group can be most of a layer, so we check the clock between its rows.
            variants = unmatched = 0
            for first in range(starts[low], starts[high], at_once):
                self._threads.check_wanted()
                some = slice(first, min(first + at_once, starts[high]))
                variants, more = labelling.match_equal_hashes(
                    keys, rows[some], opens[some], variants, self._arcs, scratch, leader
                )
                unmatched += more
            return unmatched

        unmatched = 0
        groups = len(starts) - 1
        for count in self._threads.map(run, groups, 4 * self.cost * len(rows) / groups):
            unmatched += count
            clock.check()
        return leader, not unmatched

    def label(self, key: Array) -> tuple[int, Array]:
        """Return a remainder's hash, and its tasks in the order that `isomorphic` compares."""
        size, code = labelling.label(key, 0, self._arcs, self._scratch)
        return code, self._scratch.orders[VARIANTS, :size].copy()

    def isomorphic(self, one: Array, other: Array) -> bool:
        """Say whether two lists from `label` are an isomorphism, task for task."""
        size = len(one)
        return size == len(other) and labelling.matches(one, other, size, self._arcs, self._scratch)

    def search(self, one: Array, other: Array, thorough: bool = False) -> dict[int, int] | None:
        """Return an isomorphism between the remainders of two keys, if the labels give one.

        With `thorough`, return one whenever there is one.
        """
        mine, theirs = self.label(one)[1], self.label(other)[1]
        if not self.isomorphic(mine, theirs):
            if not thorough:
                return None
            from networkx import vf2pp_isomorphism

            found = (
                vf2pp_isomorphism(
                    self._networkx_graph(one), self._networkx_graph(other), node_label="code"
                )
                or {}
            )
            mine, theirs = (np.array(list(x), np.int32) for x in (found.keys(), found.values()))
            if not found or not self.isomorphic(mine, theirs):
                return None
        tasks = self.ranked.ranking.tasks
        return {tasks[a]: tasks[b] for a, b in zip(mine.tolist(), theirs.tolist(), strict=True)}

    def _networkx_graph(self, key: Array) -> Any:
        from networkx import DiGraph

        labelling.hash_rows(key, 0, 1, np.empty(1, np.uint64), self._arcs, self._scratch)
        graph = DiGraph()
        first, neighbour, column = self._arcs.first, self._arcs.neighbour, self._arcs.column
        for task in members(to_set(key[0])):
            graph.add_node(task, code=(int(self._scratch.code[task]), int(column[task])))
            children = neighbour[first[2 * task + 1] : first[2 * task + 2]].tolist()
            graph.add_edges_from((task, child) for child in children)
        return graph


class IsomorphismClasses:
    """Sorts states into classes of isomorphic remainders, one at a time."""

    def __init__(self, ranked: RankedTasks) -> None:
        self._isomorphisms = Isomorphisms(ranked)
        self._keys = ranked.keys
        self._leaders: dict[int, list[tuple[int, Array]]] = {}

    def leader(self, state: int) -> int:
        """Return the first state asked about whose remainder is proven isomorphic to this one's."""
        code, order = self._isomorphisms.label(self._keys([state]))
        variants = self._leaders.setdefault(code, [])
        for leader, other in variants:
            if self._isomorphisms.isomorphic(order, other):
                return leader
        if len(variants) < VARIANTS:
            variants.append((state, order))
        return state

    def isomorphism(self, leader: int, state: int) -> dict[int, int]:
        """Return the map from the remainder of a state's leader to its own."""
        return self._isomorphisms.search(self._keys([leader]), self._keys([state])) or {}
