"""Bound and simulate wide dags with many workers, and say how close the results are.

    python benchmarks/wide.py CASES.json FOLDER [--only WORD ...] [--seconds S] [--half HALF]
    python benchmarks/wide.py --growth

CASES.json is a list of {"dag", "workers", "kind"}, each perhaps with "simulated", a time to beat.
A dag is the stem of a file somewhere under FOLDER. The kind `same` has p = 1/2. `each` draws one
percentage from 10 to 99 for each worker, and `unequal` one for each worker and task.

Each command runs in a process of its own.
"""

import argparse
import json
import logging
import random
import statistics
import sys
import tempfile
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from processes import ROPAS, Run, run

from ropas_exact import Dag, Instance, load_dag, save

_PATIENCE = 120  # seconds beyond its time limit, after which a command is killed
_GROWTH_SIZES = [(200, 16), (2000, 16), (200, 160)]  # tasks and workers
_GROWTH_LEVELS = 10


class Measured(NamedTuple):
    """What the two commands gave for one instance. What was not run, or was killed, is None."""

    lower: float | None
    upper: float | None
    simulated: float | None
    solving: Run | None
    simulating: Run | None


def _instance(name: str, dag: Dag, workers: int, kind: str, exclusive: bool) -> Instance:
    draw = random.Random(f"{name} {workers} {kind}").randint
    rows: list[Any]
    if kind == "same":
        rows = ["1/2"] * workers
    elif kind == "each":
        rows = [f"{draw(10, 99)}%" for _ in range(workers)]
    elif kind == "unequal":
        rows = [[f"{draw(10, 99)}%" for _ in dag.tasks] for _ in range(workers)]
    else:
        raise SystemExit(f"the kind {kind!r} is none of same, each and unequal")
    return Instance.from_dag(dag, rows, exclusive=exclusive)


def _document(done: Run | None) -> dict[str, Any]:
    return json.loads(done.output) if done is not None and done.status >= 0 and done.output else {}


def _number(document: dict[str, Any], key: str) -> float | None:
    return float(Fraction(document[key])) if key in document else None


def _measure(instance: Instance, arguments: argparse.Namespace) -> Measured:
    solving = simulating = None
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "instance.json"))
        save(instance, path)
        if arguments.half != "simulation":
            command = [*ROPAS, "solve", path, "--json", "--relative-gap", arguments.relative_gap]
            command += ["--time-limit", str(arguments.seconds), "--jobs", str(arguments.jobs)]
            solving = run(command, arguments.seconds + _PATIENCE)
        if arguments.half != "bounds":
            command = [*ROPAS, "evaluate", path, "--json", "--policy", "weighted", "--no-optimum"]
            command += ["--runs", str(arguments.runs), "--max-reached", "1"]
            simulating = run(command, _PATIENCE)
    bounds = _document(solving)
    games = _document(simulating)
    lower = _number(bounds or games, "lower")
    simulated = _number(games.get("estimate") or {}, "mean")
    return Measured(lower, _number(bounds, "upper"), simulated, solving, simulating)


def _ratio(above: float | None, below: float | None) -> float | None:
    return None if above is None or below is None else above / below


def _say_row(*cells: object) -> None:
    texts = ("–" if x is None else f"{x:.3f}" if isinstance(x, float) else str(x) for x in cells)
    print(f"| {' | '.join(texts)} |", flush=True)


def _say_header(*headings: str) -> None:
    _say_row(*headings)
    print("|---" + "|--:" * (len(headings) - 1) + "|")


def _cost(done: Run | None) -> str | None:
    return None if done is None else f"{done.seconds:.1f} s, {done.megabytes:.0f} MB"


def _dag_named(name: str, folder: Path) -> Dag:
    paths = sorted(folder.rglob(f"{name}.*")) or sorted(folder.rglob(f"{name}-[0-9]*.*"))
    if not paths:
        raise SystemExit(f"there is no dag {name} under {folder}")
    return load_dag(paths[0])


def _is_wanted(case: dict[str, Any], words: list[str]) -> bool:
    return all(
        word == str(case["workers"]) if word.isdigit() else word in f"{case['dag']} {case['kind']}"
        for word in words
    )


def _cases(arguments: argparse.Namespace) -> None:
    cases = json.loads(arguments.cases.read_text())
    cases = [case for case in cases if _is_wanted(case, arguments.only)][:: arguments.every]
    titles = ["upper/lower", "weighted/lower", "weighted/to beat"]
    _say_header("case", "lower", "upper", "weighted", *titles, "solve", "evaluate")
    rows = []
    for case in cases:
        name, workers, kind = case["dag"], case["workers"], case["kind"]
        dag = _dag_named(name, arguments.folder)
        found = _measure(_instance(name, dag, workers, kind, arguments.exclusive), arguments)
        to_beat = None if arguments.exclusive else case.get("simulated")
        ratios = [
            _ratio(found.upper, found.lower),
            _ratio(found.simulated, found.lower),
            _ratio(found.simulated, to_beat),
        ]
        rows.append(ratios)
        times = found.lower, found.upper, found.simulated
        costs = _cost(found.solving), _cost(found.simulating)
        _say_row(f"{name} {workers} {kind}", *times, *ratios, *costs)
    print()
    for column, title in enumerate(titles):
        known = [ratio for row in rows if (ratio := row[column]) is not None]
        if known:
            print(
                f"{title}: median {statistics.median(known):.4f}, from {min(known):.4f} to "
                f"{max(known):.4f}, in {len(known)} of {len(rows)} cases."
            )


def _layered(tasks: int) -> Dag:
    """Return a dag of equally wide levels, where a task has two parents in the level above."""
    width = tasks // _GROWTH_LEVELS
    sample = random.Random(tasks).sample
    arcs = []
    for task in range(width, tasks):
        first_above = (task // width - 1) * width
        arcs += [(first_above + place, task) for place in sample(range(width), 2)]
    return Dag(range(tasks), arcs)


def _growth(arguments: argparse.Namespace) -> None:
    _say_header("kind", "tasks", "workers", "lower", "upper", "weighted", "solve", "evaluate")
    for kind in "same", "unequal":
        for tasks, workers in _GROWTH_SIZES:
            instance = _instance("layered", _layered(tasks), workers, kind, arguments.exclusive)
            found = _measure(instance, arguments)
            costs = _cost(found.solving), _cost(found.simulating)
            _say_row(kind, tasks, workers, found.lower, found.upper, found.simulated, *costs)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("cases", nargs="?", type=Path)
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument(
        "--only",
        nargs="+",
        default=[],
        metavar="WORD",
        help="keep the cases that match every word: part of a dag's name, workers, or a kind",
    )
    parser.add_argument("--every", type=int, default=1, metavar="N", help="keep every Nth case")
    parser.add_argument("--half", choices=["bounds", "simulation"], help="run only this half")
    parser.add_argument("--seconds", type=float, default=15, help="the time limit of each solve")
    parser.add_argument("--relative-gap", default="1%", metavar="SHARE")
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--runs", type=int, default=10_000, help="the games of each simulation")
    parser.add_argument("--exclusive", action="store_true")
    parser.add_argument(
        "--growth",
        action="store_true",
        help="in place of the cases, take a random dag at ten times the tasks and the workers",
    )
    arguments = parser.parse_args()
    logging.disable()
    sys.set_int_max_str_digits(0)
    if arguments.growth:
        _growth(arguments)
    elif arguments.folder is None:
        parser.error("give a file of cases and a folder of dags, or --growth")
    else:
        _cases(arguments)


if __name__ == "__main__":
    main()
