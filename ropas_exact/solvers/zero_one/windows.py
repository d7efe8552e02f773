"""The model for one worker to each class: a time window for each class, and no rounds.

A window opens when the windows of all parents have closed. One worker can serve its windows
exactly if no interval holds more of them than it has room for, and earliest deadline first then
does so. Twins need not run back to back.
"""

from functools import cache
from typing import Any

from ropas_exact.solvers.zero_one.classes import Classes
from ropas_exact.solvers.zero_one.phases import Reader
from ropas_exact.solvers.zero_one.schedule import by_priority

_SINK = -1  # stands for every class without children: their windows close at the makespan


def applies(classes: Classes) -> bool:
    """Say whether every class has just one able worker."""
    return all(
        sum(len(classes.worker_classes[crew]) for crew in able) == 1 for able in classes.able
    )


def _by_worker(classes: Classes) -> list[list[tuple[int, tuple[int, ...], int]]]:
    """Return each worker's classes, with the keys of the times at which they open and close."""
    served: dict[frozenset[int], list[tuple[int, tuple[int, ...], int]]] = {}
    order = classes.order
    for each, able in enumerate(classes.able):
        closing = each if order.children[each] else _SINK
        served.setdefault(able, []).append((each, tuple(order.parents[each]), closing))
    return list(served.values())


def size(classes: Classes, horizon: int) -> int:
    """Return about how many terms the model has."""
    return sum(
        len(served) * len({key for _, key, _ in served}) * len({key for _, _, key in served})
        for served in _by_worker(classes)
    )


def build(model: Any, classes: Classes, makespan: Any, horizon: int) -> Reader:
    """Constrain `makespan`, which is at most `horizon`, to the length of some schedule."""
    order = classes.order

    @cache
    def closes(key: int) -> Any:
        if key == _SINK:
            return makespan
        time = model.new_int_var(classes.head[key] + classes.size[key], horizon, "")
        model.add(time + classes.tail[key] <= makespan)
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

    @cache
    def opens_after(each: int, parents: tuple[int, ...]) -> Any:
        if all(order.ancestors[each] >> parent & 1 for parent in parents):
            return True
        if not order.parents[each] or any(
            parent == each or order.ancestors[parent] >> each & 1 for parent in parents
        ):
            return False
        return at_most(opens(parents), opens(tuple(order.parents[each])))

    @cache
    def closes_by(key: int, other: int) -> Any:
        if other in (_SINK, key) or (key != _SINK and order.ancestors[other] >> key & 1):
            return True
        if key == _SINK or order.ancestors[key] >> other & 1:
            return False
        return at_most(closes(key), closes(other))

    def both(first: Any, second: Any) -> Any:
        if first is True or second is True:
            return second if first is True else first
        literal = model.new_bool_var("")
        model.add_bool_or([~first, ~second, literal])
        return literal

    deadlines = {}
    for served in _by_worker(classes):
        deadlines.update({each: closes(closing) for each, _, closing in served})
        for parents in dict.fromkeys(key for _, key, _ in served):
            for end in dict.fromkeys(key for _, _, key in served):
                inside = []
                for each, _, closing in served:
                    late, early = opens_after(each, parents), closes_by(closing, end)
                    if late is not False and early is not False:
                        inside.append((classes.size[each], both(late, early)))
                load = sum(tasks * literal for tasks, literal in inside)
                fits = model.add(load <= closes(end) - opens(parents)) if inside else None
                if fits is not None and not any(literal is True for _, literal in inside):
                    # An interval that holds nothing may as well end before it begins.
                    occupied = model.new_bool_var("")
                    fits.only_enforce_if(occupied)
                    for _, literal in inside:
                        model.add_implication(literal, occupied)
    return lambda value: by_priority(classes, [value(deadlines[c]) for c in range(order.size)])
