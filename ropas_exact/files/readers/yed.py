"""How yEd draws nodes and edges. It saves the same drawing as GraphML and as GML."""

import re
from collections.abc import Iterable

from ropas_exact.files.readers.drawn_graph import DrawnArrow, Look, arrow_of
from ropas_exact.files.readers.labels import without_markup

_ORNAMENTS = ("diamond", "white_diamond", "circle", "transparent_circle", "dash", "skewed_dash")
_SMALL = 15  # pixels; a node is 30 by 30 unless it is resized


def yed_label(texts: Iterable[str]) -> str:
    """Return what a node's labels show together.

    >>> yed_label(["<html><b>dig</b></html>", "", "a<b>"])
    'dig a<b>'
    """
    plain = (without_markup(text) if text.lower().startswith("<html") else text for text in texts)
    return " ".join(filter(None, plain)).strip()


def yed_look(label: str, shape: str, sides: Iterable[object], framed: bool) -> Look:
    """Return the look of a node. `framed` says that its shape can be seen.

    >>> yed_look("", "ellipse", ["8.0", "8.0"], True).name
    'POINT'
    """
    if re.search("image|svg", shape):
        return Look.BOX
    if label:
        return Look.BOX if framed and not re.search("note|annotation", shape) else Look.TEXT
    if not framed:
        return Look.HIDDEN
    sizes = [float(str(side)) for side in sides if re.fullmatch(r"[0-9]+(\.[0-9]*)?", str(side))]
    return Look.POINT if sizes and min(sizes) <= _SMALL else Look.EMPTY


def yed_arrow(at_source: str, at_target: str) -> DrawnArrow:
    """Return how an edge points. A missing arrow is none.

    >>> yed_arrow("standard", "").name
    'BACK'
    """
    return arrow_of(at_source.lower() or "none", at_target.lower() or "none", _ORNAMENTS)
