"""Printing: results to standard output, messages and progress to standard error."""

import json
import logging
import math
import sys
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from ropas_exact.files.escaping import plain
from ropas_exact.model.numerals import (
    approximate_text,
    decimal_text,
    fraction_text,
    short_fraction_text,
)
from ropas_exact.runtime.atomic import write_file
from ropas_exact.runtime.clock import now, untimed
from ropas_exact.runtime.progress import Indicator

if TYPE_CHECKING:
    from ropas_exact.analysis import Simulation

_SECONDS_BETWEEN_LINES = 15


def _plain_lines(text: str) -> str:
    return "\n".join(map(plain, text.split("\n")))


def say(text: str = "") -> None:
    """Print a result for people.

    >>> say("red\\x1b[31m")
    red\\x1b[31m
    """
    with untimed():
        print(_plain_lines(text))


def tell(message: str) -> None:
    """Print a message on standard error. If that fails, the exit status is all that is left.

    >>> tell("wrote table.csv")
    """
    if sys.stderr is not None:
        with suppress(OSError):
            print(f"ropas: {_plain_lines(message)}", file=sys.stderr)


class Notes(logging.Handler):
    """Prints what the readers note about a file."""

    def emit(self, record: logging.LogRecord) -> None:
        tell(record.getMessage())


def say_json(document: Any) -> None:
    """Print a result for programs.

    >>> say_json({"value": "20/9"})
    {
      "value": "20/9"
    }
    """
    with untimed():
        print(json.dumps(document, indent=2))


def simulation_json(games: "Simulation") -> dict[str, Any]:
    """Return a simulation as JSON. Its numbers are text, since they may be infinite."""
    estimates = {"mean": f"{games.mean:.6f}", "standard_error": f"{games.standard_error:.6f}"}
    return estimates | {"runs": games.runs, "seed": games.seed}


def _width(text: str) -> int:
    return sum(
        0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1
        for c in text
    )


def say_table(rows: Sequence[Sequence[object]]) -> None:
    """Print rows in aligned columns.

    >>> say_table([["workers", "time"], [2, "20/9"]])
    workers  time
    2        20/9
    """
    cells = [[plain(str(cell)) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        padded = (cell + " " * (w - _width(cell)) for cell, w in zip(row, widths, strict=True))
        print("  ".join(padded).rstrip())


def exact_text(value: Fraction | float, full: bool = False) -> str:
    """Return a fraction for people: shortened if it is long, unless `full`."""
    whole = fraction_text(value)
    short = whole if full else short_fraction_text(value)
    return whole if short == whole else f"{short}; --full prints all of it"


def number_text(value: Fraction | float, full: bool = False) -> str:
    """Return the leading digits of a number, and then the number itself if they are not all.

    >>> number_text(Fraction(20, 9)), number_text(Fraction(4))
    ('2.22222222222… = 20/9', '4')
    """
    leading = approximate_text(value, 12)
    exact = exact_text(value, full)
    return leading if leading == exact else f"{leading} = {exact}"


def bounds_text(lower: Fraction, upper: Fraction | float) -> str:
    """Return proven bounds on the optimum, rounded outwards. An infinite one is left out."""
    above = "" if upper == math.inf else f" ≤ {decimal_text(upper, 12, 'up')}"
    return f"{decimal_text(lower, 12, 'down')} ≤ optimum{above}"


def say_round(title: str, assignment: Mapping[str, str | None]) -> None:
    """Print an assignment, with the workers of each task together."""
    teams: dict[str | None, list[str]] = {}
    for worker, task in assignment.items():
        teams.setdefault(task, []).append(worker)
    say(title)
    for task, workers in teams.items():
        say(plain(f"  {', '.join(workers)} {'idle' if task is None else '→ ' + task}"))


def deliver(content: str | bytes, path: str | None) -> None:
    """Write a file's content to `path`, or to standard output for None or `-`.

    >>> deliver("a,b", "-")
    a,b
    """
    with untimed():
        if path is not None and path != "-":
            write_file(path, content)
        elif hasattr(sys.stdout, "buffer"):
            sys.stdout.flush()
            sys.stdout.buffer.write(content.encode() if isinstance(content, str) else content)
        else:
            sys.stdout.write(content if isinstance(content, str) else content.decode())


@contextmanager
def progress_bar(label: str, total: int | None) -> Iterator[Indicator]:
    """Show a bar once a computation has taken half a second, and clear it afterwards."""
    from tqdm import tqdm

    tqdm.monitor_interval = 0  # its thread would be running when a pool of processes forks
    with tqdm(desc=label, total=total, unit="", delay=0.5, leave=False, miniters=0) as bar:

        def status(text: str) -> None:
            bar.set_postfix_str(plain(text), refresh=False)
            bar.update(0)

        yield Indicator(bar.update, status)


@contextmanager
def progress_lines(label: str, total: int | None) -> Iterator[Indicator]:
    """Print a long computation's count and status now and then, for a log that has no bar."""
    printed = now()
    done = 0
    latest = ""

    def print_if_due() -> None:
        nonlocal printed
        if now() - printed >= _SECONDS_BETWEEN_LINES:
            count = f"{done:,}" if total is None else f"{done:,} of {total:,}"
            tell(f"{label}: {count}; {latest}" if latest else f"{label}: {count}")
            printed = now()

    def advance(count: int) -> None:
        nonlocal done
        done += count
        print_if_due()

    def status(text: str) -> None:
        nonlocal latest
        latest = text
        print_if_due()

    yield Indicator(advance, status)
