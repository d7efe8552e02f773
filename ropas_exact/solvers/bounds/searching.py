"""The compiled steps that narrow one stage's bounds."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from ropas_exact.errors import LimitError
from ropas_exact.model.numerals import to_fraction
from ropas_exact.solvers.bounds.end_game import EndGame
from ropas_exact.solvers.bounds.load import Load
from ropas_exact.solvers.bounds.passes import Passes, PreferredMoves
from ropas_exact.solvers.bounds.play import Play
from ropas_exact.solvers.bounds.playout import Playout
from ropas_exact.solvers.bounds.priorities import Priorities, promising_lists
from ropas_exact.solvers.lattice.weights import enclosure

# A lower bound, or an upper bound with the play that it is proven for.
Finding = tuple[Fraction, Play | None]


class _Try(NamedTuple):
    bound: Fraction
    play: Play
    charged: float


class Search:
    """Works on both bounds of one stage, with more work each time.

    Attributes:
        complete: whether floating point has covered the whole graph, and so can do no better.
    """

    def __init__(self, passes: Passes, load: Load) -> None:
        self.passes, self._load, self.complete = passes, load, False
        self._end_game, self._weight = EndGame(passes, load), to_fraction(sum(load.weights))
        self._lists = list(promising_lists(load, passes.ranked.ranking))
        self._crowded = False
        self._depth = 0  # of the last end game that a list was played into

    def step(self, work: float, slack: float) -> Iterator[Finding]:
        """Yield what about that much work on each of the three methods finds.

        While most of the gap is the charge for dropped states, the work goes to keeping more.
        """
        if not self._crowded:
            self._end_game.deepen(work)
        yield (lower := self._weight + max(self._end_game.wastes.values())), None
        tries = []
        for priorities in self._lists:
            tries.append(self._play(priorities, work, slack))
            yield tries[-1][:2]
        # The best third of the lists goes on.
        kept = sorted(tries, key=lambda each: each.bound)[: len(tries) // 3 + 1]
        self._lists = [each.play.priorities for each in kept]
        self._depth = max(each.play.depth for each in kept)
        self._crowded = kept[0].charged > max(2 * slack, float(kept[0].bound - lower) / 2)
        if not self._crowded:
            yield from self._opening(work)

    def _play(self, priorities: Priorities, work: float, slack: float) -> _Try:
        passes, ranked = self.passes, self.passes.ranked
        playout = Playout(passes, self._load, priorities, work, slack)
        depth = min(ranked.size - 1, self._depth if self._crowded else self._depth * 3 // 2 + 12)
        while depth:
            playout.play_to(depth)
            roots = playout.arrivals()
            if len(roots) and (float_pass := passes.solved(roots, work, with_moves=True)):
                states = [ranked.state(key) for key in roots]
                play = Play(priorities, ranked.ranking, states, PreferredMoves(float_pass))
                return _Try(playout.bound(float_pass), play, playout.charged)
            depth = (depth + self._depth) // 2 if depth > self._depth + 3 else depth * 2 // 3
        playout.play_to(0)
        return _Try(playout.bound(), Play(priorities, ranked.ranking), playout.charged)

    def _opening(self, work: float) -> Iterator[Finding]:
        """Solve the first layers against the end game's bound, or all of them if they fit."""
        passes, ranked = self.passes, self.passes.ranked
        try:
            float_pass = passes.walk(ranked.keys([0]), work, opening=True)
            self._end_game.fill_frontier(float_pass)
            float_pass.run(passes.clock, with_moves=not float_pass.graph.frontier)
        except LimitError:
            passes.clock.check()
            return
        assert float_pass.error is not None
        lower, upper = enclosure(float(float_pass.times[0]), float_pass.error)
        yield lower, None
        if not float_pass.graph.frontier:
            self.complete = True
            table = PreferredMoves(float_pass, passes.opening_effort(work))
            play = Play(self._lists[0], ranked.ranking, [0], table)
            yield upper / (1 - float_pass.error) ** 2, play
