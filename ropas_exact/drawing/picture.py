"""A finished picture, in any of its formats."""

import io
import os
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

from ropas_exact.drawing.style import styled
from ropas_exact.errors import InputError, quoted
from ropas_exact.runtime.atomic import FilePath, write_file

# Each image format, with the metadata that would make two runs differ.
_IMAGES: dict[str, dict[str, None]] = {
    "svg": dict.fromkeys(["Date", "Creator"]),
    "png": {"Software": None},
    "pdf": dict.fromkeys(["CreationDate", "Creator"]),
}
FORMATS = (*_IMAGES, "dot", "tikz")


def format_of(path: FilePath) -> str:
    """Return the format that a file's extension asks for."""
    extension = os.path.splitext(path)[1].lower().lstrip(".")
    format = {"tex": "tikz", "gv": "dot"}.get(extension, extension)
    if format not in FORMATS:
        raise InputError(f"{os.fspath(path)}: end the name with .svg, .png, .pdf, .dot or .tex")
    return format


class Picture:
    """A picture as SVG, PNG or PDF. That of a graph is also DOT and TikZ source.

    >>> from ropas_exact import example
    >>> from ropas_exact.drawing import draw_dag
    >>> picture = draw_dag(example("chain"))
    >>> picture.formats, picture.render("pdf")[:4]
    (('svg', 'png', 'pdf', 'dot', 'tikz'), b'%PDF')
    """

    def __init__(
        self, draw: Callable[[], Any], sources: Mapping[str, Callable[[], str]] | None = None
    ) -> None:
        self._draw = draw
        self._sources = sources or {}

    @property
    def formats(self) -> tuple[str, ...]:
        """The formats that `render` takes for this picture."""
        return (*_IMAGES, *self._sources)

    @cached_property
    def figure(self) -> Any:
        """The Matplotlib figure, which may be changed before it is saved."""
        with styled():
            return self._draw()

    def render(self, format: str) -> bytes:
        """Return the content of a file: "svg", "png", "pdf", "dot" or "tikz"."""
        if format in self._sources:
            with styled():
                return self._sources[format]().encode()
        if format not in _IMAGES:
            known = ", ".join(self.formats)
            raise InputError(f"this picture comes as {known}, and not as {quoted(format)}")
        stream = io.BytesIO()
        figure = self.figure
        dpi = min(220, 6000 / max(figure.get_size_inches()))
        with styled(report_glyphs=format != "svg"):
            figure.savefig(stream, format=format, dpi=dpi, metadata=_IMAGES[format])
        return stream.getvalue()

    def save(self, path: FilePath) -> None:
        """Write the picture in the format of the extension. TikZ is `.tex`."""
        write_file(path, self.render(format_of(path)))

    def __repr__(self) -> str:
        return f"<Picture: {', '.join(self.formats)}>"

    def _repr_svg_(self) -> str:
        return self.render("svg").decode()
