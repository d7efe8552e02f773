"""Running a paper's claims and remarks."""

import dataclasses
import doctest
import platform
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from importlib import metadata
from typing import Any

from papers.catalogue import DEFAULT, paper_named
from papers.paper import Claim, ClaimError, Evidence, Paper, Remark, Run
from ropas_exact import InputError, __version__
from ropas_exact.errors import foreign_code, quoted
from ropas_exact.files.json_text import FORMAT
from ropas_exact.runtime.batch.running import run_batch
from ropas_exact.runtime.clock import untimed
from ropas_exact.runtime.unfinished import Unfinished, unfinished

_LIBRARIES = ("sympy", "gmpy2", "python-flint", "networkx", "numba", "ortools", "matplotlib")


@dataclass(frozen=True)
class ClaimResult:
    """The evidence that one claim's check gave, up to its failure if it had one."""

    claim: Claim
    evidence: tuple[Evidence, ...]
    failure: str | None = None
    counterexample: Mapping[str, Any] | None = None

    @property
    def id(self) -> str:
        """The claim's number in the paper, or its name."""
        return self.claim.id

    @property
    def status(self) -> str:
        """Either "holds" or "fails"."""
        return "holds" if self.failure is None else "fails"

    @property
    def instances(self) -> int:
        """The number of instances that passed."""
        return sum(each.instances for each in self.evidence)

    @property
    def method(self) -> str:
        """The kinds of evidence."""
        return ", ".join(dict.fromkeys(each.kind for each in self.evidence))

    @property
    def rests_on(self) -> str:
        """The outside solvers."""
        return ", ".join(dict.fromkeys(each.rests_on for each in self.evidence if each.rests_on))


@dataclass(frozen=True)
class Report:
    """The results of one run. The same versions and settings give the same report.

    Attributes:
        remarks: each remark, with what went wrong in its example, or "" if nothing did.
        unchecked: if the run was stopped, the ids of the claims and the titles of the remarks that
            it did not finish.
    """

    paper: Paper
    run: Run
    versions: Mapping[str, str]
    claims: tuple[ClaimResult, ...]
    remarks: tuple[tuple[Remark, str], ...]
    unchecked: tuple[str, ...] = ()

    @property
    def holds(self) -> bool:
        """Whether every claim and remark that was run holds."""
        failures = [*(each.failure for each in self.claims), *(text for _, text in self.remarks)]
        return not any(failures)

    def document(self) -> dict[str, Any]:
        """Return the report as JSON."""
        claims = [
            {"id": each.id, "status": each.status, "instances": each.instances}
            | {"title": each.claim.title, "statement": each.claim.statement}
            | {"evidence": [dataclasses.asdict(part) for part in each.evidence]}
            | (
                {"failure": each.failure, "counterexample": each.counterexample}
                if each.failure
                else {}
            )
            for each in self.claims
        ]
        remarks = [
            dataclasses.asdict(remark) | {"status": "fails" if failure else "holds"}
            for remark, failure in self.remarks
        ]
        return {
            "format": FORMAT,
            "paper": self.paper.citation,
            "caveat": self.paper.caveat,
            **dataclasses.asdict(self.run),
            "versions": self.versions,
            "claims": claims,
            "remarks": remarks,
            **({"complete": False, "unchecked": list(self.unchecked)} if self.unchecked else {}),
        }

    def summary(self) -> list[list[str]]:
        """Return a header and a row for each claim."""
        return [["claim", "about", "status", "instances", "method", "rests on"]] + [
            [
                each.id,
                each.claim.title,
                each.status,
                f"{each.instances:,}",
                each.method,
                each.rests_on,
            ]
            for each in self.claims
        ]


def _outcome(run: Run, items: list[Claim | Remark], number: int) -> Any:
    item = items[number]
    if isinstance(item, Remark):
        example = doctest.DocTestParser().get_doctest(item.example, {}, item.title, None, 0)
        complaints: list[str] = []
        doctest.DocTestRunner(verbose=False).run(example, out=complaints.append)
        return "".join(complaints) if example.examples else "it has no example"
    with foreign_code(f"the check of {item.id}"):
        return _checked(item, run)


def _checked(claim: Claim, run: Run) -> Any:
    evidence = []
    try:
        for part in claim.check(run):
            if part.kind != "symbolic" and not part.instances:
                raise ClaimError(f"nothing was checked for: {part.family}")
            evidence.append(dataclasses.asdict(part))
    except ClaimError as error:
        return evidence, str(error), error.document and {"format": FORMAT, **error.document}
    return evidence, None if evidence else "the check gave no evidence", None


def reproduce(
    paper: Paper | str | None = None,
    *,
    claims: Iterable[str] = (),
    seed: int = 0,
    thorough: bool = False,
    jobs: int | None = None,
) -> Report:
    """Check a paper, or the one that has a name of `paper_names`, by default Malewicz's.

    Args:
        claims: only these, each a number such as "3.4" or a section such as "4". By default all of
            them, and the remarks too.
        thorough: use larger families.
        jobs: how many processes to use. The default is one for each core.

    Raises:
        KeyboardInterrupt: on Ctrl-C. Its `partial` is the `Report` so far.

    >>> reproduce("chandy-reynolds", claims=["only-by-level"], jobs=1).holds
    True
    """
    if not isinstance(paper, Paper):
        paper = paper_named(DEFAULT if paper is None else paper)
    wanted = [claims] if isinstance(claims, str) else [str(each) for each in claims]
    for name in wanted:
        if not any(name in (claim.id, claim.id.split(".")[0]) for claim in paper.claims):
            known = ", ".join(claim.id for claim in paper.claims)
            raise InputError(f"unknown claim {quoted(name)}; choose from {known}")
    chosen = [c for c in paper.claims if not wanted or {c.id, c.id.split(".")[0]} & {*wanted}]
    remarks, run = [] if wanted else list(paper.remarks), Run(seed, thorough)
    items: list[Claim | Remark] = [*chosen, *remarks]
    try:
        outcomes = run_batch(
            partial(_outcome, run, items),
            range(len(items)),
            {},
            part="claims",
            jobs=jobs,
            executor=None,
            checkpoint=None,
        )
    except Unfinished as stop:
        raise unfinished(stop, _report(paper, run, items, stop.partial)) from None
    return _report(paper, run, items, dict(enumerate(outcomes)))


def _report(
    paper: Paper, run: Run, items: list[Claim | Remark], outcomes: Mapping[int, Any]
) -> Report:
    """Return the report on the items, of which those at some positions have an outcome."""
    claims, remarks, unchecked = [], [], []
    for number, item in enumerate(items):
        if number not in outcomes:
            unchecked.append(item.title if isinstance(item, Remark) else item.id)
        elif isinstance(item, Remark):
            remarks.append((item, outcomes[number]))
        else:
            parts, failure, document = outcomes[number]
            evidence = tuple(Evidence(**part) for part in parts)
            claims.append(ClaimResult(item, evidence, failure, document))
    versions = {"ropas-exact": __version__, "python": platform.python_version()}
    with untimed():
        versions |= {name: metadata.version(name) for name in _LIBRARIES}
    return Report(paper, run, versions, tuple(claims), tuple(remarks), tuple(unchecked))
