"""Time `solve` as the number of unequal workers grows, beside Storm's exact check.

    python benchmarks/workers.py [--widths N ...] [--workers N ...] [--seed N] [--timeout SECONDS]
    python benchmarks/workers.py --relative-gap 1%

The dag of width w is `mesh:w`. Each worker has a seeded probability from 1% to 20% for each task,
and more workers add to the same first ones. With --relative-gap each has one for all tasks, and
`enclose` is timed. Every engine runs in a process of its own, and leaves a width at the first
instance that it does not finish. Storm needs the extra `storm`.
"""

import argparse
import json
import random
import sys
import tempfile
from fractions import Fraction
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from processes import Run, run
from storm import storm_check, timed

from ropas_exact import Instance, LimitError, enclose, example, fraction_text, load, save, solve

_WORKERS = [2, 4, 6, 8, 12, 16, 24, 32, 48, 64, 128, 256]
_SHORT = 3.0  # seconds; a shorter run is repeated, so that loading the kernels does not count
_COMPILING = 600  # seconds for a first run, which may have to compile
_REFUSED = 3  # the exit status


def _write_instance(path: Path, width: int, workers: int, arguments: argparse.Namespace) -> None:
    dag, draw = example("mesh", width), random.Random(f"{arguments.seed} {width}").randint
    if arguments.relative_gap:
        save(Instance.from_dag(dag, [f"{draw(1, 20)}%" for _ in range(workers)]), path)
    else:
        rows = [[f"{draw(1, 20)}%" for _ in dag.tasks] for _ in range(workers)]
        save(Instance.from_dag(dag, rows), path)


def _time_ours(path: Path, relative_gap: str | None) -> dict[str, Any]:
    """Time all of `solve` or `enclose` on a freshly loaded instance."""

    def bounds(instance: Instance) -> tuple[Fraction, Fraction]:
        if relative_gap is None:
            value = solve(instance).value
            return value, value
        found = enclose(instance, relative_gap=relative_gap)
        return found.lower, found.upper

    first, second = load(path), load(path)
    (lower, upper), seconds = timed(lambda: bounds(first))
    if seconds < _SHORT:
        _, seconds = timed(lambda: bounds(second))
    return {"lower": fraction_text(lower), "upper": fraction_text(upper), "seconds": seconds}


def _run_ours(path: Path, relative_gap: str | None, timeout: float) -> Run:
    command = [sys.executable, __file__, "--time", str(path)]
    if relative_gap:
        command += ["--relative-gap", relative_gap]
    return run(command, timeout)


def _print_width(width: int, path: Path, arguments: argparse.Namespace) -> None:
    """Print a row for each number of workers, until we do not finish."""
    storm_follows = not arguments.no_storm
    for workers in arguments.workers:
        _write_instance(path, width, workers, arguments)
        done = _run_ours(path, arguments.relative_gap, arguments.timeout)
        if done.status:
            cause = "refused" if done.status == _REFUSED else "too slow"
            print(f"| {width} | {workers} | {cause} |{' |' * 5}", flush=True)
            return
        ours = json.loads(done.output)
        lower, upper = Fraction(ours["lower"]), Fraction(ours["upper"])
        cells = [
            str(width),
            str(workers),
            f"{float(lower):.6f}",
            "exact" if lower == upper else f"{float(upper / lower - 1):.3%}",
            f"{ours['seconds']:.3f}",
            f"{done.megabytes:.0f}",
        ]
        storm = None
        if storm_follows:
            storm = storm_check(path, path.with_suffix(".drn"), arguments.timeout)
        if storm is None:
            storm_follows = False
            cells += ["–", "–"]
        else:
            agree = lower <= Fraction(storm["value"]) <= upper
            assert agree, f"Storm disagrees at width {width} with {workers} workers"
            cells += [f"{storm['seconds']:.3f}", f"{storm['megabytes']:.0f}"]
        print(f"| {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--widths", nargs="+", type=int, default=[2, 3, 4, 5, 6])
    parser.add_argument("--workers", nargs="+", type=int, default=_WORKERS)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--relative-gap", metavar="SHARE", help="time bounds this close: 1%%")
    parser.add_argument("--timeout", type=float, default=15, help="seconds for each process")
    parser.add_argument("--no-storm", action="store_true", help="time only us")
    parser.add_argument("--time", type=Path, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    sys.set_int_max_str_digits(0)
    if arguments.time:
        try:
            print(json.dumps(_time_ours(arguments.time, arguments.relative_gap)))
        except LimitError:
            raise SystemExit(_REFUSED) from None
        return
    if not arguments.no_storm and find_spec("stormpy") is None:
        parser.error("Storm is not installed; install the extra `storm`, or give --no-storm")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "instance.json")
        # One instance that is listed and one that is not, so that no row waits for the compiler.
        for width, workers in (6, 4), (3, 24):
            _write_instance(path, width, workers, arguments)
            _run_ours(path, arguments.relative_gap, _COMPILING)
        print("| width | workers | value or lower | gap | seconds | MB | Storm check s | MB |")
        print("|--:" * 8 + "|", flush=True)
        for width in arguments.widths:
            _print_width(width, path, arguments)


if __name__ == "__main__":
    main()
