"""The lower bound: the weight of the tasks, plus what the opening and the end game must waste."""

from fractions import Fraction

import numpy as np

from ropas_exact.solvers.bounds.endings import Endings
from ropas_exact.solvers.bounds.load import Load
from ropas_exact.solvers.bounds.passes import Passes
from ropas_exact.solvers.bounds.weighing import Scale
from ropas_exact.solvers.lattice.float_pass import FloatPass

_WORK_PER_ENDING = 2_000


class EndGame:
    """Finds how much longer than its weight every remainder must take.

    Attributes:
        wastes: for some m, a lower bound on that for all remainders of at least m tasks.
    """

    def __init__(self, passes: Passes, load: Load) -> None:
        self._passes, self._most = passes, passes.ranked.candidates.patterns.most_blocks
        self._endings, self._scale = Endings(passes.ranked), Scale(passes.ranked, load.weights)
        self.wastes = {0: Fraction(0)}

    def deepen(self, work: float, largest: int | None = None) -> None:
        """Solve the largest end games that fit that much work, by default up to twice as large."""
        endings, passes = self._endings, self._passes
        done = max(self.wastes) + self._most - 1
        most = min(int(work // _WORK_PER_ENDING), passes.limits.states)
        while len(endings.keys) <= (largest or 2 * done + 16) and endings.grow(most):
            passes.clock.check()
        size = len(endings.keys) - 1
        while size > done:
            # A round finishes at most `_most` tasks, so play cannot skip all of these sizes.
            band = range(size - self._most + 1, size + 1)
            if float_pass := passes.solved(
                np.concatenate(endings.keys[band.start : band.stop]), work
            ):
                waste = min(self._least_waste(float_pass, left) for left in band)
                self.wastes[band.start] = max(waste, *self.wastes.values())
                return
            size = (size + done) // 2

    def _least_waste(self, float_pass: FloatPass, left: int) -> Fraction:
        assert float_pass.error is not None
        layer = float_pass.graph.layers[left]
        times = float_pass.times[layer.first_node : layer.first_node + len(layer.nodes)]
        doubt = 2 * (float_pass.error + self._scale.error) * Fraction(times.max())
        return Fraction((times - self._scale(layer.nodes)).min()) - doubt

    def fill_frontier(self, float_pass: FloatPass) -> None:
        """Give each node of a frontier a time that is proven to be at most its least."""
        for left, layer in float_pass.graph.layers.items():
            if left <= float_pass.graph.frontier:
                waste = float(max(waste for least, waste in self.wastes.items() if least <= left))
                times = (self._scale(layer.nodes) + waste) * float(1 - self._scale.error)
                float_pass.times[layer.first_node : layer.first_node + len(times)] = times
