"""The conversion between a dag's names and its indices."""

from collections.abc import Iterable

from ropas_exact.core.bitsets import mask_of, members
from ropas_exact.core.names import find_name
from ropas_exact.core.order import Order
from ropas_exact.errors import InputError, quoted


class Naming:
    """The tasks of one dag, by name and by index."""

    def __init__(self, index: dict[str, int], order: Order) -> None:
        self.tasks = tuple(index)
        self.index = index
        self.order = order

    def position(self, task: object) -> int:
        """Return the index of the task that a value refers to."""
        return self.index[find_name(task, self.index)]

    def mask(self, executed: Iterable[object]) -> int:
        """Return the bitset of a state, checking the precedence constraints."""
        if isinstance(executed, str) or not isinstance(executed, Iterable):
            raise InputError(f"a state is a set of tasks, not {quoted(executed)}")
        state = mask_of(map(self.position, executed))
        for task in members(state):
            missing = self.order.parent_masks[task] & ~state
            if missing:
                parent = next(members(missing))
                raise InputError(
                    f"the task {quoted(self.tasks[task])} cannot have been executed "
                    f"without its parent {quoted(self.tasks[parent])}"
                )
        return state

    def listed(self, state: int) -> list[str]:
        """Return a state's tasks in the dag's order."""
        return [self.tasks[task] for task in members(state)]

    def names(self, state: int) -> frozenset[str]:
        """Return a state as users see it."""
        return frozenset(self.listed(state))

    def describe(self, state: int) -> str:
        """Return a state as it appears in a message."""
        names = [quoted(task) for task in self.listed(state)]
        if len(names) > 12:
            names[10:] = [f"and {len(names) - 10:,} more"]
        return "{" + ", ".join(names) + "}"
