"""The regions of a labelled square as polygons, with their borders found by bisection."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from itertools import pairwise, product
from statistics import fmean
from typing import Generic, NamedTuple, TypeVar

from ropas_exact.drawing.marks import Point
from ropas_exact.runtime.progress import progress

CELL = 32  # the side of a cell, in the spots to which a border is located

Spot = tuple[int, int]
Name = TypeVar("Name", bound=Hashable)

_SMALLEST = CELL // 16  # the side to which a cell is divided where borders meet
_PROBE = 1.5  # spots by which a straight border may miss


class _Stretch(NamedTuple, Generic[Name]):
    """A longest part of a cell's outline that has one label."""

    name: Name
    points: list[Point]

    @property
    def length(self) -> float:
        return sum(math.dist(a, b) for a, b in pairwise(self.points))


class _Part(NamedTuple, Generic[Name]):
    name: Name
    polygon: list[Point]
    borders: list[tuple[Point, Point]]


def _corners(x: int, y: int, width: int, height: int) -> list[Spot]:
    return [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]


def _outline(x: int, y: int, side: int) -> list[Spot]:
    """Return each spot round a square, anticlockwise."""
    corners = _corners(x, y, side, side)
    return [
        (a + (c - a) // side * k, b + (d - b) // side * k)
        for (a, b), (c, d) in pairwise([*corners, corners[0]])
        for k in range(side)
    ]


def _joined(stretches: list[_Stretch[Name]]) -> list[_Part[Name]] | None:
    """Return a cell's parts if one border crosses it, or the two borders of a band."""
    bands = [(a, b) for a, b in zip(stretches, stretches[2:], strict=False) if a.name == b.name]
    parts = []
    if len(stretches) == 4 and bands:
        band = min(bands, key=lambda pair: pair[0].length + pair[1].length)
        parts.append(_Part(band[0].name, band[0].points + band[1].points, []))
        stretches = [each for each in stretches if each not in band]
    if len(stretches) > 2:
        return None
    return parts + [_Part(name, points, [(points[0], points[-1])]) for name, points in stretches]


def _about_hub(stretches: list[_Stretch[Name]]) -> list[_Part[Name]]:
    """Return a cell's parts if all its borders meet in one point."""
    xs, ys = zip(*(each.points[0] for each in stretches), strict=True)
    hub = sum(xs) / len(xs), sum(ys) / len(ys)
    return [_Part(name, [*points, hub], [(points[0], hub)]) for name, points in stretches]


class Regions(Generic[Name]):
    """The parts of the square [0, cells · CELL]² on which `label` is constant, as far as sampled.

    Attributes:
        polygons: for each label, polygons that run anticlockwise. Together they tile the square.
        borders: the segments between different labels.
    """

    def __init__(self, label: Callable[[Spot], Name], cells: int) -> None:
        self._label = label
        self._cells = cells
        self._known: dict[Spot, Name] = {}
        self._stale = set(product(range(cells), range(cells)))
        parts: dict[Spot, list[_Part[Name]]] = {}
        with progress("cells of the map") as advance:
            while self._stale:
                for i, j in sorted(self._stale):
                    self._stale.remove((i, j))
                    parts[i, j] = list(self._parts(i * CELL, j * CELL, CELL))
                    advance(1)
        self.borders = [line for each in parts.values() for part in each for line in part.borders]
        self.polygons: dict[Name, list[list[Point]]] = defaultdict(list)
        for cell in parts.values():
            for part in cell:
                self.polygons[part.name].append(part.polygon)

    def _sample(self, spot: Spot) -> Name:
        """Label a spot. The cells that it touches must then be looked at again."""
        if spot not in self._known:
            self._known[spot] = self._label(spot)
            near = ({max(0, k - 1) // CELL, min(k // CELL, self._cells - 1)} for k in spot)
            self._stale.update((i, j) for i, j in product(*near))
        return self._known[spot]

    def _bisected(self, outline: list[Spot]) -> list[_Stretch[Name]]:
        """Return an outline's stretches, after sampling it until their ends are adjacent."""
        ring = [*outline, outline[0]]
        side = len(outline) // 4
        for corner in outline[::side]:
            self._sample(corner)
        while True:
            known = [(k, self._known[spot]) for k, spot in enumerate(ring) if spot in self._known]
            changes = [(a, b) for (a, old), (b, new) in pairwise(known) if old != new]
            if all(b == a + 1 for a, b in changes):
                break
            for a, b in changes:
                self._sample(ring[(a + b) // 2])
        if not changes:
            return [_Stretch(known[0][1], [*outline[::side]])]
        starts = [b for _, b in changes]
        laps = outline * 3

        def before(k: int) -> Point:
            return (laps[k - 1][0] + laps[k][0]) / 2, (laps[k - 1][1] + laps[k][1]) / 2

        return [
            _Stretch(self._known[laps[a]], [before(a), *laps[a + -a % side : b : side], before(b)])
            for a, b in pairwise([*starts, starts[0] + len(outline)])
        ]

    def _holds(self, part: _Part[Name], x: int, y: int, side: int) -> bool:
        """Say whether a part has its label just inside the middle of its border.

        That fails where the border bends, or where a thin region goes on between the corners.
        """
        if not part.borders:  # a band, whose borders belong to the parts beside it
            u, v = (round(fmean(each)) for each in zip(*part.polygon, strict=True))
            return self._sample((u, v)) == part.name
        for (a, b), (c, d) in part.borders:
            away = _PROBE / math.dist((a, b), (c, d))
            u, v = round((a + c) / 2 + (d - b) * away), round((b + d) / 2 - (c - a) * away)
            if x < u < x + side and y < v < y + side and self._sample((u, v)) != part.name:
                return False
        return len(part.polygon) > 2

    def _parts(self, x: int, y: int, side: int) -> Iterator[_Part[Name]]:
        stretches = self._bisected(_outline(x, y, side))
        if len(stretches) == 1:
            yield _Part(*stretches[0], [])
            return
        parts = _joined(stretches)
        if side <= _SMALLEST or (parts and all(self._holds(part, x, y, side) for part in parts)):
            yield from parts or _about_hub(stretches)
            return
        for corner in _corners(x, y, side // 2, side // 2):
            yield from self._parts(*corner, side // 2)
