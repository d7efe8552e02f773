"""What `reproduce` gives at the time limit and on Ctrl-C."""

import pytest
from stopping import STATUSES, stopper

from papers import Claim, ClaimError, Evidence, Paper, Remark, cli

COMMAND = "reproduce", "--jobs", 1, "--time-limit", 10


def _holds(run):
    yield Evidence("symbolic", "1 + 1 = 2")


def _fails(run):
    raise ClaimError("1 + 1 is not 3")


def _use_paper(monkeypatch, how, first=_holds):
    """Make every name that of a paper whose second claim is stopped."""
    stop = stopper(monkeypatch, how)

    def stopped(run):
        stop()
        return _holds(run)

    claims = [Claim(str(k), "", "", each) for k, each in enumerate([first, stopped, _holds], 1)]
    paper = Paper("Mine", "", claims, [Remark("an aside", "", "", ">>> 1\n1")])
    monkeypatch.setattr(cli, "paper_named", lambda name: paper)


@pytest.mark.parametrize("how", STATUSES)
def test_the_claims_so_far_are_given_and_the_others_named(ropas, monkeypatch, tmp_path, how):
    """A part is not written over an earlier report."""
    _use_paper(monkeypatch, how)
    run = ropas(*COMMAND, "--paper", "mine", "--json", "--out", tmp_path)
    assert run.status == STATUSES[how] and not list(tmp_path.iterdir())
    assert [(each["id"], each["status"]) for each in run.json["claims"]] == [("1", "holds")]
    assert (run.json["complete"], run.json["unchecked"]) == (False, ["2", "3", "an aside"])


@pytest.mark.parametrize("how", STATUSES)
def test_all_papers_stop_together(ropas, monkeypatch, how):
    """The second is not begun."""
    _use_paper(monkeypatch, how)
    run = ropas(*COMMAND, "--paper", "all", "--json")
    assert (run.status, len(run.json["papers"]), run.json["complete"]) == (STATUSES[how], 1, False)
    assert "not begun: " in run.err


def test_a_failure_outweighs_the_time_limit(ropas, monkeypatch):
    """No more time could undo it."""
    _use_paper(monkeypatch, "time", _fails)
    run = ropas(*COMMAND, "--paper", "mine")
    assert run.status == 1 and "time limit" in run.err
    assert "1 fails" in run.out and "stopped before it had checked: 2; 3; an aside" in run.out
