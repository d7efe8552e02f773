"""The general model: how many tasks of each group each worker class executes in a phase.

Cut a schedule after every round in which a group ends. That gives at most one phase for each
group, and within a phase the groups at work are independent, so only the totals matter. Where
the horizon has fewer rounds than there are groups, a phase is a round.
"""

from collections.abc import Callable
from typing import Any

from ropas_exact.solvers.zero_one.twin_groups import Phase, TwinGroups

# Turns the solver's values of the variables into a schedule.
Reader = Callable[[Callable[[Any], int]], list[Phase]]


def _spans(groups: TwinGroups, horizon: int) -> list[range]:
    """Return the phases in which each group may be at work."""
    if horizon > len(groups.size):
        return [range(len(groups.size))] * len(groups.size)
    return [
        range(head, horizon - tail) for head, tail in zip(groups.head, groups.tail, strict=True)
    ]


def size(groups: TwinGroups, horizon: int) -> int:
    """Return about how many terms the model has."""
    spans = zip(_spans(groups, horizon), groups.able, groups.order.parents, strict=True)
    return sum(len(span) * (3 + len(able) + len(parents)) for span, able, parents in spans)


def build(model: Any, groups: TwinGroups, makespan: Any, horizon: int) -> Reader:
    """Constrain `makespan`, which is at most `horizon`, to the length of some schedule."""
    phases = min(horizon, len(groups.size))
    by_rounds = phases == horizon
    lengths = [model.new_int_var(0, 1 if by_rounds else horizon, "") for _ in range(phases)]
    model.add(sum(lengths) == makespan)
    if by_rounds:
        # The rounds that are not used come last.
        for phase in range(1, phases):
            model.add(lengths[phase] <= lengths[phase - 1])

    # For each phase, a `Phase` with a variable in place of each count.
    counts: list[dict[tuple[int, int], Any]] = [{} for _ in range(phases)]
    has_ended: dict[tuple[int, int], Any] = {}  # by group and phase
    spans = _spans(groups, horizon)
    for group, span in enumerate(spans):
        total = groups.size[group]
        able = sorted(groups.able[group])
        executed = 0
        for phase in span:
            for worker_class in able:
                most = min(total, groups.class_size[worker_class]) if by_rounds else total
                counts[phase][group, worker_class] = model.new_int_var(0, most, "")
            in_this_phase = sum(counts[phase][group, worker_class] for worker_class in able)
            before = executed
            executed = model.new_int_var(0, total, "")
            model.add(executed == before + in_this_phase)

            # A group has ended just if all its tasks are executed.
            ended = has_ended[group, phase] = model.new_bool_var("")
            model.add(executed >= total * ended)
            model.add(executed <= total - 1 + ended)
            # It starts only after its parents have ended, as they have after their spans.
            for parent in groups.order.parents[group]:
                if phase <= spans[parent].stop:
                    model.add(executed <= total * has_ended.get((parent, phase - 1), 0))
        model.add(executed == total)

    # A worker executes at most one task in a round.
    for length, phase_counts in zip(lengths, counts, strict=True):
        by_class: dict[int, list[Any]] = {}
        for (_, worker_class), count in phase_counts.items():
            by_class.setdefault(worker_class, []).append(count)
        for worker_class, class_counts in by_class.items():
            model.add(sum(class_counts) <= groups.class_size[worker_class] * length)

    def read(value: Callable[[Any], int]) -> list[Phase]:
        return [{key: value(count) for key, count in each.items()} for each in counts]

    return read
