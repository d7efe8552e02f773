"""The optimum that an analysis starts from."""

from ropas_exact.model.dag import naming_of
from ropas_exact.model.instance import Instance, core_of
from ropas_exact.model.regimen import State
from ropas_exact.runtime.limits import Limits
from ropas_exact.solvers.solution import Solution
from ropas_exact.solvers.solve import solve


def solve_or_bound(instance: Instance, executed: State, limits: Limits) -> Solution:
    """Return what `solve` does. A Ctrl-C then carries bounds on the optimum, as a refusal does."""
    try:
        return solve(instance, executed, limits=limits)
    except KeyboardInterrupt as stop:
        from ropas_exact.solvers.bounds.narrowing import add_bounds

        add_bounds(stop, core_of(instance), naming_of(instance).mask(executed), limits, None)
        raise
