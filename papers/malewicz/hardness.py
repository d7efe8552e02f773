"""Section 4: each reduction, verified by solving both of its sides."""

from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import Literal

from papers.malewicz import algebra
from papers.paper import Claim, ClaimError, Evidence, Run
from reductions import REDUCTIONS, Clique, Problem, generate, sweep
from reductions.rules import SECTION_4

_CP_SAT = "CP-SAT"


def _swept(
    kind: Literal["exhaustive", "sampled"],
    family: str,
    instances: Sequence[Problem],
    *targets: str,
    method: str = "auto",
    rests_on: str = "",
) -> Evidence:
    rules = [REDUCTIONS[each.source, each.target] for each in SECTION_4 if each.target in targets]
    result = sweep(instances, rules, method=method, jobs=1)
    if result.failed:
        raise ClaimError("; ".join(result.failures), result.counterexample)
    if result.undecided:
        raise ClaimError(f"{result.undecided} instances are undecided: {result.refusal}")
    return Evidence(
        kind, f"{family}; {result.yes:,} yes and {result.no:,} no", result.instances, rests_on
    )


def _listed(problem: str, sizes: Sequence[int], bound: int | None = None) -> list[Problem]:
    return [each for size in sizes for each in generate(problem, "exhaustive", size, bound=bound)]


def _drawn(
    run: Run, problem: str, sizes: Sequence[int], count: int, bound: int | None = None
) -> list[Problem]:
    seeds = run.chance(problem)
    lists = (
        generate(problem, "mixed", size, bound=bound, count=count, seed=seeds.getrandbits(32))
        for size in sizes
    )
    return [each for listed in lists for each in listed]


def _x3c(run: Run) -> Iterator[Evidence]:
    sets = run.pick(4, 5)
    family = f"up to {sets} sets on 3 or 6 elements, up to isomorphism"
    yield _swept("exhaustive", family, _listed("x3c", [3, 6], sets), "mp")
    yield _swept(
        "sampled", "9, 12 and 15 elements", _drawn(run, "x3c", [9, 12, 15], run.pick(30, 600)), "mp"
    )
    if run.thorough:
        drawn = _drawn(run, "x3c", [15, 18, 21, 24], 60, bound=36)
        yield _swept("sampled", "36 sets on 15, 18, 21 and 24 elements", drawn, "mp")


def _mp(run: Run) -> Iterator[Evidence]:
    yield algebra.balanced_products()
    most = run.pick(4, 6)
    yield _swept(
        "exhaustive", f"up to {most} sizes from 2 to 12", _listed("mp", range(1, most + 1)), "pmsp"
    )
    yield _swept("sampled", "8 and 14 sizes", _drawn(run, "mp", [8, 14], run.pick(30, 600)), "pmsp")
    if run.thorough:
        drawn = _drawn(run, "mp", [30], 6, bound=1000)
        yield _swept("sampled", "30 sizes, made of numbers up to 1,000", drawn, "pmsp")


def _pmsp(run: Run) -> Iterator[Evidence]:
    yield algebra.two_tasks()
    target, most = "ropas-two-tasks", run.pick(3, 5)
    family = f"up to {most} ratios with denominators up to 6"
    yield _swept("exhaustive", family, _listed("pmsp", range(1, most + 1)), target)
    yield _swept(
        "sampled", "6 and 9 ratios", _drawn(run, "pmsp", [6, 9], run.pick(15, 150)), target
    )
    family = "the whole chain from X3C, with up to 4 sets on 6 elements"
    yield _swept("exhaustive", family, _listed("x3c", [6]), "mp", "pmsp", target)
    if run.thorough:
        # A mixed family starts with a yes-instance and a no-instance.
        drawn = _drawn(run, "x3c", [15, 24], 3, bound=30) + _drawn(run, "x3c", [18], 2, bound=36)
        family = "the whole chain from X3C, with 30 or 36 sets on 15 to 24 elements"
        yield _swept("sampled", family, drawn, "mp", "pmsp", target)


def _clique(run: Run) -> Iterator[Evidence]:
    family = "every graph on 2, 4 or 6 nodes, up to isomorphism"
    yield _swept("exhaustive", family, _listed("clique", [2, 4, 6]), "firbcbs", rests_on="NetworkX")
    graphs = _drawn(run, "clique", [8, 10], run.pick(15, 300))
    yield _swept("sampled", "graphs on 8 and 10 nodes", graphs, "firbcbs", rests_on="NetworkX")


def _firbcbs(run: Run) -> Iterator[Evidence]:
    edges = run.pick(2, 3)
    family = f"$g = 1$ and $g = 2$, with up to {edges} edges"
    yield _swept("exhaustive", family, _listed("firbcbs", [1, 2], edges), "firmssu")
    yield _swept("sampled", "$g = 3$", _drawn(run, "firbcbs", [3], run.pick(30, 600)), "firmssu")


def _firmssu(run: Run, target: str) -> Iterator[Evidence]:
    family = "every instance with $k = 1$, solved over all its states"
    yield _swept("exhaustive", family, _listed("firmssu", [1]), target, method="lattice")
    most = run.pick(3, 4)
    drawn = _drawn(run, "firmssu", range(2, most + 1), run.pick(9, 60))
    yield _swept(
        "sampled", f"$k$ from 2 to {most}", drawn, target, method="zero-one", rests_on=_CP_SAT
    )
    if run.thorough:
        known = [Clique(6, combinations((1, 2, 3), 2)), Clique(6, product((1, 2, 3), (4, 5, 6)))]
        family = "the whole chain from Clique on six nodes: a triangle, $K_{3,3}$ and drawn graphs"
        graphs = [*known, *_drawn(run, "clique", [6], 6)]
        yield _swept("sampled", family, graphs, "firbcbs", "firmssu", target, rests_on=_CP_SAT)


_CHECKED = " Checked here: both sides are solved, the answers agree, and witnesses map both ways."

CLAIMS = [
    Claim(
        "4.1",
        "X3C reduces to MP",
        "The paper argues that splitting integers into two parts of equal product is NP-complete. "
        "Its reduction turns each element into a prime and each 3-set into a product, and adds two "
        "sizes that force one part to be an exact cover." + _CHECKED,
        _x3c,
    ),
    Claim(
        "4.2",
        "MP reduces to PMSP",
        "The paper argues that minimising the sum of the two parts' products is NP-hard. With the "
        r"ratios $1/s_i^2$, the minimum is $2/\prod_i s_i$ exactly if the sizes split evenly."
        + _CHECKED,
        _mp,
    ),
    Claim(
        "4.3",
        "PMSP reduces to two tasks",
        "The paper argues that ROPAS is NP-hard on two independent tasks. Worker $i$ fails with "
        "chance $r_i$, and the first round of an optimal regimen is then an optimal partition. "
        "Checked here: both sides are solved, one optimum gives the other by the closed form, and "
        "optimal solutions map both ways.",
        _pmsp,
    ),
    Claim(
        "4.4",
        "Clique reduces to FIRBCBS",
        "Following Johnson, the paper argues that finding a balanced complete bipartite subgraph "
        r"of side $\binom{g}{2}$, among $\binom{2g}{2}$ nodes a side, is NP-complete. The "
        "reduction "
        "joins each node of a graph to the edges that avoid it." + _CHECKED,
        _clique,
    ),
    Claim(
        "4.5",
        "FIRBCBS reduces to FIRMSSU",
        "The paper argues that finding $2k$ of $3k$ sets with a union of at most $2k$ elements is "
        "NP-complete. The sets are the columns of the graph's complement matrix, padded with "
        "strips of zeros and ones." + _CHECKED,
        _firbcbs,
    ),
    Claim(
        "4.6",
        "FIRMSSU reduces to two workers",
        "The paper argues that ROPAS is NP-hard with two workers. With $n = 3k$, its dag takes "
        "$n^2 + n$ rounds for a yes-instance, and at least one more for a no-instance." + _CHECKED,
        lambda run: _firmssu(run, "ropas-two-workers"),
    ),
    Claim(
        "4.7",
        "the gap of 5/4",
        "The paper argues that approximating ROPAS within less than $5/4$ is NP-hard. With $4k$ "
        "sure workers, its dag takes 4 rounds for a yes-instance, and at least 5 for a no-instance."
        + _CHECKED,
        lambda run: _firmssu(run, "ropas-gap"),
    ),
]
