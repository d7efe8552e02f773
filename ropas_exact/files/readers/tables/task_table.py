"""The dag of a table with a row for each task."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ropas_exact.errors import InputError
from ropas_exact.files.readers.dag_builder import ArcCounter, DagBuilder
from ropas_exact.files.readers.tables import headings
from ropas_exact.files.readers.tables.grids import Row, TaskRow
from ropas_exact.files.readers.tables.headed_table import ROW_NUMBERS, HeadedTable
from ropas_exact.files.readers.tables.interpretation import Interpretation
from ropas_exact.files.readers.tables.non_task_rows import rows_of_task_table
from ropas_exact.files.readers.tables.other_columns import check_no_other_links
from ropas_exact.files.readers.tables.outline import without_summaries
from ropas_exact.files.readers.tables.task_lists import NameIndex, RowPairs
from ropas_exact.files.source import note
from ropas_exact.model.dag import Dag

_SINGULAR_HEADINGS = ("predecessor", "parent", "dependency", "successor", "child")


def task_table_dag(chosen: Interpretation) -> tuple[Dag, list[TaskRow]]:
    """Return the dag, and each row with its task."""
    table = chosen.table
    task_column = chosen.task_column
    assert task_column is not None
    # Links use the tasks' own names, unless they were found to use others.
    own_names = dict.fromkeys(chosen.link_columns, task_column)
    chosen = replace(chosen, refers_to=own_names | chosen.refers_to)

    rows = rows_of_task_table(chosen)
    for row in rows:
        table.check_width(row)
    table.check_unrepeated([task_column])

    predecessors = _links(chosen, rows, chosen.predecessor_columns)
    successors = _links(chosen, rows, chosen.successor_columns)
    successor_arcs = {(row, listed) for listed, row in successors}
    names = _task_names(chosen, rows)
    _check_sides_agree(chosen, set(_named(predecessors, names)), set(_named(successor_arcs, names)))
    arcs = predecessors | successor_arcs
    check_no_other_links(chosen, rows, arcs)
    summaries, arcs = without_summaries(chosen, rows, arcs)

    builder = DagBuilder()
    may_repeat = _may_repeat(chosen, rows)
    task_rows = [
        TaskRow(builder.add_task(names[index], row.place, may_repeat=may_repeat), row)
        for index, row in enumerate(rows)
        if index not in summaries
    ]
    return Dag(builder.places, _named(arcs, names)), task_rows


def _named(arcs: RowPairs, names: list[str]) -> list[tuple[str, str]]:
    return [(names[tail], names[head]) for tail, head in arcs]


def _task_names(chosen: Interpretation, rows: Sequence[Row]) -> list[str]:
    """Return the rows' tasks. If links count the rows, equal names get their counts added."""
    names = [chosen.task_in(row) for row in rows]
    if not chosen.links_count_rows:
        return names
    note("the links are read as the numbers of rows, from 1 under the header", surprising=True)
    uses = Counter(names)
    return [
        f"{name} ({count})" if uses[name] > 1 else name
        for name, count in zip(names, _row_counts(chosen.table, rows), strict=True)
    ]


def _row_counts(table: HeadedTable, rows: Sequence[Row]) -> list[str]:
    """Return where each row is, from 1 under the header. Empty and left-out rows count too."""
    counts = {}
    count = 0
    previous: Row | None = None
    for row in table.rows_below:
        if previous is not None and row.after_gap:
            count += row.number - previous.number
        else:
            count += 1
        counts[row.number] = str(count)
        previous = row
    return [counts[row.number] for row in rows]


def _links(chosen: Interpretation, rows: Sequence[Row], columns: Sequence[int]) -> RowPairs:
    """Return (the row listed, the row that lists it) for each link in these columns."""
    table = chosen.table
    links: RowPairs = set()
    counter = ArcCounter()
    for column in columns:
        name_column = chosen.refers_to[column]
        cells, names = _names_of_rows(table, rows, name_column)
        # In the task column, equal names are one task. In another, they are different tasks.
        ambiguous = set()
        if name_column != chosen.task_column:
            ambiguous = {name for name, uses in Counter(cells).items() if uses > 1}
        for index, row in enumerate(rows):
            try:
                listed = names.rows_listed(row.cell(column))
            except InputError as error:
                raise InputError(f"{row.place}: {error}{_advice(chosen, column, error)}") from None
            for other in listed:
                if cells[other] in ambiguous:
                    raise InputError(
                        f"{row.place}: several rows have {cells[other]!r} under "
                        f"{table.describe_column(name_column)}; "
                        f"pass {table.flag('ignore', column)} if the other links suffice"
                    )
                links.add((other, index))
            counter.add(len(listed), row.place)
    return links


def _names_of_rows(
    table: HeadedTable, rows: Sequence[Row], column: int
) -> tuple[list[str], NameIndex]:
    """Return what a column calls each of the rows, and those names to look up."""
    if column == ROW_NUMBERS:
        cells = _row_counts(table, rows)
        return cells, NameIndex(cells)
    cells = [row.cell(column) for row in rows]
    if len(rows) == len(table.body):
        return cells, table.names_in(column)  # which has already read every cell of links
    return cells, NameIndex(cells)


def _advice(chosen: Interpretation, column: int, error: InputError) -> str:
    """Return what to add to the refusal of a cell of links."""
    if not str(error).startswith("unknown task"):
        return ""
    table = chosen.table
    name_column = table.describe_column(chosen.refers_to[column])
    advice = f" under {table.describe_column(column)}: it is not in {name_column}"
    if len(chosen.link_columns) == 1 and all(table.cells_in(column)):
        advice += "; pass --layout edges if each row is an arc"
    return advice


def _may_repeat(chosen: Interpretation, rows: Sequence[Row]) -> bool:
    """Say whether a task may have a row for each of its links.

    It may if the headings promise one link in a row, or if its rows differ only in their links.
    """
    table = chosen.table
    link_headings = [headings.squashed(table.heading(column)) for column in chosen.link_columns]
    if link_headings and all(heading in _SINGULAR_HEADINGS for heading in link_headings):
        return True
    uses = Counter(map(chosen.task_in, rows))
    details = [column for column in chosen.other_columns if table.heading(column)]
    details_of: dict[str, list[str]] = {}
    for row in rows:
        task = chosen.task_in(row)
        if uses[task] == 1:
            continue
        cells = [row.cell(column) for column in details]
        has_link = any(row.cell(column) for column in chosen.link_columns)
        if not has_link or details_of.setdefault(task, cells) != cells:
            return False
    return True


def _check_sides_agree(
    chosen: Interpretation,
    by_predecessors: set[tuple[str, str]],
    by_successors: set[tuple[str, str]],
) -> None:
    """Warn if the two sides give different arcs. Refuse if a heading may mean something else."""
    if not by_predecessors or not by_successors or by_predecessors == by_successors:
        return
    table = chosen.table
    predecessors = table.describe_columns(chosen.predecessor_columns)
    successors = table.describe_columns(chosen.successor_columns)
    cause = f"{predecessors} and {successors} disagree"
    vague = [
        column
        for column in chosen.link_columns
        if not headings.surely_promises_links(table.heading(column))
    ]
    if vague and not table.options.predecessor_columns:
        raise InputError(
            f"{cause}; pass {table.flag('ignore', vague[-1])}, or keep the arcs of both with "
            f"{table.flag('predecessor', chosen.predecessor_columns[0])} "
            f"{table.flag('successor', chosen.successor_columns[0])}"
        )
    note(f"{cause}; an arc in either is kept", surprising=True)
