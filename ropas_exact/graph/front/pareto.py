"""The Pareto front of the chances of failure that some workers can give to some tasks.

A smaller chance of failure never hurts (Theorem 3.4). So if one assignment of the first workers
leaves every task at most the chance that another does, the other can be forgotten, wherever the
remaining workers go. The front is grown a worker at a time, and no float takes part: each chance is
an integer over a common denominator, and vectors are compared by the ranks of those integers.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ropas_exact.core.problem import Core
from ropas_exact.core.recurrence import IDLE, Choice
from ropas_exact.graph.front.filtering import unbeaten
from ropas_exact.graph.front.lines import Lines
from ropas_exact.graph.front.work import WORK_PER_VECTOR, FrontWork
from ropas_exact.runtime.compiler.jit import Array


class Values(NamedTuple):
    """The chances of failure that occur in one line, in increasing order, as Python integers."""

    numerators: Array
    denominator: int


class Vectors(NamedTuple):
    """Vectors of chances of failure, with a *place* for each task, line after line.

    Attributes:
        ranks: a row for each vector, with the index of each chance in its line's `values`.
        line_of: the line of each place.
    """

    ranks: Array
    values: list[Values]
    line_of: list[int]

    def exact(self, row: int) -> list[tuple[int, int]]:
        """Return a vector's chances, each as a numerator and a denominator."""
        values = (self.values[line] for line in self.line_of)
        ranks = self.ranks[row].tolist()
        return [(v.numerators[rank], v.denominator) for v, rank in zip(values, ranks, strict=True)]

    def rounded(self) -> tuple[Array, Array]:
        """Return all chances of success and of failure, each rounded correctly to a float."""
        success, failure = np.empty(self.ranks.shape), np.empty(self.ranks.shape)
        for line, (numerators, denominator) in enumerate(self.values):
            # Python rounds a quotient of integers correctly, whatever their size.
            succeeds = ((denominator - numerators) / denominator).astype(float)
            fails = (numerators / denominator).astype(float)
            for place in self.places_in(line):
                success[:, place] = succeeds[self.ranks[:, place]]
                failure[:, place] = fails[self.ranks[:, place]]
        return success, failure

    def places_in(self, line: int) -> range:
        """Return the places of one line."""
        first = self.line_of.index(line)
        return range(first, first + self.line_of.count(line))

    def only(self, rows: Array) -> "Vectors":
        """Return some of the vectors, with just the values that they use."""
        ranks, values = self.ranks[rows], []
        for line, (numerators, denominator) in enumerate(self.values):
            places = self.places_in(line)
            own = ranks[:, places.start : places.stop]
            used = np.zeros(len(numerators), bool)
            used[own] = True
            own[:] = (used.cumsum() - 1)[own]
            values.append(Values(numerators[used], denominator))
        return Vectors(ranks, values, self.line_of)


# Gives the rows of the vectors that are worth keeping.
Selector = Callable[[Vectors], Array]


class _Addition(NamedTuple):
    """How each vector arose: from which earlier one, and with this worker at which place."""

    worker: int
    earlier: Array
    place: Array


class Front:
    """The front of the workers added so far. It means the same for any lines with these columns.

    Under the exclusive rule a task counts only its best worker, and its others idle.
    """

    def __init__(self, core: Core, lines: Lines, work: FrontWork) -> None:
        self._core, self._work = core, work
        self._samples = [line[0] for line in lines]  # a task with each line's column
        line_of = [number for number, line in enumerate(lines) for _ in line]
        nobody = Values(np.array([1], object), 1)
        ranks = np.zeros((1, len(line_of)), np.int32)
        self.vectors = Vectors(ranks, [nobody] * len(lines), line_of)
        self._additions: list[_Addition] = []

    def __len__(self) -> int:
        return len(self.vectors.ranks)

    @property
    def vectors_on_the_way(self) -> int:
        """How many it has had in all, which its memory grows with."""
        return sum(len(addition.place) for addition in self._additions)

    def rows_in_order(self, rows: Array | None = None) -> list[int]:
        """Return some rows, or all, with the least chance of failure on the first task first."""
        rows = np.arange(len(self)) if rows is None else rows
        return list(rows[np.lexsort(self.vectors.ranks[rows].T[::-1])].tolist())

    def add_all(
        self, workers: list[int], promising: Callable[[int], Selector] | None = None
    ) -> None:
        """Add some workers. `promising` gives the selector for each number that have been added."""
        for added, worker in enumerate(workers, 1):
            self.add(worker, None if promising is None else promising(added))
            # A front seldom shrinks before its last few workers.
            made = len(self) * len(self.vectors.line_of)
            self._work.foresee(WORK_PER_VECTOR * made * (len(workers) - added) // 2)

    def add(self, worker: int, promising: Selector | None = None) -> None:
        """Put one more worker on each task in turn, and keep the vectors that no other beats.

        Raises:
            LimitError: if the vectors are past a limit.
        """
        before = len(self)
        number_bytes = sum(
            len(numerators) * (40 + denominator.bit_length() // 8)
            for numerators, denominator in self.vectors.values
        )
        self._work.spend_on_adding(before, len(self.vectors.line_of), number_bytes)
        grown = self._with(worker)
        if promising is None:
            rows = unbeaten(grown.ranks)
        else:
            rows = promising(grown)
            if len(rows):
                rows = rows[unbeaten(grown.ranks[rows])]
        self.vectors = grown.only(rows)
        place, earlier = np.divmod(rows, before)
        self._additions.append(_Addition(worker, earlier.astype(np.int32), place.astype(np.int16)))

    def _with(self, worker: int) -> Vectors:
        """Return every vector with the worker at the first place, then at the second, and so on."""
        old, probabilities = self.vectors, self._core.probabilities[worker]
        count, places = old.ranks.shape
        ranks, values = np.empty((places, count, places), np.int32), []
        for line, (numerators, denominator) in enumerate(old.values):
            p = probabilities[self._samples[line]]
            whole, miss = int(p.denominator), int(p.denominator - p.numerator)
            without = numerators * whole
            if self._core.exclusive:
                with_it = np.minimum(without, np.array([miss * denominator], object))
            else:
                with_it = numerators * miss
            merged, rank_without, rank_with = _merged(without, with_it)
            values.append(Values(merged, denominator * whole))
            own = old.places_in(line)
            for place in own:
                ranks[:, :, place] = rank_without[old.ranks[:, place]]
                ranks[place, :, place] = rank_with[old.ranks[:, place]]
            if len(own) > 1:
                ranks[own.start : own.stop, :, own.start : own.stop].sort(axis=2)
        return Vectors(ranks.reshape(-1, places), values, old.line_of)

    def choice(self, row: int, lines: Lines) -> Choice:
        """Return an assignment that gives the tasks of some lines the chances of one vector."""
        taken = []
        for worker, earlier, place in reversed(self._additions):
            taken.append((worker, int(place[row])))
            row = earlier[row]
        # Play the additions again. Each line is kept in order, so its blocks change places.
        line_of = self.vectors.line_of
        blocks: list[tuple[Fraction, list[int]]] = [(Fraction(1), []) for _ in line_of]
        for worker, place in reversed(taken):
            failure, workers = blocks[place]
            miss = 1 - self._core.probabilities[worker][self._samples[line_of[place]]]
            if not self._core.exclusive:
                blocks[place] = failure * miss, [*workers, worker]
            elif miss < failure:
                blocks[place] = miss, [worker]
            own = self.vectors.places_in(line_of[place])
            blocks[own.start : own.stop] = sorted(blocks[own.start : own.stop])
        choice = [IDLE] * self._core.workers
        tasks = (task for line in lines for task in line)
        for task, (_, workers) in zip(tasks, blocks, strict=True):
            for worker in workers:
                choice[worker] = task
        return tuple(choice)


def _merged(first: Array, second: Array) -> tuple[Array, Array, Array]:
    """Return the different values of two sorted arrays, and the index of each entry among them."""
    both = np.concatenate([first, second])
    order = both.argsort(kind="stable")  # which merges two sorted runs in linear time
    both = both[order]
    is_new = np.append(True, both[1:] != both[:-1])
    ranks = np.empty(len(both), np.int32)
    ranks[order] = is_new.cumsum() - 1
    return both[is_new], ranks[: len(first)], ranks[len(first) :]


def workers_to_add(core: Core, tasks: Sequence[int]) -> list[int]:
    """Return the workers that matter to some tasks, the strongest first.

    Under the exclusive rule, w tasks need only the w best workers of each.
    """
    rows, workers = core.probabilities, list(range(core.workers))
    if core.exclusive:
        needed: set[int] = set()
        for task in tasks:
            needed.update(sorted(workers, key=lambda i: -rows[i][task])[: len(tasks)])
        workers = sorted(needed)
    return sorted(workers, key=lambda i: -sum(rows[i][task] for task in tasks))
