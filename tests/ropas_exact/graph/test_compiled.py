"""The compiled walk against the state graph, and merging against NetworkX's isomorphism test."""

import random
from fractions import Fraction
from itertools import combinations

import networkx as nx
import pytest
from hypothesis import example as also
from hypothesis import given
from hypothesis import strategies as st
from strategies import instances, symmetric_instances

from ropas_exact import Instance, LimitError, Limits, evaluate, example, opt, opt_star, solve
from ropas_exact.analysis import distribution
from ropas_exact.graph import forecast
from ropas_exact.graph.compiled.isomorphisms import Isomorphisms
from ropas_exact.graph.compiled.layers import LayeredGraph
from ropas_exact.graph.compiled.ranked_tasks import RankedTasks
from ropas_exact.graph.state_graph import StateGraph
from ropas_exact.model.dag import naming_of
from ropas_exact.model.instance import core_of
from ropas_exact.runtime import threads
from ropas_exact.runtime.limits import Clock
from ropas_exact.solvers.lattice import compiled, integer_pass, optimum

ANY = st.one_of(symmetric_instances(10, 4), instances(7, 3, min_tasks=1))


@pytest.fixture
def always_compiled(monkeypatch):
    monkeypatch.setattr(optimum, "INTERPRETED_WORK", 0)


def _ranked(instance):
    return RankedTasks(StateGraph(core_of(instance)).candidates)


@given(ANY, st.booleans())
@also(Instance(list("abcp"), [("p", "b")], ["1/2"]), True)  # only b is no twin in its kind
def test_both_walks_find_the_same_nodes(instance, complete):
    """The kernels are `CandidateMoves.at` and `Ranking.normal` in arrays."""
    graph = StateGraph(core_of(instance), merge=False)
    ranked = RankedTasks(graph.candidates)
    layers = LayeredGraph(ranked, ranked.keys([0]), Limits(), complete=complete, merge=False).layers
    nodes = [ranked.state(key) for layer in layers.values() for key in layer.nodes]
    expected = graph.every_node() if complete else graph.reach([0])
    assert sorted(nodes) == sorted([*expected, graph.finished])


def _remainder(core, state):
    graph = nx.DiGraph(core.order.covering_arcs())
    graph.add_nodes_from((task, {"column": column}) for task, column in enumerate(core.column_of))
    return graph.subgraph(core.order.outside(state))


@given(symmetric_instances(7, 1))
def test_remainders_are_matched_exactly_if_they_are_isomorphic(instance):
    """A near-copy differs in an arc or in a probability, and is never matched."""
    core, ranked = core_of(instance), _ranked(instance)
    isomorphisms, states = Isomorphisms(ranked), list(core.order.states())[:-1]
    pairs = [(x, y) for x, y in combinations(states, 2) if x.bit_count() == y.bit_count()]
    for x, y in random.Random(0).sample(pairs, min(15, len(pairs))):
        same = nx.vf2pp_is_isomorphic(_remainder(core, x), _remainder(core, y), "column")
        assert bool(isomorphisms.search(ranked.keys([x]), ranked.keys([y]), thorough=True)) == same


def _crowns(*cycles):
    """Two levels, in which each task has two neighbours. Refinement cannot see the cycles."""
    arcs = [
        ((c, "a", k), (c, "b", (k + d) % n)) for c, n in cycles for k in range(n) for d in (0, 1)
    ]
    return sorted({task for arc in arcs for task in arc}), arcs


def test_equal_hashes_do_not_merge():
    """A cycle of 8 and two of 4 have the same hash, and different optima."""
    tasks, arcs = _crowns(("x", 4), ("y", 2), ("z", 2))
    instance = Instance(tasks, arcs, ["1/2"] * 3)
    ranked, mask = _ranked(instance), naming_of(instance).mask
    states = [mask(t for t in tasks if t[0] in done) for done in ("x", "yz")]
    isomorphisms, keys, clock = Isomorphisms(ranked), ranked.keys(states), Clock(Limits())
    assert len(set(isomorphisms.hashes(keys, clock))) == 1
    leaders, all_different = isomorphisms.leaders(keys, clock)
    assert list(leaders) == [0, 1] and not all_different
    assert isomorphisms.search(keys[:1], keys[1:], thorough=True) is None

    solution = solve(instance)
    values = [solution.value_at(naming_of(instance).names(state)) for state in states]
    parts = _crowns(("y", 2), ("z", 2)), _crowns(("x", 4))
    assert values == [opt(Instance(*part, ["1/2"] * 3)).value for part in parts]
    assert values[0] != values[1]


@pytest.mark.parametrize("workers", [["1/2"] * 2, ["1/3", "3/4"]])
def test_crowns_have_the_value_of_opt_star_everywhere(always_compiled, workers):
    """Their tasks all look alike to colour refinement."""
    instance = Instance(*_crowns(("x", 2), ("y", 3)), workers)
    solution, literal = solve(instance), opt_star(instance)
    assert all(solution.value_at(x) == literal.value_at(x) for x in instance.dag.states())
    assert evaluate(instance, lambda state: solution.regimen[state]) == solution.value


@given(symmetric_instances(9, 2))
def test_a_merged_regimen_has_the_distribution_of_the_real_one(always_compiled, instance):
    """A plain function is followed on real states, and the regimen on their representatives."""
    solution = solve(instance, method="lattice")
    merged, real = (distribution(instance, r) for r in (solution.regimen, solution.assignment_at))
    assert (merged.mean, merged.variance) == (solution.value, real.variance)
    assert real.mean == solution.value


@pytest.mark.parametrize("layer", range(4))
def test_unmerged_copies_may_break_a_tie_differently(always_compiled, monkeypatch, layer):
    """Either worker may take a, and the other b: the means are equal, but not the variances.

    The two diamonds list a and b in opposite orders, and are merged in one layer only.
    """
    monkeypatch.setattr(LayeredGraph, "_merging_next", lambda graph, _: len(graph.layers) == layer)
    tasks = ["r1", "a1", "b1", "s1", "r2", "b2", "a2", "s2"]
    arcs = [(u + copy, v + copy) for copy in "12" for u, v in ("ra", "rb", "as", "bs")]
    rows = [[row.get(task[0], "1/2") for task in tasks] for row in ({"a": "1"}, {"b": "1/3"})]
    instance = Instance(tasks, arcs, rows, exclusive=True)
    solution = solve(instance)
    merged, real = (distribution(instance, r) for r in (solution.regimen, solution.assignment_at))
    assert merged.variance == real.variance


@given(symmetric_instances(7, 3), st.randoms(use_true_random=False))
def test_the_order_of_questions_changes_no_answer(always_compiled, monkeypatch, instance, draw):
    """States off the main graph get graphs of their own, whose integers may not be kept."""
    monkeypatch.setattr(integer_pass, "_KEPT_BYTES", 0)
    monkeypatch.setattr(compiled, "_MOST_AT_ONCE", draw.choice([1, 1000]))
    one, other, literal = (
        solve(instance, method="lattice"),
        solve(instance, method="lattice"),
        opt(instance),
    )
    states = draw.sample(instance.dag.states(), min(12, len(instance.dag.states())))
    answers = {x: (one.assignment_at(x), one.value_at(x)) for x in states}
    assert answers == {x: (other.assignment_at(x), literal.value_at(x)) for x in states[::-1]}


@pytest.mark.parametrize("rows", ["same", "different"])
def test_any_number_of_cores_gives_the_same_regimen(monkeypatch, rows):
    """Each layer is cut into many runs here."""
    monkeypatch.setattr(threads, "_WORTH_A_THREAD", 1000)
    dag, draw = example("pyramid", 7), random.Random(0).randint
    workers = [
        [Fraction(draw(1, 4) if rows == "different" else 2, 5) for _ in dag.tasks] for _ in "abc"
    ]
    solutions = [solve(Instance.from_dag(dag, workers), jobs=jobs) for jobs in (1, 2, 5)]
    assert len({each.value for each in solutions}) == 1
    assert dict(solutions[0].regimen) == dict(solutions[1].regimen) == dict(solutions[2].regimen)


def test_more_than_64_usable_tasks(always_compiled):
    """Dominators past the mask are forgotten, and the value stays that of the interpreter."""
    tasks = [f"{kind}{k}" for k in range(35) for kind in "ab"]
    arcs = [(f"a{k}", f"b{k}") for k in range(35)] + [(f"c{k}", f"b{k}") for k in range(35)]
    arcs += [(f"d{k}", "b34") for k in range(2)]
    instance = Instance([*tasks, *(f"c{k}" for k in range(35)), "d0", "d1"], arcs, ["1/2"] * 2)
    graph = StateGraph(core_of(instance), merge=False)
    ranked = RankedTasks(graph.candidates)
    layers = LayeredGraph(
        ranked, ranked.keys([0]), Limits(), merge=False, opening_effort=30_000
    ).layers
    found = {ranked.state(key) for layer in layers.values() for key in layer.nodes}
    assert found >= {graph.node(done) for move in graph.moves(0) for done in move.outcomes}


def test_a_hopeless_dag_is_refused_by_forecast(monkeypatch):
    """Its layers keep growing, with most of the tasks still to come."""
    monkeypatch.setattr(forecast, "_LEAST_EFFORT", 10**6)
    draw = random.Random(0).randrange
    arcs = [(draw(task), task) for task in range(3, 200) for _ in range(2)]
    ranked = _ranked(Instance(range(200), arcs, ["1/2"] * 2))
    with pytest.raises(LimitError, match="on course for"):
        LayeredGraph(ranked, ranked.keys([0]), Limits())
