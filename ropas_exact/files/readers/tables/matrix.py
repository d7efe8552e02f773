"""The dag of a matrix with a row and a column for each task."""

import re

from ropas_exact.files.readers.dag_builder import DagBuilder
from ropas_exact.files.readers.tables.interpretation import Interpretation
from ropas_exact.files.readers.tables.task_lists import is_blank
from ropas_exact.model.dag import Dag

_NO_ARC = re.compile(r"0([.,]0*)?|false|no?", re.IGNORECASE)


def matrix_dag(chosen: Interpretation) -> Dag:
    """Return the dag in which any mark but 0 is an arc from the row to the column."""
    table = chosen.table
    builder = DagBuilder()
    for row in table.body:
        table.check_width(row)
        task = builder.add_task(chosen.task_in(row), row.place)
        children = [
            table.heading(column)
            for column, cell in enumerate(row.cells[1:], 1)
            if not is_blank(cell) and not _NO_ARC.fullmatch(cell)
        ]
        builder.add_arcs([task], children, row.place)
    return builder.dag()
