"""Run `ropas solve` on many dags, and tabulate which are solved, or how closely they are bounded.

    python benchmarks/reach.py PATH ... [--workers N] [-p PROB] [--seed N]
                               [--within GAP | --relative-gap SHARE]

A PATH is a dag's file or a folder of them. Each runs in a process of its own, with default limits.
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
from typing import NamedTuple

from processes import ROPAS, run

from ropas_exact import Instance, load_dag, save


class Row(NamedTuple):
    """One dag's result. An exact value has a gap of 0, and a run that was stopped has none."""

    done: bool
    gap: Fraction | None
    share: Fraction | None
    seconds: float
    megabytes: float


def _instance(path: Path, arguments: argparse.Namespace) -> Instance:
    dag = load_dag(path)
    if arguments.seed is None:
        return Instance.from_dag(dag, [arguments.p] * arguments.workers)
    draw = random.Random(f"{arguments.seed} {path.stem}").randint
    rows = [[f"{draw(10, 99)}%" for _ in dag.tasks] for _ in range(arguments.workers)]
    return Instance.from_dag(dag, rows)


def _measure(path: Path, scratch: Path, arguments: argparse.Namespace) -> Row:
    """Print one row."""
    instance, command = _instance(path, arguments), [*ROPAS, "solve", str(scratch), "--json"]
    save(instance, scratch)
    if arguments.within:
        command += ["--within", arguments.within]
    if arguments.relative_gap:
        command += ["--relative-gap", arguments.relative_gap]
    if arguments.within or arguments.relative_gap:
        # The limit on time lets it print the bounds that it has by then.
        command += ["--time-limit", str(0.9 * arguments.timeout)]
    if arguments.jobs:
        command += ["--jobs", str(arguments.jobs)]
    done = run(command, arguments.timeout)
    found = json.loads(done.output) if done.status >= 0 else {}
    ends = [Fraction(found.get(key) or found["value"]) for key in ("lower", "upper") if found]
    width = ends[1] - ends[0] if ends else None
    cells = [
        path.stem,
        f"{len(instance.tasks):,}",
        {0: "yes", 3: "refused"}.get(done.status, "too slow"),
        f"{float(ends[0]):.12f}" if ends else "–",
        "–" if width is None else f"{float(width):.2g}",
        f"{found['states']:,}" if "states" in found else "–",
        f"{done.seconds:.1f}",
        f"{done.megabytes:.0f}",
    ]
    print(f"| {' | '.join(cells)} |", flush=True)
    return Row(not done.status, width, width and width / ends[0], done.seconds, done.megabytes)


def _summary(rows: list[Row]) -> None:
    done = [row for row in rows if row.done]
    print(f"\n{len(done)} of {len(rows)} done.")
    for title, some in ("Done", done), ("Others", [row for row in rows if not row.done]):
        if some:
            seconds = [row.seconds for row in some]
            print(
                f"{title}: median {statistics.median(seconds):.1f} s, at most {max(seconds):.1f} s "
                f"and {max(row.megabytes for row in some):.0f} MB. The widest gap is "
                f"{float(max(row.gap or 0 for row in some)):.2g} rounds, and at most "
                f"{float(max(row.share or 0 for row in some)):.3%} of the value."
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("-p", default="1/2", help="every worker's probability")
    parser.add_argument("--seed", type=int, help="draw percentages from 10 to 99 instead")
    gap = parser.add_mutually_exclusive_group()
    gap.add_argument("--within", metavar="GAP", help="ask for bounds this many rounds apart")
    gap.add_argument("--relative-gap", metavar="SHARE", help="or this share of the value: 1%%")
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--timeout", type=float, default=60, help="seconds for each dag")
    arguments = parser.parse_args()
    logging.disable()
    sys.set_int_max_str_digits(0)
    paths = [each for path in arguments.paths for each in sorted(path.glob("*")) or [path]]
    print("| dag | tasks | done | value or lower | gap | states | seconds | MB |")
    print("|---|--:|---" + "|--:" * 5 + "|")
    with tempfile.TemporaryDirectory() as folder:
        _summary([_measure(path, Path(folder, "instance.json"), arguments) for path in paths])


if __name__ == "__main__":
    main()
