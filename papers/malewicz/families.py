"""The instances on which sections 2 and 3 are checked."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import product
from random import Random

from papers.paper import ClaimError, Evidence, Run
from ropas_exact import Dag, Instance
from ropas_exact.analysis import posets

# What is wrong with an instance, or None.
Test = Callable[..., str | None]

_GRID = [Fraction(0), Fraction(1, 2), Fraction(1)]
_DRAWN = [Fraction(n, d) for n, d in [(0, 1), (1, 1), (1, 2), (1, 3), (3, 4), (9, 10), (1, 100)]]


def all_dags(most: int) -> list[Dag]:
    """Return every poset on 1 to `most` tasks.

    >>> len(all_dags(3))
    8
    """
    return [dag for size in range(1, most + 1) for dag in posets(size)]


def count_passing(test: Test, cases: Iterable[Instance | Dag]) -> int:
    """Return how many cases there are, or raise ClaimError at the first that fails.

    >>> count_passing(lambda dag: None if dag.width <= 3 else "too wide", all_dags(3))
    8
    """
    count = 0
    for case in cases:
        if (fault := test(case)) is not None:
            raise ClaimError(fault, case)
        count += 1
    return count


def every_table(dag: Dag, workers: int) -> Iterator[Instance]:
    """Yield each valid instance whose probabilities are 0, 1/2 and 1.

    >>> [str(each.probability("w1", "a")) for each in every_table(Dag(["a"]), 1)]
    ['1/2', '1']
    """
    columns = [column for column in product(_GRID, repeat=workers) if any(column)]
    for chosen in product(columns, repeat=len(dag.tasks)):
        yield Instance.from_dag(dag, list(zip(*chosen, strict=True)))


def every_instance(most: int, workers: Sequence[int]) -> Iterator[Instance]:
    """Yield `every_table` of each poset on up to `most` tasks, for each number of workers.

    >>> len(list(every_instance(1, (1, 2))))
    10
    """
    return (each for dag in all_dags(most) for n in workers for each in every_table(dag, n))


def drawn_table(dag: Dag, workers: int, chance: Random) -> Instance:
    """Return an instance with unequal workers, whose probabilities may be 0 or 1.

    >>> drawn_table(Dag(["a"]), 2, Random(0)).workers
    ('w1', 'w2')
    """
    columns: list[list[Fraction]] = []
    while len(columns) < len(dag.tasks):
        column = chance.choices(_DRAWN, k=workers)
        if any(column):
            columns.append(column)
    return Instance.from_dag(dag, list(zip(*columns, strict=True)))


def on_small_posets(
    run: Run, test: Test, rests_on: str = "", workers: tuple[int, ...] = (1, 2, 3)
) -> Iterator[Evidence]:
    """Run a test on every table of a grid for tiny posets, and on drawn tables for small ones.

    >>> [each.kind for each in on_small_posets(Run(), lambda instance: None, workers=(1,))]
    ['exhaustive', 'sampled']
    """
    tiny, (small, tables) = 3, run.pick((5, 1), (6, 6))
    few = [count for count in workers if count <= 2]
    yield Evidence(
        "exhaustive",
        f"every poset on up to {tiny} tasks, with {_workers(few)} and every table of the "
        "probabilities 0, 1/2 and 1",
        count_passing(test, every_instance(tiny, few)),
        rests_on,
    )
    chance = run.chance("tables")
    shapes = product(all_dags(small), workers, range(tables))
    yield Evidence(
        "sampled",
        f"every poset on up to {small} tasks, with {_workers(workers)} and drawn tables "
        "whose entries include 0 and 1",
        count_passing(test, (drawn_table(dag, count, chance) for dag, count, _ in shapes)),
        rests_on,
    )


def _workers(counts: Iterable[int]) -> str:
    most = max(counts)
    return "one worker" if most == 1 else f"1 to {most} workers"
