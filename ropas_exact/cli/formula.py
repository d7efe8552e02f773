"""Give the least expected time as a formula in the parameters, with exact breakpoints.

With one parameter the result is piecewise and covers its whole domain. With several, --at picks a
point, and the result is the formula there with the inequalities under which it stays optimal.

examples:
  ropas formula --example independent:2
  ropas formula --example chain-and-two --workers 3 --expand
  ropas formula workflow.json -p p -p p^2 --range 0 1 --latex
  ropas formula --example fork-join -p p -p q --at p=0.9 --at q=0.2
"""

import argparse
from typing import TYPE_CHECKING, Any

from ropas_exact.cli.formula_output import (
    add_point,
    add_range,
    formula_json,
    formula_text,
    interval_json,
    intervals_text,
    point_from,
    say_formula,
)
from ropas_exact.cli.inputs import add_executed, add_input, executed_from, instance_from
from ropas_exact.cli.options import add_full, add_json, add_limits, limits_from, whole_number
from ropas_exact.cli.output import say, say_json, say_round
from ropas_exact.errors import InputError
from ropas_exact.files.native import regimen_rows
from ropas_exact.model.instance import Instance
from ropas_exact.model.numerals import fraction_text
from ropas_exact.model.regimen import Assignment, State

if TYPE_CHECKING:
    from ropas_exact.symbolic import Expansion, OptimalFormula


def configure(parser: argparse.ArgumentParser) -> None:
    add_input(parser)
    add_executed(parser)
    add_range(parser)
    add_point(parser)
    parser.add_argument("--all", action="store_true", help="list every optimal first round")
    parser.add_argument(
        "--regimens",
        action="store_true",
        help="list the regimens that are optimal from every state, each with its interval",
    )
    parser.add_argument(
        "--expand",
        nargs="?",
        const=4,
        type=whole_number(1),
        metavar="TERMS",
        help="add the expansions at 0 and at 1 (default 4 terms)",
    )
    output = parser.add_mutually_exclusive_group()
    output.add_argument("--latex", action="store_true", help="print the formula alone, as LaTeX")
    add_json(output)
    add_full(parser)
    add_limits(parser)


def run(arguments: argparse.Namespace) -> int:
    from ropas_exact.symbolic import formula

    instance = instance_from(arguments, "p")
    executed = executed_from(arguments, instance.dag)
    if arguments.at:
        _region(arguments, instance, executed)
        return 0
    found = formula(instance, executed, within=arguments.range, limits=limits_from(arguments))
    if arguments.latex:
        say(found.latex())
        return 0
    if arguments.all:
        rounds = found.optimal_assignments(up_to_symmetry=True)
    else:
        rounds = [[piece.regimen[executed]] for piece in found.pieces if piece.regimen is not None]
    (_as_json if arguments.json else _for_people)(arguments, found, rounds)
    return 0


def _expansions(found: "OptimalFormula", terms: int | None) -> "dict[str, Expansion]":
    """Return the expansions at those of 0 and 1 that the domain comes near."""
    intervals = [part for part in found.domain if not part.is_point]
    near = [x for x in (0, 1) if terms and any(part.lower <= x <= part.upper for part in intervals)]
    return {str(x): found.expansion(x, terms or 0) for x in near}


def _as_json(
    arguments: argparse.Namespace, found: "OptimalFormula", rounds: list[list[Assignment]]
) -> None:
    document = formula_json(found)
    name = found.parameter
    for piece, optimal in zip(document["pieces"], rounds, strict=True):
        piece["first_round"] = optimal[0]
        if arguments.all:
            piece["optimal_first_rounds"] = optimal
    document["domain"] = [interval_json(part, name) for part in found.domain]
    if arguments.expand:
        expansions = _expansions(found, arguments.expand)
        document["expansions"] = {point: each.text for point, each in expansions.items()}
    if arguments.regimens:
        document["regimens"] = [
            {**interval_json(part, name), "regimen": regimen_rows(regimen)}
            for part, regimen in found.regimens
        ]
    say_json(document)


def _for_people(
    arguments: argparse.Namespace, found: "OptimalFormula", rounds: list[list[Assignment]]
) -> None:
    name = found.parameter
    say(f"domain: {intervals_text(found.domain, name)}")
    for piece, optimal in zip(found.pieces, rounds, strict=True):
        say(f"\nfor {piece.interval.describe(name)}, the least expected time is")
        say(f"  {formula_text(piece.text, arguments.full)}")
        if piece.text != "0":
            for assignment in optimal:
                say_round("first round:", assignment)
    ends: Any = dict.fromkeys(end for piece in found.pieces for end in (piece.lower, piece.upper))
    for end in ends:
        if not isinstance(end, float) and end.rational is None:
            say(f"\n{end} is a root of\n  {formula_text(end.polynomial(name), arguments.full)}")
    for point, expansion in _expansions(found, arguments.expand).items():
        say(f"\nas {name} → {point}:  {expansion}")
    regimens = found.regimens if arguments.regimens else []
    for part, regimen in regimens:
        say(f"\noptimal from every state for {part.describe(name)}:")
        for row in regimen_rows(regimen):
            say_round(f"after {{{', '.join(row['executed'])}}}:", row["assignment"])


def _region(arguments: argparse.Namespace, instance: Instance, executed: State) -> None:
    from ropas_exact.symbolic import optimal_region

    if arguments.range or arguments.all or arguments.regimens or arguments.expand:
        raise InputError("--range, --all, --regimens and --expand do not go with --at")
    point = point_from(arguments, instance)
    region = optimal_region(instance, point, executed, limits=limits_from(arguments))
    if arguments.latex:
        say(region.formula.latex())
    elif arguments.json:
        say_json(
            formula_json(region.formula)
            | {
                "value": fraction_text(region.formula(point)),
                "first_round": region.regimen[executed],
                "conditions": region.conditions,
                "regimen": regimen_rows(region.regimen),
            }
        )
    else:
        say_formula("at that point, the least expected time is", region.formula, arguments.full)
        say_round("first round:", region.regimen[executed])
        also = " and" if region.conditions else ""
        say(f"this regimen is optimal from every state wherever the instance is valid{also}")
        for condition in region.conditions:
            say(f"  {formula_text(condition, arguments.full)}")
