"""The plot of two proven bounds as they close. Floats here only place ink."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from typing import TYPE_CHECKING, Any

from ropas_exact.drawing.picture import Picture
from ropas_exact.drawing.style import BLACK, EXCLUSIVE_RULE, GREY, PALETTE, new_figure
from ropas_exact.model.numerals import decimal_text, magnitude
from ropas_exact.model.probability import to_number

if TYPE_CHECKING:
    from ropas_exact.solvers.bounds.enclosure import Enclosure
    from ropas_exact.solvers.bounds.narrowing import Step

_WORK = "work (states), logarithmic scale"


def _logarithm(number: Fraction) -> float:
    """Return the logarithm to base 10, also of what a float cannot hold."""
    return math.log10(number.numerator) - math.log10(number.denominator)


def _headline(enclosure: "Enclosure") -> str:
    """Return the last bounds, rounded outwards to the digits that tell them apart."""
    lower, upper = enclosure.lower, enclosure.upper
    digits = 9 if lower == upper else min(12, magnitude(upper) - magnitude(upper - lower) + 3)
    ends = decimal_text(lower, digits, "down"), decimal_text(upper, digits, "up")
    return "{} ≤ least expected time ≤ {}".format(*ends)


def _draw_bounds(axes: Any, steps: Sequence["Step"]) -> None:
    """Draw both bounds by their distance from where they end. A plain axis would show one step."""
    middle = (steps[-1].lower + steps[-1].upper) / 2
    works = [step.states for step in steps]
    distances = {abs(end - middle) for step in steps for end in (step.lower, step.upper)} - {0}
    least = magnitude(min(distances, default=Fraction(1)))
    most = magnitude(max(distances, default=Fraction(1)))

    def height(distance: Fraction) -> float:
        size = _logarithm(1 + 10 * abs(distance) / Fraction(10) ** least)
        return size if distance > 0 else -size

    upper = [height(step.upper - middle) for step in steps]
    lower = [height(step.lower - middle) for step in steps]
    axes.fill_between(works, lower, upper, step="post", color="#E4E4E4", lw=0)
    axes.step(works, upper, "v-", where="post", c=PALETTE[5], ms=4, label="upper bound")
    axes.step(works, lower, "^-", where="post", c=PALETTE[0], ms=4, label="lower bound")
    stride = math.ceil((most - least + 2) / 4)
    ticks = {0.0: "$m$"}
    for power, sign in product(range(least + stride - 1, most + 2, stride), "+-"):
        ticks[height(int(f"{sign}1") * Fraction(10) ** power)] = f"$m {sign} 10^{{{power}}}$"
    axes.set_yticks(list(ticks), list(ticks.values()))
    axes.set_ylabel("rounds, about the last midpoint $m$\nlogarithmic scale both ways")


def _draw_gap(axes: Any, steps: Sequence["Step"], target: Fraction | None) -> None:
    """Draw the gap by its logarithm. A gap of 0 has none, and is named at the foot."""
    apart = [step for step in steps if step.upper > step.lower]
    works = [s.states for s in apart]
    powers = [_logarithm(s.upper - s.lower) for s in apart]
    in_view = [*powers, _logarithm(target)] if target else powers or [0]
    foot, head = math.floor(min(in_view) - 0.2), math.ceil(max(in_view) + 0.1)
    foot_text = "0" if len(apart) < len(steps) else ""
    if foot_text:
        exact = steps[len(apart)].states
        foot = foot - 1
        works = [*works, exact]
        powers = [*powers, foot]
        axes.plot(
            [exact],
            [foot],
            "*",
            c=PALETTE[2],
            ms=11,
            clip_on=False,
            zorder=4,
            label="solved exactly",
        )
    axes.step(works, powers, "o-", where="post", c=BLACK, ms=3, lw=1.1)
    if target:
        label = f"asked for: {decimal_text(target, 3)}"
        axes.axhline(_logarithm(target), c=GREY, ls="--", lw=0.9, label=label)
    axes.set(ylim=(foot, head), ylabel="gap (rounds)\nlogarithmic scale")
    ticks = range(head, foot, -math.ceil((head - foot) / 7))
    axes.set_yticks([*ticks, foot], [*(f"$10^{{{power}}}$" for power in ticks), foot_text])


def plot_bounds(enclosure: "Enclosure", *, within: object = None) -> Picture:
    """Return the plots of the two bounds, and of their gap, against the work done.

    Args:
        within: the gap that was asked for, to be marked.

    >>> from ropas_exact import Instance, enclose, example
    >>> found = enclose(Instance.from_dag(example("mesh"), ["1/2", "1/2"]), "0.001")
    >>> plot_bounds(found, within="0.001").figure.axes[1].get_ylabel()
    'gap (rounds)\\nlogarithmic scale'
    """
    target = None if within is None else to_number(within)
    steps = enclosure.history

    def draw() -> Any:
        figure = new_figure(5.6, 5.4)
        bounds, gap = figure.subplots(2, sharex=True, height_ratios=(3, 2))
        least = min((step.states for step in steps if step.states), default=1)
        start = 10 ** int(math.log10(least))
        gap.set_xscale("symlog", linthresh=start, linscale=0.4)
        gap.set(xlabel=_WORK, xlim=(-start / 5, 1.4 * max(10 * start, steps[-1].states)))
        _draw_bounds(bounds, steps)
        _draw_gap(gap, steps, target)
        rule = f"\n{EXCLUSIVE_RULE}" if enclosure.instance.exclusive else ""
        bounds.set_title(_headline(enclosure) + rule)
        figure.legend(loc="outside lower center", ncols=4, fontsize=8, columnspacing=1.2)
        return figure

    return Picture(draw)
