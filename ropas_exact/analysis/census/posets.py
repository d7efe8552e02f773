"""All partial orders on a few tasks, up to isomorphism."""

from array import array
from collections.abc import Sequence

from ropas_exact.analysis.census.canonical_form import (
    Poset,
    canonical,
    packed,
    to_dag,
    to_order,
    unpacked,
)
from ropas_exact.analysis.census.families import check_count, check_size
from ropas_exact.errors import LimitError
from ropas_exact.model.dag import Dag
from ropas_exact.runtime.limits import DEFAULT_LIMITS, Clock, Limits, reserve, reserve_compiler
from ropas_exact.runtime.progress import Advance, progress

MAX_POSET = 10
COMPILED_FROM = 8  # tasks; with fewer, the work takes less time than loading the compiler
# Ten tasks have 14 times as many posets as nine, and sorting them takes a few words for each.
_BYTES_TO_EXTEND = 14 * 40

_listed: dict[int, Sequence[int]] = {0: [packed(())]}


def extended(smaller: Sequence[int], advance: Advance) -> list[int]:
    """Return the packed posets that have one more task than these, fewest arcs first.

    Each is a smaller one with a task on top of one of its states. A task with the most ancestors
    will do.
    """
    found = set[Poset]()
    for poset in map(unpacked, smaller):
        most = max(map(int.bit_count, poset), default=0)
        tops = (state for state in to_order(poset).states() if state.bit_count() >= most)
        found.update(canonical((*poset, state)) for state in tops)
        advance(1)
    ranked = sorted((len(to_order(poset).covering_arcs()), packed(poset)) for poset in found)
    return [number for _, number in ranked]


def _next_size(smaller: Sequence[int], size: int, limits: Limits) -> Sequence[int]:
    clock = Clock(limits)
    what = f"listing posets on {size} tasks"
    reserve(limits, _BYTES_TO_EXTEND * len(smaller), what)
    with progress(what, len(smaller)) as advance:

        def advance_in_time(count: int) -> None:
            clock.check()
            advance(count)

        if size < COMPILED_FROM:
            return array("q", extended(smaller, advance_in_time))
        reserve_compiler(limits)
        from ropas_exact.analysis.census import compiled_posets

        return array("q", compiled_posets.extended(smaller, size, advance_in_time))


def check_posets(tasks: int) -> None:
    """Refuse a size at which the posets are too many to list."""
    check_size(tasks)
    if tasks > MAX_POSET:
        raise LimitError(
            f"posets are listed for up to {MAX_POSET} tasks, where there are 2,567,284; "
            "a family (--family) goes further"
        )


def packed_posets(tasks: int, limits: Limits = DEFAULT_LIMITS) -> Sequence[int]:
    """Return the `posets`, packed. A checkpoint numbers its answers in this order."""
    check_posets(tasks)
    for size in range(1, tasks + 1):
        if size not in _listed:
            _listed[size] = _next_size(_listed[size - 1], size, limits)
        check_count(len(_listed[size]), limits)
    return _listed[tasks]


def packed_dag(number: int) -> Dag:
    """Return the dag of a packed poset."""
    return to_dag(unpacked(number))


def posets(tasks: int) -> list[Dag]:
    """Return one dag for each partial order on that many tasks, those with fewest arcs first.

    >>> [len(posets(size)) for size in range(1, 6)]
    [1, 2, 5, 16, 63]

    Raises:
        LimitError: from ten tasks on, where the list would not fit in memory. `search` takes ten.
    """
    check_size(tasks)
    if tasks >= MAX_POSET:
        raise LimitError(
            f"posets are returned as a list for up to {MAX_POSET - 1} tasks; ten already have "
            "2,567,284, which `search` takes one at a time"
        )
    return [packed_dag(number) for number in packed_posets(tasks)]
