"""The model for one worker to each group: a time window for each group, and no rounds.

A window opens when the windows of all parents have closed. One worker can serve its windows
exactly if no interval holds more of them than it has room for, and earliest deadline first then
does so. Twins need not run back to back.
"""

from collections.abc import Callable
from functools import cache
from itertools import product
from typing import Any, NamedTuple

from ropas_exact.solvers.zero_one.phases import Reader
from ropas_exact.solvers.zero_one.schedule import by_priority
from ropas_exact.solvers.zero_one.twin_groups import Phase, TwinGroups

_SINK = -1  # stands for every group without children: their windows close at the makespan


class _Window(NamedTuple):
    """A group's window. Windows that open or close together share the variable for that time."""

    group: int
    parents: tuple[int, ...]  # it opens when all these have closed
    closes_with: int  # the group itself, or `_SINK`


def applies(groups: TwinGroups) -> bool:
    """Say whether every group has just one able worker."""
    return all(groups.workers_in(able) == 1 for able in groups.able)


def _windows_by_worker(groups: TwinGroups) -> list[list[_Window]]:
    by_worker: dict[frozenset[int], list[_Window]] = {}
    for group, able in enumerate(groups.able):
        closes_with = group if groups.order.children[group] else _SINK
        window = _Window(group, tuple(groups.order.parents[group]), closes_with)
        by_worker.setdefault(able, []).append(window)
    return list(by_worker.values())


def _openings(windows: list[_Window]) -> list[tuple[int, ...]]:
    return list(dict.fromkeys(window.parents for window in windows))


def _closings(windows: list[_Window]) -> list[int]:
    return list(dict.fromkeys(window.closes_with for window in windows))


def size(groups: TwinGroups, horizon: int) -> int:
    """Return about how many terms the model has."""
    return sum(
        len(windows) * len(_openings(windows)) * len(_closings(windows))
        for windows in _windows_by_worker(groups)
    )


def build(model: Any, groups: TwinGroups, makespan: Any, horizon: int) -> Reader:
    """Constrain `makespan`, which is at most `horizon`, to the length of some schedule."""
    order = groups.order

    # A time is a variable, made when first needed. A condition is a literal of the model, or True
    # or False where the dag decides it.

    @cache
    def closes(closing: int) -> Any:
        if closing == _SINK:
            return makespan
        time = model.new_int_var(groups.head[closing] + groups.size[closing], horizon, "")
        model.add(time + groups.tail[closing] <= makespan)
        return time

    @cache
    def opens(parents: tuple[int, ...]) -> Any:
        if len(parents) < 2:
            return closes(parents[0]) if parents else 0
        time = model.new_int_var(0, horizon, "")
        model.add_max_equality(time, [closes(parent) for parent in parents])
        return time

    def at_most(small: Any, large: Any) -> Any:
        literal = model.new_bool_var("")
        model.add(small <= large).only_enforce_if(literal)
        model.add(small > large).only_enforce_if(~literal)
        return literal

    def precedes(earlier: int, later: int) -> bool:
        return bool(order.ancestors[later] >> earlier & 1)

    @cache
    def opens_after(group: int, parents: tuple[int, ...]) -> Any:
        """Return the condition that a group's window opens no sooner than `opens(parents)`."""
        if all(precedes(parent, group) for parent in parents):
            return True
        is_source = not order.parents[group]
        if is_source or any(group == parent or precedes(group, parent) for parent in parents):
            return False
        return at_most(opens(parents), opens(tuple(order.parents[group])))

    @cache
    def closes_by(closing: int, end: int) -> Any:
        """Return the condition that `closes(closing)` is no later than `closes(end)`."""
        if end in (_SINK, closing):
            return True
        if closing == _SINK or precedes(end, closing):
            return False
        if precedes(closing, end):
            return True
        return at_most(closes(closing), closes(end))

    def both(first: Any, second: Any) -> Any:
        """Return a condition that holds at least where these two do."""
        if first is True:
            return second
        if second is True:
            return first
        literal = model.new_bool_var("")
        model.add_bool_or([~first, ~second, literal])
        return literal

    def must_fit(windows: list[_Window], parents: tuple[int, ...], end: int) -> None:
        """Require that one worker's windows inside an interval have no more tasks than rounds."""
        inside = []  # the tasks of each window that may be inside, and the condition that it is
        for window in windows:
            opens_inside = opens_after(window.group, parents)
            closes_inside = closes_by(window.closes_with, end)
            if opens_inside is not False and closes_inside is not False:
                inside.append((groups.size[window.group], both(opens_inside, closes_inside)))
        if not inside:
            return
        tasks = sum(count * is_inside for count, is_inside in inside)
        fits = model.add(tasks <= closes(end) - opens(parents))
        if not any(is_inside is True for _, is_inside in inside):
            # An interval that holds nothing may as well end before it begins.
            occupied = model.new_bool_var("")
            fits.only_enforce_if(occupied)
            for _, is_inside in inside:
                model.add_implication(is_inside, occupied)

    deadlines = {}
    for windows in _windows_by_worker(groups):
        for window in windows:
            deadlines[window.group] = closes(window.closes_with)
        for parents, end in product(_openings(windows), _closings(windows)):
            must_fit(windows, parents, end)

    def read(value: Callable[[Any], int]) -> list[Phase]:
        return by_priority(groups, [value(deadlines[group]) for group in range(order.size)])

    return read
