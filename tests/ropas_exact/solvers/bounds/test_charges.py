"""What a dropped state is charged, against the exact time of the list that is played from it."""

from hypothesis import given
from hypothesis import strategies as st
from strategies import instances

from ropas_exact import Limits, evaluate
from ropas_exact.graph.moves import CandidateMoves
from ropas_exact.model.instance import core_of
from ropas_exact.model.regimen import regimen_of
from ropas_exact.runtime.limits import Clock
from ropas_exact.solvers.bounds.load import Load
from ropas_exact.solvers.bounds.passes import Passes
from ropas_exact.solvers.bounds.play import Play
from ropas_exact.solvers.bounds.playout import Playout
from ropas_exact.solvers.bounds.priorities import Priorities


@given(instances(5, 3, min_tasks=1), st.sampled_from([1, 10, 10**6]), st.data())
def test_the_charge_holds_for_a_list_that_prefers_a_bad_worker(instance, slack, data):
    """The list is in any order, and the greatest slack drops the start itself."""
    instance = instance.with_rule(exclusive=data.draw(st.booleans()))
    core = core_of(instance)
    able = [(i, j) for i, row in enumerate(core.probabilities) for j, p in enumerate(row) if p]
    priorities = Priorities(core, data.draw(st.permutations(able)), core.workers)
    passes = Passes(CandidateMoves(core, Limits()), Limits(), 1, Clock(Limits()))
    playout = Playout(passes, Load(core), priorities, 10**9, slack)
    playout.play_to(0)
    regimen = regimen_of(instance, Play(priorities, passes.ranked.ranking).choice, list)
    assert evaluate(instance, regimen) <= playout.bound()
