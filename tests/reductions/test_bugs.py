"""A bug in a user's code is an error. A false claim is a counterexample."""

import json
import random
import re
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from reductions import MP, REDUCTIONS, Reduced, Reduction, Scheduling, generate, sweep, verify
from ropas_exact import Dag, InputError, Instance, Regimen

CODE = """\
from dataclasses import dataclass

from reductions import MP, Answer, Problem, Reduced, Reduction


@dataclass
class Sizes(Problem):
    name = "sizes"
    sizes: list[int]

    def __post_init__(self):
        if not self.sizes:
            raise ValueError("there are no sizes")

    def decide(self):
        return MP(self.sizes).decide()

    def is_witness(self, part):
        return MP(self.sizes).is_witness(part)


def forward(part):
    return list(part)


def back(part):
    return tuple(part)


def build(mp):
    target = Sizes(list(mp.sizes))
    return Reduced(target, forward, back)


rule = Reduction("mp", "sizes", build)
"""
RULE = "--reduction", "mine.py:rule"
SWEEP = "sweep", "mp", "--size", 4, "--count", 6, *RULE
VERIFY = "verify", "even.json", *RULE


@pytest.fixture(autouse=True)
def _in_the_users_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("even.json").write_text('{"problem": "mp", "sizes": [2, 3, 6]}')


def _edit(old, new):
    """Write the user's file with one change, and return the number of the changed line."""
    assert CODE.count(old) == 1
    Path("mine.py").write_text(CODE.replace(old, new))
    return CODE[: CODE.index(old)].count("\n") + 1


@pytest.mark.parametrize("command", [VERIFY, (*SWEEP, "--jobs", 1), (*SWEEP, "--jobs", 2)])
@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("list(mp.sizes)", "mp.sizes + 1", "construction of mp → sizes raised TypeError"),
        ("list(mp.sizes)", "[int('two')]", "construction of mp → sizes raised ValueError"),
        ("Sizes(list(mp.sizes))", "Sizes()", "construction of mp → sizes raised TypeError"),
        ("if not self.sizes", "if self.sizes < 1", "construction of mp → sizes raised TypeError"),
        ("list(part)", "part[99]", "forward map of mp → sizes raised IndexError"),
        ("tuple(part)", "parts", "back map of mp → sizes raised NameError"),
        ("MP(self.sizes).decide()", "1 / 0", "decider of sizes raised ZeroDivisionError"),
        (".is_witness(part)", ".is_witness(part + ())", "witnesses of mp → sizes raised TypeError"),
    ],
)
def test_a_bug_is_named_with_its_line_and_its_input(ropas, command, old, new, cause):
    """Nothing is printed as a result, and nothing is saved."""
    line = _edit(old, new)
    run = ropas(*command)
    assert (run.status, run.out) == (2, "") and not list(Path().glob("counterexample*"))
    assert re.search(rf"{cause}: .*mine.py, line {line}\), on the input MP\(sizes=\(\d", run.err)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("def back(part)", "def back()", r"back map .* TypeError.*\(from .*mine.py, line 30\)"),
        ("return Reduced(target, forward, back)", "return target", "must return Reduced"),
    ],
)
def test_a_bug_without_a_line_of_its_own_is_an_error_too(ropas, old, new, message):
    """The call that fails is the verifier's."""
    _edit(old, new)
    run = ropas(*SWEEP, "--jobs", 1)
    assert run.status == 2 and re.search(f"{message}.*on the input MP", run.err)


@pytest.mark.parametrize(
    ("old", "new", "failure"),
    [
        ("list(mp.sizes)", "[*mp.sizes, 13]", "the answers differ"),
        ("tuple(part)", "(99,)", "the back map does not give a witness"),
        ("list(mp.sizes)", "[]", "not a valid instance .*there are no sizes"),
        ("Sizes(list(mp.sizes))", "MP([1])", "not a valid instance .*at least 2"),
    ],
)
def test_a_false_claim_is_still_a_counterexample(ropas, old, new, failure):
    """That the output is an instance is one of a reduction's claims."""
    _edit(old, new)
    run = ropas(*SWEEP, "--jobs", 1)
    assert run.status == 1 and re.search(failure, run.out)
    assert ropas("verify", "counterexample-1.json", *RULE).status == 1


def test_a_bug_in_a_policy_is_an_error_in_python():
    """The forward map returns the policy, which breaks only when it is evaluated."""
    paper = REDUCTIONS["pmsp"] >> REDUCTIONS["ropas-two-tasks"]

    def build(mp):
        reduced = paper(mp)
        return Reduced(reduced.target, lambda part: lambda state: state + 1, reduced.back)

    rule = Reduction("mp", "ropas", build)
    message = r"TypeError.*test_bugs.py, line \d+\), on the input MP\(sizes=\(2, 3, 6\)\)"
    with pytest.raises(InputError, match=message):
        verify(MP([2, 3, 6]), rule)
    with pytest.raises(InputError, match=message):
        sweep([MP([2, 3]), MP([2, 3, 6])], rule, jobs=1)


def test_shrinking_does_not_drift_from_a_failure_to_a_bug(caplog):
    """The rule is wrong on every yes-instance, and breaks on fewer than three sizes."""
    rule = Reduction("mp", "mp", lambda mp: Reduced(MP([2, 3, mp.sizes[2] * 13]), tuple, tuple))
    result = sweep(generate("mp", "yes", 5, count=2), rule, jobs=1)
    assert len(result.counterexample.sizes) == 3 and "answers differ" in result.failures[0]
    assert "passed over an error" in caplog.text and "IndexError" in caplog.text


def test_a_bug_that_an_old_checkpoint_counts_as_a_failure_is_an_error(ropas):
    """Release 0.2 stored a verdict of false for it, and no failures."""
    _edit("list(mp.sizes)", "mp.sizes + 1")
    kept = *SWEEP, "--jobs", 1, "--checkpoint", "c.db"
    ropas(*kept)
    with closing(sqlite3.connect("c.db")) as database, database:
        rows = [("instances", item, json.dumps([True, False, None])) for item in range(6)]
        database.executemany("INSERT OR REPLACE INTO answers VALUES (?, ?, ?)", rows)
    run = ropas(*kept)
    assert run.status == 2 and "6 of 6" in run.err and "raised TypeError" in run.err


def test_a_bug_in_describe_has_no_traceback(ropas):
    """Only the table calls it."""
    _edit("    def decide", "    def describe(self):\n        return len(5)\n\n    def decide")
    run = ropas(*VERIFY)
    assert run.status == 2 and "Sizes.describe raised TypeError" in run.err


@pytest.mark.parametrize("old", ["list(mp.sizes)", "list(part)", "MP(self.sizes).decide()"])
def test_a_wrong_call_to_the_toolkit_is_a_bug(ropas, old):
    line = _edit(old, "__import__('ropas_exact').example('mesh_', 3)")
    run = ropas(*SWEEP, "--jobs", 1)
    assert (run.status, run.out) == (2, "") and not list(Path().glob("counterexample*"))
    assert re.search(rf"InputError: unknown example 'mesh_'.*mine.py, line {line}\)", run.err)


PAIR = Instance(["a", "b"], [], ["1/2"])


def _to_ropas(forward, make=lambda: PAIR):
    def build(mp):
        return Reduced(Scheduling(make(), 4), forward, lambda regimen: mp.decide().witness)

    return Reduction("mp", "ropas", build)


@pytest.mark.parametrize(
    ("policy", "cause"),
    [
        (lambda state: {"w1": random.choice(PAIR.eligible(state))}, "draws random numbers"),
        (lambda state: {"w1": PAIR.eligible(["z"])[0]}, "unknown task 'z'"),
    ],
)
def test_a_witness_policy_that_cannot_be_evaluated_is_a_bug(policy, cause):
    line = policy.__code__.co_firstlineno
    with pytest.raises(InputError, match=rf"{cause}.*test_bugs.py, line {line}\)"):
        verify(MP([2, 3, 6]), _to_ropas(lambda part: policy))


@pytest.mark.parametrize(
    ("forward", "cause"),
    [
        (lambda part: lambda state: {"w1": "a"}, "not eligible"),
        (lambda part: {(): {"w1": "a"}}, "no assignment for the state"),
        (lambda part: Regimen(PAIR, {("a",): {"w1": "a"}}), "not eligible"),
        (lambda part: 7, "not 7"),
    ],
)
def test_a_regimen_that_breaks_the_rules_is_a_failure_with_its_cause(forward, cause):
    failure = verify(MP([2, 3, 6]), _to_ropas(forward)).failures[0]
    assert re.search(f"the forward map does not give a witness .*{cause}", failure)


@pytest.mark.parametrize(
    "make", [lambda: Instance.from_dag(PAIR.dag, [2]), lambda: Dag(["a"], [("a", "a")])]
)
def test_a_bad_dag_or_instance_is_a_failure(make):
    (failure,) = verify(MP([2, 3, 6]), _to_ropas(tuple, make)).failures
    assert "not a valid instance" in failure
