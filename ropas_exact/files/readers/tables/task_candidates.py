"""The interpretations with a row for each task: which columns have links, and to which names."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ropas_exact.errors import InputError
from ropas_exact.files.readers.tables import headings
from ropas_exact.files.readers.tables.headed_table import ROW_NUMBERS, HeadedTable
from ropas_exact.files.readers.tables.headings import NameRank
from ropas_exact.files.readers.tables.interpretation import Fit, Interpretation
from ropas_exact.files.readers.tables.task_lists import (
    NameIndex,
    is_acyclic,
    lists_no_task,
    looks_like_links,
)
from ropas_exact.model.dag import MAX_TASKS

_MOST_SEARCHED = 12  # columns that are tried for one role, so that a wide table is read quickly
_TRACKER_HEADINGS = {"issuekey", "issuetype", "workitemtype"}
_NUMBERING_WORDS = {"unique", "wbs"}  # "Unique ID Predecessors" says which names it uses


class _Agreement(NamedTuple):
    """How well the names in one column explain a column of links.

    Attributes:
        rows_mentioned: by each cell of links.
        hits: how many of those cells mention a name.
        misses: how many list something, and mention no name.
    """

    name_column: int
    rows_mentioned: list[list[int]]
    hits: int
    misses: int


def task_candidates(table: HeadedTable) -> list[Interpretation]:
    """Return the interpretations as a task table: several, if several columns fit as names."""
    predecessors, successors = find_link_columns(table)
    link_columns = predecessors + successors
    name_columns = _name_columns(table, link_columns)
    if not name_columns:
        return []
    # With both predecessors and successors it may be an edge list, where a row is no task.
    if len(table.body) > MAX_TASKS and link_columns and not (predecessors and successors):
        _check_size(table, name_columns[:3])
    if not link_columns:
        return _without_link_headings(table, name_columns)
    by_headings = Interpretation(
        table, "tasks", Fit.FEW_CELLS_AGREE, name_columns[0], predecessors, successors
    )
    if _user_says_links_count_rows(table):
        return [by_headings.with_links_to(ROW_NUMBERS).with_fit(Fit.CELLS_AGREE)]
    agreements = {}
    for column in link_columns:
        best = _best_agreements(table, column, name_columns)
        if best[0].hits:
            agreements[column] = best
    if not agreements:
        return [_with_no_name_mentioned(by_headings)]
    return _with_names_mentioned(by_headings, agreements, name_columns)


def find_link_columns(table: HeadedTable) -> tuple[list[int], list[int]]:
    """Return the columns of predecessors and of successors, by the flags or by the headings."""
    options = table.options
    if options.names_link_columns:
        predecessors = table.find_columns(options.predecessor_columns)
        successors = table.find_columns(options.successor_columns)
        if both := sorted(set(predecessors) & set(successors)):
            raise InputError(
                f"{table.describe_columns(both)} cannot hold both predecessors and successors"
            )
        return predecessors, successors
    workers = table.find_columns(options.worker_columns)
    columns = [column for column in table.columns if column not in workers]
    word_of = {column: headings.predecessor_word(table.heading(column)) for column in columns}
    predecessors = [column for column in columns if word_of[column]]
    successors = [column for column in columns if headings.successor_word(table.heading(column))]
    # Beside other predecessors, and in an issue tracker, a parent is what a task is part of.
    several_words = len({word_of[column] for column in predecessors}) > 1
    from_tracker = not _TRACKER_HEADINGS.isdisjoint(map(headings.squashed, table.header.cells))
    if several_words or from_tracker:
        predecessors = [column for column in predecessors if word_of[column] != "parent"]
    return predecessors, successors


def _user_says_links_count_rows(table: HeadedTable) -> bool:
    return str(table.options.task_column) == "0"


def _rank(table: HeadedTable, column: int) -> NameRank:
    return headings.name_rank(table.heading(column))


def _name_columns(table: HeadedTable, link_columns: list[int]) -> list[int]:
    """Return the columns that may name the tasks, the likeliest first."""
    given = table.options.task_column
    if given is not None and not _user_says_links_count_rows(table):
        return table.find_columns([given])[:1]
    known, unknown = [], []
    for column in table.columns:
        heading = table.heading(column)
        lacks_heading = table.has_header and column > 0 and not heading
        if column in link_columns or lacks_heading:
            continue
        if headings.may_name_tasks(heading):
            known.append(column)
        else:
            unknown.append(column)

    def by_rank_with_ids_first(column: int) -> tuple[NameRank, bool]:
        return _rank(table, column), "id" not in headings.words(table.heading(column))

    known.sort(key=by_rank_with_ids_first)
    return known[:_MOST_SEARCHED] + [
        column
        for column in unknown[:_MOST_SEARCHED]
        if not headings.is_quantity(table.heading(column))
    ]


def _check_size(table: HeadedTable, name_columns: list[int]) -> None:
    """Refuse a table that has too many tasks whichever column names them, before the slow part."""
    if all(len(set(table.cells_in(column))) > MAX_TASKS + 100 for column in name_columns):
        raise InputError(f"there are more tasks than the limit of {MAX_TASKS:,}")


def _agreement(table: HeadedTable, link_column: int, name_column: int) -> _Agreement:
    names = table.names_in(name_column)
    cells = table.cells_in(link_column)
    mentioned = {cell: names.rows_mentioned(cell) for cell in set(cells)}
    listing = [cell for cell in cells if cell and not lists_no_task(cell)]
    hits = sum(1 for cell in listing if mentioned[cell])
    misses = len(listing) - hits
    if hits == 0 and headings.names_tasks(table.heading(name_column)):
        # A task may be called "0" or "none", but only a plain heading makes us believe that.
        hits = sum(1 for cell in cells if mentioned[cell])
    return _Agreement(name_column, [mentioned[cell] for cell in cells], hits, misses)


def _best_agreements(
    table: HeadedTable, link_column: int, name_columns: list[int]
) -> list[_Agreement]:
    """Return the names that a column of links uses, then any that fit as well with other arcs.

    A lesser heading wins only if the better ones explain nothing, so that a misprint is reported.
    """
    link_words = set(headings.words(table.heading(link_column)))

    def merit(agreement: _Agreement) -> tuple[bool, bool, int, int]:
        name_words = set(headings.words(table.heading(agreement.name_column)))
        announced = not name_words.isdisjoint(_NUMBERING_WORDS) and name_words <= link_words
        rank = _rank(table, agreement.name_column)
        return agreement.hits > 0, announced, -rank, -agreement.misses

    agreements: list[_Agreement] = []
    for column in name_columns:
        beaten = any(
            each.hits > 0 and _rank(table, each.name_column) < _rank(table, column)
            for each in agreements
        )
        if not beaten or link_words & _NUMBERING_WORDS:
            agreements.append(_agreement(table, link_column, column))
    best, *rest = sorted(agreements, key=merit, reverse=True)
    rivals = [
        each
        for each in rest
        if merit(each) == merit(best) and each.rows_mentioned != best.rows_mentioned
    ]
    if not rivals:
        return [best]
    acyclic = [each for each in (best, *rivals) if is_acyclic(dict(enumerate(each.rows_mentioned)))]
    return acyclic or [best]


def _with_names_mentioned(
    by_headings: Interpretation, agreements: dict[int, list[_Agreement]], name_columns: list[int]
) -> list[Interpretation]:
    """Return the interpretations, given the agreements of each link column that has a hit."""
    table = by_headings.table

    def holds_tasks(column: int) -> bool:
        # "Needs" with cranes and permits under it is no column of tasks.
        return (
            table.options.names_link_columns
            or column in agreements
            or headings.surely_promises_links(table.heading(column))
        )

    predecessors = list(filter(holds_tasks, by_headings.predecessor_columns))
    successors = list(filter(holds_tasks, by_headings.successor_columns))
    best = {column: found[0] for column, found in agreements.items()}
    task_column = min((each.name_column for each in best.values()), key=name_columns.index)
    refers_to = {
        column: best[column].name_column if column in best else task_column
        for column in predecessors + successors
    }
    if _zero_may_be_a_task(table, task_column, predecessors + successors):
        fit = Fit.UNSUPPORTED
    elif sum(each.hits for each in best.values()) >= sum(each.misses for each in best.values()):
        fit = Fit.CELLS_AGREE
    else:
        fit = Fit.FEW_CELLS_AGREE
    first = Interpretation(table, "tasks", fit, task_column, predecessors, successors, refers_to)
    tied_columns = {each.name_column for found in agreements.values() for each in found[1:]}
    rivals = [
        replace(first, task_column=column).with_links_to(column)
        for column in sorted(tied_columns - {task_column})
    ]
    return [first, *rivals]


def _zero_may_be_a_task(table: HeadedTable, task_column: int, link_columns: list[int]) -> bool:
    """Say whether 0 would have to mean "none", where under an unknown heading it may be a task."""
    if table.options.task_column is not None or _rank(table, task_column) != NameRank.UNKNOWN:
        return False
    if "0" in table.cells_in(task_column):
        return False
    return any("0" in table.cells_in(column) for column in link_columns)


def _with_no_name_mentioned(by_headings: Interpretation) -> Interpretation:
    """Return the interpretation of a table whose links, if it has any, use none of its names."""
    table = by_headings.table
    task_column = by_headings.task_column
    assert task_column is not None
    by_name = by_headings.with_links_to(task_column)
    if table.options.task_column is not None:
        return by_name
    if _rank(table, task_column) == NameRank.UNKNOWN or not table.heading(task_column):
        return by_headings.with_fit(Fit.UNSUPPORTED)
    has_numbers = any(cell.isdecimal() for cell in table.cells_in(task_column))
    if has_numbers or not _could_count_rows(by_headings, first=1):
        return by_name
    # Smartsheet counts from 1, pandas from 0, and a spreadsheet counts the header and empty rows.
    in_doubt = (
        _could_count_rows(by_headings, first=0)
        or _could_count_rows(by_headings, first=table.body[0].number)
        or any(row.after_gap for row in table.body[1:])
    )
    by_count = by_headings.with_links_to(ROW_NUMBERS)
    return by_count.with_fit(Fit.UNSUPPORTED if in_doubt else Fit.HEADINGS_ONLY)


def _could_count_rows(candidate: Interpretation, first: int) -> bool:
    """Say whether the links make a dag with an arc, if they count the rows from `first`."""
    table = candidate.table
    names = NameIndex(map(str, range(first, first + len(table.body))))
    has_arc = False
    for column in candidate.link_columns:
        mentioned = {}
        for index, cell in enumerate(table.cells_in(column)):
            mentioned[index] = names.rows_mentioned(cell)
            if mentioned[index]:
                has_arc = True
            elif cell == "0" or not lists_no_task(cell):
                return False
        if not is_acyclic(mentioned):
            return False
    return has_arc


def _without_link_headings(table: HeadedTable, name_columns: list[int]) -> list[Interpretation]:
    """Return the interpretations of a table in which no heading promises links.

    Only the user can say that it has no arcs, or which way those in an unknown column point.
    """
    no_arcs = Interpretation(table, "tasks", Fit.UNSUPPORTED, task_column=name_columns[0])
    if table.options.task_column is not None or table.options.layout in ("tasks", "outline"):
        return [no_arcs.with_fit(Fit.FEW_CELLS_AGREE)]
    for task_column in name_columns[:3]:
        names = table.names_in(task_column)
        for column in table.columns[:_MOST_SEARCHED]:
            if column == task_column or headings.is_quantity(table.heading(column)):
                continue
            if looks_like_links(table.cells_in(column), names):
                return [
                    replace(no_arcs, task_column=task_column, predecessor_columns=[column]),
                    replace(no_arcs, task_column=task_column, successor_columns=[column]),
                ]
    return [no_arcs] if headings.names_tasks(table.heading(name_columns[0])) else []


def fit_beside_edge_list(candidate: Interpretation) -> Fit:
    """Return the fit of a task table whose columns of links could also be the ends of arcs.

    In a task table some task has no predecessor, and the two sides give the same arcs.
    """
    table = candidate.table
    assert candidate.task_column is not None
    if table.options.task_column is not None:
        return Fit.CELLS_AGREE
    heading = table.heading(candidate.task_column)
    tasks = table.cells_in(candidate.task_column)
    if not heading and tasks[:1] == ["0"]:
        return Fit.UNSUPPORTED  # the index that pandas writes
    if not _has_a_first_task(candidate):
        if headings.is_activity(heading) and candidate.fit == Fit.CELLS_AGREE:
            return Fit.HEADINGS_ONLY
        return Fit.UNSUPPORTED
    if headings.is_activity(heading):
        return Fit.CELLS_AGREE
    if candidate.fit < Fit.CELLS_AGREE:
        return candidate.fit
    names = table.names_in(candidate.task_column)
    predecessors = _mentions(table, candidate.predecessor_columns, names)
    successors = _mentions(table, candidate.successor_columns, names)
    sides_agree = predecessors == {(other, row) for row, other in successors}
    # Numbers may only count the arcs of an edge list, and be among their ends by accident.
    numbered = all(task.isdecimal() for task in tasks)
    return Fit.CELLS_AGREE if sides_agree or not numbered else Fit.HEADINGS_ONLY


def _has_a_first_task(candidate: Interpretation) -> bool:
    """Say whether some row lists no predecessor."""
    return any(
        all(lists_no_task(row.cell(column)) for column in candidate.predecessor_columns)
        for row in candidate.table.body
    )


def _mentions(table: HeadedTable, columns: Sequence[int], names: NameIndex) -> set[tuple[int, int]]:
    """Return the pairs of a row and a row that it mentions in these columns."""
    return {
        (row, other)
        for column in columns
        for row, cell in enumerate(table.cells_in(column))
        for other in names.rows_mentioned(cell)
    }
