"""One run of CP-SAT on a model of the schedules."""

from concurrent.futures import ThreadPoolExecutor, wait
from types import ModuleType
from typing import Any

from ropas_exact.runtime.limits import Clock, Limits, reserve, reserve_library
from ropas_exact.runtime.progress import progress
from ropas_exact.solvers.zero_one.twin_groups import Phase, TwinGroups

_BYTES_PER_TERM = 2_000
_THREAD_BYTES = 9e6

# The settings of a second opinion. It searches the model as we wrote it, with none of the
# rewriting in which CP-SAT has been known to lose solutions.
_UNREWRITTEN = {
    "cp_model_presolve": False,
    "symmetry_level": 0,
    "cp_model_probing_level": 0,
    "random_seed": 2,
}


def _run(solver: Any, model: Any, limits: Limits, label: str) -> Any:
    """Solve in a thread: Python handles Ctrl-C only in the main one, and only between calls."""
    with ThreadPoolExecutor(1) as pool, progress(label) as advance:
        running = pool.submit(solver.solve, model)
        try:
            while wait([running], 0.02).not_done:
                reserve(limits, 0, "the search for a schedule")
                advance(1)
        finally:
            while not running.done():
                solver.stop_search()
                wait([running], 0.02)
    return running.result()


def shortest_within(
    groups: TwinGroups,
    formulation: ModuleType,
    lengths: range,
    limits: Limits,
    clock: Clock,
    *,
    confirming: bool = False,
) -> tuple[list[Phase] | None, bool]:
    """Look for a shortest schedule among those of these lengths.

    Return the best one found, and whether CP-SAT claims that there is no better.
    """
    horizon = lengths[-1]
    what = f"the model of {len(groups.size):,} groups of twins"
    reserve_library(limits, "ortools.sat", "loading CP-SAT")
    from ortools.sat.python import cp_model

    reserve(limits, _BYTES_PER_TERM * formulation.size(groups, horizon) + _THREAD_BYTES, what)
    model = cp_model.CpModel()
    makespan = model.new_int_var(lengths[0], horizon, "")
    read = formulation.build(model, groups, makespan, horizon)
    model.minimize(makespan)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1  # so that ties break the same way on every run
    solver.parameters.linearization_level = 2
    solver.parameters.catch_sigint_signal = False
    if confirming:
        for name, setting in _UNREWRITTEN.items():
            setattr(solver.parameters, name, setting)
    seconds = clock.left()
    if seconds is not None:
        solver.parameters.max_time_in_seconds = seconds
    label = "confirming the bound" if confirming else "proving the schedule shortest"
    status = _run(solver, model, limits, label)
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT refused the model: {model.validate()}")
    found = read(solver.value) if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None
    return found, status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
