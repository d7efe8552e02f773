"""A poset as its tree of series and parallel compositions, which is a canonical form.

A term is a tuple: its kind, and then its parts. A series lists them in order, and none is a
series. A parallel lists them sorted, and none is a parallel. A poset that is neither is a prime,
which lists its canonical code.
"""

from collections.abc import Iterable
from functools import lru_cache
from itertools import groupby
from typing import Any

from ropas_exact.analysis.census.codes import Code, canonical, restricted, to_order
from ropas_exact.core.bitsets import mask_of

Term = tuple[Any, ...]
_TASK, _SERIES, _PARALLEL, _PRIME = range(4)
TASK: Term = (_TASK,)
EMPTY: Term = ()

# Large terms share their parts, so that these few answers serve most calls.
_REMEMBERED = 1 << 16


def _composed(kind: int, terms: Iterable[Term]) -> Term:
    parts: list[Term] = []
    for term in filter(None, terms):
        parts += term[1:] if term[0] == kind else [term]
    if len(parts) < 2:
        return parts[0] if parts else EMPTY
    return (kind, *(sorted(parts) if kind == _PARALLEL else parts))


def series(terms: Iterable[Term]) -> Term:
    """Return the poset in which each of these precedes the next."""
    return _composed(_SERIES, terms)


def parallel(terms: Iterable[Term]) -> Term:
    """Return the poset that has these side by side."""
    return _composed(_PARALLEL, terms)


def is_series(term: Term) -> bool:
    """Say whether some of the tasks precede all the others."""
    return bool(term) and term[0] == _SERIES


def code_of(term: Term) -> Code:
    """Return the poset with its tasks numbered from left to right.

    >>> code_of(series([parallel([TASK, TASK]), TASK]))
    (0, 0, 3)
    """
    if term in (EMPTY, TASK):
        return (0,) * len(term)
    if term[0] == _PRIME:
        return term[1:]
    code: list[int] = []
    for part in term[1:]:
        start = len(code)
        earlier = (1 << start) - 1 if term[0] == _SERIES else 0
        code += [mask << start | earlier for mask in code_of(part)]
    return tuple(code)


@lru_cache(_REMEMBERED)
def term_of(code: Code) -> Term:
    """Return the term of a poset. Two posets have the same one exactly if they are isomorphic.

    >>> term_of((0, 0b001, 0)) == parallel([TASK, series([TASK, TASK])])
    True
    """
    size = len(code)
    if size < 2:
        return TASK if size else EMPTY
    parts: list[int] = []
    for task, above in enumerate(code):
        joined = sum(part for part in parts if part & above)
        parts = [*(part for part in parts if not part & above), joined | 1 << task]
    if len(parts) > 1:
        return parallel(term_of(restricted(code, part)) for part in parts)
    for cut in range(1, size):
        first = (1 << cut) - 1
        if all(above & first == first for above in code[cut:]):
            return series([term_of(code[:cut]), term_of(tuple(a >> cut for a in code[cut:]))])
    return (_PRIME, *canonical(code))


@lru_cache(_REMEMBERED)
def outline(term: Term) -> tuple[int, int, int]:
    """Return the numbers of covering arcs, sources and sinks of a term without primes."""
    if term in (EMPTY, TASK):
        return 0, len(term), len(term)
    arcs, sources, sinks = zip(*map(outline, term[1:]), strict=True)
    if term[0] == _PARALLEL:
        return sum(arcs), sum(sources), sum(sinks)
    return sum(arcs) + sum(map(int.__mul__, sinks, sources[1:])), sources[0], sinks[-1]


@lru_cache(_REMEMBERED)
def dominance(term: Term) -> tuple[int, ...]:
    """Return for each source, from left to right, the bitset of those as good to finish.

    These have all its descendants, or are the only source of an equal part beside its own.

    >>> dominance(parallel([TASK, series([TASK, TASK])]))
    (3, 2)
    """
    if term == TASK:
        return (1,)
    if term[0] == _SERIES:
        return dominance(term[1])
    if term[0] == _PRIME:
        below = to_order(term[1:]).descendants[: term[1:].count(0)]
        return tuple(mask_of(j for j, its in enumerate(below) if not own & ~its) for own in below)
    found: list[int] = []
    for part, equal in groupby(term[1:]):
        inner, copies = dominance(part), len(list(equal))
        if len(inner) == 1:
            found += [(1 << copies) - 1 << len(found)] * copies
        else:
            for _ in range(copies):
                found += [mask << len(found) for mask in inner]
    alone = term.count(TASK)  # these come first, and have no descendants
    return ((1 << len(found)) - 1,) * alone + tuple(found[alone:])


@lru_cache(_REMEMBERED)
def without(term: Term, sources: int) -> Term:
    """Return what remains after a bitset of the sources.

    >>> without(series([parallel([TASK, TASK]), TASK]), 0b10) == series([TASK, TASK])
    True
    """
    if term == TASK:
        return EMPTY
    if term[0] == _SERIES:
        return series([without(term[1], sources), *term[2:]])
    if term[0] == _PRIME:
        return term_of(restricted(term[1:], (1 << len(term) - 1) - 1 & ~sources))
    parts = list(term[1:])
    for place, part in enumerate(parts):
        if not sources:
            break
        sources, own = divmod(sources, 1 << len(dominance(part)))
        if own:
            parts[place] = without(part, own)
    return parallel(parts)
