"""Telling the processes in a Mermaid flowchart of Nextflow from its channels and operators."""

import re

from ropas_exact.files.readers.drawn_graph import Look
from ropas_exact.files.readers.mermaid_syntax import Flowchart, Vertex
from ropas_exact.files.source import note

# Mermaid's shapes, by their opening brackets.
_BOX = "["
_ROUNDED = "(["
_CIRCLE = "(("

_OPERATOR = re.compile(
    "branch|buffer|collate|collect(File)?|combine|concat|count([A-Z]\\w+)?|cross|distinct|dump"
    "|filter|first|flatMap|flatten|groupTuple|ifEmpty|join|last|map|max|merge|min|mix|multiMap"
    "|randomSample|reduce|set|split(Csv|Fasta|Fastq|Json|Text)|subscribe|sum|take|tap|toInteger"
    "|to(Sorted)?List|transpose|unique|until|view"
)


def nextflow_looks(chart: Flowchart) -> dict[str, Look]:
    """Return the nodes that are not plainly processes, or none if Nextflow did not write this.

    >>> from ropas_exact.files.readers.mermaid_syntax import parse_flowchart
    >>> list(nextflow_looks(parse_flowchart("p0((Channel.of)) --> p1([map]) --> p2[QC]", 0)))
    ['p0', 'p1']
    """
    vertices = chart.vertices
    numbered = {id: vertex for id, vertex in vertices.items() if re.fullmatch(r"[pv]\d+", id)}
    if 2 * len(numbered) <= len(vertices):
        return {}
    channels = [vertex for vertex in numbered.values() if _is_channel(vertex)]
    shapes = {vertex.shape for vertex in numbered.values()}
    channel_shapes = {vertex.shape for vertex in channels}
    has_unnamed_group = any(not group.titles[-1].strip() for group in chart.groups.values())
    if _ROUNDED in shapes and (_BOX in channel_shapes or has_unnamed_group):
        return _with_rounded_processes(chart)
    has_factory = any(_text(vertex) for vertex in channels)  # such as Channel.fromPath
    ids_start_with_p = all(id.startswith("p") for id in numbered)
    if _CIRCLE in channel_shapes and _BOX in shapes and (has_factory or ids_start_with_p):
        return _with_boxed_processes(chart)
    if _ROUNDED not in shapes:
        return {}
    # Without a sure sign, a box beside rounded ones may be a channel or a task drawn by hand.
    boxes = {id: vertex.text or "" for id, vertex in vertices.items() if vertex.shape == _BOX}
    all_quoted = all(text.startswith('"') for text in boxes.values())
    boxes_like_channels = all_quoted and _inner(chart).isdisjoint(boxes)
    if _CIRCLE in channel_shapes and boxes_like_channels:
        return _with_rounded_processes(chart)
    if _CIRCLE in channel_shapes or boxes_like_channels:
        return dict.fromkeys(boxes, Look.EMPTY)
    return {}


def _inner(chart: Flowchart) -> set[str]:
    """Return the nodes that have an edge in and an edge out."""
    return {edge.tail for edge in chart.edges} & {edge.head for edge in chart.edges}


def _text(vertex: Vertex) -> str:
    return (vertex.text or "").strip('" ')


def _is_channel(vertex: Vertex) -> bool:
    text = _text(vertex)
    return vertex.text is not None and (not text or text.startswith(("Channel.", "channel.")))


def _is_channel_or_operator(vertex: Vertex) -> bool:
    return _is_channel(vertex) or bool(_OPERATOR.fullmatch(vertex.text or ""))


def _with_boxed_processes(chart: Flowchart) -> dict[str, Look]:
    """Here channels are circles, and operators are rounded."""
    return {
        id: Look.POINT if _is_channel_or_operator(vertex) else Look.EMPTY
        for id, vertex in chart.vertices.items()
        if vertex.shape in (_CIRCLE, _ROUNDED)
    }


def _with_rounded_processes(chart: Flowchart) -> dict[str, Look]:
    """Here inputs and outputs are boxes, and operators are circles or, if verbose, rounded."""
    inner = _inner(chart)
    looks = {
        id: Look.EMPTY if id in inner else Look.POINT
        for id, vertex in chart.vertices.items()
        if vertex.shape == _BOX and id not in chart.groups
    }
    if any(vertex.shape == _CIRCLE for vertex in chart.vertices.values()):
        note(
            "Nextflow draws neighbouring operators as one, which can order processes that are "
            "independent; with `dag.verbose = true`, or as DOT, it keeps them apart",
            surprising=True,
        )
        return looks
    rounded = {id: vertex for id, vertex in chart.vertices.items() if vertex.shape == _ROUNDED}
    verbose = chart.labelled_from or any('"' in (each.text or "") for each in rounded.values())
    for id, vertex in rounded.items():
        if _is_channel_or_operator(vertex):
            looks[id] = Look.POINT if verbose else Look.EMPTY
    return looks
