"""Colours, fonts and wording. Meaning never rests on colour alone."""

import logging
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from ropas_exact.files.escaping import plain

# Okabe and Ito's palette, whose colours stay apart under every common colour blindness.
PALETTE = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442", "#999999")
BLACK, GREY, WHITE = "#000000", "#707070", "#FFFFFF"
ELIGIBLE = "#8FD9C4"

EXCLUSIVE_RULE = "exclusive rule: at most one worker on a task"

_SETTINGS: Any = {
    "font.size": 9,
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 9,
    "legend.frameon": False,
    "text.hinting": "none",  # so that text is as wide as it was measured
    "pdf.fonttype": 42,  # journals refuse Type 3
    "svg.fonttype": "none",  # names stay text
    "svg.hashsalt": "ropas",  # so that the same picture is the same file
}


@contextmanager
def styled(report_glyphs: bool = False) -> Iterator[None]:
    """Apply our settings and nobody else's, leaving the user's own as they were."""
    import matplotlib.style

    with (
        matplotlib.style.context(["default", _SETTINGS]),
        warnings.catch_warnings(record=True) as seen,
    ):
        warnings.filterwarnings("always", "Glyph|Matplotlib currently does not support")
        yield
    if report_glyphs and any("Glyph" in str(each.message) for each in seen):
        message = "the font lacks some letters of the names; SVG, DOT and TikZ keep them"
        logging.getLogger("ropas_exact").warning(message)


def new_figure(width: float, height: float, layout: Any = "constrained") -> Any:
    """Return a figure of that many inches that needs no screen and no pyplot."""
    from matplotlib.figure import Figure

    return Figure((width, height), layout=layout)


def legend_text(*lines: str) -> str:
    """Return lines of plain text for a legend. A long one is broken after a comma."""
    return "\n".join(re.sub(r"(.{60,}?,) ", "\\1\n    ", plain(line)) for line in lines)


def legend_below(figure: Any, entries: Sequence[tuple[Any, str, bool]]) -> None:
    """Add a legend and the room for it. An entry is a mark, its text, and whether that is LaTeX."""
    if not entries:
        return
    marks, texts, are_latex = zip(*entries, strict=True)
    legend = figure.legend(marks, texts, loc="outside lower center", fontsize=8, handlelength=2.5)
    for text, is_latex in zip(legend.get_texts(), are_latex, strict=True):
        text.set_parse_math(is_latex)
    needed = legend.get_window_extent().size / figure.dpi
    width, height = figure.get_size_inches()
    figure.set_size_inches(max(width, needed[0] + 0.2), height + needed[1])
