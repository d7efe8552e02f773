"""Parse DOT from standard input with Graphviz's own parser, and print the graph as JSON.

This is a script for `dot_text.py`. Graphviz writes its errors to the standard error of the process,
and a short text such as `{…} -> {…}` can ask it for any amount of memory.
"""

import contextlib
import json
import sys
from collections.abc import Iterator
from typing import Any

_MEMORY = 1_500_000_000
_NODE_KEYS = {"label", "xlabel", "name", "shape", "style", "fixedsize", "width", "height", "image"}
_EDGE_KEYS = {"dir", "style", "arrowhead", "arrowtail", "color", "penwidth", "lhead", "ltail"}


def _attributes(item: Any, keys: set[str]) -> dict[str, str]:
    values = {key: item.attr.get(key) for key in keys}
    return {key: value for key, value in values.items() if value}


def _subgraphs(graph: Any) -> Iterator[list[Any]]:
    """Yield the name, the label and the nodes of each named subgraph."""
    for inner in graph.subgraphs():
        label = inner.graph_attr.get("label") or ""
        if inner.name:
            inherited = label == graph.graph_attr.get("label")
            yield [inner.name, "" if inherited else label, inner.nodes()]
        yield from _subgraphs(inner)


def _main() -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):  # not every system has the limit
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
    from pygraphviz import AGraph, DotError

    try:
        graph = AGraph().from_string(sys.stdin.buffer.read())
    except DotError:
        return

    node_keys = _NODE_KEYS & set(graph.node_attr)
    edge_keys = _EDGE_KEYS & set(graph.edge_attr)
    document = {
        "directed": graph.is_directed(),
        "attributes": dict(graph.graph_attr),
        "nodes": [[node, _attributes(node, node_keys)] for node in graph.nodes()],
        "edges": [[*edge, _attributes(edge, edge_keys)] for edge in graph.edges()],
        "subgraphs": list(_subgraphs(graph)),
    }
    sys.stdout.write(json.dumps(document))


if __name__ == "__main__":
    _main()
