"""The assignments of a state, up to swapping identical workers."""

import math
import operator
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, partial
from itertools import chain, combinations, combinations_with_replacement, product

from ropas_exact.core.order import Order
from ropas_exact.core.problem import Core
from ropas_exact.core.recurrence import IDLE, Choice, Scalar, expected_time, outcomes
from ropas_exact.errors import LimitError
from ropas_exact.runtime.limits import EXACT_COST, Limits


def count_assignments(classes: Sequence[Sequence[int]], options: int) -> int:
    """Return how many assignments `assignments` yields for that many options."""
    return math.prod(math.comb(options + len(workers) - 1, len(workers)) for workers in classes)


def assignments(classes: Sequence[Sequence[int]], options: Sequence[int]) -> Iterator[Choice]:
    """Yield each way to give every worker an option, once for all swaps within a class.

    >>> list(assignments([[0, 1]], [4, 7]))
    [(4, 4), (4, 7), (7, 7)]
    """
    listed = list(chain.from_iterable(classes))
    place = sorted(range(len(listed)), key=listed.__getitem__)
    for parts in product(*(combinations_with_replacement(options, len(c)) for c in classes)):
        flat = tuple(chain.from_iterable(parts))
        yield tuple(flat[position] for position in place)


def from_shares(
    classes: Sequence[Sequence[int]], shares: Iterable[tuple[int, Sequence[int]]]
) -> Choice:
    """Return each worker's task, given for each task in turn how many of each class take it.

    >>> from_shares([[0, 2], [1]], [(7, (1, 1)), (9, (1, 0))])
    (7, 7, 9)
    """
    waiting, chosen = [iter(workers) for workers in classes], {}
    for task, counts in shares:
        for workers, count in zip(waiting, counts, strict=True):
            chosen.update({next(workers): task for _ in range(count)})
    return tuple(chosen.get(worker, IDLE) for worker in range(sum(map(len, classes))))


def each_alone(workers: int) -> list[list[int]]:
    """Return the classes under which no two workers count as identical."""
    return [[worker] for worker in range(workers)]


def affordable_states(
    core: Core, start: int, *, idling: bool, up_to_symmetry: bool, limits: Limits
) -> dict[int, list[int]]:
    """Return `order.states`, for a computation that takes all `allowed_choices` exactly.

    Raises:
        LimitError: before the work starts, if it would pass a limit.
    """
    states = core.order.states(start, limits)
    allowed = partial(
        check_assignments, core, idling=idling, up_to_symmetry=up_to_symmetry, limits=limits
    )
    sizes = Counter(map(len, states.values()))
    total = sum(count * allowed(size) for size, count in sizes.items())
    if total * EXACT_COST > limits.work:
        raise LimitError(
            f"the dag has width {core.order.dag_width}, and its {len(states):,} states have "
            f"{total:,} assignments to take exactly, past the limit of "
            f"{limits.work // EXACT_COST:,} (--max-work {total * EXACT_COST} allows it)"
        )
    return states


def check_assignments(
    core: Core, eligible: int, *, idling: bool, up_to_symmetry: bool, limits: Limits
) -> int:
    """Return how many `allowed_choices` a state has with that many eligible tasks.

    Raises:
        LimitError: if they are too many.
    """
    classes = core.worker_classes if up_to_symmetry else each_alone(core.workers)
    if core.exclusive:
        count = _count_matchings(classes, eligible, limits.assignments)
    else:
        options = eligible + 1 if idling else eligible
        count = count_assignments(classes, max(1, options))
    if count > limits.assignments:
        raise too_many_assignments(core.order, limits)
    return count


def _count_matchings(classes: Sequence[Sequence[int]], tasks: int, most: int) -> int:
    """Return how many assignments `_matchings` yields, or some number past `most` if they are."""
    ways = Counter({0: 1})  # by the number of tasks taken
    for worker_class in classes:
        before = ways
        ways = Counter()
        for taken, count in before.items():
            for busy in range(min(len(worker_class), tasks - taken) + 1):
                ways[taken + busy] += count * math.comb(tasks - taken, busy)
                if ways[taken + busy] > most:
                    return most + 1
    return ways.total()


def too_many_assignments(order: Order, limits: Limits) -> LimitError:
    """Return the refusal of a state whose assignments are past the limit."""
    return LimitError(
        f"the dag has width {order.dag_width}, and a state has more than "
        f"{limits.assignments:,} assignments to compare, the limit (--max-assignments raises it)"
    )


def allowed_choices(
    core: Core, eligible: Sequence[int], *, idling: bool, up_to_symmetry: bool, limits: Limits
) -> Iterator[Choice]:
    """Yield the assignments that the rule allows, with nothing left out for being no better.

    Under the exclusive rule, those with idle workers are always among them.
    """
    check_assignments(
        core, len(eligible), idling=idling, up_to_symmetry=up_to_symmetry, limits=limits
    )
    classes = core.worker_classes if up_to_symmetry else each_alone(core.workers)
    if core.exclusive:
        return _matchings(classes, eligible)
    return assignments(classes, [*eligible, IDLE] if idling or not eligible else eligible)


def _matchings(classes: Sequence[Sequence[int]], eligible: Sequence[int]) -> Iterator[Choice]:
    """Yield each way to give workers different tasks or none, once for swaps within a class."""
    workers = sum(map(len, classes))
    begun: list[dict[int, int]] = [{}]  # task → worker
    for worker_class in classes:
        begun = [
            taken | dict(zip(tasks, worker_class, strict=False))
            for taken in begun
            for busy in range(min(len(worker_class), len(eligible) - len(taken)), -1, -1)
            for tasks in combinations([task for task in eligible if task not in taken], busy)
        ]
    for taken in begun:
        tasks_of = {worker: task for task, worker in taken.items()}
        yield tuple(tasks_of.get(worker, IDLE) for worker in range(workers))


def one_round_away(core: Core, state: int, limits: Limits) -> Iterator[int]:
    """Yield the state, and each one that some assignment can lead to from it."""
    bits = [1 << task for task in core.order.eligible(state)]
    sizes = range(min(len(bits), core.workers) + 1)
    if sum(math.comb(len(bits), size) for size in sizes) > limits.assignments + 1:
        raise too_many_assignments(core.order, limits)
    return (state | sum(done) for size in sizes for done in combinations(bits, size))


def optimal_choices(
    core: Core,
    state: int,
    least_time: Callable[[int], Scalar],
    *,
    idling: bool,
    up_to_symmetry: bool,
    limits: Limits,
    same: Callable[[Scalar, Scalar], bool] = operator.eq,
) -> list[Choice]:
    """Return every assignment that attains the least time of a state, over any field."""
    eligible = core.order.eligible(state)
    if not eligible:
        return [(IDLE,) * core.workers]
    least_time = cache(least_time)

    def attains(choice: Choice) -> bool:
        chances = outcomes(core.probabilities, state, choice)
        remaining = {after: least_time(after) for after in chances}
        time = expected_time(state, chances, remaining)
        return time is not None and same(time, least_time(state))

    allowed = allowed_choices(
        core, eligible, idling=idling, up_to_symmetry=up_to_symmetry, limits=limits
    )
    return list(filter(attains, allowed))
