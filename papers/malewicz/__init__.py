"""G. Malewicz, *Scheduling Dags under Uncertainty* (SPAA 2005; arXiv 0705.1876)."""

from collections.abc import Iterator

from papers.malewicz import (
    approximation,
    constructions,
    gallery,
    growth,
    hardness,
    optimality,
    structure,
)
from papers.malewicz.remarks import REMARKS
from papers.paper import Figure, Paper, Run, Table


def _exhibits(run: Run) -> Iterator[Figure | Table]:
    yield from gallery.exhibits()
    yield from constructions.exhibits()
    yield from growth.exhibits(run)


PAPER = Paper(
    "G. Malewicz, Scheduling Dags under Uncertainty",
    "A symbolic step is proven for all values. Every other check covers the instances that it "
    "names and no more. For section 4 the checks test the reductions; the hardness itself rests on "
    "the paper's arguments, and no computation here establishes it.",
    sorted(
        [
            *structure.CLAIMS,
            *optimality.CLAIMS,
            *growth.CLAIMS,
            *hardness.CLAIMS,
            *approximation.CLAIMS,
        ],
        key=lambda claim: claim.id,
    ),
    REMARKS,
    _exhibits,
)

__all__ = ["PAPER"]
