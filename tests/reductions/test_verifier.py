"""The verifier catches a broken variant of every reduction, and a sweep shrinks the failure."""

import pytest
from faults import BROKEN

from reductions import (
    REDUCTIONS,
    Reduction,
    assert_reduction,
    generate,
    load_problem,
    sweep,
    verify,
)
from ropas_exact import InputError


def test_every_reduction_has_a_broken_variant():
    """So the test below leaves none out."""
    assert {reduction.target for reduction, _ in BROKEN.values()} == set(REDUCTIONS)


@pytest.mark.parametrize("fault", BROKEN)
def test_a_broken_reduction_is_caught(fault):
    """The same instances pass with the paper's reduction."""
    broken, size = BROKEN[fault]
    instances = generate(broken.source, "mixed", size, count=9)
    culprit = next(each for each in instances if verify(each, broken).consistent is False)
    assert verify(culprit, REDUCTIONS[broken.target]).consistent


def test_a_failure_shrinks_and_still_fails():
    """Dropping the arcs that code the sets already fails with k = 1."""
    broken, _ = BROKEN["no arcs into Ca"]
    result = sweep(generate("firmssu", "no", 3, count=2), broken, jobs=1)
    assert (result.no, result.failed, result.counterexample.k) == (2, 2, 1)
    assert result.failures == verify(result.counterexample, broken).failures
    assert result.failures[0].startswith("firmssu → ropas-gap: ")


def test_a_construction_that_raises_is_an_error():
    """The message names the line."""
    crash = Reduction("mp", "mp", lambda source: source.sizes[99])
    with pytest.raises(InputError, match=r"IndexError.*test_verifier.py, line"):
        assert_reduction(crash, generate("mp", "mixed", 3))


def test_one_sided_instances_prove_too_little():
    """A reduction that always says yes would pass them."""
    with pytest.raises(AssertionError, match="one-sided"):
        assert_reduction(REDUCTIONS["pmsp"], generate("mp", "yes", 3))


def test_the_command_saves_a_counterexample(ropas, tmp_path, monkeypatch):
    """It never writes over an earlier one, and a checkpoint gives the same counts again."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(
        "from faults import BROKEN\nit = BROKEN['a missing prime'][0]\n"
    )
    arguments = (
        "sweep",
        "x3c",
        "--size",
        9,
        "--reduction",
        "mine.py:it",
        "--checkpoint",
        "c",
        "--json",
    )
    first, second = ropas(*arguments), ropas(*arguments)
    assert first.status == 1 and first.json["yes"] + first.json["no"] == 30
    assert "30 of 30 are in the checkpoint" in second.err
    assert first.json | {"file": "counterexample-2.json"} == second.json
    assert load_problem("counterexample-1.json").sets == ((1, 2, 3),)
