"""Named families of dags, for trying the toolkit without a file."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice, pairwise
from typing import NamedTuple

from ropas_exact.errors import InputError, located, quoted
from ropas_exact.model.dag import MAX_TASKS, Dag
from ropas_exact.model.numerals import parse_decimal

# Each task in turn, with its parents.
_Tasks = Iterable[tuple[str, list[str]]]


def _independent(size: int) -> _Tasks:
    return ((f"t{i}", []) for i in range(1, size + 1))


def _chain(size: int, prefix: str = "t") -> _Tasks:
    return ((f"{prefix}{i}", [f"{prefix}{i - 1}"] if i > 1 else []) for i in range(1, size + 1))


def _chain_and_two(size: int) -> _Tasks:
    yield from _chain(size, "c")
    yield from (("x", []), ("y", []))


def _fork_join(size: int) -> _Tasks:
    yield "fork", []
    yield from ((name, ["fork"]) for name, _ in _independent(size))
    yield "join", [name for name, _ in _independent(size)]


def _mesh(size: int) -> _Tasks:
    return _grid(size, size)


def _ladder(size: int) -> _Tasks:
    return _grid(2, size)


def _grid(rows: int, columns: int) -> _Tasks:
    for i in range(1, rows + 1):
        for j in range(1, columns + 1):
            above = [f"r{i - 1}c{j}"] if i > 1 else []
            left = [f"r{i}c{j - 1}"] if j > 1 else []
            yield f"r{i}c{j}", above + left


def _out_tree(levels: int) -> _Tasks:
    return ((f"t{i}", [f"t{i // 2}"] if i > 1 else []) for i in range(1, 2**levels))


def _in_tree(levels: int) -> _Tasks:
    for i in range(2**levels - 1, 0, -1):
        yield f"t{i}", [f"t{2 * i}", f"t{2 * i + 1}"] if 2 * i < 2**levels else []


def _pyramid(size: int) -> Iterator[tuple[str, list[str]]]:
    yield from ((f"l1n{j}", []) for j in range(1, size + 1))
    for level in range(2, size + 1):
        below = (f"l{level - 1}n{j}" for j in range(1, size - level + 3))
        yield from ((f"l{level}n{j}", list(pair)) for j, pair in enumerate(pairwise(below), 1))


class Family(NamedTuple):
    """A family of dags with one size parameter."""

    build: Callable[[int], _Tasks]
    size: int
    description: str


FAMILIES = {
    "chain": Family(_chain, 5, "SIZE tasks, each after the one before"),
    "independent": Family(_independent, 2, "SIZE tasks and no arcs"),
    "chain-and-two": Family(_chain_and_two, 3, "a chain of SIZE beside two independent tasks"),
    "fork-join": Family(_fork_join, 3, "one task, then SIZE in parallel, then one"),
    "ladder": Family(_ladder, 4, "a grid of 2 by SIZE"),
    "mesh": Family(_mesh, 3, "a grid of SIZE by SIZE"),
    "out-tree": Family(_out_tree, 3, "a binary tree of SIZE levels, root first"),
    "in-tree": Family(_in_tree, 3, "a binary tree of SIZE levels, leaves first"),
    "pyramid": Family(_pyramid, 4, "SIZE sources; each later task needs two neighbours"),
}


def example(name: str, size: int | None = None) -> Dag:
    """Return a dag of a named family. `ropas examples` lists the families.

    The size may also follow the name, as on the command line.

    >>> example("fork-join", 2).tasks, example("chain:1").tasks
    (('fork', 't1', 't2', 'join'), ('t1',))
    """
    name, _, written = (part.strip() for part in str(name).partition(":"))
    if written:
        if size is not None:
            raise InputError(f"the size of the example {quoted(name)} is given twice")
        with located("the size of an example"):
            number = parse_decimal(written)
        if number.denominator != 1:
            raise InputError(f"the size of an example must be a whole number, not {written}")
        size = int(number)
    if name not in FAMILIES:
        raise InputError(f"unknown example {quoted(name)}; choose from {', '.join(FAMILIES)}")
    family = FAMILIES[name]
    size = family.size if size is None else size
    if not 1 <= size <= MAX_TASKS:
        raise InputError(f"the size of an example must be from 1 to {MAX_TASKS:,}")
    too_large = InputError(f"{name} of size {size:,} is past the limit of {MAX_TASKS:,} tasks")
    if name.endswith("tree") and size > MAX_TASKS.bit_length():
        raise too_large
    parents = dict(islice(family.build(size), MAX_TASKS + 1))
    if len(parents) > MAX_TASKS:
        raise too_large
    return Dag(parents, [(parent, task) for task in parents for parent in parents[task]])
