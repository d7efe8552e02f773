"""A dag on the indices 0, 1, …, with states as bitsets: the form that the algorithms use."""

import heapq
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property

from ropas_exact.core.bitsets import mask_of, members
from ropas_exact.core.counting import count_down_sets
from ropas_exact.core.width import dilworth
from ropas_exact.errors import LimitError
from ropas_exact.runtime.limits import DEFAULT_LIMITS, Limits, most_states


class CycleError(ValueError):
    """The arcs have a cycle, given with its first task repeated at the end."""

    def __init__(self, cycle: list[int]) -> None:
        super().__init__(cycle)
        self.cycle = cycle


class Order:
    """The precedence constraints. Anything that takes quadratic space is built on first use."""

    def __init__(self, size: int, arcs: Iterable[tuple[int, int]]) -> None:
        self.size = size
        self.everything = (1 << size) - 1
        self.parents: list[list[int]] = [[] for _ in range(size)]
        self.children: list[list[int]] = [[] for _ in range(size)]
        for parent, child in arcs:
            self.parents[child].append(parent)
            self.children[parent].append(child)
        self.topological = self._sort()
        self._whole: Order | None = None

    def _sort(self) -> list[int]:
        """Return the topological order that stays closest to the given one."""
        waiting = [len(parents) for parents in self.parents]
        ready = [task for task in range(self.size) if not waiting[task]]
        order = []
        while ready:
            order.append(heapq.heappop(ready))
            for child in self.children[order[-1]]:
                waiting[child] -= 1
                if not waiting[child]:
                    heapq.heappush(ready, child)
        if len(order) == self.size:
            return order
        # Every task still waiting has a waiting parent, so walking up must close a cycle.
        task = next(task for task in range(self.size) if waiting[task])
        walk: dict[int, int] = {}
        while task not in walk:
            walk[task] = len(walk)
            task = next(parent for parent in self.parents[task] if waiting[parent])
        raise CycleError([task, *reversed(list(walk)[walk[task] :])])

    @cached_property
    def parent_masks(self) -> list[int]:
        return [mask_of(parents) for parents in self.parents]

    @cached_property
    def ancestors(self) -> list[int]:
        return _closure(self.topological, self.parents)

    @cached_property
    def descendants(self) -> list[int]:
        return _closure(self.topological[::-1], self.children)

    @cached_property
    def _dilworth(self) -> tuple[list[int], list[list[int]]]:
        return dilworth(self.descendants, self.children)

    @property
    def antichain(self) -> list[int]:
        return self._dilworth[0]

    @property
    def chains(self) -> list[list[int]]:
        return self._dilworth[1]

    @property
    def dag_width(self) -> int:
        """The width of the dag that this is a part of, for a message."""
        return len((self._whole or self).chains)

    def covering_arcs(self) -> list[tuple[int, int]]:
        """Return the arcs that no longer path implies: the transitive reduction."""
        arcs = []
        for parent, children in enumerate(self.children):
            implied = 0
            for child in children:
                implied |= self.descendants[child]
            arcs += [(parent, child) for child in children if not implied >> child & 1]
        return arcs

    def twins(self, columns: Sequence[Hashable]) -> list[list[int]]:
        """Return the classes of tasks with the same ancestors, descendants and column."""
        classes: dict[Hashable, list[int]] = {}
        for task, key in enumerate(zip(self.ancestors, self.descendants, columns, strict=True)):
            classes.setdefault(key, []).append(task)
        return list(classes.values())

    def eligible(self, state: int) -> list[int]:
        """Return E(X), in increasing order."""
        rest, parents = self.everything & ~state, self.parent_masks
        return [task for task in members(rest) if not parents[task] & rest]

    def count_states(self, effort: int = 1_000_000) -> int | None:
        """Return the number of states, or None if that much `effort` does not settle it.

        >>> Order(100, [(0, 1)]).count_states() == 3 * 2**98
        True
        """
        return count_down_sets(self.ancestors, self.descendants, effort)

    def series_parts(self) -> Iterator[list[int]]:
        """Yield the shortest runs of tasks of which each precedes all of the next run."""
        run = []
        rest = below_all = self.everything
        for task in self.topological:
            run.append(task)
            rest &= ~(1 << task)
            below_all &= self.descendants[task]
            if below_all == rest:
                yield run
                run = []

    def states(self, start: int = 0, limits: Limits = DEFAULT_LIMITS) -> dict[int, list[int]]:
        """Return each state that contains `start` with its eligible tasks, smallest state first.

        Raises:
            LimitError: if there are more states than the limit.
        """
        found = {start: self.eligible(start)}
        most, flag = most_states(limits, 300 + self.size // 8)
        # Counting is far quicker than listing, and not worth it for a handful of tasks.
        count = self.after(start)[0].count_states(300_000) if self.size > 16 else None
        # Each subset of the eligible tasks makes a state.
        if (count is not None and count > most) or len(found[start]) >= most.bit_length():
            raise self.too_many_states(most, flag)
        queue = [start]
        for state in queue:
            eligible = found[state]
            for task in eligible:
                larger = state | 1 << task
                if larger not in found:
                    freed = [c for c in self.children[task] if not self.parent_masks[c] & ~larger]
                    found[larger] = sorted([other for other in eligible if other != task] + freed)
                    queue.append(larger)
            if len(found) > most or len(eligible) >= most.bit_length():
                raise self.too_many_states(most, flag)
        return found

    def too_many_states(self, most: int, flag: str) -> LimitError:
        """Return the refusal for a lattice past the limit."""
        return LimitError(
            f"the dag has width {self.dag_width} and more than {most:,} states, "
            f"the limit ({flag} raises it)"
        )

    def outside(self, state: int) -> list[int]:
        """Return the tasks that a state has not executed."""
        return list(members(self.everything & ~state)) if state else list(range(self.size))

    def part(self, tasks: Sequence[int]) -> "Order":
        """Return the order on some tasks, numbered as given. No path may leave and come back."""
        index = {task: position for position, task in enumerate(tasks)}
        arcs = [(index[u], index[v]) for u in tasks for v in self.children[u] if v in index]
        part = Order(len(tasks), arcs)
        part._whole = self._whole or self
        return part

    def after(self, state: int) -> tuple["Order", list[int]]:
        """Return the order on the tasks outside `state`, and each one's index here."""
        tasks = self.outside(state)
        return (self.part(tasks) if state else self), tasks


def _closure(order: Sequence[int], neighbours: Sequence[Sequence[int]]) -> list[int]:
    reached = [0] * len(order)
    for task in order:
        for other in neighbours[task]:
            reached[task] |= reached[other] | 1 << other
    return reached
