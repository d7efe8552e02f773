"""Schedules: building one by priority, spelling one out in rounds, and replaying it."""

import bisect
from collections import Counter
from collections.abc import Iterable, Sequence

from ropas_exact.core.problem import Core
from ropas_exact.core.recurrence import IDLE, Choice, shared_task
from ropas_exact.solvers.zero_one.twin_groups import Phase, TwinGroups


def by_priority(groups: TwinGroups, priority: Sequence[int]) -> list[Phase]:
    """Return a phase for each round, serving the eligible groups of least priority first."""
    left = list(groups.size)
    unfinished_parents = [len(parents) for parents in groups.order.parents]
    sources = [group for group, count in enumerate(unfinished_parents) if count == 0]
    eligible = sorted((priority[group], group) for group in sources)
    # A versatile worker class is kept for last, since it may be the only one for a later group.
    skills = Counter(worker_class for able in groups.able for worker_class in able)
    least_versatile_first = [
        sorted(able, key=lambda worker_class: (skills[worker_class], worker_class))
        for able in groups.able
    ]
    phases = []
    while eligible:
        free = list(groups.class_size)
        phase: Phase = {}
        for _, group in eligible:
            for worker_class in least_versatile_first[group]:
                count = min(free[worker_class], left[group])
                if count > 0:
                    phase[group, worker_class] = count
                    free[worker_class] -= count
                    left[group] -= count
            if not any(free):
                break
        phases.append(phase)
        ended = {group for group, _ in phase if left[group] == 0}
        for group in ended:
            eligible.remove((priority[group], group))
            for child in groups.order.children[group]:
                unfinished_parents[child] -= 1
                if unfinished_parents[child] == 0:
                    bisect.insort(eligible, (priority[child], child))
    return phases


def in_rounds(groups: TwinGroups, phases: Iterable[Phase]) -> list[Choice]:
    """Return each worker's task in each round. The tasks of one phase are independent."""
    unused = [iter(tasks) for tasks in groups.tasks]
    rounds: list[list[int]] = []
    for phase in phases:
        first_round = len(rounds)
        placed = [0] * len(groups.worker_classes)
        for (group, worker_class), count in phase.items():
            workers = groups.worker_classes[worker_class]
            for _ in range(count):
                later, member = divmod(placed[worker_class], len(workers))
                if first_round + later == len(rounds):
                    rounds.append([IDLE] * sum(groups.class_size))
                rounds[first_round + later][workers[member]] = next(unused[group])
                placed[worker_class] += 1
    return [tuple(choice) for choice in rounds]


def replay(core: Core, start: int, rounds: Iterable[Choice]) -> list[int]:
    """Play the rounds on the instance itself, and return the state before each.

    Raises:
        RuntimeError: if they break a rule or do not finish, which would be a fault of the solver.
    """
    order = core.order
    states = [start]
    for choice in rounds:
        if core.exclusive and shared_task(choice) is not None:
            raise RuntimeError(f"round {len(states)} of the schedule has two workers on a task")
        before = after = states[-1]
        for row, task in zip(core.probabilities, choice, strict=True):
            if task != IDLE:
                is_executed = before >> task & 1
                missing_parents = order.parent_masks[task] & ~before
                if is_executed or missing_parents or row[task] != 1:
                    raise RuntimeError(f"round {len(states)} of the schedule breaks a rule")
                after |= 1 << task
        states.append(after)
    if states.pop() != order.everything:
        raise RuntimeError("the schedule leaves tasks unexecuted")
    return states
