"""Certificates: true ones are accepted, and each kind of tampering is not."""

import ast
import json
import subprocess
import sys
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import EXTREME, instances

from ropas_exact import (
    CertificateError,
    Instance,
    LimitError,
    evaluate,
    example,
    opt_star,
    save,
    solve,
)
from ropas_exact.analysis import check_certificate, policy, write_certificate

INSTANCE = Instance(list("abc"), [("a", "c")], [["1/2", "1/3", "1/5"], ["1/4", "2/3", "1/2"]])


@pytest.fixture
def path(tmp_path):
    write_certificate(INSTANCE, tmp_path / "certificate.json")
    return tmp_path / "certificate.json"


@settings(max_examples=40)
@given(instances(4) | instances(4, 2, EXTREME), st.booleans())
def test_a_true_certificate_is_accepted(tmp_path, instance, exclusive):
    """It proves the value of OPT*, under either rule."""
    instance = instance.with_rule(exclusive=exclusive)
    write_certificate(instance, tmp_path / "c.json")
    assert check_certificate(tmp_path / "c.json", instance) == opt_star(instance).value


def _worse_regimen(document):
    worse = policy(INSTANCE, "topological")
    for entry in document["states"]:
        entry["assignment"] = worse[entry["executed"]]
        entry["value"] = str(evaluate(INSTANCE, worse, entry["executed"]))
    document["value"] = document["states"][0]["value"]


def _shifted(document):
    for holder in document, *document["states"]:
        holder["value"] = str(Fraction(holder["value"]) + 1)


TAMPERINGS = {
    "claimed value": (lambda d: d.update(value="3"), "not the value of"),
    "state's value": (lambda d: d["states"][2].update(value="3"), "does not attain"),
    "all values": (_shifted, "is not 0"),
    "missing state": (lambda d: d["states"].pop(2), "is missing"),
    "missing start": (lambda d: d["states"].pop(0), "is missing"),
    "missing end": (lambda d: d["states"].pop(), "is missing"),
    "repeated state": (lambda d: d["states"].append(d["states"][1]), "repeated"),
    "worse regimen": (_worse_regimen, "another assignment does better"),
    "probability": (lambda d: d["instance"]["workers"]["w1"].update(a="3/5"), "does not attain"),
    "probability above 1": (lambda d: d["instance"]["workers"]["w1"].update(a="2"), "exceeds 1"),
    "dropped arc": (lambda d: d["instance"].update(arcs=[]), "is missing"),
    "cycle": (lambda d: d["instance"]["arcs"].append(["c", "a"]), "cycle|not a state"),
    "ineligible task": (lambda d: d["states"][0]["assignment"].update(w1="c"), "not eligible"),
    "idle round": (lambda d: d["states"][0]["assignment"].update(w1=None, w2=None), "not attain"),
    "huge exponent": (lambda d: d.update(value="1e999999999"), "not a fraction"),
    "wrong type": (lambda d: d.update(states=7), "form of a certificate"),
}


@pytest.mark.parametrize("kind", TAMPERINGS)
def test_tampering_is_rejected(path, ropas, kind):
    """Each breaks one of the three conditions, and the reason says which."""
    change, reason = TAMPERINGS[kind]
    document = json.loads(path.read_text())
    change(document)
    path.write_text(json.dumps(document))
    with pytest.raises(CertificateError, match=reason):
        check_certificate(path)
    run = ropas("check", path, "--json")
    assert (run.status, run.json["valid"]) == (1, False)


def _exclusive_pair(tmp_path):
    rule = INSTANCE.with_rule(exclusive=True)
    write_certificate(rule, tmp_path / "rule.json")
    return rule, tmp_path / "rule.json"


def test_the_rule_is_part_of_the_instance(path, tmp_path, ropas):
    """A reader of ropas/1 refuses the file, and `--instance` compares the rule both ways."""
    rule, with_rule = _exclusive_pair(tmp_path)
    assert json.loads(with_rule.read_text())["format"] == "ropas/2"
    assert json.loads(path.read_text())["format"] == "ropas/1"
    for certificate, instance in (path, rule), (with_rule, INSTANCE):
        with pytest.raises(CertificateError, match="exclusive rule"):
            check_certificate(certificate, instance)
    save(INSTANCE, tmp_path / "i.json")
    run = ropas("check", with_rule, "--instance", tmp_path / "i.json", "--exclusive", "--json")
    assert run.json == {"valid": True, "value": str(opt_star(rule).value), "exclusive": True}
    assert ropas("check", path, "--exclusive").status == 1


def test_a_certificate_does_not_hold_under_the_other_rule(path, tmp_path):
    """One regimen shares a task, and the other is beaten by sharing."""
    shared, alone = (json.loads(p.read_text()) for p in (path, _exclusive_pair(tmp_path)[1]))
    shared["format"], alone["format"] = alone["format"], shared["format"]
    shared["instance"]["exclusive"] = alone["instance"].pop("exclusive")
    for document, reason in (shared, "share a task"), (alone, "does better"):
        path.write_text(json.dumps(document))
        with pytest.raises(CertificateError, match=reason):
            check_certificate(path)


def test_a_loss_too_small_for_the_short_integers_is_found(path):
    """The regimen that gives both workers the wrong task loses about 10⁻⁶⁰."""
    half, more = Fraction(1, 2), Fraction(1, 2) + Fraction(1, 10**60)
    instance = Instance(["a", "b"], [], [[more, half], [half, more]])
    write_certificate(instance, path)
    document, regimen = json.loads(path.read_text()), dict(solve(instance).regimen)
    start = document["states"][0]
    start["assignment"] = regimen[frozenset()] = {"w1": "b", "w2": "a"}
    start["value"] = document["value"] = str(evaluate(instance, regimen))
    path.write_text(json.dumps(document))
    with pytest.raises(CertificateError, match="does better"):
        check_certificate(path)


def test_a_certificate_for_another_instance_is_rejected(path):
    """It is true, but not of the instance that the referee holds."""
    with pytest.raises(CertificateError, match="another instance"):
        check_certificate(path, Instance.from_dag(INSTANCE.dag, ["1/2", "1/2"]))


def test_the_checker_runs_when_copied_out_alone(path, ropas):
    """With -I -S, Python sees the standard library and nothing else."""
    source = ropas("check", "--print-checker").out
    nodes = list(ast.walk(ast.parse(source)))
    imported = {
        alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names
    }
    imported |= {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    assert imported <= sys.stdlib_module_names
    (path.parent / "checker.py").write_text(source)
    write_certificate(Instance(["a"], [], ["1e-5000"]), path)
    command = [sys.executable, "-I", "-S", "checker.py", path.name]
    done = subprocess.run(command, cwd=path.parent, capture_output=True, text=True)
    assert done.returncode == 0 and done.stdout.endswith(" 1" + "0" * 5000 + "\n")
    path.write_text(path.read_text().replace('"value": "0"', '"value": "1"'))
    assert subprocess.run(command, cwd=path.parent, capture_output=True).returncode == 1


def test_a_certificate_that_would_be_too_large_is_refused_at_once(tmp_path):
    """Forty twins are easy to solve, but a certificate lists all 2⁴⁰ states."""
    with pytest.raises(LimitError, match="1,099,511,627,776"):
        write_certificate(Instance.from_dag(example("independent", 40), ["1/2"]), tmp_path / "c")
    assert not list(tmp_path.iterdir())
