"""What a state costs to solve, and how much scratch space that takes."""

import math
from threading import Lock

from ropas_exact.core.assignments import too_many_assignments
from ropas_exact.graph.compiled.keys import check_numbering
from ropas_exact.graph.compiled.outcomes import Kinds, Outcomes, new_kinds, new_outcomes
from ropas_exact.graph.compiled.ranked_tasks import RankedTasks
from ropas_exact.runtime.limits import Limits, reserve

_SPARE = 64  # up to at least this many spare tasks, a state has a price of its own


class BufferSizes:
    """The most space that any state priced so far needs.

    Kernels check no index, so these bounds are all that keeps them inside their buffers. The walk
    prices every state that it follows, and the bounds grow until it ends. Later passes try only
    those states, and make their space after the walk.

    Attributes:
        spare: states with at least this many usable tasks beyond one of each kind are priced alike.
        counts: entry d is the most outcomes of up to d tasks.
        steps: the most entries of `Outcomes.plus`.
        assignments: the most assignments.
    """

    def __init__(self, ranked: RankedTasks, limits: Limits) -> None:
        patterns = ranked.candidates.patterns
        check_numbering(max(len(patterns.patterns), len(patterns.blocks)), "groups of workers")
        self.ranked, self.limits, self.most_blocks = ranked, limits, patterns.most_blocks
        # Under the exclusive rule more tasks can mean fewer assignments, since fewer workers are
        # left to choose from. From `most_blocks` tasks on it cannot, so only there may we overestimate.
        self.spare = max(_SPARE, self.most_blocks)
        self.counts, self.steps, self.assignments = [1] * (self.most_blocks + 1), 1, 1
        self._lock = Lock()

    def price(self, kinds: int, spare: int) -> tuple[int, int]:
        """Return the assignments and the effort of a state, or refuse it.

        It has that many kinds, and `spare` further usable tasks. A unit of effort is about the
        time of comparing one assignment.

        A state that was priced without dominance may be tried with it. That leaves it no more
        kinds and tasks, and takes tasks away only where `most_blocks` remain, so the bounds still hold.
        """
        ranked, most = self.ranked, self.most_blocks
        # Eligible tasks are an antichain, and at most `most_blocks` of a kind are usable.
        usable = kinds + spare if spare < self.spare else min(ranked.width, kinds * most)
        assignments = ranked.candidates.patterns.count(kinds, usable)
        if assignments > self.limits.assignments:
            raise too_many_assignments(ranked.order, self.limits)
        # An outcome is a subset of the usable tasks, and also a multiset of the kinds.
        counts, subsets = [], 0
        for depth in range(most + 1):
            subsets += math.comb(usable, depth)
            counts.append(min(subsets, math.comb(kinds + depth, depth)))
        size = counts[-1] * (120 + 16 * ranked.words) + 4 * counts[-2] * kinds
        if size > 10**6:
            reserve(self.limits, size, "the table of outcomes")
        with self._lock:
            self.counts = list(map(max, self.counts, counts))
            # Only an outcome of fewer than `most_blocks` tasks is extended, once by each kind.
            self.steps = max(self.steps, counts[-2] * kinds)
            self.assignments = max(self.assignments, assignments)
        return assignments, 60 + assignments + counts[-1] * (7 + 2 * ranked.words)

    def kinds(self) -> Kinds:
        """Return space for the kinds of any state."""
        return new_kinds(self.ranked.size, self.ranked.words, self.ranked.width, self.most_blocks)

    def outcomes(self) -> Outcomes:
        """Return space for the outcomes of any state priced so far."""
        return new_outcomes(self.counts[-1], self.steps, self.ranked.words, self.most_blocks)
