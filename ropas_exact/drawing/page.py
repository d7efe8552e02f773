"""Arranging groups of marks, and fitting them to a page."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import replace

from ropas_exact.drawing.marks import Arrow, Label, Mark, Shape, bounds, moved

PAGE = 480, 690  # points: the text of an A4 or a Letter page

_SMALLEST_PRINT = 5  # points


def stacked(parts: Iterable[Sequence[Mark]], gap: float, centred: bool = True) -> list[Mark]:
    """Return groups of marks one below another."""
    marks = []
    y = 0.0
    for part in filter(None, parts):
        left, bottom, right, top = bounds(part)
        marks += moved(part, -(left + right) / 2 if centred else -left, y - top)
        y -= top - bottom + gap
    return marks


def beside(parts: Iterable[Sequence[Mark]], gap: float) -> list[Mark]:
    """Return groups of marks from left to right, each at its own height."""
    marks = []
    x = 0.0
    for part in filter(None, parts):
        left, _, right, _ = bounds(part)
        marks += moved(part, x - left, 0)
        x += right - left + gap
    return marks


def width_of(marks: Iterable[Mark]) -> float:
    """Return the width of all the marks."""
    left, _, right, _ = bounds(marks)
    return right - left


def paragraph(text: str, width: float, size: float) -> list[Mark]:
    """Return a text in lines of about that width."""
    if not text:
        return []
    lines: list[str] = []
    for word in text.split(" "):
        if lines and Label(0, 0, f"{lines[-1]} {word}", size).extent[0] <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return [Label(0, -1.3 * size * k, line, size, "left") for k, line in enumerate(lines)]


def pages(marks: Iterable[Mark]) -> float:
    """Return how many times the marks are as wide or as high as a page, whichever is more."""
    left, bottom, right, top = bounds(marks)
    return max((right - left) / PAGE[0], (top - bottom) / PAGE[1])


def _scaled(mark: Mark, by: float) -> Mark:
    mark = replace(mark, x=mark.x * by, y=mark.y * by)
    if isinstance(mark, Label):
        return replace(mark, size=round(mark.size * by, 2))
    if isinstance(mark, Shape):
        return replace(
            mark, width=mark.width * by, height=mark.height * by, corner=mark.corner * by
        )
    assert isinstance(mark, Arrow)
    *points, tip = ((x * by, y * by) for x, y in (*mark.points, mark.tip))
    return replace(mark, points=tuple(points), tip=tip)


def fitted(marks: Sequence[Mark]) -> list[Mark]:
    """Return the marks shrunk to a page, or as far towards that as their text stays legible."""
    smallest = min((mark.size for mark in marks if isinstance(mark, Label)), default=9)
    wanted = 1 / max(1, pages(marks))
    legible = min(1, _SMALLEST_PRINT / smallest)
    if wanted < legible:
        logging.getLogger("ropas_exact").info("the picture is larger than a page, to stay legible")
    return [_scaled(mark, max(wanted, legible)) for mark in marks]
