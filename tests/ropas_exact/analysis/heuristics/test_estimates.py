"""The estimates beside an optimum: the best simulated policy, and PERT's."""

from fractions import Fraction

import pytest

from ropas_exact import Instance, Limits, example, solve
from ropas_exact.analysis import Assessment, PolicyResult, Simulation, policy, simulate
from ropas_exact.analysis.heuristics import estimates
from ropas_exact.analysis.heuristics.estimates import best_simulated, error_text, pert_estimate
from ropas_exact.runtime import clock

MESH = "--example", "mesh:5", "--workers", 3, "-p", "1/2"
INSTANCE = Instance.from_dag(example("mesh", 5), ["1/2"] * 3)


def test_pert_gives_each_task_its_best_worker():
    rows = [["1/2", 0, "1/5", "1/3"], ["1/4", "1/3", "1/6", 1]]
    instance = Instance(["a", "b", "c", "d"], [("a", "b"), ("a", "c"), ("b", "d")], rows)
    assert pert_estimate(instance) == 2 + 5
    assert pert_estimate(instance, frozenset("ac")) == 3 + 1
    assert pert_estimate(instance, frozenset("abcd")) == 0


def test_the_range_of_an_error_is_rounded_outward():
    assert error_text(Fraction(1), Fraction(3), Fraction(6)) == "66.6% to 83.4% too low"
    assert error_text(Fraction(1), Fraction(2), float("inf")) == "50% to 100% too low"
    assert error_text(Fraction(0), Fraction(0), Fraction(0)) == "exact"


def test_evaluate_and_table_say_how_far_off_pert_is(ropas):
    chain = "--example", "chain:3", "--workers", 2, "-p", "1/2"
    expected = {"estimate": "6", "decimal": "6", "ratio": "3/2"}
    assert ropas("evaluate", *chain, "--json").json["pert"] == expected
    assert ropas("table", *chain, "--json").json["pert"] == [expected]
    assert "6 (an estimate and no bound; 50% too high)" in ropas("evaluate", *chain).out
    assert "best_estimate" not in ropas("evaluate", *chain, "--max-reached", 1, "--json").json
    for form in "--csv", "--latex":
        assert "pert" not in ropas("table", *chain, form).out.lower()
        assert "too high" in ropas("table", *chain, form, "--estimates").out


@pytest.mark.parametrize(
    "command",
    [("solve",), ("solve", "--within", "1e-9"), ("evaluate", "--policy", "fifo"), ("table",)],
)
def test_bounds_that_stay_apart_come_with_an_estimate(command, ropas):
    arguments = *command, *MESH, "--max-states", 20
    found = ropas(*arguments, "--json").json
    best = (found["rows"][0] if "rows" in found else found)["best_estimate"]
    games = simulate(INSTANCE, policy(INSTANCE, best["policy"]), runs=best["runs"])
    assert best["mean"] == f"{games.mean:.6f}"
    assert games.mean == pytest.approx(float(solve(INSTANCE).value), abs=5 * games.standard_error)
    assert f"about {games.mean:.3f} ± {games.standard_error:.3f} (simul" in ropas(*arguments).out


def test_the_estimate_keeps_within_the_overtime(monkeypatch):
    moment = [0.0]
    monkeypatch.setattr(clock, "now", lambda: moment[0])
    with clock.time_limit(10):
        moment[0] = 10.4
        assert best_simulated(INSTANCE, frozenset(), Limits()).games.runs == 1000
        moment[0] = 10.5
        assert best_simulated(INSTANCE, frozenset(), Limits()) is None


def test_ctrl_c_during_the_estimate_keeps_the_bounds(monkeypatch, ropas):
    def interrupted(*arguments, **options):
        raise KeyboardInterrupt

    monkeypatch.setattr(estimates, "simulate", interrupted)
    run = ropas("solve", *MESH, "--max-states", 20, "--json")
    assert (run.status, set(run.json)) == (130, {"lower", "upper"})


def test_a_new_policys_estimate_leaves_an_exact_best_in_place():
    exact = PolicyResult("topological", Fraction(9))
    level = PolicyResult("level", None, estimate=Simulation({8: 2}, 0))
    weighted = PolicyResult("weighted", None, estimate=Simulation({7: 2}, 0))
    assert Assessment((exact, weighted), None, Fraction(1)).best is exact
    assert Assessment((exact, level, weighted), None, Fraction(1)).best is weighted
