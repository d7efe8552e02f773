"""Draw a dag, a regimen, every state, the value against a parameter, a map over two, or bounds.

kinds:
  dag        the tasks and arcs (the default)
  regimen    the likely states of an optimal regimen, a --policy or a saved --regimen
  evolution  every state, with its least time and all its optimal assignments
  value      the least expected time against the one parameter, with its breakpoints
  map        an optimal first round over two parameters, sampled and refined along the borders
  bounds     the proven bounds as they close to --within GAP

examples:
  ropas draw --example pyramid -o dag.svg
  ropas draw regimen --example mesh:4 --policy level -o regimen.pdf
  ropas draw evolution --example independent:3 --workers 2 -p p -o evolution.pdf
  ropas draw value --example chain-and-two --workers 3 -o value.png
  ropas draw map --example chain-and-two -p p -p q -p q -o map.png
  ropas draw bounds --example in-tree:6 --within 0.0001 -o bounds.png
"""

import argparse
import os
import sys
from typing import Any

from ropas_exact.cli.formula_output import add_range
from ropas_exact.cli.inputs import add_executed, add_input, executed_from, input_from, instance_from
from ropas_exact.cli.options import (
    add_count,
    add_jobs,
    add_limits,
    add_output,
    limits_from,
    whole_number,
)
from ropas_exact.cli.output import deliver
from ropas_exact.cli.regimens import add_regimen, regimen_from
from ropas_exact.drawing import (
    Picture,
    draw_dag,
    draw_evolution,
    draw_regimen,
    plot_bounds,
    plot_first_rounds,
    plot_formula,
)
from ropas_exact.drawing.dag_picture import FOLDS, MOST_BOXES
from ropas_exact.drawing.evolution_picture import MOST_STATES
from ropas_exact.drawing.first_rounds import DEFAULT_SAMPLES
from ropas_exact.drawing.picture import FORMATS, format_of
from ropas_exact.drawing.regimen_picture import LEAST_CHANCE, MOST_ROWS
from ropas_exact.drawing.style import new_figure
from ropas_exact.errors import InputError, LimitError, quoted
from ropas_exact.runtime.atomic import check_writable
from ropas_exact.runtime.clock import overtime, untimed

_KINDS = ("dag", "regimen", "evolution", "value", "map", "bounds")
_GAP = "0.001"
_GRAPHS = _KINDS[:3]
# Flags that would mislead if another kind took them in silence.
_ONLY_FOR = {
    "policy": ("regimen",),
    "regimen": ("regimen",),
    "min_chance": ("regimen",),
    "fold": ("dag", "regimen"),
    "full_names": ("dag", "regimen"),
    "within": ("bounds",),
    "jobs": ("bounds",),
}


def configure(parser: argparse.ArgumentParser) -> None:
    # argparse fills every optional positional at the first word, so a FILE that follows a flag
    # needs a place of its own. `_read_words` sorts them out.
    parser.add_argument("first", metavar="[KIND]", help="see below").required = False
    add_input(parser)
    parser.add_argument("last", help=argparse.SUPPRESS).required = False
    parser.add_argument("--kind", choices=_KINDS, help="the same as KIND")
    add_output(parser, "the file to write: .svg, .png, .pdf, or for graphs .dot or .tex (TikZ)")
    parser.add_argument(
        "--to", choices=FORMATS, help="the format, if OUT is absent or does not say"
    )
    add_executed(parser)
    add_regimen(parser)
    parser.add_argument(
        "--min-chance",
        metavar="PROB",
        help=f"fold away a regimen's states that are less likely (default {LEAST_CHANCE}%)",
    )
    parser.add_argument(
        "--fold",
        choices=FOLDS,
        help="which tasks share a box (default: as a page needs); none also keeps apart the "
        "states that a regimen plays alike",
    )
    parser.add_argument("--full-names", action="store_true", help="do not shorten long names")
    add_range(parser)
    add_count(parser, "--samples", 2, DEFAULT_SAMPLES, "the cells along each side of a map")
    parser.add_argument(
        "--within", metavar="GAP", help=f"the rounds that bounds close to (default {_GAP})"
    )
    parser.add_argument(
        "--max-nodes",
        type=whole_number(1),
        metavar="N",
        help=f"the most to draw (default {MOST_BOXES} boxes of a dag, {MOST_ROWS} rows of a "
        f"regimen, {MOST_STATES} states of an evolution)",
    )
    add_jobs(parser)
    add_limits(parser)


def _read_words(arguments: argparse.Namespace) -> None:
    """Set `kind` and `file` from the words. A lone word that names a file is that file."""
    words = [word for word in (arguments.first, arguments.file, arguments.last) if word is not None]
    is_file = len(words) == 1 and arguments.example is None and os.path.isfile(words[0])
    if words and words[0] in _KINDS and not is_file:
        if arguments.kind not in (None, words[0]):
            raise InputError(f"give one kind, not {words[0]} and --kind {arguments.kind}")
        arguments.kind = words.pop(0)
    elif len(words) > (arguments.example is None) and not os.path.exists(words[0]):
        raise InputError(f"unknown kind {quoted(words[0])}; choose from {', '.join(_KINDS)}")
    if len(words) > 1:
        raise InputError(f"give a KIND and then one FILE, not {' and '.join(map(quoted, words))}")
    arguments.kind = arguments.kind or "dag"
    arguments.file = words[0] if words else None


def _check_flags(arguments: argparse.Namespace, format: str) -> None:
    kind = arguments.kind
    for name, kinds in _ONLY_FOR.items():
        if getattr(arguments, name) and kind not in kinds:
            commands = " or ".join(f"`ropas draw {each}`" for each in kinds)
            raise InputError(f"--{name.replace('_', '-')} is for {commands}, not for {kind}")
    if format in ("dot", "tikz") and kind not in _GRAPHS:
        raise InputError(f"this picture comes as svg, png, pdf, and not as {quoted(format)}")


def _title(arguments: argparse.Namespace) -> str | None:
    if arguments.policy:
        return f"The policy {arguments.policy.rpartition(':')[2]}"
    return arguments.regimen and f"The regimen {os.path.basename(arguments.regimen)}"


def _picture(arguments: argparse.Namespace) -> Picture:
    kind = arguments.kind
    most = arguments.max_nodes
    style: dict[str, Any] = {"fold": arguments.fold or "auto", "shorten": not arguments.full_names}
    if kind == "dag":
        return draw_dag(input_from(arguments), most=most or MOST_BOXES, **style)
    instance = instance_from(arguments, "p" if kind in ("value", "map") else "1/2")
    executed = executed_from(arguments, instance.dag)
    limits = limits_from(arguments)
    if kind == "regimen":
        given = regimen_from(arguments, instance)
        title = _title(arguments)
        style |= {"most": most or MOST_ROWS, "least": arguments.min_chance or LEAST_CHANCE}
        return draw_regimen(instance, given, executed, title=title, limits=limits, **style)
    if kind == "evolution":
        return draw_evolution(instance, executed, most=most or MOST_STATES, limits=limits)
    if kind == "map":
        within = arguments.range or (0, 1)
        samples = arguments.samples
        return plot_first_rounds(instance, executed, within=within, samples=samples, limits=limits)
    from ropas_exact.symbolic import formula

    return plot_formula(formula(instance, executed, within=arguments.range, limits=limits))


def _deliver_bounds(arguments: argparse.Namespace, format: str) -> None:
    """Write the plot of the bounds, and if a limit or Ctrl-C comes first, of those so far."""
    from ropas_exact.solvers.bounds.enclosure import enclose

    instance = instance_from(arguments)
    within = arguments.within or _GAP
    executed = executed_from(arguments, instance.dag)
    limits = limits_from(arguments)
    new_figure(1, 1)  # Matplotlib loads now, within the time limit and not after it
    found = None
    try:
        found = enclose(instance, within, executed, limits=limits, jobs=arguments.jobs)
    except (LimitError, KeyboardInterrupt) as stop:
        found = vars(stop).get("enclosure")  # a stop carries one only if there were bounds
        raise
    finally:
        if found is not None:
            with untimed():
                deliver(plot_bounds(found, within=within).render(format), arguments.out)


def run(arguments: argparse.Namespace) -> int:
    _read_words(arguments)
    to_file = arguments.out not in (None, "-")
    format = arguments.to or (format_of(arguments.out) if to_file else "svg")
    if not to_file and sys.stdout.isatty() and format not in ("dot", "tikz"):
        raise InputError("name the picture's file, as with -o picture.svg")
    _check_flags(arguments, format)
    check_writable(arguments.out)
    if arguments.kind == "bounds":
        _deliver_bounds(arguments, format)
    else:
        picture = _picture(arguments)
        with overtime():
            deliver(picture.render(format), arguments.out)
    return 0
