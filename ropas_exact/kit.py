"""What a subcommand of `ropas` is made of: the shared flags, printing, and users' own code.

A command is a module with a docstring, `configure(parser)` and `run(arguments)`, which returns the
exit status. Each `add_…` function adds flags in `configure`, and each `…_from` reads them in `run`.

>>> import argparse
>>> from ropas_exact import solve
>>> parser = argparse.ArgumentParser()
>>> add_input(parser), add_limits(parser), add_json(parser)
(None, None, None)
>>> arguments = parser.parse_args("--example chain:3 --workers 3 -p 1/2 --json".split())
>>> value = solve(instance_from(arguments), limits=limits_from(arguments)).value
>>> say_json({"value": fraction_text(value)})
{
  "value": "24/7"
}
"""

from ropas_exact.cli.inputs import add_input, instance_from
from ropas_exact.cli.options import (
    add_batch,
    add_count,
    add_jobs,
    add_json,
    add_limits,
    add_output,
    add_seed,
    limits_from,
    whole_number,
)
from ropas_exact.cli.output import deliver, number_text, say, say_json, say_table, tell
from ropas_exact.cli.stops import add_time_limit
from ropas_exact.cli.user_code import UserCode
from ropas_exact.errors import foreign_code, located
from ropas_exact.model.numerals import fraction_text
from ropas_exact.runtime.atomic import check_writable
from ropas_exact.runtime.batch.executors import cluster

__all__ = [
    "UserCode",
    "add_batch",
    "add_count",
    "add_input",
    "add_jobs",
    "add_json",
    "add_limits",
    "add_output",
    "add_seed",
    "add_time_limit",
    "check_writable",
    "cluster",
    "deliver",
    "foreign_code",
    "fraction_text",
    "instance_from",
    "limits_from",
    "located",
    "number_text",
    "say",
    "say_json",
    "say_table",
    "tell",
    "whole_number",
]
