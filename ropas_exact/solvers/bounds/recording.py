"""From a play in memory to its rules."""

import inspect
import random
from collections.abc import Sequence
from contextlib import suppress

from ropas_exact.core.bitsets import mask_of
from ropas_exact.core.recurrence import Choice, failure_chances
from ropas_exact.errors import LimitError
from ropas_exact.graph.state_graph import StateGraph
from ropas_exact.model.instance import Instance
from ropas_exact.runtime.clock import overtime, untimed
from ropas_exact.runtime.limits import Limits
from ropas_exact.solvers.bounds.play import Play, StagedPlay, Table
from ropas_exact.solvers.bounds.replaying import exact_solver
from ropas_exact.solvers.bounds.rules import (
    EndGameRules,
    ExactEndGame,
    FloatEndGame,
    ListedEndGame,
    Rules,
    StageRules,
)
from ropas_exact.solvers.lattice.direct import DirectSolver
from ropas_exact.solvers.lattice.interpreted import InterpretedSolver

# The end games of one regimen are written out while their moves are within both of these.
LISTED_MOVES = 20_000
_LISTED_ENTRIES = 400_000  # moves times workers
# An exact stage must be solved in all its states for that, which is done within these.
_EXACT_MOVES = 4_000
_EXACT_LIMITS = Limits(work=1_000_000)
_SAMPLES = 200  # states of a stage that are tried


def record(instance: Instance, play: StagedPlay, start: int) -> Rules:
    """Return rules that give the play's assignment in every state."""
    room, stages = min(LISTED_MOVES, _LISTED_ENTRIES // len(instance.workers)), []
    for tasks, each in play.stages:
        end_game = _end_game(each, room) if each.roots else None
        if isinstance(end_game, ListedEndGame):
            room -= len(end_game.moves)
        exact = each.exact or isinstance(end_game, ExactEndGame)
        pairs, spread = each.priorities.pairs, each.priorities.spread
        stages.append(StageRules(tasks, pairs, spread, exact, end_game))
    return Rules(instance, start, stages)


def _end_game(play: Play, room: int) -> EndGameRules:
    # An exact table is the method `choice` of a stage's solver.
    if inspect.ismethod(play.table):
        solver = play.table.__self__
        if isinstance(solver, DirectSolver) and solver.states <= room:
            # It has worked out every state, and doing so again would be slow.
            with untimed(), suppress(LimitError):
                return ListedEndGame({x: solver.choice(x) for x in solver.graph.every_node()})
        isomorphic = not isinstance(solver, InterpretedSolver | DirectSolver)
        if moves := _exact_moves(play, isomorphic, min(room, _EXACT_MOVES)):
            return ListedEndGame(moves)
        return ExactEndGame(isomorphic, _samples(play, play.table, [0]))

    from ropas_exact.solvers.bounds.passes import PreferredMoves

    table = play.table
    assert isinstance(table, PreferredMoves)
    graph = table.float_pass.graph
    samples = _samples(play, table, play.roots) if graph.merged else {}
    with untimed():
        if graph.size > room:
            return FloatEndGame(play.roots, table.effort, table.digest(), samples)
        moves = table.listed()
    carried = {state: choice for state, choice in samples.items() if state not in moves}
    return ListedEndGame(moves, graph.merged, carried)


def _exact_moves(play: Play, isomorphic: bool, most: int) -> dict[int, Choice] | None:
    """Return the move in every normal state of a stage, unless they are too many or too slow.

    The solver is a new one, so that a refusal here leaves the play's own as it was.
    """
    core = play.priorities.core
    if play.ranking.count_states(most) is None:
        return None
    try:
        with overtime():
            states = StateGraph(core, merge=False).every_node()
            solver = exact_solver(core, isomorphic, _EXACT_LIMITS)
            solver.prepare(states)
            return {state: solver.choice(state) for state in states}
    except LimitError:
        return None


def _samples(play: Play, table: Table, roots: Sequence[int]) -> dict[int, Choice]:
    """Return the moves along a few runs from the roots. They are all worked out already."""
    core, draw = play.priorities.core, random.Random(0)
    found: dict[int, Choice] = {}
    state = finished = core.order.everything
    # Only a lack of memory can stop this, and fewer samples are then better than no file.
    with untimed(), suppress(LimitError):
        for _ in range(_SAMPLES):
            if state == finished:
                state = draw.choice(roots)
            if state == finished or (choice := table(state)) is None:
                state = finished
                continue
            found[state], failure = choice, failure_chances(core.probabilities, choice)
            possible = [task for task, q in failure.items() if q != 1]
            done = [task for task in possible if failure[task] == 0 or draw.random() < 0.5]
            state = play.ranking.normal(state | mask_of(done or [draw.choice(possible)]))
    return found
