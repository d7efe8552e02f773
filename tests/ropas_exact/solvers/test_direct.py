"""The solver without a float pass, against the literal OPT* and against the compiled one."""

import math
from fractions import Fraction

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from strategies import EXTREME, ORDINARY, dags, instances, symmetric_instances

from ropas_exact import Instance, LimitError, Limits, bounds, evaluate, opt_star, solve
from ropas_exact.graph.dominance import placements
from ropas_exact.graph.moves import CandidateMoves
from ropas_exact.graph.state_graph import StateGraph
from ropas_exact.model.instance import core_of
from ropas_exact.runtime.limits import Clock
from ropas_exact.solvers.lattice import direct, optimum
from ropas_exact.solvers.lattice.weights import SuccessWeights


@st.composite
def crowds(draw, max_tasks=2):
    """Six or seven workers, most of them unequal, and often too good for floats to compare."""
    dag = draw(dags(max_tasks, 2))
    near_one = st.integers(2, 30).map(lambda size: 1 - Fraction(1, (100 * size) ** 2))
    values = draw(st.sampled_from([near_one, st.fractions("1/20", 1, max_denominator=20)]))
    columns = draw(st.sampled_from([1, len(dag.tasks)]))
    row = st.lists(values, min_size=columns, max_size=columns, unique=True)
    rows = draw(st.lists(row, min_size=6, max_size=6, unique_by=tuple))
    rows += rows[: draw(st.integers(0, 1))]
    return Instance.from_dag(dag, [each * (len(dag.tasks) // columns) for each in rows])


SMALL = st.one_of(instances(5, 3, ORDINARY), instances(4, 3, EXTREME), symmetric_instances(6))
# Their chances of failing are 1/s², and the sizes s split into two parts of equal product.
SIZES = [101, 103, 107, 109, 113, 127, 131, 137, 139, 149, 151, 157]
SIZES += [math.prod(SIZES[::2]) * 163, math.prod(SIZES[1::2]) * 163]
CROWD = Instance(["a", "b"], [], [1 - Fraction(1, size**2) for size in SIZES])


def _solver(instance):
    return optimum.part_solver(core_of(instance), Limits(), 1, Clock(Limits()))


@settings(max_examples=120)
@given(st.one_of(SMALL, SMALL, SMALL, crowds()))
def test_every_state_has_the_value_of_opt_star(monkeypatch, instance):
    """The method is right on any instance. The choice of it is only about speed and ties."""
    monkeypatch.setattr(optimum, "INTERPRETED_WORK", 0)
    monkeypatch.setattr(optimum, "suits_direct", lambda graph: True)
    tuned, literal = solve(instance, method="lattice"), opt_star(instance)
    for state in instance.dag.states():
        assert tuned.value_at(state) == literal.value_at(state)
        assert evaluate(instance, tuned.regimen, state) == literal.value_at(state)
    found = bounds(instance, 30, method="lattice")
    assert found.lower <= literal.value <= found.upper


def _regimens_with_and_without(instance):
    regimens = []
    for tries in math.inf, 0:
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(optimum, "INTERPRETED_WORK", 0)
            patch.setattr(direct, "MANY_CLASSES", 1)
            patch.setattr(direct, "_TRIES_PER_BLOCK", tries)
            solution = solve(instance, method="lattice")
            regimens.append([solution.assignment_at(x) for x in instance.dag.states()])
    return regimens


@given(st.one_of(SMALL, crowds(3)))
@example(Instance(["a", "b"], [], [1 - Fraction(1, size) for size in range(2, 11)]))
@example(Instance(["a", "b"], [], [1, 1, "1/2", "1/3"]))
def test_ties_break_as_in_the_compiled_solver(instance):
    """A regimen that is saved as rules is solved again when it is loaded."""
    with_direct, without = _regimens_with_and_without(instance)
    assert with_direct == without


def test_states_that_may_be_merged_are_left_to_the_compiled_solver(monkeypatch):
    """The remainders after a and after b are isomorphic, and one would borrow the other's move."""
    monkeypatch.setattr(direct, "_TRIES_PER_BLOCK", math.inf)
    instance = Instance(list("abcd"), [("a", "c"), ("b", "d")], [f"1/{k}" for k in range(2, 8)])
    assert not direct.suits_direct(StateGraph(core_of(instance), merge=False))


@given(crowds(3))
def test_a_blocks_chances_are_the_product_over_its_workers(instance):
    """With many classes of workers they are put together from two halves."""
    patterns = CandidateMoves(core_of(instance), Limits()).patterns
    weights = SuccessWeights(patterns)
    for block in range(len(patterns.blocks)):
        for column in range(len(patterns.core.columns)):
            failure, success = map(int, weights.weigh_block(block, column))
            assert Fraction(failure, failure + success) == patterns.failure_chance(block, column)


@given(instances(4, 5, min_tasks=1))
def test_patterns_that_share_their_placements_have_the_same(instance):
    """`CandidateMoves` works them out once for all patterns whose blocks repeat alike."""
    candidates = CandidateMoves(core_of(instance), Limits())
    (kinds, usable), patterns = candidates._worth_trying(0), candidates.patterns
    expected = [
        (pattern, tuple(usable[at] for at in places))
        for pattern in patterns.usable(len(usable))
        for places in placements(kinds, patterns.patterns[pattern], patterns.ordered)
    ]
    assert list(candidates.assignments(0)) == expected
    assert [(move.pattern, move.tasks) for move in candidates.at(0)] == expected
    assert candidates.count(0) >= len(expected)


def test_a_solver_uses_the_moves_that_its_caller_has():
    core = core_of(CROWD)
    candidates = CandidateMoves(core, Limits())
    solver = optimum.part_solver(core, Limits(), 1, Clock(Limits()), candidates)
    assert solver.graph.candidates is candidates
    assert solver.value(0) == _solver(CROWD).value(0)


def test_two_tasks_and_many_unequal_workers_need_no_float_pass():
    """The best split has equal products, which gives the optimum by Theorem 4.3."""
    assert isinstance(_solver(CROWD), direct.DirectSolver)
    each_fails = Fraction(1, math.prod(SIZES))
    alone = 1 / (1 - each_fails**2)
    assert solve(CROWD).value == (1 + 2 * each_fails * (1 - each_fails) * alone) * alone


def test_blocks_that_are_tried_often_get_a_float_pass():
    """With three tasks, ten workers have ten times as many patterns as blocks."""
    instance = Instance(list("abc"), [], [Fraction(1, k) for k in range(2, 12)])
    assert not direct.suits_direct(StateGraph(core_of(instance), merge=False))


@pytest.mark.parametrize("name", ["states", "assignments", "work"])
def test_each_limit_binds_and_can_be_lifted(name):
    """There are three states, and 8,192 assignments in the first."""
    with pytest.raises(LimitError, match=f"--max-{name}"):
        solve(CROWD, limits=Limits(**{name: 2}))
    assert solve(CROWD, limits=Limits(**{name: math.inf})).value == solve(CROWD).value


def test_an_interrupted_state_is_solved_again(monkeypatch):
    """The best of the assignments tried so far is never taken for the optimum."""
    solver, looks = _solver(CROWD), iter(range(5))

    def look(clock):
        if next(looks, None) is None:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Clock, "check", look)
        solver.value(0)
    assert not solver.has_quick_bounds
    assert solver.value(0) == _solver(CROWD).value(0)
