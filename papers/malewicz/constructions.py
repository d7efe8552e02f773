"""Figures 3 to 5, drawn from the instances that the reductions build."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, product

from papers.paper import Figure
from reductions import FIRBCBS, FIRMSSU, Scheduling, reduce
from reductions.rules.firbcbs_to_firmssu import padding
from ropas_exact import Instance
from ropas_exact.drawing import Picture
from ropas_exact.drawing.marks import Arrow, Label, Mark, Shape, picture_of_marks
from ropas_exact.drawing.style import BLACK, GREY, PALETTE, WHITE

_SETS = FIRMSSU(1, [[1, 2], [2], [1, 3]])
_ONE, _ZERO = "#DDDDDD", "#555555"
_CELL, _NODE, _STEP, _LEVEL = 11, 15, 23, 95


def _padding_picture() -> Picture:
    source = FIRBCBS(2, [(1, 1), (2, 3), (2, 5), (4, 3), (5, 6), (6, 2)])
    target, (k, a, b) = reduce(source, "firmssu").target, padding(source)
    assert isinstance(target, FIRMSSU)
    marks: list[Mark] = []
    for row, column in product(range(3 * k), repeat=2):
        fill = _ONE if row + 1 in target.sets[column] else _ZERO
        marks.append(
            Shape((column + 0.5) * _CELL, -(row + 0.5) * _CELL, _CELL, _CELL, 0, fill, WHITE, 0.4)
        )
    columns = {r"\binom{2g}{2}": source.side, "a + k": a + k, "b": b}
    rows = {r"\binom{2g}{2}": source.side, "a": a, "k + b": k + b}
    whole = 3 * k * _CELL
    for (name, size), end in zip(columns.items(), accumulate(columns.values()), strict=True):
        marks.append(Label((end - size / 2) * _CELL, 14, f"{name} = {size}", math=True))
        marks.append(Shape(end * _CELL, 4 - whole / 2, 0, whole + 8, line=1.2))
    for (name, size), end in zip(rows.items(), accumulate(rows.values()), strict=True):
        marks.append(
            Label(-10, (size / 2 - end) * _CELL, f"{name} = {size}", align="right", math=True)
        )
        marks.append(Shape(whole / 2 - 4, -end * _CELL, whole + 8, 0, line=1.2))
    for x, fill, text in (40, _ONE, "one: the element is in the set"), (190, _ZERO, "zero"):
        marks += [
            Shape(x, -whole - 16, _CELL, _CELL, 0, fill, WHITE),
            Label(x + 10, -whole - 16, text, align="left"),
        ]
    return picture_of_marks(lambda: marks)


def _levels_picture(
    instance: Instance, levels: Sequence[Mapping[str, str]], legend: bool
) -> Picture:
    """Draw the groups of tasks, given by prefix and LaTeX name, on their levels from the top."""
    places: dict[str, tuple[float, float]] = {}
    frames: list[Mark] = []
    for depth, level in enumerate(levels):
        groups = [
            [task for task in instance.tasks if task.startswith(f"{prefix}_")] for prefix in level
        ]
        x, y = -(sum(map(len, groups)) + 2 * (len(groups) - 1)) * _STEP / 2, -depth * _LEVEL
        for name, group in zip(level.values(), groups, strict=True):
            width = len(group) * _STEP
            places |= {task: (x + (at + 0.5) * _STEP, y) for at, task in enumerate(group)}
            frames.append(Shape(x + width / 2, y, width + 2, _NODE + 8, 5, edge=GREY, dashed=True))
            beside = x - 4 if group is groups[0] else x + width + 4
            frames.append(
                Label(beside, y, name, 10, "right" if group is groups[0] else "left", math=True)
            )
            x += width + 2 * _STEP
    marks = frames
    coding = {task for task in places if task.startswith(("B2", "Ca"))}
    for parent, child in sorted(instance.arcs, key=lambda arc: arc[1] in coding):
        start, (u, v) = places[parent], places[child]
        bold = child in coding and not parent.startswith("A2")
        style = {"colour": PALETTE[0], "line": 1.1} if bold else {"colour": "#909090", "line": 0.45}
        tip = u + max(-6, min(6, (start[0] - u) / 25)), v + _NODE / 2
        marks.append(Arrow.straight((start[0], start[1] - _NODE / 2), tip, 4, **style))

    def node(x: float, y: float, text: str, second: bool) -> list[Mark]:
        shape = Shape(
            x, y, _NODE, _NODE, 1 if second else _NODE / 2, PALETTE[1] if second else WHITE, BLACK
        )
        return [shape, Label(x, y, text)]

    for task, place in places.items():
        indexed = task.startswith(("A1", "B2", "A_", "Ba", "Ca"))
        marks += node(
            *place, task.split("_")[1] if indexed else " ", not instance.probability("w1", task)
        )
    bottom = -(len(levels) - 1) * _LEVEL - 30
    for x, second in [(-130.0, False), (10.0, True)] if legend else []:
        text = f"only the {'second' if second else 'first'} worker"
        marks += [*node(x, bottom, " ", second), Label(x + 12, bottom, text, align="left")]
    return picture_of_marks(lambda: marks)


def _instance(target: str) -> Instance:
    stage = reduce(_SETS, target).target
    assert isinstance(stage, Scheduling)
    return stage.instance


def exhibits() -> Iterator[Figure]:
    """Yield Figures 3, 4 and 5.

    >>> [each.name for each in exhibits()]
    ['figure-3', 'figure-4', 'figure-5']
    """
    yield Figure(
        "figure-3",
        "Figure 3: the padding from FIRBCBS to FIRMSSU",
        "The matrix for a graph with $g = 2$, so that $k = 7$. Rows are elements and columns are "
        "sets. The zeros of the top left block are the graph's edges.",
        _padding_picture(),
    )
    sets = ", ".join(rf"$\{{{', '.join(map(str, each))}\}}$" for each in _SETS.sets)
    caption = f"For $k = 1$ and the sets {sets}. The bold arcs say which element is in which set"
    levels = [{"A1": "A_1", "A2": "A_2"}, {"B2": "B_2", "B1": "B_1"}, {"C2": "C_2"}]
    yield Figure(
        "figure-4",
        "Figure 4: from FIRMSSU to two workers",
        f"{caption}: a number is an element in $A_1$, and a set in $B_2$.",
        _levels_picture(_instance("ropas-two-workers"), levels, legend=True),
    )
    levels = [{"A": "A"}, {"Ba": "B_a", "Bb": "B_b"}, {"Ca": "C_a", "Cb": "C_b"}]
    yield Figure(
        "figure-5",
        "Figure 5: from FIRMSSU to the gap",
        f"{caption}: a number is an element in $A$ and $B_a$, and a set in $C_a$. Four workers can "
        "each do every task.",
        _levels_picture(_instance("ropas-gap"), levels, legend=False),
    )
