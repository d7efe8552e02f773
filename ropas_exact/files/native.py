"""Our own JSON files, for instances and for regimens."""

from collections.abc import Sequence
from typing import Any

from ropas_exact.errors import InputError, located, quoted
from ropas_exact.files.json_text import (
    RULES_FORMAT,
    SECOND_FORMAT,
    as_list,
    document_text,
    fields,
    own_fields,
    version_of,
)
from ropas_exact.model.dag import Dag, naming_of
from ropas_exact.model.instance import Instance, distinct_rows
from ropas_exact.model.probability import Probability, probability_text
from ropas_exact.model.regimen import Regimen, assignment_in, regimen_of, table_of, to_choice
from ropas_exact.runtime.limits import Limits


def read(document: Any, with_workers: bool = True) -> Instance | Dag:
    """Return the instance of a parsed file, or its dag if it has no workers."""
    found = fields(document)
    for key, advice in (
        ("problem", "a problem for `ropas reduce` and `ropas verify`"),
        ("regimen", "a regimen, for `ropas evaluate --regimen`"),
        ("stages", "a regimen, for `ropas evaluate --regimen`"),
        ("states", "a certificate, for `ropas check`"),
    ):
        if key in found and "tasks" not in found:
            raise InputError(f"this is not an instance but {advice}")
    present = [key for key in ("workers", "exclusive") if key in found]
    entries = own_fields(document, ["tasks"], ["arcs", *present])
    dag = Dag(as_list(entries["tasks"], "tasks"), as_list(entries.get("arcs", []), "arcs"))
    if with_workers and "workers" in entries:
        return Instance.from_dag(dag, entries["workers"], exclusive=is_exclusive(document))
    return dag


def is_exclusive(document: Any) -> bool:
    """Say whether a parsed instance file carries the exclusive rule."""
    exclusive = fields(document).get("exclusive", False)
    if not isinstance(exclusive, bool):
        raise InputError(f"exclusive is true or false, not {quoted(exclusive)}")
    return exclusive


def _row_document(instance: Instance, row: Sequence[Probability]) -> str | dict[str, str]:
    """Return a worker's one probability, or its probability for each task."""
    texts = [probability_text(p) for p in row]
    return texts[0] if len(set(texts)) == 1 else dict(zip(instance.tasks, texts, strict=True))


def instance_document(instance: Instance | Dag, exclusive: bool = False) -> dict[str, Any]:
    """Return the keys of an instance's file, with its version only if that is not the first.

    Args:
        exclusive: adds the rule, which a dag alone cannot carry by itself.
    """
    document: dict[str, Any] = {"tasks": instance.tasks, "arcs": instance.arcs}
    if isinstance(instance, Instance):
        # Workers often share one long row, which is then spelt out once.
        rows = instance.probabilities
        spelt = {id(row): _row_document(instance, row) for row in distinct_rows(rows)}
        pairs = zip(instance.workers, rows, strict=True)
        document["workers"] = {worker: spelt[id(row)] for worker, row in pairs}
        exclusive |= instance.exclusive
    if exclusive:
        document |= {"format": SECOND_FORMAT, "exclusive": True}
    return document


def instance_text(instance: Instance | Dag, exclusive: bool = False) -> str:
    """Return the text of an instance's file."""
    return document_text(instance_document(instance, exclusive))


def regimen_rows(regimen: Regimen) -> list[dict[str, Any]]:
    """Return an entry for each state of a regimen, as its file has them."""
    dag = regimen.instance.dag
    return [
        {"executed": naming_of(dag).listed(state), "assignment": assignment_in(regimen, state)}
        for state in table_of(regimen).states
    ]


def regimen_text(regimen: Regimen) -> str:
    """Return the text of a regimen's file: a plain table, or rules if it has no short one."""
    from ropas_exact.files.rules import rules_document
    from ropas_exact.solvers.bounds.stored import RuleRegimen

    if isinstance(regimen, RuleRegimen):
        if (table := regimen.short_table()) is None:
            rules = regimen.rules()
            made_for = instance_document(rules.made_for)
            made_for.pop("format", None)
            return document_text(rules_document(rules, made_for))
        regimen = table
    return document_text({"regimen": regimen_rows(regimen)})


def read_regimen(document: Any, instance: Instance, limits: Limits, source: str) -> Regimen:
    """Return the regimen of a parsed file, checked against the instance.

    Args:
        source: names the file in the errors that arise only when its rules are played.
    """
    keys = fields(document)
    if "regimen" in keys or not {"stages", "made_for"} & keys.keys():
        return _read_table(document, instance)
    from ropas_exact.files.rules import read_rules, read_rules_of_0_2
    from ropas_exact.solvers.bounds.stored import Replayed

    if version_of(document) == RULES_FORMAT:
        rules = read_rules(document, _made_for(fields(document, ["made_for"])["made_for"]))
    else:
        rules = read_rules_of_0_2(document, instance)
    return Replayed(rules, instance, limits, source)


def _made_for(document: Any) -> Instance:
    with located("made_for"):
        fields(document, ["tasks", "arcs", "workers"])
        instance = read(document)
        assert isinstance(instance, Instance)
        if instance.parameters:
            raise InputError(f"the probabilities are numbers, unlike {instance.parameters[0]}")
    return instance


def _read_table(document: Any, instance: Instance) -> Regimen:
    table = {}
    for number, row in enumerate(
        as_list(own_fields(document, ["regimen"])["regimen"], "regimen"), 1
    ):
        with located(f"entry {number}"):
            entries = fields(row, ["executed", "assignment"])
            state = naming_of(instance).mask(as_list(entries["executed"], "executed"))
            if state in table:
                raise InputError(f"the state {naming_of(instance).describe(state)} is repeated")
            table[state] = to_choice(instance, state, entries["assignment"])
    return regimen_of(instance, table.get, table.keys)
