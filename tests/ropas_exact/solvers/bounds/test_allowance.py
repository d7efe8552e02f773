"""The factor for the rounding of an end game's moves, against the two cases of its proof."""

from fractions import Fraction

import pytest

from ropas_exact import Instance, Limits, example
from ropas_exact.graph.moves import CandidateMoves
from ropas_exact.model.instance import core_of
from ropas_exact.runtime.limits import Clock
from ropas_exact.solvers.bounds.preferred_moves import rounding_allowance
from ropas_exact.solvers.bounds.subgraphs import SubgraphSolver


@pytest.mark.parametrize(
    ("dag", "may_switch"), [(("mesh", 7), True), (("chain", 30), False)], ids=["mesh", "chain"]
)
def test_the_allowance_grows_only_where_play_may_switch_nodes(dag, may_switch):
    """Then a move with r tasks left can lose twice the error of its time, and the losses add up."""
    core, limits = core_of(Instance.from_dag(example(*dag), ["1/2"] * 2)), Limits()
    subgraphs = SubgraphSolver(CandidateMoves(core, limits), limits, 1, Clock(limits))
    end_game = subgraphs.solve(subgraphs.ranked.keys([0]), 10**9)
    graph, size = end_game.graph, core.order.size
    assert (graph.merged and not graph.all_different) == may_switch
    per_task = 6 * graph.sizes.most_blocks + 4
    roundings = per_task * (size * (size + 2) if may_switch else 3 * size)
    assert 1 <= (rounding_allowance(end_game) - 1) / Fraction(roundings, 2**53) < 1.001
