"""The call to Graphviz's layout. It is also a program, from JSON to JSON, that can be stopped."""

import json
import sys
from collections.abc import Sequence
from typing import Any


def positions(
    sizes: Sequence[Sequence[float]], arcs: Sequence[Sequence[int]], attributes: dict[str, Any]
) -> tuple[list[str], list[str]]:
    """Return Graphviz's `pos` of each node and of each arc. The sizes are in points."""
    from pygraphviz import AGraph

    graph = AGraph(directed=True)
    graph.graph_attr.update(attributes["graph"])
    graph.node_attr.update(attributes["node"])
    graph.edge_attr.update(attributes["edge"])
    for node, (width, height) in enumerate(sizes):
        graph.add_node(node, width=width / 72, height=height / 72)
    graph.add_edges_from(arcs)
    if sizes:
        graph.layout("dot")
    nodes = [graph.get_node(node).attr["pos"] for node in range(len(sizes))]
    return nodes, [graph.get_edge(*arc).attr["pos"] for arc in arcs]


if __name__ == "__main__":
    json.dump(positions(*json.load(sys.stdin)), sys.stdout)
