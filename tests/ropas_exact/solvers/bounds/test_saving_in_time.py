"""Choosing between a plain table and rules is short work, and a time limit ends it."""

import json

from stopping import before_call, stopper

from ropas_exact.cli import solve as solve_command
from ropas_exact.solvers.bounds import stored

MESH = "--example", "mesh:3", "--workers", 2, "-p", "1/2"


def _saved(ropas, path, *flags):
    """Return whether the file is a plain table, and the value of its regimen."""
    assert ropas("solve", *MESH, "--within", "0.01", "--save-regimen", path, *flags).status == 0
    value = ropas("evaluate", *MESH, "--regimen", path, "--json").json["value"]
    return "regimen" in json.loads(path.read_text()), value


def test_rules_are_saved_when_the_time_is_up(ropas, monkeypatch, tmp_path):
    stop = stopper(monkeypatch, "time")
    is_table, value = _saved(ropas, tmp_path / "table.json", "--time-limit", 10)
    assert is_table
    before_call(monkeypatch, solve_command, "save_regimen", 1, stop)
    assert _saved(ropas, tmp_path / "rules.json", "--time-limit", 10) == (False, value)


def test_rules_are_saved_when_the_states_are_few_but_much_work(ropas, monkeypatch, tmp_path):
    _, value = _saved(ropas, tmp_path / "table.json")
    monkeypatch.setattr(stored, "_LISTED_PAIRS", 10)
    assert _saved(ropas, tmp_path / "rules.json") == (False, value)
