"""Write the MDP for Storm or PRISM, the instance as JSON, or a regimen as a table.

In both models, Rmin=? [F "done"] is the least expected time. The regimen is an optimal one, unless
--regimen or --policy names another. Without --to, the extension of OUT says what to write.

examples:
  ropas export --example mesh --to prism
  ropas export instance.json -o model.drn
  ropas export workflow.dot --workers 2 -p 0.9 --to csv --policy fifo
"""

import argparse
import os

from ropas_exact.cli.inputs import add_executed, add_input, executed_from, input_from, instance_from
from ropas_exact.cli.options import add_limits, add_output, limits_from
from ropas_exact.cli.output import deliver
from ropas_exact.cli.regimens import add_regimen, regimen_or_optimal
from ropas_exact.errors import InputError
from ropas_exact.export import regimen_csv, regimen_latex, to_drn, to_prism
from ropas_exact.files.native import instance_text, regimen_text
from ropas_exact.model.dag import naming_of, order_of
from ropas_exact.model.instance import core_of
from ropas_exact.model.regimen import Regimen, chooser, regimen_of
from ropas_exact.runtime.atomic import check_writable
from ropas_exact.solvers.evaluation import reached_choices

_MODELS = {"prism": to_prism, "drn": to_drn}
_TABLES = {"csv": regimen_csv, "json": regimen_text, "latex": regimen_latex}
_EXTENSIONS = {".prism": "prism", ".nm": "prism", ".drn": "drn", ".csv": "csv", ".tex": "latex"}


def configure(parser: argparse.ArgumentParser) -> None:
    add_input(parser)
    parser.add_argument(
        "--to",
        choices=[*_MODELS, *_TABLES, "instance"],
        help="prism and drn are the MDP; csv, json and latex the regimen; instance is our JSON",
    )
    add_output(parser, "the file to write (default: standard output)")
    parser.add_argument("--idling", action="store_true", help="let workers idle in the MDP")
    add_regimen(parser)
    add_executed(parser)
    add_limits(parser)


def run(arguments: argparse.Namespace) -> int:
    target = arguments.to or _EXTENSIONS.get(os.path.splitext(arguments.out or "")[1].lower())
    if target is None:
        raise InputError(f"say what to write: --to {', '.join([*_MODELS, *_TABLES])} or instance")
    if target not in _TABLES and (arguments.regimen or arguments.policy or arguments.executed):
        raise InputError(f"--regimen, --policy and --executed do not go with --to {target}")
    check_writable(arguments.out)
    limits = limits_from(arguments)
    if target == "instance":
        found = input_from(arguments)  # which sets `exclusive` if the file has the rule
        text = instance_text(found, arguments.exclusive)
    elif target in _MODELS:
        text = _MODELS[target](instance_from(arguments), idling=arguments.idling, limits=limits)
    else:
        text = _TABLES[target](_table(arguments))
    deliver(text, arguments.out)
    return 0


def _table(arguments: argparse.Namespace) -> Regimen:
    """Return a file's whole regimen, or the part of another that play can reach."""
    instance = instance_from(arguments)
    executed = executed_from(arguments, instance.dag)
    regimen = regimen_or_optimal(arguments, instance, executed)
    if arguments.regimen and isinstance(regimen, Regimen):
        return regimen
    order = order_of(instance)
    start = naming_of(instance).mask(executed)
    choose = chooser(instance, regimen)
    choices = reached_choices(
        order, core_of(instance).probabilities, choose, start, limits_from(arguments)
    )
    return regimen_of(instance, choices.get, choices.keys)
