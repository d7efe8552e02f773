"""At the time limit or on Ctrl-C, an analysis gives what it has, and says that it is incomplete.

The clock here moves by a second each time that the limit is checked, so nothing is timed.
"""

import json
import math
import sys
from fractions import Fraction

import pytest

from ropas_exact import Instance, LimitError, Limits, evaluate, example, solve
from ropas_exact import analysis as a
from ropas_exact.drawing import draw_evolution, draw_regimen, plot_first_rounds
from ropas_exact.drawing.graphviz import layout
from ropas_exact.export import to_drn, to_prism
from ropas_exact.runtime import clock, limits

DAG = "--example", "mesh:3"
NUMBERS = *DAG, "--workers", 2, "-p", "1/2"
FORMULAS = "--example", "chain-and-two", "--workers", 2, "-p", "p"
MESH = Instance.from_dag(example("mesh", 3), ["1/2"] * 2)


class _Ticks:
    def __init__(self):
        self.now, self.ctrl_c_at = 0, None

    def read(self):
        return self.now

    def tick(self):
        self.now += 1
        if self.now == self.ctrl_c_at:
            raise KeyboardInterrupt
        return self.now


@pytest.fixture
def ticks(monkeypatch):
    found = _Ticks()

    def now():
        return found.tick() if sys._getframe(1).f_code.co_name == "check_time" else found.now

    monkeypatch.setattr(clock, "now", now)
    monkeypatch.setattr(limits, "now", found.read)
    return found


def _runs(ropas, ticks, words, ctrl_c, count=7):
    """Return the whole run, and runs that are stopped at points spread over it."""
    ropas(*words)  # which fills the caches
    ticks.now = 0
    whole = ropas(*words, "--time-limit", 10**9)
    assert whole.status == 0
    total, stopped = ticks.now, []
    for point in sorted({max(1, total * k // count - 1) for k in range(1, count + 1)}):
        ticks.now, ticks.ctrl_c_at = 0, point if ctrl_c else None
        stopped.append(ropas(*words, "--time-limit", 10**9 if ctrl_c else point))
        assert stopped[-1].status == (130 if ctrl_c else 3), stopped[-1].err
    ticks.ctrl_c_at = None
    return whole, stopped


def _is_part(part, whole):
    """Say whether each entry that is known is that of the whole result."""
    if isinstance(part, dict):
        return all(_is_part(value, whole[key]) for key, value in part.items() if key in whole)
    return part is None or part == whole


either_stop = pytest.mark.parametrize("ctrl_c", [False, True])


@either_stop
@pytest.mark.parametrize(
    ("words", "early"),
    [
        (("sharing", *NUMBERS), "exclusive"),
        (("sharing", *FORMULAS), "exclusive"),
        (("explain", *NUMBERS), "optimum"),
        (("explain", *FORMULAS), "optimum"),
        (("explain", *NUMBERS, "--policy", "fifo"), "value"),
        (("distribution", *NUMBERS, "--deadline", 9), "mean"),
        (("evaluate", *FORMULAS), "policies"),
        (("info", *NUMBERS), "tasks"),
    ],
)
def test_what_is_given_is_part_of_the_whole(ropas, ticks, words, early, ctrl_c):
    whole, stopped = _runs(ropas, ticks, (*words, "--json"), ctrl_c)
    for run in stopped:
        assert run.json["complete"] is False and _is_part(run.json, whole.json)
    assert stopped[-1].json[early]
    assert "complete" not in whole.json
    _, stopped = _runs(ropas, ticks, words, ctrl_c, 1)
    assert stopped[-1].out.splitlines()[-1].startswith("incomplete")


@either_stop
def test_evaluate_gives_policies_and_bounds(ropas, ticks, ctrl_c):
    whole, stopped = _runs(ropas, ticks, ("evaluate", *NUMBERS, "--json"), ctrl_c, 12)
    counts = set()
    for run in stopped:
        found = run.json
        values = {name: p["value"] for name, p in found["policies"].items() if "value" in p}
        assert values.items() <= {n: p["value"] for n, p in whole.json["policies"].items()}.items()
        assert Fraction(found["lower"]) <= solve(MESH).value <= Fraction(found["upper"])
        assert found["complete"] is False
        counts.add(len(values))
    assert counts >= ({1, 2, 3} if ctrl_c else {1, 2})  # under a limit, the optimum has a share
    _, stopped = _runs(ropas, ticks, ("evaluate", *NUMBERS), ctrl_c)
    for run in stopped:
        assert "\nproven:" in run.out or "\noptimum:" in run.out
        assert "\nincomplete" in run.out


@either_stop
@pytest.mark.parametrize("command", ["explain", "sharing", "distribution"])
def test_a_stop_while_solving_gives_bounds(ropas, ticks, command, ctrl_c):
    _, stopped = _runs(ropas, ticks, (command, *NUMBERS, "--exclusive", "--json"), ctrl_c, 20)
    first = next(run.json for run in stopped if "lower" in run.json)
    value = solve(MESH.with_rule(exclusive=True)).value
    assert Fraction(first["lower"]) <= value <= Fraction(first["upper"])
    _, stopped = _runs(ropas, ticks, (command, *NUMBERS), ctrl_c, 20)
    assert any("≤ optimum ≤" in run.out for run in stopped)


TABLE = "table", *DAG, "--workers", "1..4", "-p", "1/2", "--policy", "fifo"


@either_stop
def test_a_table_keeps_its_rows(ropas, ticks, ctrl_c):
    whole, stopped = _runs(ropas, ticks, (*TABLE, "--json"), ctrl_c)
    for run in stopped:
        *finished, last = run.json["rows"]
        assert finished == whole.json["rows"][: len(finished)] and run.json["complete"] is False
        value = Fraction(whole.json["rows"][len(finished)]["value"])
        assert Fraction(last.get("lower", value)) <= value <= Fraction(last.get("upper", value))
    assert len({len(run.json["rows"]) for run in stopped}) > 2


@pytest.mark.parametrize("name", ["t.csv", "t.tex", "t.txt", "t.json"])
def test_a_stopped_table_is_written(ropas, ticks, tmp_path, name):
    _, (run,) = _runs(ropas, ticks, (*TABLE, "-o", tmp_path / name), False, 1)
    text = (tmp_path / name).read_text()
    assert "incomplete" in run.err and "18" in text  # nine tasks, and one worker at 1/2
    assert name == "t.csv" or "complete" in text


def test_the_limit_for_each_row(ropas, ticks):
    run = ropas(*TABLE, "--row-time-limit", 3, "--json")
    assert (run.status, len(run.json["rows"]), "complete" in run.json) == (0, 4, False)
    assert "time limit of 3 s" in run.err
    rows = a.optimum_table(MESH, [2, 3], limits=Limits(seconds=3)).rows
    assert [row.lower <= row.upper and "time limit" in row.refusal for row in rows] == [True] * 2


SEARCH = "search", "worst-ratio", "--policy", "fifo", "--tasks", 4, "--up-to", "--jobs", 1


@either_stop
def test_a_search_gives_its_counts_so_far(ropas, ticks, ctrl_c):
    whole, stopped = _runs(ropas, ticks, (*SEARCH, "--json"), ctrl_c)
    for run in stopped:
        assert run.json["complete"] is False
        for size, full in zip(run.json["sizes"], whole.json["sizes"], strict=True):
            assert size == full or (size["complete"] is False and size["found"] < full["found"])
    last = stopped[-1].json
    assert 0 < last["examined"] < last["listed"] == 16 and last["examples"]
    _, stopped = _runs(ropas, ticks, SEARCH, ctrl_c)
    assert " of 16" in stopped[-1].out and "\nincomplete" in stopped[-1].out


def test_a_stopped_search_resumes(ticks, tmp_path):
    asked = a.worst_ratio("fifo"), 4, ["1/2"] * 2
    with pytest.raises(LimitError) as stop:
        a.search(*asked, jobs=1, checkpoint=tmp_path / "c.db", limits=Limits(seconds=150))
    assert 0 < stop.value.partial.examined < 16 and not stop.value.partial.complete
    assert a.search(*asked, jobs=1, checkpoint=tmp_path / "c.db") == a.search(*asked, jobs=1)


@either_stop
@pytest.mark.parametrize(
    "words",
    [
        ("export", *NUMBERS, "--to", "drn"),
        ("export", *NUMBERS, "--to", "prism"),
        ("export", *NUMBERS, "--to", "csv"),
        ("draw", "regimen", *NUMBERS, "--to", "dot"),
    ],
)
def test_no_part_of_a_model_or_a_picture_is_written(ropas, ticks, words, ctrl_c):
    _, stopped = _runs(ropas, ticks, words, ctrl_c)
    assert {run.out for run in stopped} == {""}


def test_a_large_layout_is_the_same_and_can_be_stopped(ropas, ticks, monkeypatch):
    words = "draw", *DAG, "--to", "tikz"
    here = ropas(*words).out
    monkeypatch.setattr("ropas_exact.drawing.graphviz._MOST_IN_PROCESS", 0)
    assert ropas(*words).out == here != ""
    with pytest.raises(LimitError, match="time limit"), clock.time_limit(1):
        layout([(9, 9)] * 2, [(0, 1)], gaps=(1, 1), head=1)


def test_a_check_that_is_stopped_gives_no_verdict(ropas, ticks, tmp_path):
    a.write_certificate(MESH, path := tmp_path / "proof.json")
    _, stopped = _runs(ropas, ticks, ("check", path), False)
    assert {run.out for run in stopped} == {""}
    assert ropas("check", path, "--max-assignments", "inf").status == 0


CROSSED = Instance(["a", "b"], [], [["p", "q"], ["q", "p"]])
IN_P = Instance.from_dag(example("chain-and-two"), ["p"] * 2)
CALLS = {
    "evaluate": lambda **k: evaluate(MESH, a.policy(MESH, "fifo"), **k),
    "policy_formula": lambda **k: a.policy_formula(IN_P, "level", **k),
    "simulate": lambda **k: a.simulate(MESH, a.policy(MESH, "fifo"), runs=5, **k).mean,
    "distribution": lambda **k: a.distribution(MESH, a.policy(MESH, "fifo"), **k),
    "solve_deadline": lambda **k: a.solve_deadline(MESH, 9, **k).chance,
    "explain": lambda **k: a.explain(MESH, **k),
    "explain_policy": lambda **k: a.explain_policy(MESH, "fifo", **k),
    "sharing": lambda **k: a.sharing(MESH, **k),
    "redundancy": lambda **k: a.redundancy(MESH, **k),
    "draw_regimen": lambda **k: draw_regimen(MESH, **k).render("dot"),
    "draw_evolution": lambda **k: draw_evolution(MESH, **k).render("dot"),
    "plot_first_rounds": lambda **k: plot_first_rounds(CROSSED, samples=2, **k) is None,
    "to_drn": lambda **k: to_drn(MESH, **k),
    "to_prism": lambda **k: to_prism(MESH, **k),
}


@pytest.mark.parametrize("name", CALLS)
def test_seconds_bind_a_call_as_a_whole(ticks, name):
    CALLS[name](limits=Limits(seconds=10**9))
    with pytest.raises(LimitError, match="time limit"):
        CALLS[name](limits=Limits(seconds=0.9 * ticks.now))


def test_assess_returns_what_it_has(ticks):
    whole = a.assess(MESH, limits=Limits(seconds=10**9))
    found = a.assess(MESH, limits=Limits(seconds=ticks.now))
    assert found.results[0] == whole.results[0] and found.optimum == whole.optimum
    assert "time limit" in found.results[-1].refusal
    found = a.assess(MESH, limits=Limits(seconds=20))
    assert found.optimum is None and found.lower <= whole.optimum <= found.upper


@pytest.mark.parametrize("name", CALLS)
def test_infinite_limits_change_no_call(name):
    unlimited = Limits(**dict.fromkeys(vars(Limits()), math.inf))
    assert str(CALLS[name](limits=unlimited)) == str(CALLS[name]())


@pytest.mark.parametrize(
    "words",
    [
        ("evaluate", *NUMBERS, "--max-reached", "inf"),
        ("distribution", *NUMBERS, "--deadline", 9, "--simulate", 9),
        (*TABLE, "--row-time-limit", "inf"),
        SEARCH,
    ],
)
def test_infinite_limits_change_no_command(ropas, words):
    flags = "--max-states", "--max-assignments", "--max-work", "--max-memory", "--time-limit"
    run = ropas(*words, "--json", *(word for flag in flags for word in (flag, "inf")))
    assert json.loads(run.out) == ropas(*words, "--json").json and run.status == 0


def test_a_regimen_is_loaded_within_the_limits(ropas, tmp_path):
    mesh, path = ("--example", "mesh:5", "--workers", 2, "-p", "1/2"), tmp_path / "r.json"
    assert ropas("solve", *mesh, "--within", "1e-9", "--save-regimen", path).status == 0
    seen = []
    with pytest.MonkeyPatch.context() as patch:
        from ropas_exact.cli import regimens

        load = regimens.load_regimen
        patch.setattr(regimens, "load_regimen", lambda *x, **k: seen.append(k) or load(*x, **k))
        assert ropas("evaluate", *mesh, "--regimen", path, "--max-states", 9999).status == 0
    assert seen[0]["limits"].states == 9999
