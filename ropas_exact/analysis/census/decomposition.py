"""A poset as its tree of series and parallel compositions, which is a canonical form.

A decomposition is a plain tuple, so that it is quick to hash and to sort: first how it is composed,
and then its parts. A series lists them in order, and none is a series. A parallel lists them
sorted, and none is a parallel. A poset that is neither is a *prime*, and lists its canonical form.
"""

import operator
from collections.abc import Iterable
from functools import lru_cache
from itertools import groupby
from typing import Any, NamedTuple

from ropas_exact.analysis.census.canonical_form import Poset, canonical, restricted, to_order
from ropas_exact.core.bitsets import mask_of

Decomposition = tuple[Any, ...]
_TASK, _SERIES, _PARALLEL, _PRIME = range(4)
TASK: Decomposition = (_TASK,)
EMPTY: Decomposition = ()

# Large decompositions share their parts, so that these few answers serve most calls.
_REMEMBERED = 1 << 16


def _composed(how: int, posets: Iterable[Decomposition]) -> Decomposition:
    parts: list[Decomposition] = []
    for each in filter(None, posets):  # EMPTY adds nothing
        parts += each[1:] if each[0] == how else [each]
    if len(parts) < 2:
        return parts[0] if parts else EMPTY
    return (how, *(sorted(parts) if how == _PARALLEL else parts))


def series(posets: Iterable[Decomposition]) -> Decomposition:
    """Return the poset in which each of these precedes the next."""
    return _composed(_SERIES, posets)


def parallel(posets: Iterable[Decomposition]) -> Decomposition:
    """Return the poset that has these side by side."""
    return _composed(_PARALLEL, posets)


def is_series(whole: Decomposition) -> bool:
    """Say whether some of the tasks precede all the others."""
    return bool(whole) and whole[0] == _SERIES


def poset_of(whole: Decomposition) -> Poset:
    """Return the poset with its tasks numbered from left to right.

    >>> poset_of(series([parallel([TASK, TASK]), TASK]))
    (0, 0, 3)
    """
    if whole == EMPTY:
        return ()
    if whole == TASK:
        return (0,)
    if whole[0] == _PRIME:
        return whole[1:]
    poset: list[int] = []
    for part in whole[1:]:
        start = len(poset)
        earlier = (1 << start) - 1 if whole[0] == _SERIES else 0
        poset += [mask << start | earlier for mask in poset_of(part)]
    return tuple(poset)


@lru_cache(_REMEMBERED)
def decompose(poset: Poset) -> Decomposition:
    """Return a poset's decomposition. Two posets have the same one exactly if isomorphic.

    >>> decompose((0, 0b001, 0)) == parallel([TASK, series([TASK, TASK])])
    True
    """
    size = len(poset)
    if size < 2:
        return TASK if size else EMPTY
    parts: list[int] = []  # the connected components of the tasks so far, as bitsets
    for task, above in enumerate(poset):
        joined = sum(part for part in parts if part & above)
        parts = [*(part for part in parts if not part & above), joined | 1 << task]
    if len(parts) > 1:
        return parallel(decompose(restricted(poset, part)) for part in parts)
    for cut in range(1, size):
        first = (1 << cut) - 1
        if all(above & first == first for above in poset[cut:]):
            return series([decompose(poset[:cut]), decompose(tuple(a >> cut for a in poset[cut:]))])
    return (_PRIME, *canonical(poset))


class Counts(NamedTuple):
    """How many covering arcs, sources and sinks a poset has."""

    arcs: int
    sources: int
    sinks: int


@lru_cache(_REMEMBERED)
def counts(whole: Decomposition) -> Counts:
    """Return the counts of a decomposition without primes."""
    if whole == EMPTY:
        return Counts(0, 0, 0)
    if whole == TASK:
        return Counts(0, 1, 1)
    arcs, sources, sinks = zip(*map(counts, whole[1:]), strict=True)
    if whole[0] == _PARALLEL:
        return Counts(sum(arcs), sum(sources), sum(sinks))
    # Each sink of a part has an arc to each source of the next.
    between = sum(map(operator.mul, sinks, sources[1:]))
    return Counts(sum(arcs) + between, sources[0], sinks[-1])


@lru_cache(_REMEMBERED)
def dominance(whole: Decomposition) -> tuple[int, ...]:
    """Return for each source, from left to right, the bitset of those as good to finish.

    These have all its descendants, or are the only source of an equal part beside its own.

    >>> dominance(parallel([TASK, series([TASK, TASK])]))
    (3, 2)
    """
    if whole == TASK:
        return (1,)
    if whole[0] == _SERIES:
        return dominance(whole[1])
    if whole[0] == _PRIME:
        prime = whole[1:]
        sources = prime.count(0)  # which come first in a canonical form
        below = to_order(prime).descendants[:sources]
        return tuple(mask_of(j for j, its in enumerate(below) if not own & ~its) for own in below)
    found: list[int] = []
    for part, equal in groupby(whole[1:]):
        inner = dominance(part)
        copies = len(list(equal))
        if len(inner) == 1:
            found += [((1 << copies) - 1) << len(found)] * copies
        else:
            for _ in range(copies):
                found += [mask << len(found) for mask in inner]
    alone = whole.count(TASK)  # these come first, and have no descendants
    return ((1 << len(found)) - 1,) * alone + tuple(found[alone:])


@lru_cache(_REMEMBERED)
def without(whole: Decomposition, sources: int) -> Decomposition:
    """Return what remains after a bitset of the sources.

    >>> without(series([parallel([TASK, TASK]), TASK]), 0b10) == series([TASK, TASK])
    True
    """
    if whole == TASK:
        return EMPTY
    if whole[0] == _SERIES:
        return series([without(whole[1], sources), *whole[2:]])
    if whole[0] == _PRIME:
        return decompose(restricted(whole[1:], mask_of(range(len(whole) - 1)) & ~sources))
    parts = list(whole[1:])
    for place, part in enumerate(parts):
        if not sources:
            break
        sources, own = divmod(sources, 1 << len(dominance(part)))
        if own:
            parts[place] = without(part, own)
    return parallel(parts)
