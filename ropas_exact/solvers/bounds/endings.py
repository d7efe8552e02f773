"""The small remainders among which the quickest of each size is found."""

import numpy as np

from ropas_exact.graph.compiled.keys import to_keys, to_set
from ropas_exact.graph.compiled.ranked_tasks import RankedTasks
from ropas_exact.runtime.compiler.jit import Array


class Endings:
    """Remainders by size, grown from the sinks by adding tasks in decreasing rank.

    A task comes with its descendants and its later twins. If all tasks have the same
    probabilities, it comes with every later task that has no other descendants, since trading it
    for one of those that is missing gives a remainder that is no slower. Nothing else is merged:
    remainders that look alike may grow differently.

    Attributes:
        keys: those of each size so far.
    """

    def __init__(self, ranked: RankedTasks) -> None:
        self._ranked, self._uniform = ranked, not ranked.arrays.colour.any()
        self.keys: list[Array] = [np.zeros((1, ranked.words), np.uint64)]
        self._lowest = np.array([ranked.size])  # the least rank in each of the largest, descending
        self._descendants = np.bitwise_count(ranked.arrays.descendants).sum(axis=1)
        self._needs: dict[int, tuple[int, Array]] = {}

    def _need(self, task: int) -> tuple[int, Array]:
        """Return the tasks that come with one: their number, and their key."""
        if task not in self._needs:
            ranked, below = self._ranked, self._ranked.arrays.descendants
            if self._uniform:
                along = ~(below[task + 1 :] & ~below[task]).any(axis=1)
                ranks = (along.nonzero()[0] + task + 1).tolist()
            else:
                ranking, above = ranked.ranking, ranked.order.ancestors
                own = ranking.tasks[task]
                twins = (j for j in ranking.kinds[ranking.kind[own]] if above[j] == above[own])
                ranks = [rank for j in twins if (rank := ranking.rank[j]) > task]
            needed = to_set(below[task]) | sum(1 << rank for rank in ranks)
            self._needs[task] = needed.bit_count(), to_keys([needed], ranked.words)[0]
        return self._needs[task]

    def grow(self, most: int) -> bool:
        """Add the remainders of the next size, unless they are more than `most_blocks` or all tasks."""
        size, smaller = len(self.keys) - 1, self.keys[-1]
        if size + 1 >= self._ranked.size:
            return False
        grown, lowest, count = [], [], 0
        for task in (self._descendants[: self._lowest[0]] <= size).nonzero()[0][::-1].tolist():
            needed, key = self._need(task)
            if needed <= size:
                some = smaller[: len(smaller) - self._lowest[::-1].searchsorted(task, "right")]
                some = some[(some & key == key).all(axis=1)]
                some[:, task >> 6] |= np.uint64(1 << (task & 63))
                grown.append(some)
                lowest.append(np.full(len(some), task))
                if (count := count + len(some)) > most:
                    return False
        self.keys.append(np.concatenate(grown))
        self._lowest = np.concatenate(lowest)
        return True
