"""The plot of a formula against its parameter. Floats here only place ink."""

import math
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from ropas_exact.drawing.changes import changes
from ropas_exact.drawing.picture import Picture
from ropas_exact.drawing.style import (
    BLACK,
    EXCLUSIVE_RULE,
    GREY,
    PALETTE,
    WHITE,
    legend_below,
    legend_text,
    new_figure,
)

if TYPE_CHECKING:
    from ropas_exact.symbolic import Formula, Piece

_SAMPLES = 300
_POLE = 1e12  # an end this high is taken for a pole, and the axis does not follow it
_MOST_NAMED = 10  # pieces in a legend
_DASHES = ("-", (0, (5, 1.5)), (0, (1.2, 1.2)))


def _height(piece: "Piece", x: float) -> float:
    from ropas_exact.symbolic.piecewise import ratio_of

    ratio = ratio_of(piece)
    try:
        return math.nan if ratio is None else float(ratio.at([Fraction(x)]))
    except (ZeroDivisionError, OverflowError):
        return math.nan


def _plotted_range(formula: "Formula") -> tuple[float, float]:
    """Return the finite part of the domain, and a stretch more where the domain goes on."""
    ends = [float(end) for piece in formula.pieces for end in (piece.lower, piece.upper)]
    finite = [end for end in ends if math.isfinite(end)] or [0.0]
    reach = max(max(finite) - min(finite), 3)
    return max(ends[0], min(finite) - reach), min(ends[-1], max(finite) + reach)


def _draw_pieces(axes: Any, formula: "Formula") -> tuple[list[Any], list[float]]:
    """Draw the curves, and return them with the heights that are not close to a pole."""
    low, high = _plotted_range(formula)
    curves = []
    heights = []
    for k, piece in enumerate(formula.pieces):
        ends = max(float(piece.lower), low), min(float(piece.upper), high)
        xs = [ends[0] + (ends[1] - ends[0]) * sample / _SAMPLES for sample in range(_SAMPLES + 1)]
        ys = [_height(piece, x) for x in xs]
        poles = [x for x in ends if not _height(piece, x) < _POLE]
        away = (min((abs(x - pole) for pole in poles), default=math.inf) for x in xs)
        heights += [y for y, far in zip(ys, away, strict=True) if y > 0 and far > (high - low) / 25]
        marker = "o" if piece.interval.is_point else ""
        curves += axes.plot(xs, ys, c=PALETTE[k % 6], ls=_DASHES[k % 3], lw=1.8, marker=marker)
    return curves, heights


def _mark_breakpoints(axes: Any, formula: "Formula") -> list[Any]:
    """Draw a circle at each breakpoint, and return the circles."""
    from ropas_exact.symbolic.piecewise import piece_holding

    circles = []
    for point in formula.breakpoints:
        piece = piece_holding(formula, point)
        x = float(point)
        assert piece is not None
        axes.axvline(x, color=GREY, lw=0.5, zorder=0)
        circles += axes.plot([x], [_height(piece, x)], "o", mec=BLACK, mfc=WHITE, ms=4.5)
    return circles


def _legend(
    formula: "Formula", curves: list[Any], circles: list[Any]
) -> list[tuple[Any, str, bool]]:
    """Return the pieces and breakpoints in order: each mark, its text, and if that is LaTeX."""
    from ropas_exact.symbolic.algebraic import number_text
    from ropas_exact.symbolic.piecewise import interval_latex

    entries = []
    left = list(zip(formula.breakpoints, circles, changes(formula), strict=True))
    for piece, curve in zip(formula.pieces, curves, strict=True):
        if len(curves) <= _MOST_NAMED:
            entries.append((curve, f"${interval_latex(piece, 6)}$", True))
        if left and left[0][0] == piece.upper:
            point, circle, (what, *how) = left.pop(0)
            lines = [f"at {formula.parameter} = {number_text(point, 6)} {what}", *how]
            entries.append((circle, legend_text(*lines), False))
    return entries


def _use_logarithms(axes: Any, heights: list[float]) -> None:
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

    axes.set(yscale="log", ylim=(min(heights) / 1.15, max(heights) * 1.15))
    if max(heights) < 1000 * min(heights):
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda y, _: f"{y:g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())


def plot_formula(
    formula: "Formula", *, label: str = "least expected time (rounds)", exclusive: bool = False
) -> Picture:
    """Return the plot of a formula in one parameter, with its breakpoints marked.

    For an optimum, the legend says which assignment changes at each breakpoint.

    Args:
        label: what the formula gives.
        exclusive: state the exclusive rule. An optimum knows its own rule.

    >>> from ropas_exact import Instance, formula
    >>> plot_formula(formula(Instance(["a"], [], ["p"]))).figure.axes[0].get_ylabel()
    'least expected time (rounds)\\nlogarithmic scale'
    """

    def draw() -> Any:
        from ropas_exact.symbolic import OptimalFormula
        from ropas_exact.symbolic.piecewise import name_latex

        count = len(formula.pieces)
        figure = new_figure(5.6, 3.2)
        axes = figure.subplots()
        curves, heights = _draw_pieces(axes, formula)
        circles = _mark_breakpoints(axes, formula)
        logarithmic = bool(heights) and float(axes.get_ylim()[1]) > 5 * min(heights)
        if logarithmic:
            _use_logarithms(axes, heights)
        axes.set(xlabel=f"${name_latex(formula.parameter)}$")
        axes.set_ylabel(f"{label}\nlogarithmic scale" if logarithmic else label, parse_math=False)
        ruled = exclusive or (isinstance(formula, OptimalFormula) and formula.instance.exclusive)
        title = [EXCLUSIVE_RULE] if ruled else []
        if count > _MOST_NAMED:
            title.append(f"{count} pieces; circles mark the breakpoints")
        axes.set_title("\n".join(title))
        if 1 < count <= 2 * _MOST_NAMED:
            legend_below(figure, _legend(formula, curves, circles))
        return figure

    return Picture(draw)
