"""Times in the file's own units, for the commands that were given `--round-length`."""

import argparse
import math
from fractions import Fraction

from ropas_exact.cli.inputs import round_from
from ropas_exact.model.numerals import approximate_text, fraction_text


def unit_name(unit: str | None) -> str:
    """Return what to call a unit. Some formats name none."""
    return unit or "time units"


def _times(rounds: Fraction | float, length: Fraction) -> Fraction | float:
    return rounds if rounds == math.inf else rounds * length


def in_units(arguments: argparse.Namespace, rounds: Fraction | float) -> str:
    """Return a remark such as ` (90 seconds)` to follow a number of rounds, or nothing."""
    timed = round_from(arguments)
    if timed is None:
        return ""
    return f" ({approximate_text(_times(rounds, timed.length), 8)} {unit_name(timed.unit)})"


def units_json(arguments: argparse.Namespace, **rounds: Fraction | float) -> dict[str, str | None]:
    """Return `round_length`, `unit` and each number of rounds as a time, or nothing."""
    timed = round_from(arguments)
    if timed is None:
        return {}
    times = {key: fraction_text(_times(value, timed.length)) for key, value in rounds.items()}
    return {"round_length": fraction_text(timed.length), "unit": timed.unit, **times}
