"""What the PRISM and DRN models share: the instance over a field, safe names, and their lines."""

import json
import re
from collections.abc import Sequence

from ropas_exact.core.problem import Core
from ropas_exact.model.dag import order_of
from ropas_exact.model.instance import Instance, core_of
from ropas_exact.runtime.clock import check_time
from ropas_exact.runtime.limits import Limits, check_memory

# The words of PRISM, of its extension to games and of Storm, and the model's own names.
_TAKEN = re.compile(
    r"[ACEFGIPRSUWX]|[PR]?(min|max){1,2}|x\d+|(can|param)\d+|finished|ropas"
    r"|i?(dtmc|mdp|pomdp)|ctm(c|dp)|ma|p(op)?ta|lts|smg|csg|t(pt|s)g"
    r"|nondeterministic|probabilistic|stochastic|array|bool|clock|const|double|false|filter|formula"
    r"|func|global|int|label|of|prob|rate|true|ceil|cos|floor|log|mod|modulo|pi|pow|round|sin"
    r"|(end)?(init|invariant|module|observables?|player|rewards|system)"
)
_EXCLUSIVE_COMMENT = "// The exclusive rule holds: a task has at most one worker."


def exported_core(instance: Instance) -> Core:
    """Return the instance over the rationals, or over the rational functions of its parameters."""
    if not instance.parameters:
        return core_of(instance)
    from ropas_exact.symbolic.ratio import Field

    return Core(order_of(instance), Field(instance).matrix, instance.exclusive)


def safe_names(instance: Instance) -> dict[str, str]:
    """Return each parameter's name in a model."""
    return {
        name: name
        if name.isascii() and name[0] != "_" and not _TAKEN.fullmatch(name)
        else f"param{k}"
        for k, name in enumerate(instance.parameters, 1)
    }


def preamble(instance: Instance) -> list[str]:
    """Return the comments with which a model starts."""
    renamed = [(name, safe) for name, safe in safe_names(instance).items() if safe != name]
    return [
        '// The least expected completion time is Rmin=? [F "done"].',
        *([_EXCLUSIVE_COMMENT] if instance.exclusive else []),
        *(f"// {safe} is the parameter {comment(name)}" for name, safe in renamed),
    ]


def comment(value: str | Sequence[str]) -> str:
    """Return names in quotes, on one line of ASCII."""
    return json.dumps(value)


class Lines(list[str]):
    """The lines of a model, which may not outgrow the limit on memory."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.size = 0

    def add(self, *lines: str) -> None:
        check_time()
        self.extend(lines)
        self.size += sum(60 + 3 * len(line) for line in lines)
        check_memory(self.limits, self.size, "the model")

    def text(self) -> str:
        return "\n".join(self) + "\n"
