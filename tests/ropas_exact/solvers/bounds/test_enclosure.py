"""Proven bounds against the literal OPT*."""

import json
import random
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import EXTREME, dags, instances, symmetric_instances

from ropas_exact import (
    Instance,
    LimitError,
    Limits,
    bounds,
    enclose,
    evaluate,
    example,
    load_regimen,
    opt_star,
    save_regimen,
    solve,
)
from ropas_exact.graph.moves import CandidateMoves
from ropas_exact.graph.ranking import Ranking
from ropas_exact.model.instance import core_of
from ropas_exact.model.regimen import regimen_of
from ropas_exact.runtime.limits import Clock
from ropas_exact.solvers.bounds import part_bounds, stored
from ropas_exact.solvers.bounds.list_evaluation import ListEvaluation
from ropas_exact.solvers.bounds.load import Load
from ropas_exact.solvers.bounds.narrowing import Narrowing
from ropas_exact.solvers.bounds.part_regimen import PartRegimen
from ropas_exact.solvers.bounds.priority_list import plain_list, promising_lists
from ropas_exact.solvers.bounds.subgraphs import SubgraphSolver
from ropas_exact.solvers.bounds.waste import LeastWastes
from ropas_exact.solvers.lattice import optimum
from ropas_exact.solvers.solution import optimum_of

FLOATS = [p for p in EXTREME if p != Fraction(1, 10**400)]
WITH_FLOATS = st.one_of(
    symmetric_instances(8, 2), symmetric_instances(6, 3, FLOATS), instances(7, 2, min_tasks=2)
)
ANY = st.one_of(WITH_FLOATS, instances(5, 3, EXTREME), symmetric_instances(6, 2, EXTREME))
TINY = st.builds(
    Limits,
    states=st.sampled_from([1, 5, 12, 30, 10**6]),
    work=st.sampled_from([10, 1000, 4000, 10**9]),
    assignments=st.sampled_from([2, 10**6]),
)


@pytest.fixture
def searching(monkeypatch):
    """Treat small instances as large ones, in small steps."""
    monkeypatch.setattr(optimum, "INTERPRETED_WORK", 0)
    monkeypatch.setattr(part_bounds, "FIRST_WORK", 300)
    monkeypatch.setattr("ropas_exact.solvers.bounds.waste._WORK_PER_REMAINDER", 100)


def _best_so_far(instance, gap, executed=(), limits=None):
    try:
        found = enclose(instance, gap, executed, limits=limits or Limits())
        assert found.gap <= Fraction(gap)
    except LimitError as error:
        found = error.enclosure
        assert (error.lower, error.upper) == (found.lower, found.upper)
    return found


def _subgraphs(core):
    return SubgraphSolver(CandidateMoves(core, Limits()), Limits(), 1, Clock(Limits()))


@settings(max_examples=120)
@given(ANY, TINY, st.sampled_from(["1/4", "1e-3", "1e-30"]), st.data())
def test_the_optimum_and_the_regimen_lie_within_the_bounds(searching, instance, limits, gap, data):
    """This holds at every step, whichever limit comes first."""
    start = data.draw(st.sampled_from(instance.dag.states()[:3]))
    found, least = _best_so_far(instance, gap, start, limits), opt_star(instance, start).value
    assert all(step.lower <= least <= step.upper for step in found.history)
    assert evaluate(instance, found.regimen, start) <= found.upper
    assert evaluate(instance, found.regimen) < float("inf")


@given(WITH_FLOATS)
def test_each_waste_is_the_least_of_all_remainders_of_its_size(instance):
    """The end games that are left out are never the quickest, though some look alike."""
    core, literal = core_of(instance), optimum_of(opt_star(instance))
    load, subgraphs = Load(core), _subgraphs(core)
    wastes = {}
    for state in core.order.states():
        left = core.order.outside(state)
        waste = literal.value(state) - sum(load.of_task[task] for task in left)
        wastes[len(left)] = min(waste, wastes.get(len(left), waste))
    for size in range(1, core.order.size):
        end_game = LeastWastes(subgraphs, load)
        end_game.deepen(10**9, size)
        for least, waste in end_game.from_size.items():
            true = min(each for left, each in wastes.items() if left >= least)
            assert true - literal.value(0) / 10**9 <= waste <= true


def test_end_games_that_look_alike_are_all_grown():
    """Every sink alone is the same remainder, but only some pairs have a parent to come."""
    arcs = [("a", "x"), ("a", "y"), ("b", "a"), ("c", "z"), ("d", "z"), ("e", "z"), ("e", "w")]
    instance = Instance(list("xyzwabcde"), arcs, [["1/2"] * 8 + ["1/3"]] * 2)
    core, literal = core_of(instance), optimum_of(opt_star(instance))
    end_game = LeastWastes(_subgraphs(core), load := Load(core))
    end_game.deepen(10**9, 6)
    true = min(
        literal.value(state) - sum(load.of_task[task] for task in core.order.outside(state))
        for state in core.order.states()
        if state.bit_count() in (3, 4)
    )
    assert 0 <= true - end_game.from_size[5] < 1e-9


@given(WITH_FLOATS)
def test_an_evaluation_that_drops_nothing_is_the_value_of_its_list(instance):
    """The compiled round and `PriorityList.choice` are one rule."""
    core = core_of(instance)
    subgraphs = _subgraphs(core)
    for priorities in [plain_list(core), *promising_lists(Load(core), subgraphs.ranked.ranking)][
        :4
    ]:
        evaluation, play = (
            ListEvaluation(subgraphs, Load(core), priorities, 10**9, 0),
            PartRegimen(priorities, subgraphs.ranked.ranking),
        )
        evaluation.play_to(0)
        value = evaluate(instance, regimen_of(instance, play.choice, list))
        assert value <= evaluation.bound() <= value * (1 + Fraction(1, 10**9))


@given(dags(7, 1), st.integers(1, 4), st.sampled_from(["1/10", "1/2", "1"]), st.booleans())
def test_no_list_takes_longer_than_the_charge_for_a_dropped_state(dag, workers, p, exclusive):
    """This holds from every state."""
    instance = Instance.from_dag(dag, [p] * workers, exclusive=exclusive)
    load, ranking = Load(core_of(instance)), Ranking(core_of(instance))
    regimen = regimen_of(
        instance, PartRegimen(next(promising_lists(load, ranking)), ranking).choice, list
    )
    for state in dag.states()[:8]:
        left = len(dag.tasks) - len(state)
        assert evaluate(instance, regimen, state) <= min(load.busy_time(left), left / Fraction(p))


@given(ANY, TINY)
def test_a_refusal_has_finite_bounds(instance, limits):
    """They need no states at all."""
    try:
        lower = upper = solve(instance, limits=limits).value
    except LimitError as error:
        lower, upper = error.lower, error.upper
    assert isinstance(upper, Fraction) and lower <= opt_star(instance).value <= upper


@settings(max_examples=30)
@given(ANY, TINY)
def test_a_regimen_saved_as_rules_keeps_its_bound(
    searching, monkeypatch, tmp_path, instance, limits
):
    """Its end game is solved again when it is read."""
    monkeypatch.setattr(stored, "_LISTED_STATES", 1)
    found = _best_so_far(instance, "1e-3", (), limits)
    save_regimen(found.regimen, path := tmp_path / "regimen.json")
    assert ("stages" in json.loads(path.read_text())) == bool(instance.tasks)
    assert evaluate(instance, load_regimen(path, instance)) <= found.upper


def _wide(tasks, seed=0):
    draw = random.Random(seed)
    arcs = [(draw.randrange(task), task) for task in range(3, tasks) for _ in range(2)]
    return Instance(range(tasks), arcs, ["1/2"] * 2)


def test_a_wide_dag_is_enclosed_and_its_regimen_answers_anywhere(tmp_path):
    """Nobody idles for long, so the optimum is little more than a round for each task."""
    instance = _wide(150)
    found = enclose(instance, "0.01")
    assert instance.width > 40 and 150 < found.lower <= found.upper < 151 and found.gap <= 0.01
    save_regimen(found.regimen, path := tmp_path / "regimen.json")
    loaded, state, draw = load_regimen(path, instance), set(), random.Random(1)
    while eligible := instance.eligible(state):
        assert loaded[state] == found.regimen[state] and set(loaded[state].values()) <= {*eligible}
        state.add(draw.choice(eligible))
    digits = bounds(instance, 3, limits=Limits(states=200_000))
    assert digits.lower <= found.upper and found.lower <= digits.upper


def test_ctrl_c_leaves_the_bounds_so_far(ropas, monkeypatch):
    """The status is 130, and the JSON is whole."""

    def interrupted(self):
        raise KeyboardInterrupt

    monkeypatch.setattr(Narrowing, "run", interrupted)
    run = ropas("solve", "--example", "mesh", "--within", "0.001", "--json")
    assert run.status == 130
    assert Fraction(run.json["lower"]) <= Fraction(7384, 729) <= Fraction(run.json["upper"])


@pytest.mark.parametrize("flags", [(), ("--digits", 9), ("--within", "1e-9"), ("--method", "opt")])
def test_a_refused_command_prints_bounds(ropas, flags):
    """The 5 by 5 mesh has far more than 12 states."""
    value = solve(Instance.from_dag(example("mesh", 5), ["1/2"] * 2)).value
    run = ropas("solve", "--example", "mesh:5", "--max-states", 12, "--json", *flags)
    assert run.status == 3 and "--max-states" in run.err
    assert Fraction(run.json["lower"]) <= value <= Fraction(run.json["upper"])


@pytest.mark.parametrize("gap", ["0", "-1", "p", "soon"])
def test_a_gap_is_a_positive_number(ropas, gap):
    """Anything else is bad input."""
    run = ropas("solve", "--example", "mesh", "--within", gap)
    assert run.status == 2 and "the gap" in run.err


@pytest.mark.parametrize("digits", [8, 30])
def test_hopeless_digits_are_refused_with_bounds(digits):
    """The bounds are better than Lemma 2.1, and far from that many digits."""
    instance = Instance.from_dag(example("mesh", 16), ["1/2"] * 4)
    with pytest.raises(LimitError) as refusal:
        bounds(instance, digits, limits=Limits(states=50_000))
    assert 128 <= refusal.value.lower <= refusal.value.upper < Fraction(256 * 16, 15)
