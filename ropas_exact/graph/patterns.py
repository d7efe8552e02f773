"""Symmetry among workers, and the rule on sharing a task.

A *block* is the group of workers on one task, given as a count for each worker class.
A *pattern* is a list of blocks, and an assignment is a pattern with a different task for
each block. Patterns use every worker, or under the exclusive rule have one worker in each block.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import groupby, product
from operator import sub

from gmpy2 import mpq

from ropas_exact.core.assignments import count_assignments, from_shares, too_many_assignments
from ropas_exact.core.problem import Core
from ropas_exact.core.recurrence import Choice, Scalar
from ropas_exact.runtime.clock import check_time
from ropas_exact.runtime.limits import Limits, free_memory, memory_refusal

Block = tuple[int, ...]

_FEW_BLOCKS = 256  # past which putting them in order costs more than it saves


def _splits(left: Block, bound: Block, most_blocks: int) -> Iterator[tuple[Block, ...]]:
    """Yield the splits of the workers `left` into blocks, in non-increasing order from `bound`."""
    if left <= bound:
        yield (left,)
    if most_blocks == 1:
        return
    lead = next(place for place, count in enumerate(left) if count)
    ranges = [range(count, -1, -1) for count in left]
    # The greatest block takes at least its share of the leading class.
    ranges[lead] = range(left[lead], (left[lead] - 1) // most_blocks, -1)
    for block in product(*ranges):
        if block <= bound and block != left:
            for rest in _splits(tuple(map(sub, left, block)), block, most_blocks - 1):
                yield (block, *rest)


def _selections(class_sizes: Block, most_blocks: int) -> Iterator[tuple[Block, ...]]:
    """Yield the ways to pick up to `most_blocks` workers, as a block for each, fewest first."""
    classes = range(len(class_sizes))
    one_worker_of = [tuple(1 if other == each else 0 for other in classes) for each in classes]
    queue: list[tuple[int, ...]] = [()]  # the classes of the workers picked, in increasing order
    for picked in queue:
        if len(picked) == most_blocks:
            return
        last_class = picked[-1] if picked else 0
        for worker_class in classes[last_class:]:
            if picked.count(worker_class) < class_sizes[worker_class]:
                longer = (*picked, worker_class)
                queue.append(longer)
                yield tuple(one_worker_of[each] for each in longer)


def _fewest_splits(classes: Sequence[Sequence[int]], most_blocks: int) -> int:
    """Return a lower bound on the number of splits into at most `most_blocks` blocks, quickly."""
    tried = range(1, min(most_blocks, 64) + 1)
    # Partitions of the largest class of identical workers.
    ways = [1] + [0] * max(map(len, classes))
    for part in tried:
        for total in range(part, len(ways)):
            ways[total] += ways[total - part]
    return max(ways[-1], *(count_assignments(classes, k) // math.factorial(k) for k in tried))


def _repeats(pattern: tuple[int, ...]) -> tuple[int, ...]:
    """Return how often a pattern has each of its blocks, in increasing order."""
    if len(set(pattern)) == len(pattern):  # as nearly always with unequal workers
        return (1,) * len(pattern)
    return tuple(sorted(len(list(equal)) for _, equal in groupby(pattern)))


class PatternTable:
    """Some patterns of a problem, by number.

    Attributes:
        blocks: every block that some pattern has.
        patterns: the blocks of each, as indices into `blocks`.
    """

    def __init__(self, core: Core) -> None:
        self.core = core
        self.blocks: list[Block] = []
        self.patterns: list[tuple[int, ...]] = []

    def add(self, blocks: Sequence[Block]) -> int:
        """Add a pattern, and return its number."""
        self.patterns.append(tuple(range(len(self.blocks), len(self.blocks) + len(blocks))))
        self.blocks += blocks
        return len(self.patterns) - 1

    def failure_chance(self, block: int, column: int) -> Scalar:
        """Return the chance that a whole block fails on a task with that column."""
        by_class = zip(self.core.columns[column], self.blocks[block], strict=True)
        return math.prod((1 - p) ** count for p, count in by_class if count)

    def choice(self, pattern: int, tasks: Sequence[int]) -> Choice:
        """Return each worker's task when the pattern's blocks take the given tasks."""
        placed = sorted(zip(tasks, self.patterns[pattern], strict=True))
        return from_shares(
            self.core.worker_classes, ((task, self.blocks[block]) for task, block in placed)
        )


class Patterns(PatternTable):
    """All patterns of a problem, shortest first, and each with its equal blocks adjacent.

    Attributes:
        most_blocks: the most in a pattern, and so the most tasks that a round can finish.
        ordered: whether, on every task, each block of a pattern has at least the next one's chance.

    Raises:
        LimitError: if they are past the limit on assignments or on memory.
    """

    def __init__(self, core: Core, limits: Limits) -> None:
        super().__init__(core)
        self.most_blocks = max(1, min(len(core.order.chains), core.workers))
        index: dict[Block, int] = {}
        self.patterns = [
            tuple([index.setdefault(block, len(index)) for block in split])
            for split in self._every_split(limits)
        ]
        self.patterns.sort(key=len)
        self.blocks = list(index)
        self.ordered = len(self.core.worker_classes) == 1
        if not self.ordered and len(index) <= _FEW_BLOCKS and self._has_one_numeric_column():
            self.ordered = True
            sort_key = [(self.failure_chance(block, 0), block) for block in range(len(index))]
            self.patterns = [
                tuple(sorted(pattern, key=sort_key.__getitem__)) for pattern in self.patterns
            ]
        # Entry k is the number of patterns with at most k blocks.
        self._ends = [0] * (self.most_blocks + 1)
        for end, pattern in enumerate(self.patterns, 1):
            self._ends[len(pattern)] = end
        self._count_by_repeats: Counter[tuple[int, ...]] = Counter()
        for pattern in self.patterns:
            self._count_by_repeats[_repeats(pattern)] += 1
            check_time()

    def _every_split(self, limits: Limits) -> Iterator[tuple[Block, ...]]:
        """Yield every pattern, or raise LimitError. The list is never cut short."""
        everyone = tuple(map(len, self.core.worker_classes))
        bytes_each = 400 + 16 * (self.most_blocks + len(self.core.worker_classes))
        fitting = max(1000, free_memory(limits) // bytes_each)

        def check(count: int) -> None:
            if count > limits.assignments:
                raise too_many_assignments(self.core.order, limits)
            if count > fitting:
                width = self.core.order.dag_width
                raise memory_refusal(limits, f"the assignments on a dag of width {width}")
            check_time()

        if self.core.exclusive:
            check(math.comb(len(everyone), min(self.most_blocks, len(everyone) // 2)))
            splits = _selections(everyone, self.most_blocks)
        else:
            check(_fewest_splits(self.core.worker_classes, self.most_blocks))
            splits = _splits(everyone, everyone, self.most_blocks)
        for count, split in enumerate(splits, 1):
            check(count)
            yield split

    def _has_one_numeric_column(self) -> bool:
        columns = self.core.columns
        return len(columns) == 1 and all(isinstance(p, mpq | Fraction) for p in columns[0])

    def usable(self, tasks: int) -> range:
        """Return the patterns worth trying on that many eligible tasks."""
        length = min(tasks, self.most_blocks)
        if self.core.exclusive:  # a worker idles only if every task has one
            return range(self._ends[length - 1], self._ends[length])
        return range(self._ends[length])

    def count(self, kinds: int, tasks: int) -> int:
        """Return a bound on the number of assignments to `tasks` tasks of `kinds` kinds."""
        shortest = min(tasks, self.most_blocks) if self.core.exclusive else 0
        total = 0
        for repeats, patterns in self._count_by_repeats.items():
            length = sum(repeats)
            if shortest <= length <= tasks:
                # Equal blocks take a multiset of the kinds, and also a set of the tasks.
                by_kinds = math.prod(math.comb(kinds + equal - 1, equal) for equal in repeats)
                by_tasks = math.perm(tasks, length) // math.prod(map(math.factorial, repeats))
                total += patterns * min(by_kinds, by_tasks)
        return total
