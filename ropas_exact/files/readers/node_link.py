"""The node-link JSON of NetworkX, whose arcs are under `edges` or `links`."""

from typing import Any

from ropas_exact.errors import InputError, located, quoted
from ropas_exact.files.json_text import as_list, fields
from ropas_exact.files.readers.dag_builder import DagBuilder, undirected_error
from ropas_exact.files.source import note, remark
from ropas_exact.model.dag import Dag


def _name(node: Any) -> Any:
    """Return a node as NetworkX had it: JSON turns a tuple into a list."""
    return tuple(map(_name, node)) if isinstance(node, list) else node


def read_node_link(document: Any, links: str | None = None) -> Dag:
    """Return the dag. NetworkX's own reader would merge repeated nodes and invent unknown ones.

    `links` says whether the ends of an arc are "ids" or "positions" in the list of nodes.

    >>> nodes = [{"id": "a"}, {"id": "b"}]
    >>> links = [{"source": 1, "target": 0}]
    >>> read_node_link({"directed": True, "nodes": nodes, "links": links}).arcs
    (('b', 'a'),)
    """
    if links not in (None, "ids", "positions"):
        raise InputError(f"--links takes ids or positions, not {quoted(links)}")
    entries = fields(document)
    if str(entries.get("directed")).strip().lower() != "true":
        raise undirected_error('it lacks "directed": true')
    keys = [key for key in ("edges", "links") if key in entries]
    if len(keys) != 1:
        raise InputError("a node-link graph has exactly one of the keys 'edges' and 'links'")
    builder = DagBuilder()
    for number, node in enumerate(as_list(entries["nodes"], "nodes"), 1):
        with located(f"node {number}"):
            name = _name(fields(node, ["id"])["id"])
        builder.add_task(name, f"node {number}")
    pairs = []
    for number, edge in enumerate(as_list(entries[keys[0]], keys[0]), 1):
        with located(f"edge {number}"):
            ends = fields(edge, ["source", "target"])
        pairs.append((_name(ends["source"]), _name(ends["target"])))
    tasks = list(builder.places)
    if links is None and keys == ["links"]:
        links = _ids_or_positions(tasks, pairs, oldest=isinstance(entries.get("graph"), list))
    for number, pair in enumerate(pairs, 1):
        place = f"edge {number}"
        tail, head = pair
        if links != "positions":
            builder.add_arcs([tail], [head], place)
        elif _is_position(tail, tasks) and _is_position(head, tasks):
            builder.add_arcs([tasks[tail]], [tasks[head]], place)
        else:
            raise InputError(f"{place}: {quoted(pair)} are not positions of nodes, from 0")
    return builder.dag()


def _is_position(end: Any, tasks: list[str]) -> bool:
    return type(end) is int and 0 <= end < len(tasks)


def _ids_or_positions(tasks: list[str], pairs: list[tuple[Any, Any]], oldest: bool) -> str:
    """Return what links refer to. NetworkX 1 wrote positions, and later versions write ids.

    `oldest` is true if the graph's attributes are a list of pairs, as only NetworkX 1 had them.
    """
    ends = [end for pair in pairs for end in pair]
    if not all(_is_position(end, tasks) for end in ends):
        return "ids"
    if all(tasks[end] == str(end) for end in ends):
        return "ids"
    if oldest or not any(task.isdecimal() for task in tasks):
        remark("the links give the positions of nodes, as in NetworkX 1")
        return "positions"
    if unknown := set(map(str, ends)).difference(tasks):
        raise InputError(
            f"the links name {min(unknown)}, which is no node's id; "
            "if they count the nodes from 0, as in NetworkX 1, give --links positions"
        )
    note(
        "the links fit both the nodes' ids and their positions, and are read as ids; for a file "
        "of NetworkX 1 give --links positions, or --links ids to confirm",
        surprising=True,
    )
    return "ids"
