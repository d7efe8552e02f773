"""Refusing a table in which a column says that some link is not a plain arc."""

import re

from ropas_exact.errors import InputError, quoted
from ropas_exact.files.readers.dag_builder import undirected_error
from ropas_exact.files.readers.tables import headings
from ropas_exact.files.readers.tables.grids import Row
from ropas_exact.files.readers.tables.interpretation import Interpretation

_TYPE_HEADING = re.compile(
    r"\w*(?:type|kind)|relation(?:ship)?|link|interaction|direction|dir|directed"
)
_OTHER_TYPE = re.compile("(?:pr)?(?:ss|ff|sf)|start(?:to)?(?:start|finish)|finish(?:to)?finish")
_BACKWARDS = re.compile("(?:is)?(?:dependson|blockedby)|requires|needs|follows|after")
_NO_ORDER = {"relatesto", "related", "relates", "duplicates", "conflicts", "conflictswith", "back"}
_UNDIRECTED = {"undirected", "mutual", "both", "bidirectional"}


def check_link_types(chosen: Interpretation) -> None:
    """Refuse undirected or reversed links, lags, and links that are not finish-to-start."""
    table = chosen.table
    for column in chosen.other_columns:
        heading = table.heading(column)
        if _TYPE_HEADING.fullmatch(headings.squashed(heading)) or _heads_lags(heading):
            for row in table.body:
                _check_cell(chosen, row, column)


def _check_cell(chosen: Interpretation, row: Row, column: int) -> None:
    table = chosen.table
    heading = table.heading(column)
    cell = row.cell(column)
    evidence = f"{quoted(cell)} under {table.describe_column(column)}"
    if chosen.layout == "edges" and _says_undirected(heading, cell):
        raise undirected_error(f"{row.place} has {evidence}")
    objection = _objection(chosen.layout, heading, cell)
    if objection is not None:
        raise InputError(
            f"{row.place}: {evidence} {objection}; "
            f"pass {table.flag('ignore', column)} to read every link as a plain arc"
        )


def _heads_lags(heading: str) -> bool:
    return "lag" in headings.words(heading)


def _says_undirected(heading: str, cell: str) -> bool:
    value = headings.squashed(cell)
    if value in _UNDIRECTED:
        return True
    return value in ("false", "no", "0") and headings.squashed(heading) == "directed"


def _objection(layout: str, heading: str, cell: str) -> str | None:
    """Return why a cell's link is no arc, if it is not."""
    value = headings.squashed(cell)
    if value in _UNDIRECTED:
        return None  # only an edge list can be undirected
    rule = "and an arc can only be a finish-to-start link without lag"
    if _heads_lags(heading) and re.search("[1-9]", cell):
        return f"is a lag, {rule}"
    if _OTHER_TYPE.fullmatch(value):
        return f"is another link type, {rule}"
    if layout == "edges" and (_BACKWARDS.fullmatch(value) or value in _NO_ORDER):
        return "says that the first task need not come before the second"
    return None
