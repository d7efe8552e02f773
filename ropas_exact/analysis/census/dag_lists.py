"""The dags that one search goes through: all posets, a built-in family, or a user's own."""

import hashlib
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, NamedTuple

from ropas_exact.analysis.census.canonical_form import from_order, unpacked
from ropas_exact.analysis.census.decomposition import Decomposition, decompose
from ropas_exact.analysis.census.families import (
    check_count,
    check_family,
    check_size,
    decomposition_dag,
    family_decompositions,
)
from ropas_exact.analysis.census.posets import (
    COMPILED_FROM,
    check_posets,
    packed_dag,
    packed_posets,
)
from ropas_exact.errors import InputError, foreign_code, located, quoted
from ropas_exact.model.dag import Dag, order_of
from ropas_exact.runtime.limits import Clock, Limits

# A name in FAMILIES, or a function from the number of tasks to dags. None is all posets.
Family = str | Callable[[int], Iterable[Any]] | None

# The canonical form of an arbitrary dag can take exponential time.
_MOST_TO_CANONICALISE = 12


# A dag of a user's family, as its tasks and its arcs.
_GivenDag = tuple[Sequence[str], Sequence[tuple[str, str]]]


class ItemFormat(NamedTuple):
    """How to read the items of a list.

    Attributes:
        dag: gives an item's dag.
        form: gives an item's canonical form, or is None if the table of optima is not to be used.
        compiled: whether that form is a packed poset, or else a decomposition.
    """

    dag: Callable[[Any], Dag]
    form: Callable[[Any], Hashable] | None
    compiled: bool = False


class DagList(NamedTuple):
    """Some dags in a form that is cheap to keep and to send, and their name in a checkpoint."""

    name: str
    items: Sequence[Any]
    item_format: ItemFormat


def _itself(item: Any) -> Any:
    return item


def _packed_decomposition(number: int) -> Decomposition:
    return decompose(unpacked(number))


def _given_dag(item: _GivenDag) -> Dag:
    return Dag(*item)


def _given_decomposition(item: _GivenDag) -> Decomposition:
    return decompose(from_order(order_of(Dag(*item))))


def _checked(dag: Any, tasks: int) -> _GivenDag:
    if hasattr(dag, "is_directed"):
        dag = Dag.from_networkx(dag)
    if not isinstance(dag, Dag):
        raise InputError(f"it is not a Dag or a NetworkX directed graph, but {quoted(dag)}")
    if len(dag.tasks) != tasks:
        raise InputError(f"it has {len(dag.tasks)} tasks, and the search is for {tasks}")
    return dag.tasks, dag.arcs


def _given(family: Callable[[int], Iterable[Any]], tasks: int, limits: Limits) -> DagList:
    items = []
    digest = hashlib.sha256()
    clock = Clock(limits)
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
    form = _given_decomposition if tasks <= _MOST_TO_CANONICALISE else None
    return DagList(name, items, ItemFormat(_given_dag, form))


def check_dag_list(family: Family, tasks: int) -> None:
    """Refuse, without any work, what `dag_list` would refuse to start on."""
    if family is None:
        check_posets(tasks)
    elif callable(family):
        check_size(tasks)
    else:
        check_family(family, tasks)


def dag_list(family: Family, tasks: int, limits: Limits) -> DagList:
    """Return a family's dags on that many tasks."""
    if callable(family):
        return _given(family, tasks, limits)
    if family is not None:
        members = family_decompositions(family, tasks, limits)
        return DagList(
            f"{family} on {tasks} tasks", members, ItemFormat(decomposition_dag, _itself)
        )
    if tasks >= COMPILED_FROM:
        item_format = ItemFormat(packed_dag, _itself, compiled=True)
    else:
        item_format = ItemFormat(packed_dag, _packed_decomposition)
    return DagList(f"posets on {tasks} tasks", packed_posets(tasks, limits), item_format)
