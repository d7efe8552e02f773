"""Symmetry among workers, and the rule on sharing a task.

A *block* is the group of workers on one task, given as a count for each class of identical
workers. A *pattern* is a list of blocks, and an assignment is a pattern with a different task for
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


def _splits(left: Block, bound: Block, most: int) -> Iterator[tuple[Block, ...]]:
    """Yield the splits into at most `most_blocks` blocks, in non-increasing order from `bound`."""
    if left <= bound:
        yield (left,)
    if most == 1:
        return
    lead = next(crew for crew, count in enumerate(left) if count)
    ranges = [range(count, -1, -1) for count in left]
    # The greatest block takes at least its share of the leading class.
    ranges[lead] = range(left[lead], (left[lead] - 1) // most, -1)
    for block in product(*ranges):
        if block <= bound and block != left:
            for rest in _splits(tuple(map(sub, left, block)), block, most - 1):
                yield (block, *rest)


def _selections(sizes: Block, most: int) -> Iterator[tuple[Block, ...]]:
    """Yield the ways to pick up to `most_blocks` workers, as a block for each."""
    alone = [tuple(int(other == crew) for other in range(len(sizes))) for crew in range(len(sizes))]
    picks: list[tuple[int, ...]] = [()]
    for picked in picks:
        for crew in range(picked[-1] if picked else 0, len(sizes) * (len(picked) < most)):
            if picked.count(crew) < sizes[crew]:
                picks.append((*picked, crew))
                yield tuple(alone[each] for each in picks[-1])


def _fewest_splits(crews: Sequence[Sequence[int]], most: int) -> int:
    """Return a lower bound on the number of splits into at most `most_blocks` blocks, quickly."""
    tried = range(1, min(most, 64) + 1)
    # Partitions of the largest class of identical workers.
    ways = [1] + [0] * max(map(len, crews))
    for part in tried:
        for total in range(part, len(ways)):
            ways[total] += ways[total - part]
    return max(ways[-1], *(count_assignments(crews, k) // math.factorial(k) for k in tried))


def _shape(pattern: tuple[int, ...]) -> tuple[int, ...]:
    """Return how often a pattern has each of its blocks, in increasing order."""
    if len(set(pattern)) == len(pattern):  # as nearly always with unequal workers
        return (1,) * len(pattern)
    return tuple(sorted(len(list(equal)) for _, equal in groupby(pattern)))


class Patterns:
    """The patterns of a problem, shortest first, as indices into `blocks`.

    Attributes:
        most: the most blocks in a pattern, and so the most tasks that a round can finish.
        ordered: whether, on every task, each block of a pattern has at least the next one's chance.

    Raises:
        LimitError: if they are past the limit on assignments or on memory.
    """

    def __init__(self, core: Core, limits: Limits) -> None:
        self.core, self.worker_classes = core, core.worker_classes
        self.most_blocks = max(1, min(len(core.order.chains), core.workers))
        self._samples = {colour: task for task, colour in enumerate(core.column_of)}
        index: dict[Block, int] = {}
        self.patterns = [
            tuple([index.setdefault(block, len(index)) for block in split])
            for split in self._list(limits)
        ]
        self.patterns.sort(key=len)
        self.blocks = list(index)
        self.ordered = len(self.worker_classes) == 1
        if not self.ordered and len(index) <= _FEW_BLOCKS and self._has_one_numeric_column():
            self.ordered, misses = True, [self.miss(block, 0) for block in range(len(index))]
            self.patterns = [tuple(sorted(p, key=lambda b: (misses[b], b))) for p in self.patterns]
        self._ends = [0] * (self.most_blocks + 1)
        for end, pattern in enumerate(self.patterns, 1):
            self._ends[len(pattern)] = end
        self._shapes: Counter[tuple[int, ...]] = Counter()
        for pattern in self.patterns:
            self._shapes[_shape(pattern)] += 1
            check_time()

    def _list(self, limits: Limits) -> Iterator[tuple[Block, ...]]:
        """Yield every pattern, or raise LimitError. The list is never cut short."""
        everyone = tuple(map(len, self.worker_classes))
        bytes_each = 400 + 16 * (self.most_blocks + len(self.worker_classes))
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
            check(_fewest_splits(self.worker_classes, self.most_blocks))
            splits = _splits(everyone, everyone, self.most_blocks)
        for count, split in enumerate(splits, 1):
            check(count)
            yield split

    def _has_one_numeric_column(self) -> bool:
        rows = self.core.probabilities
        return len(self._samples) == 1 and all(isinstance(r[0], mpq | Fraction) for r in rows)

    def column(self, colour: int) -> list[Scalar]:
        """Return each class's probability on the tasks of a colour."""
        return [
            self.core.probabilities[crew[0]][self._samples[colour]] for crew in self.worker_classes
        ]

    def miss(self, block: int, colour: int) -> Scalar:
        """Return the chance that a whole block fails on a task of that colour."""
        shares = zip(self.column(colour), self.blocks[block], strict=True)
        return math.prod((1 - p) ** count for p, count in shares if count)

    def usable(self, tasks: int) -> range:
        """Return the patterns worth trying on that many eligible tasks."""
        length = min(tasks, self.most_blocks)
        return range(self._ends[length - 1] if self.core.exclusive else 0, self._ends[length])

    def count(self, kinds: int, tasks: int) -> int:
        """Return a bound on the number of assignments to `tasks` tasks of `kinds` kinds."""
        shortest = min(tasks, self.most_blocks) if self.core.exclusive else 0
        return sum(
            number
            * min(
                math.prod(math.comb(kinds + equal - 1, equal) for equal in shape),
                math.perm(tasks, sum(shape)) // math.prod(map(math.factorial, shape)),
            )
            for shape, number in self._shapes.items()
            if shortest <= sum(shape) <= tasks
        )

    def choice(self, pattern: int, tasks: Sequence[int]) -> Choice:
        """Return each worker's task when the pattern's blocks take the given tasks."""
        placed = sorted(zip(tasks, self.patterns[pattern], strict=True))
        return from_shares(
            self.worker_classes, ((task, self.blocks[block]) for task, block in placed)
        )
