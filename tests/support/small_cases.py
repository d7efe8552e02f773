"""Seeded instances that `solve` takes at once, for testing lower bounds."""

import random
from fractions import Fraction
from itertools import combinations

from ropas_exact import Instance

_PALETTES = [
    ["1/2"],
    ["1/10", "1/2", "9/10"],
    ["0", "1"],
    ["0", "1/100", "1/3", "3/4", "1"],
    [f"{percent}%" for percent in range(10, 100)],
]


def small_case(seed, most_tasks=7, most_workers=12):
    """Return an instance with equal or unequal workers and tasks, under either rule."""
    draw = random.Random(seed)
    workers = draw.randint(1, draw.choice([min(3, most_workers), most_workers]))
    tasks = draw.randint(2, most_tasks if workers <= 3 else 5)
    density = draw.choice([0, 0.2, 0.4, 0.6])
    arcs = [arc for arc in combinations(range(tasks), 2) if draw.random() < density]
    palette = [Fraction(p[:-1]) / 100 if "%" in p else Fraction(p) for p in draw.choice(_PALETTES)]
    columns = draw.choice([1, 2, tasks])
    classes = [[draw.choice(palette) for _ in range(columns)] for _ in range(draw.randint(1, 4))]
    for column in range(columns):
        if not any(row[column] for row in classes[:workers]):
            classes[0][column] = max(palette)
    rows = [
        [classes[worker % len(classes)][task % columns] for task in range(tasks)]
        for worker in range(workers)
    ]
    names = draw.sample(range(tasks), tasks)  # so that the given order is not topological
    arcs = [(names[parent], names[child]) for parent, child in arcs]
    return Instance(range(tasks), arcs, rows, exclusive=draw.random() < 0.3)
