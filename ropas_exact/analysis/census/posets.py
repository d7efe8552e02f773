"""All partial orders on a few tasks, up to isomorphism."""

from array import array
from collections.abc import Sequence

from ropas_exact.analysis.census.codes import Code, canonical, packed, to_dag, to_order, unpacked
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
    found = set[Code]()
    for code in map(unpacked, smaller):
        most = max(map(int.bit_count, code), default=0)
        tops = (state for state in to_order(code).states() if state.bit_count() >= most)
        found.update(canonical((*code, state)) for state in tops)
        advance(1)
    ranked = sorted((len(to_order(code).covering_arcs()), packed(code)) for code in found)
    return [key for _, key in ranked]


def _next_size(smaller: Sequence[int], size: int, limits: Limits) -> Sequence[int]:
    clock, what = Clock(limits), f"listing posets on {size} tasks"
    reserve(limits, _BYTES_TO_EXTEND * len(smaller), what)
    with progress(what, len(smaller)) as advance:

        def step(count: int) -> None:
            clock.check()
            advance(count)

        if size < COMPILED_FROM:
            return array("q", extended(smaller, step))
        reserve_compiler(limits)
        from ropas_exact.analysis.census import kernel

        return array("q", kernel.extended(smaller, size, step))


def check_posets(tasks: int) -> None:
    """Refuse a size at which the posets are too many to list."""
    check_size(tasks)
    if tasks > MAX_POSET:
        raise LimitError(
            f"posets are listed for up to {MAX_POSET} tasks, where there are 2,567,284; "
            "a family (--family) goes further"
        )


def poset_keys(tasks: int, limits: Limits = DEFAULT_LIMITS) -> Sequence[int]:
    """Return the packed codes of `posets`. A checkpoint numbers its answers in this order."""
    check_posets(tasks)
    for size in range(1, tasks + 1):
        if size not in _listed:
            _listed[size] = _next_size(_listed[size - 1], size, limits)
        check_count(len(_listed[size]), limits)
    return _listed[tasks]


def key_dag(key: int) -> Dag:
    """Return the dag of a packed code."""
    return to_dag(unpacked(key))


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
    return [key_dag(key) for key in poset_keys(tasks)]
