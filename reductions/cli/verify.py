"""Solve an instance and every stage that it reduces to, and check that they agree.

Each stage is solved on its own. The checks are equal answers, the threshold or gap, and both
witness maps. The status is 1 if one fails, and 3 if a limit left a stage undecided. At the time
limit, and on Ctrl-C, the stages so far are printed.

examples:
  ropas verify cover.json
  ropas verify graph.clq --to ropas-gap --json
  ropas verify mine.json --reduction mine.py:rule
"""

import argparse
from collections import Counter
from contextlib import suppress
from typing import Any

from reductions.cli.options import add_problem_file, add_verifying, followed, own_code
from reductions.files import load_problem
from reductions.json_fields import to_json
from reductions.verifier import Stage, Verification, verify
from ropas_exact import InputError
from ropas_exact.kit import (
    foreign_code,
    limits_from,
    located,
    say,
    say_json,
    say_table,
    tell,
)
from ropas_exact.model.numerals import approximate_text, fraction_text
from ropas_exact.runtime.clock import untimed
from ropas_exact.runtime.unfinished import Unfinished


def configure(parser: argparse.ArgumentParser) -> None:
    add_problem_file(parser)
    add_verifying(parser)


def _stage_json(stage: Stage) -> dict[str, Any]:
    document: dict[str, Any] = {"problem": stage.problem, "answer": stage.answer}
    for key, number in ("value", stage.value), ("threshold", stage.threshold):
        if number is not None:
            document[key] = fraction_text(number)
    if isinstance(stage.witness, tuple | list | set | frozenset | dict):
        with suppress(InputError):
            document["witness"] = to_json(stage.witness)
    extras = {"from": stage.source, "failures": stage.failures, "refusal": stage.refusal}
    return document | {key: each for key, each in (extras | {"note": stage.note}).items() if each}


def _row(stage: Stage, repeated: bool) -> list[str]:
    against = ""
    if stage.value is not None and stage.threshold is not None:
        sign = "=" if stage.value == stage.threshold else "<" if stage.answer else ">"
        against = (
            f"{approximate_text(stage.value, 10)} {sign} {approximate_text(stage.threshold, 10)}"
        )
    checks = "FAILED" if stage.failures else "undecided" if stage.refusal else "ok"
    with foreign_code(f"{type(stage.instance).__name__}.describe"):
        size = "" if stage.instance is None else stage.instance.describe()
    return [
        stage.problem + (f" from {stage.source}" if repeated and stage.source else ""),
        size,
        {True: "yes", False: "no", None: "?"}[stage.answer],
        against,
        checks,
    ]


def run(arguments: argparse.Namespace) -> int:
    problems, own = own_code(arguments)
    problem = load_problem(arguments.file, problems)
    limits = limits_from(arguments)
    try:
        with located(arguments.file):
            reductions = followed(problem.name, arguments.to, own)
            found = verify(problem, reductions, method=arguments.method, limits=limits)
    except Unfinished as stop:
        with untimed():
            _report(stop.partial, arguments.json)
        if isinstance(stop, KeyboardInterrupt) or not stop.partial.failures:
            raise
        tell(str(stop))
        return 1  # no more time could undo a failure
    with untimed():
        _report(found, arguments.json)
    return {True: 0, False: 1, None: 3}[found.consistent]


def _report(found: Verification, as_json: bool) -> None:
    for stage in found.stages:
        for message in filter(None, [stage.note, stage.refusal]):
            tell(f"{stage.problem}: {message}")
    if as_json:
        document = {"consistent": found.consistent, "stages": list(map(_stage_json, found.stages))}
        incomplete = found.interrupted or any(stage.refusal for stage in found.stages)
        say_json({**document, **({"complete": False} if incomplete else {})})
    else:
        header = ["stage", "size", "answer", "optimum, threshold", "checks"]
        counts = Counter(stage.problem for stage in found.stages)
        say_table([header, *(_row(stage, counts[stage.problem] > 1) for stage in found.stages)])
        verdict = {True: "consistent", False: "NOT consistent", None: "incomplete"}
        say("\n".join([*found.failures, verdict[found.consistent]]))
