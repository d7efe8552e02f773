"""Seeded instances with many workers, and forcing the solver to use fronts or to list."""

import random
from contextlib import contextmanager
from fractions import Fraction

import pytest

from ropas_exact import Instance, example
from ropas_exact.graph.front.choosing import Costs


def crowd(dag, workers, seed, columns=None, percents=(1, 40), exclusive=False):
    """Workers with seeded percentages, on that many different columns or one for each task."""
    dag, draw = example(dag) if isinstance(dag, str) else dag, random.Random(seed)
    count = columns or len(dag.tasks)
    of_task = [draw.randrange(count) if columns else k for k in range(len(dag.tasks))]
    rows = [[Fraction(draw.randint(*percents), 100) for _ in range(count)] for _ in range(workers)]
    return Instance.from_dag(dag, [[row[k] for k in of_task] for row in rows], exclusive=exclusive)


@contextmanager
def fronts(used):
    """Either way is right on any instance, so the choice can be made for it."""
    with pytest.MonkeyPatch.context() as patch:
        for name in "prefer_fronts", "prefer_front_moves", "is_too_slow_to_list":
            patch.setattr(Costs, name, lambda *arguments: used)
        patch.setattr(Costs, "has_short_halves", lambda self: False)
        yield
