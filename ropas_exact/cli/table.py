"""Tabulate the optimum over numbers of workers and probabilities, with policies beside it.

There is a row for each number of workers, and within that for each -p and each value of --set.
A row that passes a limit shows proven bounds. --time-limit is for the whole table, which then ends
at the row that it stopped; --row-time-limit and the other limits are for each row. PERT's estimate
is the longest path of mean times, with each task's best worker alone on it.

examples:
  ropas table --example chain:3 --workers 1..3 -p 1/2
  ropas table --example mesh --workers 1..4,8 -p 1/4,1/2,3/4 --policy level --policy fifo
  ropas table workflow.json --set q=0.1,0.5,0.9 --row-time-limit 60 -o table.tex
"""

import argparse
import json
import re
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from ropas_exact.analysis.explanation.display import aligned
from ropas_exact.analysis.explanation.optimum_table import optimum_table
from ropas_exact.analysis.explanation.table_formats import DIGITS, Table, TableRow
from ropas_exact.cli.estimates import best_estimate_json, pert_json
from ropas_exact.cli.inputs import (
    add_executed,
    add_input,
    executed_from,
    input_from,
    round_from,
    values_from,
)
from ropas_exact.cli.options import (
    add_count,
    add_full,
    add_limits,
    add_output,
    limits_from,
    seconds,
)
from ropas_exact.cli.output import deliver, say, say_table, simulation_json, tell
from ropas_exact.cli.regimens import POLICY_HELP, heuristic_from
from ropas_exact.cli.stops import INCOMPLETE, incomplete
from ropas_exact.cli.units import unit_name, units_json
from ropas_exact.errors import InputError, located
from ropas_exact.model.dag import Dag
from ropas_exact.model.instance import MAX_WORKERS
from ropas_exact.model.numerals import fraction_text
from ropas_exact.model.probability import to_number, to_probability
from ropas_exact.runtime.atomic import check_writable
from ropas_exact.runtime.clock import untimed
from ropas_exact.runtime.unfinished import Unfinished

_FORMS = {".json": "json", ".csv": "csv", ".tex": "latex", ".txt": "text"}
_MOST_DIGITS = 100


def _counts(text: str) -> list[int]:
    """Return the numbers that `1..4,8` stands for."""
    counts: list[int] = []
    for part in text.split(","):
        match = re.fullmatch(r"\s*([0-9]{1,9})\s*(?:\.\.\s*([0-9]{1,9})\s*)?", part)
        first, last = (int(match[1]), int(match[2] or match[1])) if match else (0, 0)
        if not 1 <= first <= last <= MAX_WORKERS:
            raise argparse.ArgumentTypeError(
                f"{part!r} is not a number from 1 to {MAX_WORKERS:,}, or a range such as 1..4"
            )
        counts += range(first, last + 1)
    return counts


def configure(parser: argparse.ArgumentParser) -> None:
    add_input(parser)
    # These take lists here, and so replace the flags that every other command has.
    rows = parser.add_argument_group("rows and columns", conflict_handler="resolve")
    many: dict[str, Any] = {"action": "append", "default": []}
    rows.add_argument(
        "--workers",
        type=_counts,
        action="extend",
        metavar="COUNTS",
        help="such as 3, 1..4 or 1,2,8",
    )
    rows.add_argument("-p", metavar="PROBS", help="probabilities, such as 1/4,0.5,75%%", **many)
    rows.add_argument("--set", metavar="NAME=VALUES", help="a parameter's values", **many)
    rows.add_argument(
        "--policy", metavar="NAME", help=f"add a column, and may repeat: {POLICY_HELP}", **many
    )
    rows.add_argument(
        "--row-time-limit",
        type=seconds,
        metavar="SECONDS",
        help="give a row its bounds after this long, and go on to the next",
    )
    add_executed(parser)
    forms = parser.add_mutually_exclusive_group()
    for form, meaning in (
        ("json", "JSON, with exact numbers in full"),
        ("csv", "CSV, with exact numbers in full and as decimals"),
        ("latex", "a LaTeX tabular, which needs no package"),
    ):
        forms.add_argument(
            f"--{form}", dest="form", action="store_const", const=form, help=f"print {meaning}"
        )
    parser.add_argument("--standalone", action="store_true", help="make the LaTeX a whole document")
    parser.add_argument(
        "--estimates",
        action="store_true",
        help="add PERT's estimate and the best simulated policy to CSV and LaTeX too",
    )
    add_output(parser, f"write here, in the form that the name says: {', '.join(_FORMS)}")
    add_count(parser, "--digits", 1, DIGITS, "the digits of decimals in text and LaTeX")
    add_full(parser)
    add_limits(parser)


def _form(arguments: argparse.Namespace) -> str:
    """Return the form of the output, having checked the flags that concern it."""
    check_writable(arguments.out)
    suffix = ".txt" if arguments.out in (None, "-") else Path(arguments.out).suffix.lower()
    form: str | None = arguments.form or _FORMS.get(suffix)
    if form is None:
        raise InputError(
            f"{arguments.out}: name it {', '.join(_FORMS)}, or add --json, --csv or --latex"
        )
    if arguments.standalone and form != "latex":
        raise InputError("--standalone needs --latex")
    if arguments.digits > _MOST_DIGITS:
        raise InputError(f"--digits is at most {_MOST_DIGITS}; --full gives the exact fractions")
    return form


def _policies(texts: list[str]) -> dict[str, Any]:
    """Return the policies by heading. A comma parts built-in names, but may be in a file's."""
    parted = ([text] if ":" in text else text.split(",") for text in texts)
    return {name: heuristic_from(name) for names in parted for name in names}


def _table(arguments: argparse.Namespace) -> tuple[Table, Unfinished | None]:
    """Return the table, and what stopped it if it is incomplete."""
    chances = [each for given in arguments.p for each in given.split(",")]
    values = {name: x.split(",") for name, x in values_from(arguments.set, "--set").items()}
    policies = _policies(arguments.policy)
    timed = arguments.round_length is not None
    # Durations scale p task by task, so a list of p is then the values of a parameter.
    as_parameter = timed and bool(chances) and not values
    if as_parameter:
        with located("-p"):
            values = {"p": [fraction_text(to_number(to_probability(each))) for each in chances]}
        chances = ["p"]
    if timed and len(chances) > 1:
        raise InputError("with --round-length and --set, give one -p")
    # The input is read once, as if for one row.
    counts = arguments.workers
    arguments.workers = None
    arguments.p = chances[:1]
    arguments.set = []
    problem = input_from(arguments, timed_worker=True)
    if isinstance(problem, Dag):
        raise InputError(f"{arguments.file}: there are no workers; add --workers 1..4 -p PROB")
    stop = None
    try:
        table = optimum_table(
            problem,
            counts,
            None if timed else chances or None,
            values=values,
            policies=policies,
            executed=executed_from(arguments, problem.dag),
            limits=replace(limits_from(arguments), seconds=arguments.row_time_limit),
        )
    except Unfinished as error:
        if error.partial is None:
            raise
        table = error.partial
        stop = error
    if as_parameter:
        rows = tuple(replace(row, p=row.values["p"], values={}) for row in table.rows)
        table = replace(table, rows=rows)
    each_round = round_from(arguments)
    if each_round is not None:
        table = replace(table, round_length=each_round.length, unit=unit_name(each_round.unit))
    return table, stop


def _row_json(row: TableRow, length: Fraction | None) -> dict[str, Any]:
    def exact(value: Any) -> str | None:
        return None if value is None else fraction_text(value)

    document: dict[str, Any] = {
        "workers": row.workers,
        "p": exact(row.p),
        "value": exact(row.value),
    }
    if row.value is None:
        document |= {"lower": exact(row.lower), "upper": exact(row.upper)}
    elif length:
        document["time"] = exact(row.value * length)
    if row.values:
        document["set"] = {name: exact(value) for name, value in row.values.items()}
    if row.policies:
        document["policies"] = {name: exact(each.value) for name, each in row.policies.items()}
    games = {name: each.estimate for name, each in row.policies.items()}
    estimates = {name: simulation_json(each) for name, each in games.items() if each}
    if estimates:
        document["estimates"] = estimates
    return document | best_estimate_json(row.best_estimate)


def _pert_json(row: TableRow) -> dict[str, str] | None:
    return None if row.pert is None else pert_json(row.pert, row.lower, row.upper)


def run(arguments: argparse.Namespace) -> int:
    form = _form(arguments)
    table, stop = _table(arguments)
    table = replace(table, shows_estimates=form == "text" or arguments.estimates)
    with untimed():
        _tell_gaps(table)
        note = None if stop is None else incomplete(stop, f"it ends at row {len(table.rows)}")
        _write(arguments, form, table, note)
    if stop is not None:
        raise stop
    return 0


def _tell_gaps(table: Table) -> None:
    for number, row in enumerate(table.rows, 1):
        if row.refusal:
            tell(f"row {number} has bounds, as its optimum is out of reach: {row.refusal}")
        for name, result in row.policies.items():
            if result.refusal:
                tell(f"in row {number}, {name} has no exact value: {result.refusal}")


def _write(arguments: argparse.Namespace, form: str, table: Table, note: str | None) -> None:
    """Write the table. `note` says that it is incomplete, and CSV has no place for that."""
    if form == "text" and arguments.out in (None, "-"):
        say_table(table.cells(arguments.digits, arguments.full))
        if note:
            say(note)
        return
    if form == "json":
        rows = [_row_json(row, table.round_length) for row in table.rows]
        document: dict[str, Any] = {"exclusive": table.exclusive, **units_json(arguments)}
        document |= {"rows": rows, "pert": [_pert_json(row) for row in table.rows]}
        content = json.dumps(document | (INCOMPLETE if note else {}), indent=2) + "\n"
    elif form == "latex":
        content = table.latex(arguments.digits, standalone=arguments.standalone)
        content += f"% {note}\n" if note else ""
    elif form == "csv":
        content = table.csv()
    else:
        content = aligned(table.cells(arguments.digits, arguments.full)) + "\n"
        content += f"{note}\n" if note else ""
    deliver(content, arguments.out)
    if arguments.out not in (None, "-"):
        tell(f"wrote {arguments.out}")
    if note:
        tell(f"the table is {note}")
