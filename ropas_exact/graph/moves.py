"""The assignments that are worth trying in a state, and what each can finish."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from operator import eq, itemgetter
from typing import Any

from ropas_exact.core.assignments import too_many_assignments
from ropas_exact.core.bitsets import members
from ropas_exact.core.problem import Core
from ropas_exact.core.recurrence import Choice, Scalar
from ropas_exact.graph.patterns import Patterns
from ropas_exact.graph.ranking import Ranking
from ropas_exact.runtime.limits import Limits, check_memory

# For each kind worth trying: how many of its tasks can be used, and the kinds that dominate it.
Shape = tuple[tuple[int, tuple[int, ...]], ...]
# Takes the tasks of one assignment out of all those worth trying.
Picker = Callable[[tuple[int, ...]], tuple[int, ...]]


class Move:
    """An assignment, which means the same in every state that allows it.

    Attributes:
        signature: equal for moves whose outcomes have the same chances.
    """

    def __init__(
        self, ranking: Ranking, patterns: Patterns, pattern: int, tasks: Sequence[int]
    ) -> None:
        self._patterns, self.tasks = patterns, tasks
        groups: dict[int, tuple[int, ...]] = {}  # for each kind its colour, and its places
        for place, task in enumerate(tasks):
            kind = ranking.kind[task]
            groups[kind] = (
                (*groups[kind], place) if kind in groups else (ranking.column_of[task], place)
            )
        self.signature: tuple[Any, ...] = (pattern, *groups.values())

    @cached_property
    def outcomes(self) -> list[int]:
        """The sets of tasks that it can finish, the empty one first.

        Of a kind only the number finished matters, so the first ones stand for the others.
        """
        sets = [0]
        for _, *places in self.signature[1:]:
            layer = sets
            for place in places:
                task = 1 << self.tasks[place]
                layer = [done | task for done in layer]
                sets += layer
        return sets

    @property
    def choice(self) -> Choice:
        """Each worker's task."""
        return self._patterns.choice(self.signature[0], self.tasks)

    def spread(self, odds: Callable[[int, int], tuple[Scalar, Scalar]]) -> list[Scalar]:
        """Return the weight of each of `outcomes`, given a block's (failure, success) on a colour."""
        blocks, weights = self._patterns.patterns[self.signature[0]], None
        for group in self.signature[1:]:
            # The weights of finishing 0, 1, … tasks of this kind.
            counts: Sequence[Scalar] = odds(blocks[group[1]], group[0])
            for place in group[2:]:
                miss, hit = odds(blocks[place], group[0])
                pairs = zip([*counts, 0], [0, *counts], strict=True)
                counts = [fewer * hit + as_many * miss for as_many, fewer in pairs]
            weights = [w * count for count in counts for w in weights] if weights else list(counts)
        return weights or []


class CandidateMoves(dict[tuple[int, ...], Move]):
    """The moves of one problem, each made once, by its pattern and then its tasks."""

    def __init__(self, core: Core, limits: Limits) -> None:
        self.core, self.limits = core, limits
        self.ranking, self.patterns = Ranking(core), Patterns(core, limits)
        self._placements: dict[Shape, list[tuple[tuple[int], Picker]]] = {}
        self._bytes = 0

    def __missing__(self, key: tuple[int, ...]) -> Move:
        move = self[key] = Move(self.ranking, self.patterns, key[0], key[1:])
        outcomes = 1 << len(key) - 1
        if outcomes > 64:
            outcomes = math.prod(map(len, move.signature[1:]))
        self._bytes += 600 + outcomes * (40 + self.core.order.size // 8)
        if self._bytes > 10_000_000:
            check_memory(self.limits, self._bytes, "the outcomes of the assignments")
        return move

    def at(self, state: int) -> list[Move]:
        """Return the moves of a state, in a fixed order. One of them is optimal."""
        shape, slots = self._kinds(state)
        if shape not in self._placements:
            listed = self._list(shape, len(slots))
            self._placements[shape] = [((pattern,), pick) for pattern, pick in listed]
        return [self[pattern + pick(slots)] for pattern, pick in self._placements[shape]]

    def assignments(self, state: int) -> Iterator[tuple[int, tuple[int, ...]]]:
        """Yield the pattern and the tasks of each move of `at`, without making or keeping it."""
        shape, slots = self._kinds(state)
        for pattern, pick in self._list(shape, len(slots)):
            yield pattern, pick(slots)

    def count(self, state: int) -> int:
        """Return a bound on the number of moves of a state, without listing them."""
        shape, slots = self._kinds(state)
        return self.patterns.count(len(shape), len(slots))

    def _kinds(self, state: int) -> tuple[Shape, tuple[int, ...]]:
        """Return the eligible tasks that have few enough dominators to be tried, kind by kind."""
        kind, dominators, most = (
            self.ranking.kind,
            self.ranking.dominators,
            self.patterns.most_blocks,
        )
        rooms: list[int] = []
        aboves: list[tuple[int, ...]] = []
        slots: list[int] = []
        place: dict[int, int] = {}
        seen = rejected = 0
        for task in self.ranking.eligible(state):
            above = dominators[task] & seen
            seen |= 1 << task
            if above and (above & rejected or above.bit_count() >= most):
                rejected |= 1 << task
                continue
            if not slots or kind[slots[-1]] != kind[task]:
                rooms.append(0)
                aboves.append(tuple({place[other] for other in members(above)}) if above else ())
            place[task] = len(rooms) - 1
            if rooms[-1] < most:
                rooms[-1] += 1
                slots.append(task)
        return tuple(zip(rooms, aboves, strict=True)), tuple(slots)

    def _list(self, shape: Shape, usable: int) -> Iterator[tuple[int, Picker]]:
        """Yield each assignment as its pattern, and a function that picks its tasks."""
        if self.patterns.count(len(shape), usable) > self.limits.assignments:
            raise too_many_assignments(self.core.order, self.limits)
        # A pattern's placements depend only on which of its blocks equal the next.
        pickers: dict[tuple[bool, ...], list[Picker]] = {}
        for pattern in self.patterns.usable(usable) if usable else ():
            blocks = self.patterns.patterns[pattern]
            repeats = tuple(map(eq, blocks, blocks[1:]))
            if repeats not in pickers:
                placed = placements(shape, blocks, self.patterns.ordered)
                pickers[repeats] = list(map(_picker, placed))
            for pick in pickers[repeats]:
                yield pattern, pick


def _picker(slots: list[int]) -> Picker:
    return itemgetter(*slots) if len(slots) > 1 else itemgetter(slice(slots[0], slots[0] + 1))


def placements(shape: Shape, blocks: Sequence[int], ordered: bool) -> Iterator[list[int]]:
    """Yield a slot for each block, such that a task is tried only together with its dominators.

    If the blocks are in order of their chances, the dominators also come first.
    """
    firsts = [0]
    for room, _ in shape:
        firsts.append(firsts[-1] + room)
    used, kinds, slots = [0] * len(shape), list[int](), list[int]()

    def covered(kind: int) -> bool:
        return all(used[other] == shape[other][0] for other in shape[kind][1])

    kind = 0
    while kinds or kind < len(shape):
        if kind == len(shape):
            slots.pop()
            used[kinds[-1]] -= 1
            kind = kinds.pop() + 1
        elif used[kind] == shape[kind][0] or (ordered and not covered(kind)):
            kind += 1
        else:
            slots.append(firsts[kind] + used[kind])
            used[kind] += 1
            kinds.append(kind)
            if len(kinds) == len(blocks):
                if ordered or all(map(covered, kinds)):
                    yield slots.copy()
                kind = len(shape)
            elif blocks[len(kinds)] != blocks[len(kinds) - 1]:
                kind = 0
