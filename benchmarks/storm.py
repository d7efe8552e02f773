"""Time `solve` beside Storm's exact engine and the literal OPT, and assert that all three agree.

    python benchmarks/storm.py [FOLDER] [--only NAME ...]
    python benchmarks/storm.py --dags FILE ... [--workers N ...] [--seed N]

FOLDER holds instance files; without it, seeded ones are generated. Every engine runs in a process
of its own, which gives its peak memory. Storm needs the extra `storm`.
"""

import argparse
import json
import random
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from processes import ROPAS, run

_GENERATED = [
    ("mesh", 7, 2),
    ("mesh", 6, 3),
    ("pyramid", 7, 3),
    ("in-tree", 4, 3),
    ("ladder", 60, 2),
]
_LONG_CHECK = 1.0  # seconds of Storm from which an instance counts towards the mean


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    """Return a function's result, and the seconds that it took."""
    started = time.perf_counter()
    return work(), time.perf_counter() - started


def _ours(path: str) -> tuple[str, float]:
    """Time all of `solve`, on a freshly loaded instance, once the kernel is loaded."""
    from ropas_exact import fraction_text, load, solve

    seconds = []
    for _ in range(4):
        instance = load(path)
        value, taken = timed(lambda: solve(instance).value)  # noqa: B023
        seconds.append(taken)
    return fraction_text(value), statistics.median(seconds[1:])


def _literal(path: str) -> tuple[str, float]:
    from ropas_exact import Limits, fraction_text, load, opt

    instance = load(path)
    value, seconds = timed(lambda: opt(instance, limits=Limits(work=10**13)).value)
    return fraction_text(value), seconds


def _storm(path: str) -> tuple[str, float]:
    """Time Storm's `model_checking` alone."""
    import stormpy

    model = stormpy.build_model_from_drn[stormpy.Rational](path)
    goal = stormpy.parse_properties('Rmin=? [F "done"]')[0]
    result, seconds = timed(lambda: stormpy.model_checking(model, goal, only_initial_states=True))
    return str(result.get_value(model.initial_states[0])), seconds


_ENGINES = {"ours": _ours, "literal": _literal, "storm": _storm}


def _process(command: list[str], timeout: float) -> tuple[str, float, float] | None:
    """Return a command's output, seconds and peak megabytes, or None if it did not finish."""
    done = run(command, timeout)
    return None if done.status else done[1:]


def _engine(name: str, path: Path, timeout: float) -> dict[str, Any] | None:
    done = _process([sys.executable, __file__, "--engine", name, str(path)], timeout)
    if done is None:
        return None
    value, seconds = json.loads(done[0].splitlines()[-1])
    return {"value": value, "seconds": seconds, "process": done[1], "megabytes": done[2]}


def storm_check(path: Path, model: Path, timeout: float) -> dict[str, Any] | None:
    """Export an instance to `model` and time Storm on it. Return None if either does not finish."""
    if _process([*ROPAS, "export", str(path), "-o", str(model)], timeout) is None:
        return None
    return _engine("storm", model, timeout)


def _generate(folder: Path, arguments: argparse.Namespace) -> None:
    """Write instances with seeded probabilities, on the dags given or on examples."""
    from ropas_exact import Instance, example, load_dag, save

    draw = random.Random(arguments.seed).randint
    dags = [(f"{name}{size}", example(name, size), workers) for name, size, workers in _GENERATED]
    if arguments.dags:
        dags = [
            (path.stem, load_dag(path), n) for path in arguments.dags for n in arguments.workers
        ]
    for name, dag, workers in dags:
        for kind, low, whole in ("tenths", 1, 10), ("percent", 10, 100):
            rows = [[f"{draw(low, whole - 1)}/{whole}" for _ in dag.tasks] for _ in range(workers)]
            save(Instance.from_dag(dag, rows), folder / f"{name}-{workers}w-{kind}.json")


def _compare(path: Path, scratch: Path, arguments: argparse.Namespace) -> float | None:
    """Print one row. Return the speed-up over Storm, if Storm took long enough to count."""
    ropas, timeout = ROPAS, arguments.timeout
    info = _process([*ropas, "info", str(path), "--json"], timeout)
    assert info is not None
    states = json.loads(info[0])["states"]
    whole = _process([*ropas, "solve", str(path), "--json"], timeout)
    ours = whole and _engine("ours", path, 4 * timeout)
    if whole is None or ours is None:
        print(f"| {path.stem} | {states:,} | not finished |{' |' * 8}", flush=True)
        return None
    storm = literal = None
    if states <= arguments.rival_states:
        storm = storm_check(path, scratch / "model.drn", timeout)
        if arguments.literal_timeout:
            literal = _engine("literal", path, arguments.literal_timeout)
    values = {
        json.loads(whole[0])["value"],
        *(each["value"] for each in (ours, storm, literal) if each),
    }
    assert len(values) == 1, f"the engines disagree on {path}"

    cells = [
        path.stem,
        f"{states:,}",
        f"{ours['seconds']:.3f}",
        f"{whole[1]:.2f}",
        f"{whole[2]:.0f}",
    ]
    for rival, keys in (storm, ["seconds", "process"]), (literal, ["seconds"]):
        cells += [f"{rival[key]:.2f}" if rival else "–" for key in keys]
        cells.append(f"{rival['megabytes']:.0f}" if rival else "–")
    speedup = storm["seconds"] / ours["seconds"] if storm else None
    print(f"| {' | '.join(cells)} | {f'{speedup:.0f}' if speedup else '–'} |", flush=True)
    return speedup if storm and storm["seconds"] >= _LONG_CHECK else None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--only", nargs="+", metavar="NAME", help="instances, without .json")
    parser.add_argument("--dags", nargs="+", type=Path, help="draw probabilities for these dags")
    parser.add_argument("--workers", nargs="+", type=int, default=[2, 3], help="with --dags")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--timeout", type=float, default=600, help="seconds for each process")
    parser.add_argument(
        "--literal-timeout", type=float, default=60, help="the same for OPT; 0 skips"
    )
    parser.add_argument("--rival-states", type=int, default=100_000, help="past this, only us")
    parser.add_argument("--engine", choices=_ENGINES, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.engine:
        print(json.dumps(_ENGINES[arguments.engine](str(arguments.folder))))
        return
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        if arguments.folder is None:
            _generate(scratch, arguments)
        paths = sorted((arguments.folder or scratch).glob("*.json"))
        print(
            "| instance | states | solve s | process s | MB | Storm check s | process s | MB "
            "| OPT s | MB | Storm ÷ solve |\n|---" + "|--:" * 10 + "|"
        )
        chosen = [path for path in paths if not arguments.only or path.stem in arguments.only]
        speedups = [x for path in chosen if (x := _compare(path, scratch, arguments))]
    if speedups:
        print(
            f"\nOn the {len(speedups)} instances where Storm's check takes {_LONG_CHECK:g} s or "
            f"more: {statistics.geometric_mean(speedups):.0f} times faster in the geometric mean, "
            f"and {min(speedups):.0f} times at the least."
        )


if __name__ == "__main__":
    main()
