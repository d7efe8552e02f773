"""What `verify`, `sweep` and `reduce` give at the time limit and on Ctrl-C, and infinite limits."""

import math
from pathlib import Path

import pytest
from stopping import STATUSES, before_call, stopper

from reductions import (
    MP,
    PMSP,
    PROBLEMS,
    X3C,
    Answer,
    Scheduling,
    generate,
    load_problem,
    save_problem,
    sweep,
    verify,
)
from ropas_exact import LimitError, Limits

LIMIT = "--time-limit", 10
SWEEP = "sweep", "x3c", "--size", 6, "--count", 9, "--jobs", 1
either_way = pytest.mark.parametrize("how", STATUSES)


@pytest.fixture(autouse=True)
def _in_the_users_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_problem(X3C(6, [[1, 2, 3], [4, 5, 6], [1, 4, 5]]), "yes.json")
    Path("mine.py").write_text("from faults import BROKEN\nit = BROKEN['a missing prime'][0]\n")


@either_way
def test_verify_gives_the_stages_so_far(ropas, monkeypatch, how):
    """The time is gone before PMSP's decider starts its own clock."""
    before_call(monkeypatch, PMSP, "decide", 1, stopper(monkeypatch, how))
    run = ropas("verify", "yes.json", *LIMIT, "--json")
    decided = [each["problem"] for each in run.json["stages"] if each["answer"] is not None]
    assert (run.status, run.json["consistent"], decided) == (STATUSES[how], None, ["x3c", "mp"])
    assert run.json["complete"] is False


@either_way
def test_a_stage_whose_witnesses_were_not_checked_is_not_consistent(ropas, monkeypatch, how):
    """The first call checks the decider's own witness, and the second the forward map's."""
    before_call(monkeypatch, Scheduling, "objective", 2, stopper(monkeypatch, how))
    run = ropas("verify", "yes.json", *LIMIT)
    assert run.status == STATUSES[how] and run.out.endswith("incomplete\n") and "pmsp" in run.out


def test_a_decider_that_guesses_at_the_limit_is_not_believed(ropas, monkeypatch):
    """Its no would be a failure of the reduction."""
    stop, decide = stopper(monkeypatch, "time"), MP.decide

    def guessing(problem):
        stop()
        try:
            return decide(problem)
        except LimitError:
            return Answer(False)

    monkeypatch.setattr(MP, "decide", guessing)
    run = ropas("verify", "yes.json", *LIMIT, "--json")
    assert (run.status, run.json["stages"][1]["answer"]) == (3, None)


@either_way
def test_a_sweep_gives_its_counts_and_resumes_under_another_limit(ropas, monkeypatch, how):
    """The instance that was under way counts as neither undecided nor checked."""
    whole, first = ropas(*SWEEP, "--json"), ropas(*SWEEP, "--count", 4, "--json")
    with monkeypatch.context() as patch:
        before_call(patch, MP, "decide", 5, stopper(patch, how))
        run = ropas(*SWEEP, *LIMIT, "--checkpoint", "c.db", "--json")
    assert run.status == STATUSES[how]
    assert run.json == first.json | {"consistent": None, "unchecked": 5, "complete": False}
    rest = ropas(*SWEEP, "--checkpoint", "c.db", "--json")
    assert "4 of 9" in rest.err and (rest.status, rest.json) == (0, whole.json)


def test_a_checkpoint_with_a_time_limit_among_its_options_resumes(ropas):
    """The command of release 0.2 stored what the call from Python still does."""
    sweep(generate("x3c", "mixed", 6, count=9), limits=Limits(seconds=1e3), jobs=1, checkpoint="c")
    run = ropas(*SWEEP, "--time-limit", 1000, "--checkpoint", "c")
    assert run.status == 0 and "9 of 9" in run.err


@either_way
@pytest.mark.parametrize("call", [5, 11], ids=["checking", "shrinking"])
def test_a_stopped_sweep_keeps_its_counterexample(ropas, monkeypatch, how, call):
    """It is not called shrunk, and it does fail."""
    rule = "--reduction", "mine.py:it"
    with monkeypatch.context() as patch:
        before_call(patch, X3C, "decide", call, stopper(patch, how))
        run = ropas(*SWEEP, *rule, *LIMIT, "--json")
    assert run.status == {"time": 1, "ctrl-c": 130}[how] and run.json["failures"]
    assert run.json["instances"] == min(call - 1, 9)
    assert "before the counterexample was fully shrunk" in run.err
    assert ropas("verify", run.json["file"], *rule).status == 1


def test_generating_looks_at_the_clock(ropas, monkeypatch):
    """A family can take minutes to list."""
    before_call(monkeypatch, X3C, "__init__", 20, stopper(monkeypatch, "time"))
    before_call(monkeypatch, X3C, "__init__", 30, lambda: pytest.fail("it went on"))
    run = ropas(*SWEEP, "--count", 1000, *LIMIT)
    assert run.status == 3 and "time limit of 10 s" in run.err


@either_way
def test_reduce_writes_nothing_when_it_is_stopped(ropas, monkeypatch, how):
    """An earlier stage is not what was asked for."""
    before_call(monkeypatch, MP, "__init__", 1, stopper(monkeypatch, how))
    run = ropas("reduce", "yes.json", "--to", "ropas-two-tasks", "-o", "out.json", *LIMIT)
    assert run.status == STATUSES[how] and not Path("out.json").exists()


def test_seconds_in_python_are_for_each_stage(monkeypatch):
    """An hour between two stages counts for neither."""
    before_call(monkeypatch, PMSP, "__init__", 1, stopper(monkeypatch, "time"))
    assert verify(load_problem("yes.json"), limits=Limits(seconds=10)).consistent


@pytest.mark.parametrize("problem", PROBLEMS)
def test_every_limit_may_be_infinite(problem):
    """Each decider then gives what it gives under the default limits."""
    lifted = Limits(**dict.fromkeys(vars(Limits()), math.inf))
    for each in generate(problem, "mixed", {"x3c": 6, "clique": 6}.get(problem, 2), count=4):
        assert each.decide(lifted) == each.decide()


@pytest.mark.parametrize("command", [("verify", "yes.json"), (*SWEEP, "--checkpoint", "c.db")])
def test_every_flag_may_be_infinite(ropas, command):
    """A checkpoint has the limits in its fingerprint."""
    lifted = [f"--max-{name}=inf" for name in ("states", "assignments", "work", "memory")]
    run = ropas(*command, *lifted, "--time-limit", "inf")
    Path("c.db").unlink(missing_ok=True)
    assert (run.status, run.out) == (0, ropas(*command).out)
