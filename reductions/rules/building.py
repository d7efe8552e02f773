"""What the constructions share: refusing a large output, and regimens that are fixed schedules."""

from collections.abc import Container, Iterable, Iterator, Sequence
from itertools import zip_longest
from typing import Any

from ropas_exact import Instance, LimitError, Regimen
from ropas_exact.core.recurrence import IDLE, outcomes
from ropas_exact.model.dag import naming_of
from ropas_exact.model.instance import core_of
from ropas_exact.model.regimen import IllegalRegimenError, chooser, regimen_of
from ropas_exact.solvers.zero_one.schedule import replay

MAX_BUILT_ARCS = 2_000_000  # their file still fits the limit on what we read


def check_output(what: str, count: int, most: int) -> None:
    """Refuse to build an instance with too many of something.

    >>> check_output("arcs", 11, 10)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    ropas_exact.errors.LimitError: the output is too large to build: it would have 11 arcs, ...
    """
    if count > most:
        raise LimitError(
            f"the output is too large to build: it would have {count:,} {what}, "
            f"past the limit of {most:,}"
        )


def chosen_first(count: int, chosen: Container[int]) -> list[int]:
    """Return the numbers from 1 to `count`, with the chosen ones first.

    >>> chosen_first(4, {2, 4})
    [2, 4, 1, 3]
    """
    return sorted(range(1, count + 1), key=lambda number: number not in chosen)


def from_queues(instance: Instance, queues: Sequence[Sequence[str]]) -> Regimen:
    """Return the regimen in which each sure worker takes the next task of its queue each round.

    >>> from_queues(Instance(["a", "b"], [], [1]), [["b", "a"]])[frozenset()]
    {'w1': 'b'}
    """
    position = naming_of(instance).position
    positions = [[position(task) for task in queue] for queue in queues]
    rounds = list(zip_longest(*positions, fillvalue=IDLE))
    try:
        choices = dict(zip(replay(core_of(instance), 0, rounds), rounds, strict=True))
    except RuntimeError as error:
        raise IllegalRegimenError(f"this is not a witness: {error}") from None
    return regimen_of(instance, choices.get, choices.keys)


def state_after(instance: Instance, regimen: Any, rounds: int) -> frozenset[str]:
    """Return the tasks that a regimen on sure workers has executed after that many rounds.

    >>> instance = Instance(["a", "b"], [], [1])
    >>> state_after(instance, from_queues(instance, [["b", "a"]]), 1)
    frozenset({'b'})
    """
    choose, core, state = chooser(instance, regimen), core_of(instance), 0
    for _ in range(rounds):
        if state != core.order.everything:
            (state,) = outcomes(core.probabilities, state, choose(state))
    return naming_of(instance).names(state)


def numbered(prefix: str, count: int) -> list[str]:
    """Return the names of a group of tasks.

    >>> numbered("A", 2)
    ['A_1', 'A_2']
    """
    return [f"{prefix}_{number}" for number in range(1, count + 1)]


def all_arcs(parents: Iterable[str], children: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Yield an arc from each parent to each child.

    >>> list(all_arcs(["a"], ["b", "c"]))
    [('a', 'b'), ('a', 'c')]
    """
    return ((parent, child) for parent in parents for child in children)
