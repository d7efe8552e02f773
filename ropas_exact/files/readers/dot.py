"""Graphviz DOT, including what Snakemake, Nextflow and Airflow print."""

import re
from typing import Any, NamedTuple

from ropas_exact.errors import quoted
from ropas_exact.files.readers.dag_builder import undirected_error
from ropas_exact.files.readers.dot_text import HTML, NO_LABEL, parse_dot
from ropas_exact.files.readers.drawing_rules import dag_as_drawn, refuse_as_unclear
from ropas_exact.files.readers.drawn_graph import Drawing, DrawnArrow, Group, Look, Node, arrow_of
from ropas_exact.files.readers.labels import unescaped, without_markup
from ropas_exact.files.request import Request
from ropas_exact.files.source import note
from ropas_exact.model.dag import Dag

_Attributes = dict[str, str]

_TEXT_SHAPES = ("plaintext", "plain", "none", "note", "underline")
_ORNAMENTS = ("dot", "odot", "box", "obox", "diamond", "odiamond", "ediamond", "tee", "inv", "crow")
# In inches. A node is 0.75 by 0.5 unless it says otherwise.
_DOT_SIZE = 0.3
_BAR_WIDTH = 0.1


class _Cluster(NamedTuple):
    group_id: str
    nodes: set[str]


def read_dot(request: Request) -> Dag:
    """Return the dag that a `digraph` shows.

    >>> read_dot(Request("digraph { j [shape=point]; a -> j -> {b c} }")).arcs
    (('a', 'b'), ('a', 'c'))
    """
    graph = parse_dot(request.text)
    if not graph["directed"]:
        raise undirected_error("`graph`, not `digraph`")
    drawing = Drawing()
    from_igraph = request.text.lstrip().startswith("/* Created by igraph")
    for id, attributes in graph["nodes"]:
        label = _label(id, attributes)
        if label is None and from_igraph:
            label = attributes.get("name")
        drawing.add(id, Node(f"node {quoted(id)}", label, _look(id, label, attributes)))
    clusters = {} if request.options.literal else _add_clusters(drawing, graph)
    _add_edges(drawing, graph, clusters, request.options.literal)
    if graph["attributes"].get("layout") == "fdp":
        _remove_cluster_names(drawing, clusters)
    _point_hasse_diagram(drawing, graph)
    return dag_as_drawn(drawing, request.options, "names")


def _label(id: str, attributes: _Attributes) -> str | None:
    text = attributes.get("label", "")
    if text == NO_LABEL:
        return None
    if text.startswith(HTML):
        return without_markup(text[1:].replace("\\N", id))
    if attributes.get("shape", "").lower() in ("record", "mrecord"):
        text = re.sub(r"(\\.)|<[^<>]*>|[{|}]", lambda match: match[1] or " ", text)
    escapes = {"N": id, "n": " ", "l": " ", "r": " "}
    return unescaped(re.sub(r"\\(.)", lambda match: escapes.get(match[1], match[1]), text)).strip()


def _look(id: str, label: str | None, attributes: _Attributes) -> Look:
    shape = attributes.get("shape", "").lower()
    if "invis" in attributes.get("style", ""):
        return Look.HIDDEN
    if shape != "point":
        if "image" in attributes or "<img" in attributes.get("label", "").lower():
            return Look.BOX
        if label != "":
            return Look.TEXT if shape in _TEXT_SHAPES else Look.BOX
    small = _is_small(shape, attributes)
    # Nextflow writes the names of its channels and operators beside their dots.
    if re.fullmatch(r"[pv]\d+", id) and not label:
        small = small or (shape == "circle" and attributes.get("fixedsize") == "true")
    elif "xlabel" in attributes or label not in (None, "", id):
        return Look.EMPTY if small or label else Look.BOX
    if shape in ("plaintext", "plain", "none"):
        return Look.HIDDEN
    return Look.POINT if small else Look.EMPTY


def _is_small(shape: str, attributes: _Attributes) -> bool:
    """Return whether a node is a dot or a bar. A record grows with its fields."""
    short, long = sorted(_number(attributes, side) for side in ("width", "height"))
    if shape.endswith("circle"):
        return short <= _DOT_SIZE
    return shape == "point" or (
        not shape.endswith("record") and (long <= _DOT_SIZE or short <= _BAR_WIDTH)
    )


def _number(attributes: _Attributes, key: str) -> float:
    try:
        return float(attributes.get(key, 1))
    except ValueError:
        return 1


def _add_clusters(drawing: Drawing, graph: Any) -> dict[str, _Cluster]:
    """Add the clusters as groups, and return them by their names."""
    clusters = {}
    for name, label, nodes in graph["subgraphs"]:
        if name.lower().startswith("cluster") or "legend" in name.lower():
            # A subgraph may share its name with a node, but no name holds a null character.
            id = "\0" + name
            titles = [name, without_markup(label.removeprefix(HTML))]
            group = drawing.groups.setdefault(id, Group(f"subgraph {quoted(name)}", titles))
            group.members += [drawing.find(node, group.place) for node in nodes]
            clusters[name] = _Cluster(id, set(group.members))
    return clusters


def _add_edges(drawing: Drawing, graph: Any, clusters: dict[str, _Cluster], literal: bool) -> None:
    settings = graph["attributes"]
    for tail, head, attributes in graph["edges"]:
        place = f"the edge {quoted(tail)} -> {quoted(head)}"
        drawing.add_edge(tail, head, place, _arrow(attributes, "bgcolor" in settings))
        edge = drawing.edges[-1]
        if literal or edge.arrow is DrawnArrow.HIDDEN:
            continue
        start = _drawn_end(edge.tail, edge.head, attributes.get("ltail"), clusters, settings, place)
        end = _drawn_end(edge.head, edge.tail, attributes.get("lhead"), clusters, settings, place)
        edge.tail = start
        edge.head = end


def _drawn_end(
    end: str,
    other_end: str,
    clipped_at: str | None,
    clusters: dict[str, _Cluster],
    settings: _Attributes,
    place: str,
) -> str:
    """Return the node or group at which an edge is drawn to end.

    `clipped_at` is the cluster that the edge's `ltail` or `lhead` names.
    """
    if clipped_at is None:
        cluster = clusters.get(end)
        if cluster is None or end in cluster.nodes or not end.lower().startswith("cluster"):
            return end
        if settings.get("layout") != "fdp":
            cause = f"{quoted(end)} is a cluster, but is drawn as a node unless the layout is fdp"
            refuse_as_unclear(place, cause, "use lhead or ltail")
        return cluster.group_id
    if not re.fullmatch(r"true|yes|0*[1-9]\d*", settings.get("compound", "").lower()):
        cause = "its lhead or ltail is not drawn"
        refuse_as_unclear(place, cause, "add compound=true to the graph")
    cluster = clusters.get(clipped_at)
    if cluster is None or end not in cluster.nodes or other_end in cluster.nodes:
        cause = f"{quoted(clipped_at)} is not a cluster around {quoted(end)} alone of its ends"
        refuse_as_unclear(place, cause, "correct the lhead or ltail")
    return cluster.group_id


def _remove_cluster_names(drawing: Drawing, clusters: dict[str, _Cluster]) -> None:
    """Remove the nodes that the parser made of the clusters at which edges end."""
    for name, cluster in clusters.items():
        if name in drawing.nodes and name not in cluster.nodes:
            del drawing.nodes[name]


def _point_hasse_diagram(drawing: Drawing, graph: Any) -> None:
    """Read the edges as written if none has an arrowhead, unless dir=none denies a direction."""
    visible = [edge for edge in drawing.edges if edge.arrow is not DrawnArrow.HIDDEN]
    if {edge.arrow for edge in visible} != {DrawnArrow.NONE}:
        return
    if any(attributes.get("dir") == "none" for _, _, attributes in graph["edges"]):
        return
    note("no edge has an arrowhead, so each is read as written")
    for edge in visible:
        edge.arrow = DrawnArrow.FORWARD


def _arrow(attributes: _Attributes, has_background: bool) -> DrawnArrow:
    colour = attributes.get("color", "").lower()
    clear = re.fullmatch("transparent|none|invis|#[0-9a-f]{6}00", colour)
    if clear or "invis" in attributes.get("style", ""):
        return DrawnArrow.HIDDEN
    white_on_white = colour in ("white", "#ffffff") and not has_background
    if white_on_white or _number(attributes, "penwidth") == 0:
        return DrawnArrow.FAINT
    direction = attributes.get("dir", "").lower()
    at_tail = attributes.get("arrowtail", "normal") if direction in ("back", "both") else "none"
    at_head = "none" if direction in ("back", "none") else attributes.get("arrowhead", "normal")
    return arrow_of(at_tail, at_head, _ORNAMENTS)
