"""What a subcommand prints when the time limit or Ctrl-C leaves its result incomplete."""

import argparse
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

from ropas_exact.cli.formula_output import formula_json, say_formula
from ropas_exact.cli.options import seconds
from ropas_exact.cli.output import bounds_text, number_text, say, say_json
from ropas_exact.errors import bounds_of
from ropas_exact.model.numerals import fraction_text
from ropas_exact.runtime.clock import untimed
from ropas_exact.runtime.unfinished import Unfinished

INCOMPLETE = {"complete": False}


def add_time_limit(parser: argparse.ArgumentParser) -> None:
    """Add `--time-limit` alone, to which `main` holds the whole command.

    >>> parser = argparse.ArgumentParser()
    >>> add_time_limit(parser)
    >>> parser.parse_args(["--time-limit", "5"]).time_limit
    5.0
    """
    meaning = "stop the command after this long, and give what it has"
    parser.add_argument("--time-limit", type=seconds, metavar="SECONDS", help=meaning)


def incomplete(stop: BaseException, what: str = "") -> str:
    """Return the line that ends an incomplete result."""
    why = "interrupted" if isinstance(stop, KeyboardInterrupt) else "stopped by a limit"
    return f"incomplete, {why}" + (f": {what}" if what else "")


def bounds_json(stop: BaseException) -> dict[str, str]:
    """Return the bounds on the optimum that came with a stop, if any did."""
    bounds = bounds_of(stop)
    if bounds is None:
        return {}
    return {"lower": fraction_text(bounds[0]), "upper": fraction_text(bounds[1])}


def say_incomplete(stop: BaseException, label: str = "proven:") -> None:
    """End a result in text with the bounds that came with a stop, if any, and the last line."""
    bounds = bounds_of(stop)
    if bounds is not None:
        say(f"{label}  {bounds_text(*bounds)}")
    say(incomplete(stop))


@contextmanager
def values_so_far(arguments: argparse.Namespace, titles: Mapping[str, str]) -> Iterator[None]:
    """If the work inside is stopped, print the numbers or formulas that it hands over by name.

    `titles` has them in the order in which they are found. Bounds are on the first missing one.
    """
    try:
        yield
    except Unfinished as stop:
        with untimed():
            if arguments.json:
                known = {key: _value_json(value) for key, value in stop.partial.items()}
                say_json(known | bounds_json(stop) | INCOMPLETE)
            else:
                for key, value in stop.partial.items():
                    if isinstance(value, Fraction | float):
                        say(f"{titles[key]}  {number_text(value, arguments.full)}")
                    else:
                        say_formula(titles[key], value, arguments.full)
                missing = (title for key, title in titles.items() if key not in stop.partial)
                say_incomplete(stop, next(missing, "proven:"))
        raise


def _value_json(value: Any) -> Any:
    if isinstance(value, Fraction | float):
        return fraction_text(value)
    return formula_json(value)["pieces"]
