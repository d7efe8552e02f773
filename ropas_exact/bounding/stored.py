"""A regimen that reaches too many states to list, as a file of the rules that it plays by."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import Any

from ropas_exact.bounding.play import Play, StagedPlay
from ropas_exact.bounding.priorities import Priorities
from ropas_exact.core.bitsets import mask_of, members
from ropas_exact.core.names import index_names
from ropas_exact.core.problem import Core
from ropas_exact.core.recurrence import Choice
from ropas_exact.errors import InputError, LimitError, located, quoted
from ropas_exact.files.json_text import SECOND_FORMAT, as_integer, as_list, fields, own_fields
from ropas_exact.graph.moves import Menu
from ropas_exact.graph.ranking import Ranking
from ropas_exact.limits import Clock, Limits, reserve_compiler
from ropas_exact.model.dag import naming_of
from ropas_exact.model.instance import Instance, core_of
from ropas_exact.model.regimen import Regimen, regimen_of, table_of
from ropas_exact.solvers.evaluation import reached_choices
from ropas_exact.solvers.lattice.optimum import part_solver

_LISTED_STATES = 2_000  # a regimen that reaches no more is saved as a plain table


def regimen_for(instance: Instance, play: StagedPlay, start: int, limits: Limits) -> Regimen:
    """Return a play as a regimen that can be saved however many states it reaches."""
    core = core_of(instance)
    reached = partial(reached_choices, core.order, core.probabilities, play.choice, start)

    def rules() -> dict[str, Any] | None:
        try:
            reached(Limits(states=_LISTED_STATES))
        except LimitError:
            stages = [_stage_document(instance, *stage) for stage in play.stages]
            return {"format": SECOND_FORMAT, "stages": stages}
        return None

    regimen = regimen_of(instance, play.choice, partial(reached, replace(limits, seconds=None)))
    table_of(regimen).rules = rules
    return regimen


def _stage_document(instance: Instance, tasks: list[int], play: Play) -> dict[str, Any]:
    names, everything = [instance.tasks[task] for task in tasks], (1 << len(tasks)) - 1
    return {
        "tasks": names,
        "spread": play.priorities.spread,
        "priorities": [[instance.workers[i], names[j]] for i, j in play.priorities.pairs],
        "optimal_with": [[names[j] for j in members(everything ^ root)] for root in play.roots],
        "exact": play.exact,
    }


def read(document: Any, instance: Instance, limits: Limits) -> Regimen:
    """Return the regimen of a parsed file of rules, checked against the instance."""
    core, naming, stages, done = core_of(instance), naming_of(instance), [], 0
    for number, entry in enumerate(as_list(own_fields(document, ["stages"])["stages"], "stages")):
        with located(f"stage {number + 1}"):
            entries = fields(entry, ["tasks", "spread", "priorities", "optimal_with", "exact"])
            names = list(index_names(as_list(entries["tasks"], "tasks"), "task"))
            tasks = [naming.position(name) for name in names]
            if not tasks or done & mask_of(tasks) or len(set(tasks)) < len(tasks):
                raise InputError("a stage has some tasks, and none that another has")
            done = naming.mask(naming.listed(done | mask_of(tasks)))
            stages.append((tasks, _read_play(entries, instance, tasks, core.part(tasks), limits)))
    if done != core.order.everything:
        raise InputError(f"no stage has the tasks {naming.describe(core.order.everything ^ done)}")
    return regimen_for(instance, StagedPlay(stages), 0, limits)


def _read_play(
    entries: dict[str, Any], instance: Instance, tasks: list[int], core: Core, limits: Limits
) -> Play:
    naming, inner = naming_of(instance), {task: k for k, task in enumerate(tasks)}
    workers = {worker: k for k, worker in enumerate(instance.workers)}

    def task_of(name: object) -> int:
        if (task := naming.position(name)) not in inner:
            raise InputError(f"the task {quoted(name)} is not in this stage")
        return inner[task]

    pairs = []
    for pair in as_list(entries["priorities"], "priorities"):
        if len(as_list(pair, "a priority")) != 2 or str(pair[0]) not in workers:
            raise InputError(f"a priority is [worker, task] of this instance, not {quoted(pair)}")
        pairs.append((workers[str(pair[0])], task_of(pair[1])))
    ranking, roots = Ranking(core), []
    for left in as_list(entries["optimal_with"], "optimal_with"):
        rest = mask_of(map(task_of, as_list(left, "a set of remaining tasks")))
        if not rest or any(core.order.descendants[task] & ~rest for task in members(rest)):
            raise InputError(f"no unfinished state leaves just the tasks {quoted(left)}")
        roots.append(ranking.normal(core.order.everything ^ rest))
    spread, exact = as_integer(entries["spread"], "spread"), entries["exact"]
    if spread < 1 or not isinstance(exact, bool):
        raise InputError("spread is a whole number from 1 up, and exact is true or false")
    table = cache(partial(_table, core, roots, exact, limits))
    priorities = Priorities(core, pairs, spread)
    return Play(priorities, ranking, roots, lambda state: table()(state), exact)


def _table(
    core: Core, roots: list[int], exact: bool, limits: Limits
) -> Callable[[int], Choice | None]:
    """Solve the end game again."""
    clock = Clock(limits)
    if not roots:
        return lambda state: None
    if not exact:
        reserve_compiler(limits)
        from ropas_exact.bounding.passes import Passes, table_of_moves

        passes = Passes(Menu(core, limits), limits, None, clock)
        screen = passes.walk(passes.keyed.keys(roots), limits.work)
        if screen.error is not None:
            screen.scan(clock, with_moves=True)
            return table_of_moves(screen)
    return part_solver(core, limits, None, clock).choice
