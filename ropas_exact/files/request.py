"""What a reader is given, and what it gives back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, TypedDict

from ropas_exact.errors import InputError, quoted
from ropas_exact.model.dag import Dag

Column = str | int  # a heading, or a position that counts from 1
GRAPH_OPTIONS = ("names", "literal", "links")
# A single column or row may be given in place of each of these lists.
_LIST_OPTIONS = (
    "predecessor_columns",
    "successor_columns",
    "worker_columns",
    "ignore_columns",
    "skip_rows",
    "keep_rows",
)


class Choices(TypedDict, total=False):
    """The keywords of `load` and `load_dag` that become `Options`."""

    task_column: Column | None
    predecessor_columns: Sequence[Column] | None
    successor_columns: Sequence[Column] | None
    worker_columns: Sequence[Column] | None
    duration_column: Column | None
    ignore_columns: Sequence[Column] | None
    header_row: int | None
    skip_rows: Sequence[int] | None
    keep_rows: Sequence[int] | None
    layout: str | None
    separator: str | None
    names: str | None
    literal: bool
    links: str | None


@dataclass(frozen=True)
class Options:
    """The user's choices about how a file is read. None leaves a choice to the reader."""

    task_column: Column | None = None
    predecessor_columns: Sequence[Column] | None = None
    successor_columns: Sequence[Column] | None = None
    worker_columns: Sequence[Column] | None = None
    duration_column: Column | None = None
    ignore_columns: Sequence[Column] | None = None
    header_row: int | None = None
    skip_rows: Sequence[int] | None = None
    keep_rows: Sequence[int] | None = None
    layout: str | None = None
    separator: str | None = None
    names: str | None = None
    literal: bool = False
    links: str | None = None

    def __post_init__(self) -> None:
        for name in _LIST_OPTIONS:
            value = getattr(self, name)
            if value is not None:
                items = [value] if isinstance(value, str | int) else list(value)
                object.__setattr__(self, name, items)  # as the class is frozen
        for row in [self.header_row or 0, *(self.skip_rows or ()), *(self.keep_rows or ())]:
            if not isinstance(row, int) or row < 0:
                raise InputError(f"a row is given by its number, not by {quoted(row)}")

    @property
    def names_link_columns(self) -> bool:
        """Whether the user says which columns of a table hold predecessors or successors."""
        return bool(self.predecessor_columns or self.successor_columns)

    def for_tables(self) -> list[str]:
        """Return the names of the choices about tables that were made."""
        names = (each.name for each in fields(self) if each.name not in GRAPH_OPTIONS)
        return [name for name in names if getattr(self, name) is not None]


def flag_of(option: str) -> str:
    """Return the flag of a choice about tables, which is given once for each item of a list."""
    return "--" + option.removesuffix("s").replace("_", "-")


@dataclass(frozen=True)
class Request:
    """A decoded file. `path` is None for standard input."""

    text: str
    path: Path | None = None
    options: Options = Options()
    with_workers: bool = True
    with_durations: bool = False


@dataclass(frozen=True)
class Reading:
    """What a file holds.

    Attributes:
        workers: as for `Instance`, if the file has them and they were asked for.
        durations: for each task, a number or a text as the file has it. They are checked only
            when they are used, so a reader passes on whatever it finds.
        unit: the unit of a duration that names none, such as "seconds", if the format has one.
    """

    dag: Dag
    workers: Any = None
    exclusive: bool = False
    durations: Mapping[str, object] = field(default_factory=dict)
    unit: str | None = None
