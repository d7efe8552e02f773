"""The dags that one search goes through: all posets, a built-in family, or a user's own."""

import hashlib
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, NamedTuple

from ropas_exact.analysis.census.codes import from_order, unpacked
from ropas_exact.analysis.census.families import (
    check_count,
    check_family,
    check_size,
    family_terms,
    term_dag,
)
from ropas_exact.analysis.census.posets import COMPILED_FROM, check_posets, key_dag, poset_keys
from ropas_exact.analysis.census.terms import Term, term_of
from ropas_exact.errors import InputError, foreign_code, located, quoted
from ropas_exact.model.dag import Dag, order_of
from ropas_exact.runtime.limits import Clock, Limits

# A name in FAMILIES, or a function from the number of tasks to dags. None is all posets.
Family = str | Callable[[int], Iterable[Any]] | None

# The canonical form of an arbitrary dag can take exponential time.
_MOST_TO_CANONICALISE = 12


class Reading(NamedTuple):
    """How to read the items of a list.

    Attributes:
        form: gives an item's canonical form for the table, if the table is to be used.
        compiled: whether that is a machine word, or else a term.
    """

    dag: Callable[[Any], Dag]
    form: Callable[[Any], Hashable] | None
    compiled: bool = False


class Listing(NamedTuple):
    """Some dags in a form that is cheap to keep and to send, and their name in a checkpoint."""

    name: str
    items: Sequence[Any]
    reading: Reading


def _itself(item: Any) -> Any:
    return item


def _key_term(key: int) -> Term:
    return term_of(unpacked(key))


def _given_dag(item: tuple[Any, Any]) -> Dag:
    return Dag(*item)


def _given_term(item: tuple[Any, Any]) -> Term:
    return term_of(from_order(order_of(Dag(*item))))


def _checked(dag: Any, tasks: int) -> tuple[Any, Any]:
    if hasattr(dag, "is_directed"):
        dag = Dag.from_networkx(dag)
    if not isinstance(dag, Dag):
        raise InputError(f"it is not a Dag or a NetworkX directed graph, but {quoted(dag)}")
    if len(dag.tasks) != tasks:
        raise InputError(f"it has {len(dag.tasks)} tasks, and the search is for {tasks}")
    return dag.tasks, dag.arcs


def _given(family: Callable[[int], Iterable[Any]], tasks: int, limits: Limits) -> Listing:
    items, digest, clock = [], hashlib.sha256(), Clock(limits)
    with foreign_code("the family"):
        dags = family(tasks)
        if hasattr(dags, "is_directed") or not isinstance(dags, Iterable):
            raise InputError(f"a family yields dags, or returns a list of them, not {quoted(dags)}")
        for number, dag in enumerate(dags, 1):
            check_count(number, limits)
            clock.check()
            with located(f"dag {number} of the family"):
                items.append(_checked(dag, tasks))
            digest.update(repr(items[-1]).encode())
    # The dags themselves name the list, so it does not matter what code or data made them.
    name = f"family {digest.hexdigest()[:32]} on {tasks} tasks"
    form = _given_term if tasks <= _MOST_TO_CANONICALISE else None
    return Listing(name, items, Reading(_given_dag, form))


def check_listing(family: Family, tasks: int) -> None:
    """Refuse, without any work, what `listing` would refuse to start on."""
    if family is None:
        check_posets(tasks)
    elif callable(family):
        check_size(tasks)
    else:
        check_family(family, tasks)


def listing(family: Family, tasks: int, limits: Limits) -> Listing:
    """Return a family's dags on that many tasks."""
    if callable(family):
        return _given(family, tasks, limits)
    if family is not None:
        terms = family_terms(family, tasks, limits)
        return Listing(f"{family} on {tasks} tasks", terms, Reading(term_dag, _itself))
    compiled = tasks >= COMPILED_FROM
    reading = Reading(key_dag, _itself if compiled else _key_term, compiled)
    return Listing(f"posets on {tasks} tasks", poset_keys(tasks, limits), reading)
