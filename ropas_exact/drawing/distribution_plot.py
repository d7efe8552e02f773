"""The plot of a completion time's distribution. Floats here only place ink."""

import math
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from ropas_exact.drawing.picture import Picture
from ropas_exact.drawing.style import BLACK, EXCLUSIVE_RULE, PALETTE, new_figure
from ropas_exact.errors import InputError

if TYPE_CHECKING:
    from ropas_exact.analysis import Distribution


def plot_distribution(time: "Distribution") -> Picture:
    """Return the plots of P(T = r) and P(T ≤ r), up to where a thousandth is left.

    >>> from ropas_exact import Instance, solve
    >>> from ropas_exact.analysis import distribution
    >>> instance = Instance(["a", "b"], [], ["1/2", "1/2"])
    >>> plot_distribution(distribution(instance, solve(instance).regimen))
    <Picture: svg, png, pdf>
    """
    if not time.finishes:
        raise InputError("the regimen never finishes, so there is nothing to plot")
    last = int(time.quantile(time.finishes * Fraction(999, 1000))) + 1
    first = max(0, int(time.quantile(time.finishes / 100_000)) - 2)
    rounds = range(first, last + 1)

    def draw() -> Any:
        from matplotlib.ticker import MaxNLocator

        figure = new_figure(5.2, 4.2)
        each, so_far = figure.subplots(2, sharex=True)
        each.bar(
            rounds,
            [float(time.pmf(r)) for r in rounds],
            0.8 if len(rounds) < 80 else 1,
            color=PALETTE[4],
        )
        so_far.step(rounds, [float(time.cdf(r)) for r in rounds], where="post", color=PALETTE[0])
        if time.mean != math.inf:
            label = f"mean {float(time.mean):.4g}"
            each.axvline(float(time.mean), color=BLACK, ls="--", lw=0.9, label=label)
            each.legend(loc="lower right", bbox_to_anchor=(1, 0.95))
        if time.instance.exclusive:
            each.set_title(EXCLUSIVE_RULE, loc="left")
        each.set(ylabel=r"$P(T = r)$")
        so_far.set(xlabel="rounds $r$", ylabel=r"$P(T \leq r)$", ylim=(0, 1.03))
        so_far.xaxis.set_major_locator(MaxNLocator(integer=True))
        return figure

    return Picture(draw)
