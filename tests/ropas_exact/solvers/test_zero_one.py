"""The solver for 0/1 instances against the literal OPT*."""

from functools import partial
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import dags

from reductions import generate, reduce
from ropas_exact import Instance, LimitError, Limits, RopasError, evaluate, opt_star, solve
from ropas_exact.core.recurrence import IDLE
from ropas_exact.model.instance import core_of
from ropas_exact.runtime.limits import Clock
from ropas_exact.solvers.solution import optimum_of
from ropas_exact.solvers.zero_one import cp_sat, phases, windows
from ropas_exact.solvers.zero_one.schedule import in_rounds, replay
from ropas_exact.solvers.zero_one.shortest_schedule import ZeroOneOptimum
from ropas_exact.solvers.zero_one.twin_groups import TwinGroups


@st.composite
def twinned(draw, most_groups=4, twins=3, most=7, one_each=False):
    """Groups of twins, each with its own set of able workers."""
    dag, workers = draw(dags(most_groups, 1)), draw(st.integers(1, 3))
    groups, room = {}, most - len(dag.tasks)
    for name in dag.tasks:
        extra = draw(st.integers(0, min(twins - 1, room)))
        groups[name], room = [f"{name}.{k}" for k in range(1 + extra)], room - extra
    worker_sets = st.sets(st.integers(0, workers - 1), min_size=1, max_size=1 if one_each else None)
    able = {name: draw(worker_sets) for name in groups}
    rows = [{t: int(w in able[n]) for n in groups for t in groups[n]} for w in range(workers)]
    arcs = [arc for u, v in dag.arcs for arc in product(groups[u], groups[v])]
    return Instance(list(rows[0]), arcs, rows)


@settings(max_examples=120)
@given(twinned() | twinned(one_each=True))
def test_it_equals_opt_star(instance):
    """Play is deterministic, so the least time is a shortest schedule, from any state."""
    solution, literal = solve(instance, method="zero-one"), opt_star(instance)
    assert solution.value == literal.value == evaluate(instance, solution.regimen)
    state = instance.dag.states()[len(instance.tasks) // 2]
    assert solution.value_at(state) == literal.value_at(state)


@given(twinned(most=6) | twinned(most=6, one_each=True))
def test_it_obeys_the_exclusive_rule(instance):
    """A sure worker gains nothing from help, so a shortest schedule shares no task."""
    instance = instance.with_rule(exclusive=True)
    core, literal = core_of(instance), opt_star(instance)
    optimum, states = ZeroOneOptimum(core, 0, Limits()), core.order.states()
    optimum.prepare(states)
    for state in list(states)[:-1]:
        assert optimum.value(state) == optimum_of(literal).value(state)
        busy = [task for task in optimum.choice(state) if task != IDLE]
        assert len(set(busy)) == len(busy) > 0


def _check_formulation(instance, formulation, horizon):
    best, core = int(solve(instance, method="lattice").value), core_of(instance)
    twin_groups, limits = TwinGroups(core, 0), Limits()
    assert twin_groups.lower_bound() <= best
    for confirming in False, True:
        ask = partial(cp_sat.shortest_within, twin_groups, formulation, confirming=confirming)
        found, settled = ask(range(horizon(best) + 1), limits, Clock(limits))
        assert settled and best == len(replay(core, 0, in_rounds(twin_groups, found)))
        if twin_groups.lower_bound() < best:
            assert ask(range(best), limits, Clock(limits)) == (None, True)


HORIZONS = st.sampled_from([lambda best: best, lambda best: best + 1, lambda best: 3 * best])


@given(twinned(7, 5, 18), HORIZONS)
def test_the_phase_model_is_exact(instance, horizon):
    """The greedy schedule often settles small cases, so the model is also tested alone."""
    _check_formulation(instance, phases, horizon)


@given(twinned(7, 5, 18, one_each=True), HORIZONS)
def test_the_window_model_is_exact(instance, horizon):
    """So is the model for one worker to each class."""
    _check_formulation(instance, windows, horizon)


def test_twins_need_not_run_back_to_back():
    """The first worker must do y between two of the a's; keeping them together takes 6."""
    free, last = ["a1", "a2", "a3", "a4"], ["z1", "z2", "z3"]
    first = dict.fromkeys(["y", *free], 1) | dict.fromkeys(["x", *last], 0)
    arcs = [("x", "y"), *(("y", z) for z in last)]
    instance = Instance(list(first), arcs, [first, {t: 1 - p for t, p in first.items()}])
    assert solve(instance, method="zero-one").value == 5
    _check_formulation(instance, windows, lambda best: 9)


def test_solve_picks_it_for_a_wide_dag():
    """Two hundred tasks on three sure workers take ⌈200/3⌉ rounds."""
    solution = solve(Instance(range(200), [], [1, 1, 1]))
    assert (solution.method, solution.value) == ("zero-one", 67)


def test_a_time_limit_gives_bounds_and_no_guess():
    """With no time at all, what is known is the counting bound and the greedy schedule."""
    instance = _gap("no")
    with pytest.raises(LimitError, match="time limit") as refusal:
        solve(instance, limits=Limits(seconds=1e-9))
    assert refusal.value.lower <= solve(instance).value <= refusal.value.upper
    assert refusal.value.lower < refusal.value.upper


@pytest.mark.parametrize("rounds", [[(1,), (0,)], [(0,)], [(0,), (0,), (1,)]])
def test_replay_refuses_a_bad_schedule(rounds):
    """Out of order, unfinished, or a task twice."""
    with pytest.raises(RuntimeError):
        replay(core_of(Instance(["a", "b"], [("a", "b")], [1])), 0, rounds)


def test_replay_refuses_a_shared_task_under_the_exclusive_rule():
    """The same round is allowed without the rule."""
    instance = Instance(["a"], [], [1, 1])
    assert replay(core_of(instance), 0, [(0, 0)]) == [0]
    with pytest.raises(RuntimeError, match="two workers"):
        replay(core_of(instance.with_rule(exclusive=True)), 0, [(0, 0)])


def _gap(answer):
    return reduce(generate("firmssu", answer, 3)[0], "ropas-gap").target.instance


def test_a_presolve_that_loses_schedules_is_caught(monkeypatch):
    """This one calls every model infeasible, so the greedy schedule would pass for shortest."""
    from ortools.sat.python import cp_model

    instance = reduce(generate("firmssu", "yes", 3)[0], "ropas-two-workers").target.instance
    best, honest = solve(instance).value, cp_model.CpSolver.solve

    def faulty(solver, model):
        return cp_model.INFEASIBLE if solver.parameters.cp_model_presolve else honest(solver, model)

    monkeypatch.setattr(cp_model.CpSolver, "solve", faulty)
    with pytest.raises(RopasError, match=f"disagree.* one of {best}\\."):
        solve(instance)


def test_a_bound_that_was_not_confirmed_is_not_given(monkeypatch):
    """If time runs out in the second solve, only the counting bound is proven."""
    from ortools.sat.python import cp_model

    instance, honest = _gap("no"), cp_model.CpSolver.solve

    def slow(solver, model):
        return honest(solver, model) if solver.parameters.cp_model_presolve else cp_model.UNKNOWN

    monkeypatch.setattr(cp_model.CpSolver, "solve", slow)
    with pytest.raises(LimitError, match="time limit") as refusal:
        ZeroOneOptimum(core_of(instance), 0, Limits(seconds=1000))
    assert (
        refusal.value.lower == TwinGroups(core_of(instance), 0).lower_bound() < refusal.value.upper
    )
