"""Schedules: building one by priority, spelling one out in rounds, and replaying it."""

import bisect
from collections.abc import Iterable, Sequence

from ropas_exact.core.problem import Core
from ropas_exact.core.recurrence import IDLE, Choice, shared_task
from ropas_exact.solvers.zero_one.classes import Classes, Phase


def by_priority(classes: Classes, priority: Sequence[int]) -> list[Phase]:
    """Return a phase for each round, serving the eligible classes of least priority first."""
    left = list(classes.size)
    waiting = [len(parents) for parents in classes.order.parents]
    ready = sorted((priority[each], each) for each in range(len(left)) if not waiting[each])
    # A versatile crew is kept for last, since it may be the only one for a later class.
    skills = [
        sum(crew in able for able in classes.able) for crew in range(len(classes.worker_classes))
    ]
    preference = [sorted(able, key=lambda crew: (skills[crew], crew)) for able in classes.able]
    phases = []
    while ready:
        free = [len(crew) for crew in classes.worker_classes]
        phase: Phase = {}
        for _, each in ready:
            for crew in preference[each]:
                if count := min(free[crew], left[each]):
                    phase[each, crew] = count
                    free[crew] -= count
                    left[each] -= count
            if not any(free):
                break
        phases.append(phase)
        for each in {each for each, _ in phase if not left[each]}:
            ready.remove((priority[each], each))
            for child in classes.order.children[each]:
                waiting[child] -= 1
                if not waiting[child]:
                    bisect.insort(ready, (priority[child], child))
    return phases


def in_rounds(classes: Classes, phases: Iterable[Phase]) -> list[Choice]:
    """Return each worker's task in each round. The tasks of one phase are independent."""
    unused = [iter(tasks) for tasks in classes.tasks]
    workers = sum(map(len, classes.worker_classes))
    rounds: list[list[int]] = []
    for phase in phases:
        begin, placed = len(rounds), [0] * len(classes.worker_classes)
        for (each, crew), count in phase.items():
            for _ in range(count):
                later, member = divmod(placed[crew], len(classes.worker_classes[crew]))
                if begin + later == len(rounds):
                    rounds.append([IDLE] * workers)
                rounds[begin + later][classes.worker_classes[crew][member]] = next(unused[each])
                placed[crew] += 1
    return [tuple(each) for each in rounds]


def replay(core: Core, start: int, rounds: Iterable[Choice]) -> list[int]:
    """Play the rounds on the instance itself, and return the state before each.

    Raises:
        RuntimeError: if they break a rule or do not finish, which would be a fault of the solver.
    """
    order, states = core.order, [start]
    for choice in rounds:
        if core.exclusive and shared_task(choice) is not None:
            raise RuntimeError(f"round {len(states)} of the schedule has two workers on a task")
        before = after = states[-1]
        for row, task in zip(core.probabilities, choice, strict=True):
            if task != IDLE:
                if before >> task & 1 or order.parent_masks[task] & ~before or row[task] != 1:
                    raise RuntimeError(f"round {len(states)} of the schedule breaks a rule")
                after |= 1 << task
        states.append(after)
    if states.pop() != order.everything:
        raise RuntimeError("the schedule leaves tasks unexecuted")
    return states
