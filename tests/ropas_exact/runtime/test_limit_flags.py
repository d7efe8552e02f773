"""Limits that are infinite or wrong, and what is left when one is reached."""

import json
import math
from fractions import Fraction

import pytest
from crowds import fronts

from ropas_exact import Instance, LimitError, Limits, example, solve
from ropas_exact.graph import patterns


@pytest.mark.parametrize("megabytes", [math.inf, 4000])
def test_a_list_that_does_not_fit_is_refused_and_never_cut_short(monkeypatch, megabytes):
    """The best workers come last, so the optimum of a shorter list would be wrong."""
    workers = [Fraction(k, 10) for k in range(1, 9) for _ in range(6)]
    instance = Instance.from_dag(example("independent", 6), workers, exclusive=True)
    best = solve(Instance.from_dag(instance.dag, workers[-6:], exclusive=True)).value
    monkeypatch.setattr(patterns, "free_memory", lambda limits: 0)
    with fronts(False), pytest.raises(LimitError, match="the assignments") as refusal:
        solve(instance, limits=Limits(megabytes=megabytes))
    assert refusal.value.lower <= best <= refusal.value.upper


LIFTED = [f"--max-{name}=inf" for name in ("states", "assignments", "work", "memory")]


@pytest.mark.parametrize(
    "command",
    [
        "solve --all --save-regimen r.json --certificate c.json",
        "solve --method opt-star",
        "solve --digits 30",
        "solve --within 1e-3 --save-regimen r.json --example mesh:8",
        "solve --example mesh:8 -p 1/2 -p 1/3",
        "solve --example mesh:5 --workers 2 -p 1 --method zero-one",
        "formula --regimens",
        "formula -p p -p q --at p=1/2 --at q=1/3",
        "evaluate",
        "evaluate -p p -p p",
        "explain",
        "explain --policy fifo",
        "table --workers 1..2 -p 1/2 --policy level",
        "sharing",
        "distribution --deadline 9 --simulate 20",
        "export --to prism",
        "export --to drn",
        "draw regimen -o r.dot",
    ],
)
def test_every_limit_may_be_infinite(ropas, tmp_path, monkeypatch, command):
    """The result is that under the default limits."""
    monkeypatch.chdir(tmp_path)
    words = command.split() + ([] if "--example" in command else ["--example", "mesh"])
    usual, lifted = ropas(*words), ropas(*words, *LIFTED, "--time-limit", "inf")
    assert (usual.status, lifted.status, lifted.out) == (0, 0, usual.out)


@pytest.mark.parametrize("flag", ["--max-work", "--max-memory", "--time-limit"])
@pytest.mark.parametrize("value", ["nan", "0", "-1", "soon"])
def test_a_limit_is_positive(ropas, flag, value):
    """The message names the flag, and says that inf would do."""
    run = ropas("solve", "--example", "mesh", f"{flag}={value}")
    assert run.status == 2 and flag in run.err and "or inf" in run.err


@pytest.mark.parametrize("flag", ["--save-regimen", "--certificate"])
def test_a_file_that_is_past_a_limit_does_not_cost_the_value(ropas, tmp_path, flag):
    """Twelve interchangeable tasks are 13 states to solve, and many more to list."""
    instance = "--example", "independent:12", "--workers", 6, "-p", "1/2"
    run = ropas("solve", *instance, "--max-states", 50, flag, tmp_path / "out.json", "--json")
    assert run.status == 3 and "--max-states" in run.err and not list(tmp_path.iterdir())
    value = ropas("solve", *instance, "--json").json["value"]
    assert [json.loads(run.out)[key] for key in ("value", "lower", "upper")] == [value] * 3
