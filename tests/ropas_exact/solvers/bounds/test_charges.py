"""What a dropped state is charged, against the exact time of the list that is played from it."""

from hypothesis import given
from hypothesis import strategies as st
from strategies import instances

from ropas_exact import Limits, evaluate
from ropas_exact.graph.moves import CandidateMoves
from ropas_exact.model.instance import core_of
from ropas_exact.model.regimen import regimen_of
from ropas_exact.runtime.limits import Clock
from ropas_exact.solvers.bounds.list_evaluation import ListEvaluation
from ropas_exact.solvers.bounds.load import Load
from ropas_exact.solvers.bounds.part_regimen import PartRegimen
from ropas_exact.solvers.bounds.priority_list import PriorityList
from ropas_exact.solvers.bounds.subgraphs import SubgraphSolver


@given(instances(5, 3, min_tasks=1), st.sampled_from([1, 10, 10**6]), st.data())
def test_the_charge_holds_for_a_list_that_prefers_a_bad_worker(instance, slack, data):
    """The list is in any order, and the greatest slack drops the start itself."""
    instance = instance.with_rule(exclusive=data.draw(st.booleans()))
    core = core_of(instance)
    able = [(i, j) for i, row in enumerate(core.probabilities) for j, p in enumerate(row) if p]
    priorities = PriorityList(core, data.draw(st.permutations(able)), core.workers)
    subgraphs = SubgraphSolver(CandidateMoves(core, Limits()), Limits(), 1, Clock(Limits()))
    evaluation = ListEvaluation(subgraphs, Load(core), priorities, 10**9, slack)
    evaluation.play_to(0)
    regimen = regimen_of(instance, PartRegimen(priorities, subgraphs.ranked.ranking).choice, list)
    assert evaluate(instance, regimen) <= evaluation.bound()
