"""Where no two kinds have one shape, there is nothing to merge."""

from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import instances, symmetric_instances

from ropas_exact import Instance, Limits
from ropas_exact.graph.compiled.layers import LayeredGraph
from ropas_exact.graph.compiled.ranked_tasks import RankedTasks
from ropas_exact.graph.moves import CandidateMoves
from ropas_exact.model.instance import core_of


def _merges(instance):
    """Say whether some kinds look alike, and whether a walk over all states merges any."""
    ranked = RankedTasks(CandidateMoves(core_of(instance), Limits()))
    graph = LayeredGraph(ranked, ranked.keys([0]), Limits(), complete=True, merge=True)
    return ranked.ranking.has_lookalike_kinds, graph.merged


@settings(max_examples=200)
@given(st.one_of(instances(7, 1, ["1/2", "1/3"], min_tasks=1), symmetric_instances(7)))
def test_only_lookalike_kinds_lead_to_a_merge(instance):
    if instance.tasks:
        lookalike, merged = _merges(instance)
        assert lookalike or not merged


def test_a_shape_has_the_columns_of_all_descendants():
    arcs = [("a", "b"), ("c", "d")]
    assert _merges(Instance(list("abcd"), arcs, [["1/2", "1/3", "1/2", "1/3"]])) == (True, True)
    assert _merges(Instance(list("abcd"), arcs, [["1/2", "1/3", "1/2", "1/4"]])) == (False, False)
