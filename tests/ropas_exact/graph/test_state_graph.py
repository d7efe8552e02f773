"""The state graph against the literal OPT*."""

from hypothesis import example as also
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import instances, symmetric_instances

from ropas_exact import Instance, example, opt_star
from ropas_exact.core.recurrence import expected_time, outcomes
from ropas_exact.graph.series_parts import SeriesParts
from ropas_exact.graph.state_graph import StateGraph
from ropas_exact.model.instance import core_of
from ropas_exact.solvers.solution import optimum_of

ANY = st.one_of(symmetric_instances(7), instances(6))


def _solved(graph, roots):
    """Return each node's least time, with an assignment that has it."""

    def step(node, options):
        times = []
        for move, later in options:
            stay, *chances = graph.chances(move)
            if stay != 1:
                total = 1 + sum(a * time for a, (time, _) in zip(chances, later, strict=True))
                times.append((total / (1 - stay), move.choice))
        return min(times)

    values = {graph.finished: (0, None)}
    graph.fold(roots, values, step)
    return values


@settings(max_examples=120)
@given(ANY, st.booleans())
@also(Instance([], [], [[]]), True)  # it has no remainder to merge
def test_a_fold_gives_every_real_state_its_optimum(instance, merge):
    """Each shortcut keeps an optimal assignment, and `carry` brings it back to the real state."""
    core, literal = core_of(instance), optimum_of(opt_star(instance))
    graph, states = StateGraph(core, merge=merge), list(core.order.states())
    values, times = _solved(graph, states), {state: literal.value(state) for state in states}
    assert set(graph.every_node()) == values.keys() - {graph.finished}
    for state in states[:-1]:
        time, choice = values[graph.node(state)]
        chances = outcomes(core.probabilities, state, graph.carry(state, choice))
        assert time == times[state] == expected_time(state, chances, times)


@given(ANY, st.data())
def test_the_optima_of_the_series_parts_add_up(instance, data):
    """A state is in one part, with all of the later ones still to come."""
    core = core_of(instance)
    states = list(core.order.states())
    start = data.draw(st.sampled_from(states))
    series, literal = SeriesParts(core, start), optimum_of(opt_star(instance))
    graphs = [StateGraph(part) for part in series.parts]
    for state in (state for state in states[:-1] if state & start == start):
        part, part_state = series.locate(state)
        starts = [(graphs[part], part_state)] + [(graph, 0) for graph in graphs[part + 1 :]]
        assert series.whole_state(part, part_state) == state
        assert sum(_solved(g, [x])[g.node(x)][0] for g, x in starts) == literal.value(state)


def test_parallel_chains_are_kept_level():
    """Ten chains of three have 4^10 states, and two workers need only a few of them."""
    tasks = [(chain, k) for chain in range(10) for k in range(3)]
    instance = Instance(tasks, [((c, k - 1), (c, k)) for c, k in tasks if k], ["1/2"] * 2)
    assert len(StateGraph(core_of(instance), merge=False).reach([0])) < 1000


def test_twins_are_only_counted():
    """There is a node before the fork, and one for each number of the 60 executed."""
    instance = Instance.from_dag(example("fork-join", 60), ["1/2"] * 3)
    assert len(StateGraph(core_of(instance)).reach([0])) == 62
