"""For each claim, a planted fault makes it fail."""

from fractions import Fraction

import pytest
import sympy
from faults import BROKEN

from papers import ClaimError, reproduce
from papers.malewicz import PAPER, algebra, approximation, growth, hardness, optimality, structure
from ropas_exact import Dag, evaluate
from ropas_exact.analysis import policy
from ropas_exact.core.recurrence import IDLE


def _program(change, module=optimality):
    """Pass the results of OPT and OPT* through `change(order, time, regimen, idling)`."""

    def plant(patch):
        real = module.dynamic_program

        def faulty(order, matrix, *, idling):
            time, regimen = real(order, matrix, idling=idling)
            change(order, time, regimen, idling)
            return time, regimen

        patch.setattr(module, "dynamic_program", faulty)

    return plant


def _idle_at_first(order, time, regimen, idling):
    regimen[0] = (IDLE,) * len(regimen[0])


def _slower(order, time, regimen, idling):
    time[0] += Fraction(1, 10**40)


def _faster(order, time, regimen, idling):
    time[0] -= Fraction(1, 10**40)


def _free_start(order, time, regimen, idling):
    time[0] *= 0


def _opt_ignores_its_best(order, time, regimen, idling):
    if not idling:
        regimen[0] = (order.eligible(0)[0],) * len(regimen[0])


def _lost_arc(patch):
    real = structure.admissible_evolution

    def faulty(dag):
        graph = real(dag)
        graph.remove_edge(frozenset(), frozenset(dag.eligible()[:1]))
        return graph

    patch.setattr(structure, "admissible_evolution", faulty)


def _wasteful(patch):
    real = growth.dynamic_program

    def faulty(order, matrix, *, idling):
        for _ in range(2**order.size):
            result = real(order, matrix, idling=idling)
        return result

    patch.setattr(growth, "dynamic_program", faulty)


def _reduction(fault):
    broken, _ = BROKEN[fault]
    return lambda patch: patch.setitem(hardness.REDUCTIONS, broken.target, broken)


FAULTS = {
    "2.1": _program(_idle_at_first),
    "3.1": _lost_arc,
    "3.2": lambda patch: patch.setattr(optimality, "evaluate", lambda *a: min(evaluate(*a), 10**9)),
    "3.3": _program(_faster),
    "3.4": _program(_free_start),
    "3.5": _program(_faster),
    "3.6": _program(_opt_ignores_its_best),
    "3.7": _wasteful,
    "4.1": _reduction("a missing prime"),
    "4.2": _reduction("a lower sum"),
    "4.3": _reduction("unequal tasks"),
    "4.4": _reduction("nodes joined to their own edges"),
    "4.5": _reduction("padding too narrow"),
    "4.6": _reduction("no arcs into C2"),
    "4.7": _reduction("no arcs into Bb"),
    "log-approximation": lambda patch: patch.setattr(
        approximation, "policy", lambda instance, name: policy(instance, "topological")
    ),
    "one-task": _program(_faster),
    "one-worker": _program(_faster),
    "serial-bound": _program(_slower),
    "state-bound": lambda patch: patch.setattr(Dag, "width", property(lambda dag: 1)),
}


@pytest.mark.parametrize("claim", [claim.id for claim in PAPER.claims])
def test_a_planted_fault_fails_the_claim(claim, monkeypatch, ropas):
    """The status is 1, and the counterexample is shown."""
    FAULTS[claim](monkeypatch)
    run = ropas("reproduce", claim, "--json", "--jobs", 1)
    (result,) = run.json["claims"]
    assert (run.status, result["id"], result["status"]) == (1, claim, "fails")
    assert result["failure"] and {"tasks", "problem"} & result["counterexample"].keys()


def test_wrong_algebra_is_not_confirmed():
    """Neither a false identity, nor a sign that does not hold over the whole range."""
    p = sympy.Symbol("p", positive=True)
    with pytest.raises(ClaimError):
        algebra.equal(sympy.Derivative(1 / p, p), 1 / p**2)
    with pytest.raises(ClaimError):
        algebra.positive(1 - 2 * p, {p: algebra._below_one(positive=True)})


@pytest.mark.parametrize("claim", ["3.4", "3.5", "4.2", "4.3"])
def test_the_symbolic_steps_are_part_of_their_claims(claim, monkeypatch):
    """With every identity off by one, each of the four fails."""
    real = algebra.equal
    monkeypatch.setattr(algebra, "equal", lambda left, right: real(left, right + 1))
    assert "does not confirm" in reproduce(claims=[claim], jobs=1).claims[0].failure


def test_a_broken_serial_bound_reports_the_sum_of_its_own_state(monkeypatch):
    """The first instance is one task with p = 1/2, so the sum from the empty set is 2."""
    FAULTS["serial-bound"](monkeypatch)
    (result,) = reproduce(claims=["serial-bound"], jobs=1).claims
    assert result.failure.startswith("from [], ") and result.failure.endswith("the sum is 2")


def test_no_state_escapes_3_5_by_claiming_to_be_finished(monkeypatch):
    """A time of 0 at the start is attained by no assignment."""
    _program(_free_start)(monkeypatch)
    assert reproduce(claims=["3.5"], jobs=1).claims[0].status == "fails"
