"""From a regimen in memory to its rules."""

import random
from collections.abc import Mapping, Sequence
from contextlib import suppress

from ropas_exact.core.bitsets import mask_of
from ropas_exact.core.recurrence import Choice, Scalar, failure_chances
from ropas_exact.errors import LimitError
from ropas_exact.graph.state_graph import StateGraph
from ropas_exact.model.instance import Instance
from ropas_exact.runtime.clock import overtime, untimed
from ropas_exact.runtime.limits import Limits
from ropas_exact.solvers.bounds.exact_moves import ExactMoves, exact_moves_again
from ropas_exact.solvers.bounds.overlap import OverlapRegimen
from ropas_exact.solvers.bounds.part_regimen import (
    ListedMoves,
    MoveLookup,
    PartRegimen,
    SeriesRegimen,
)
from ropas_exact.solvers.bounds.regimen_rules import (
    AnyPartRules,
    EndGameRules,
    ExactEndGame,
    FloatEndGame,
    ListedEndGame,
    PartRules,
    Rules,
    SegmentRules,
    WindowRules,
)
from ropas_exact.solvers.bounds.segments import SegmentRegimen
from ropas_exact.solvers.bounds.sliding_window import WindowRegimen

# The end games of one regimen are written out while their moves are within both of these.
LISTED_MOVES = 20_000
_LISTED_ENTRIES = 400_000  # moves times workers
# An exact part must be solved in all its states for that, which is done within these.
_EXACT_MOVES = 4_000
_EXACT_LIMITS = Limits(work=1_000_000)
_SAMPLES = 200  # states of a part that are tried


def rules_of(instance: Instance, regimen: SeriesRegimen, start: int) -> Rules:
    """Return rules that give the regimen's assignment in every state."""
    most_listed = min(LISTED_MOVES, _LISTED_ENTRIES // len(instance.workers))
    parts: list[AnyPartRules] = []
    for tasks, part in regimen.parts:
        if isinstance(part, SegmentRegimen):
            overlap = part.overlap if isinstance(part, OverlapRegimen) else None
            parts.append(SegmentRules(tasks, part.segments, overlap))
            continue
        if isinstance(part, WindowRegimen):
            parts.append(WindowRules(tasks, part.window))
            continue
        end_game = _end_game_rules(part, most_listed)
        if isinstance(end_game, ListedEndGame):
            most_listed = max(0, most_listed - len(end_game.moves))
        exact = part.exact or isinstance(end_game, ExactEndGame)
        priorities = part.priorities
        parts.append(PartRules(tasks, priorities.pairs, priorities.most_tasks, exact, end_game))
    return Rules(instance, start, parts)


def _end_game_rules(part: PartRegimen, most_listed: int) -> EndGameRules | None:
    if part.end_game is None:
        return None
    if isinstance(part.end_game, ListedMoves):
        return ListedEndGame(part.end_game.moves)
    if isinstance(part.end_game, ExactMoves):
        return _exact_rules(part, part.end_game, most_listed)
    return _float_rules(part, most_listed)


def _exact_rules(part: PartRegimen, end_game: ExactMoves, most_listed: int) -> EndGameRules:
    moves = end_game.already_worked_out()
    if moves is None:
        moves = _solve_every_state(part, end_game.merges_isomorphic, min(most_listed, _EXACT_MOVES))
    if moves:
        return ListedEndGame(moves)
    return ExactEndGame(end_game.merges_isomorphic, _samples(part, end_game, roots=[0]))


def _float_rules(part: PartRegimen, most_listed: int) -> EndGameRules:
    from ropas_exact.solvers.bounds.preferred_moves import PreferredMoves  # loads the compiler

    end_game = part.end_game
    assert isinstance(end_game, PreferredMoves)
    graph = end_game.float_pass.graph
    samples = _samples(part, end_game, part.roots) if graph.merged else {}
    with untimed():
        if graph.size > most_listed:
            return FloatEndGame(part.roots, end_game.effort, end_game.digest(), samples)
        moves = end_game.listed()
    carried = {state: choice for state, choice in samples.items() if state not in moves}
    return ListedEndGame(moves, graph.merged, carried)


def _solve_every_state(
    part: PartRegimen, merges_isomorphic: bool, most_states: int
) -> dict[int, Choice] | None:
    """Return the move in every normal state of a part, unless they are too many or too slow.

    The solver is a new one, so that a refusal here leaves the regimen's own as it was.
    """
    core = part.priorities.core
    if part.ranking.count_states(most_states) is None:
        return None
    try:
        with overtime():
            states = StateGraph(core, merge=False).every_node()
            moves = exact_moves_again(core, merges_isomorphic, _EXACT_LIMITS)
            moves.solver.prepare(states)
            return {state: moves(state) for state in states}
    except LimitError:
        return None


def _samples(part: PartRegimen, end_game: MoveLookup, roots: Sequence[int]) -> dict[int, Choice]:
    """Return the moves along a few runs from the roots. They are all worked out already."""
    core = part.priorities.core
    draw = random.Random(0)
    samples: dict[int, Choice] = {}
    state = finished = core.order.everything
    # Only a lack of memory can stop this, and fewer samples are then better than no file.
    with untimed(), suppress(LimitError):
        for _ in range(_SAMPLES):
            if state == finished:
                state = draw.choice(roots)
            choice = None if state == finished else end_game(state)
            if choice is None:
                state = finished
                continue
            samples[state] = choice
            outcome = _some_outcome(failure_chances(core.probabilities, choice), draw)
            state = part.ranking.normal(state | mask_of(outcome))
    return samples


def _some_outcome(failure: Mapping[int, Scalar], draw: random.Random) -> list[int]:
    """Return one or more tasks that a round can finish, given each one's chance of failure."""
    possible = [task for task, chance in failure.items() if chance != 1]
    outcome = [task for task in possible if failure[task] == 0 or draw.random() < 0.5]
    if not outcome:
        outcome.append(draw.choice(possible))
    return outcome
