"""The families, against the known sequences and against filtering all posets."""

from itertools import permutations

import pytest

from ropas_exact import InputError, LimitError
from ropas_exact.analysis import posets
from ropas_exact.analysis.census.families import FAMILIES, family, family_decompositions
from ropas_exact.model.dag import order_of

ROOTED_TREES = [1, 1, 2, 4, 9, 20, 48, 115, 286, 719, 1842, 4766]
COUNTS = {
    "in-trees": ROOTED_TREES,
    "out-trees": ROOTED_TREES,
    "series-parallel": [1, 2, 5, 15, 48, 167, 602, 2256, 8660],
    "chains": [1, 2, 3, 5, 7, 11, 15, 22, 30, 42, 56, 77, 101, 135, 176],
}


def _has_an_n(order):
    def relations(four):
        return {(u, v) for u in four for v in four if order.ancestors[v] >> u & 1}

    fours = permutations(range(order.size), 4)
    return any(relations((a, b, c, d)) == {(a, c), (b, c), (b, d)} for a, b, c, d in fours)


def _is_tree(neighbours):
    return sorted(map(len, neighbours)) == [0] + [1] * (len(neighbours) - 1)


BELONGS = {
    "in-trees": lambda order: _is_tree(order.children),
    "out-trees": lambda order: _is_tree(order.parents),
    "series-parallel": lambda order: not _has_an_n(order),
    "chains": lambda order: max(map(len, order.parents + order.children)) <= 1,
}


@pytest.mark.parametrize("name", FAMILIES)
def test_the_counts_are_the_known_ones(name):
    """They are the sequences A000081, A003430 and A000041 of the OEIS."""
    for tasks, count in enumerate(COUNTS[name], 1):
        terms = family_decompositions(name, tasks)
        assert len(terms) == len(set(terms)) == count


@pytest.mark.parametrize("name", FAMILIES)
def test_a_family_is_the_posets_that_belong_to_it(name):
    """Even the names of the tasks agree, so a policy breaks its ties alike in both lists."""
    dags = family(name, 6)
    assert set(dags) == {dag for dag in posets(6) if BELONGS[name](order_of(dag))}
    arcs = [len(dag.arcs) for dag in dags]
    assert arcs == sorted(arcs)


def test_each_family_has_its_own_limit():
    """Chains go on long after the alphabet and the posets have run out."""
    assert len(family_decompositions("chains", 30)) == 5604
    with pytest.raises(LimitError, match="up to 13 tasks"):
        family("series-parallel", 14)
    with pytest.raises(InputError, match="unknown family 'trees'; choose from in-trees"):
        family("trees", 3)
