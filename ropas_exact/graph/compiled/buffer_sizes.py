"""What a state costs to solve, and how much scratch that takes."""

import math
from threading import Lock

from ropas_exact.core.assignments import too_many_assignments
from ropas_exact.graph.compiled.keys import check_numbering
from ropas_exact.graph.compiled.outcomes import OutcomeArrays, new_outcome_arrays
from ropas_exact.graph.compiled.ranked_tasks import RankedTasks
from ropas_exact.graph.compiled.undominated import KindArrays, new_kind_arrays
from ropas_exact.runtime.limits import Limits, reserve

_SPARE = 64  # up to at least this many spare tasks, a state has a cost of its own


class BufferSizes:
    """The most scratch that any state covered so far needs.

    Kernels check no index, so these bounds are all that keeps them inside their buffers. The walk
    covers every state that it follows, and the bounds grow until it ends. Later passes try only
    those states, and make their scratch after the walk.

    A state's *spare* tasks are its usable ones beyond the first of each kind.

    Attributes:
        most_spare: states with at least this many spare tasks are treated alike.
        outcomes_up_to: entry d is the most outcomes of up to d tasks.
        plus_size: the most entries of `OutcomeArrays.plus`.
        assignments: the most assignments.
    """

    def __init__(self, ranked: RankedTasks, limits: Limits) -> None:
        patterns = ranked.candidates.patterns
        check_numbering(max(len(patterns.patterns), len(patterns.blocks)), "groups of workers")
        self.ranked = ranked
        self.limits = limits
        self.most_blocks = patterns.most_blocks
        # Under the exclusive rule more tasks can mean fewer assignments, since fewer workers are
        # left to choose from. From `most_blocks` tasks on it cannot, so only there may we round up.
        self.most_spare = max(_SPARE, self.most_blocks)
        self.outcomes_up_to = [1] * (self.most_blocks + 1)
        self.plus_size = 1
        self.assignments = 1
        self._lock = Lock()

    def cover(self, kinds: int, spare: int) -> tuple[int, int]:
        """Raise the bounds for a state, or refuse it. Return its assignments and its effort.

        The effort is in units of work, each about the time of comparing one assignment.

        A state that was covered without dominance may be tried with it. That leaves it no more
        kinds and tasks, and takes tasks away only where `most_blocks` remain, so the bounds hold.
        """
        ranked = self.ranked
        if spare < self.most_spare:
            usable = kinds + spare
        else:  # eligible tasks are an antichain, and at most `most_blocks` of a kind are usable
            usable = min(ranked.width, kinds * self.most_blocks)
        assignments = ranked.candidates.patterns.count(kinds, usable)
        if assignments > self.limits.assignments:
            raise too_many_assignments(ranked.order, self.limits)
        # An outcome is a subset of the usable tasks, and also a multiset of the kinds.
        outcomes_up_to = []
        subsets = 0
        for tasks in range(self.most_blocks + 1):
            subsets += math.comb(usable, tasks)
            outcomes_up_to.append(min(subsets, math.comb(kinds + tasks, tasks)))
        outcomes = outcomes_up_to[-1]
        # Only an outcome of fewer than `most_blocks` tasks is extended, once by each kind.
        plus_size = outcomes_up_to[-2] * kinds
        needed_bytes = outcomes * (120 + 16 * ranked.words) + 4 * plus_size
        if needed_bytes > 10**6:
            reserve(self.limits, needed_bytes, "the table of outcomes")
        with self._lock:
            self.outcomes_up_to = list(map(max, self.outcomes_up_to, outcomes_up_to))
            self.plus_size = max(self.plus_size, plus_size)
            self.assignments = max(self.assignments, assignments)
        return assignments, 60 + assignments + outcomes * (7 + 2 * ranked.words)

    def new_kinds(self) -> KindArrays:
        """Return scratch for the kinds of any state."""
        ranked = self.ranked
        return new_kind_arrays(ranked.size, ranked.words, ranked.width, self.most_blocks)

    def new_outcomes(self) -> OutcomeArrays:
        """Return scratch for the outcomes of any state covered so far."""
        outcomes = self.outcomes_up_to[-1]
        return new_outcome_arrays(outcomes, self.plus_size, self.ranked.words, self.most_blocks)
