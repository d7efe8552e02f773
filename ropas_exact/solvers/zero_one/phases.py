"""The general model: how many tasks of each class each crew executes in each phase.

Cut a schedule after every round in which a class ends. That gives at most one phase for each
class, and within a phase the classes at work are independent, so only the totals matter. Where
the horizon has fewer rounds than there are classes, a phase is a round.
"""

from collections.abc import Callable
from typing import Any

from ropas_exact.solvers.zero_one.classes import Classes, Phase

# Turns the solver's values of the variables into a schedule.
Reader = Callable[[Callable[[Any], int]], list[Phase]]


def _spans(classes: Classes, horizon: int) -> list[range]:
    """Return the phases in which each class may be at work."""
    if horizon > len(classes.size):
        return [range(len(classes.size))] * len(classes.size)
    return [
        range(head, horizon - tail) for head, tail in zip(classes.head, classes.tail, strict=True)
    ]


def size(classes: Classes, horizon: int) -> int:
    """Return about how many terms the model has."""
    spans = zip(_spans(classes, horizon), classes.able, classes.order.parents, strict=True)
    return sum(len(span) * (3 + len(able) + len(parents)) for span, able, parents in spans)


def build(model: Any, classes: Classes, makespan: Any, horizon: int) -> Reader:
    """Constrain `makespan`, which is at most `horizon`, to the length of some schedule."""
    count = min(horizon, len(classes.size))
    by_rounds = count == horizon
    lengths = [model.new_int_var(0, 1 if by_rounds else horizon, "") for _ in range(count)]
    model.add(sum(lengths) == makespan)
    if by_rounds:
        for phase in range(1, count):
            model.add(lengths[phase] <= lengths[phase - 1])

    work: list[dict[tuple[int, int], Any]] = [{} for _ in range(count)]
    ended: dict[tuple[int, int], Any] = {}
    spans = _spans(classes, horizon)
    for each, span in enumerate(spans):
        total, so_far = classes.size[each], 0
        for phase in span:
            for crew in sorted(classes.able[each]):
                most = min(total, len(classes.worker_classes[crew])) if by_rounds else total
                work[phase][each, crew] = model.new_int_var(0, most, "")
            now = sum(work[phase][each, crew] for crew in sorted(classes.able[each]))
            so_far, before = model.new_int_var(0, total, ""), so_far
            model.add(so_far == before + now)
            done = ended[each, phase] = model.new_bool_var("")
            model.add(so_far >= total * done)
            model.add(so_far <= total - 1 + done)
            for parent in classes.order.parents[each]:
                if phase <= spans[parent].stop:
                    model.add(so_far <= total * ended.get((parent, phase - 1), 0))
        model.add(so_far == total)
    for length, shares in zip(lengths, work, strict=True):
        loads: dict[int, list[Any]] = {}
        for (_, crew), share in shares.items():
            loads.setdefault(crew, []).append(share)
        for crew, load in loads.items():
            model.add(sum(load) <= len(classes.worker_classes[crew]) * length)
    return lambda value: [{key: value(share) for key, share in each.items()} for each in work]
