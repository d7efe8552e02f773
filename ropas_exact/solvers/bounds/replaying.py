"""From a regimen's rules back to its play."""

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from ropas_exact.core.problem import Core
from ropas_exact.core.recurrence import Choice
from ropas_exact.errors import InputError, located
from ropas_exact.graph.moves import CandidateMoves
from ropas_exact.graph.ranking import Ranking
from ropas_exact.graph.state_graph import StateGraph
from ropas_exact.model.instance import core_of
from ropas_exact.runtime.limits import Clock, Limits, reserve_compiler
from ropas_exact.solvers.bounds.play import Play, StagedPlay, Table
from ropas_exact.solvers.bounds.priorities import Priorities
from ropas_exact.solvers.bounds.rules import (
    EndGameRules,
    FloatEndGame,
    ListedEndGame,
    Rules,
)
from ropas_exact.solvers.lattice.direct import DirectSolver, suits_direct
from ropas_exact.solvers.lattice.interpreted import InterpretedSolver
from ropas_exact.solvers.lattice.optimum import part_solver

if TYPE_CHECKING:
    from ropas_exact.solvers.lattice.compiled import CompiledSolver

_CHANGED = (
    "its moves are not those that were saved. Either the file was edited, or this release breaks "
    "ties differently from the one that wrote it"
)


def replay(rules: Rules, limits: Limits) -> StagedPlay:
    """Return the play. Each end game is set up, within the limits, when play first comes to it."""
    whole, stages = core_of(rules.made_for), []
    for number, stage in enumerate(rules.stages, 1):
        core = whole.part(stage.tasks)
        play = Play(Priorities(core, stage.pairs, stage.spread), Ranking(core))
        if stage.end_game is not None:
            table = _StoredTable(core, stage.end_game, limits, f"the end game of stage {number}")
            play = replace(play, roots=table.roots, table=table, exact=stage.exact)
        stages.append((stage.tasks, play))
    return StagedPlay(stages)


def with_end_games(play: StagedPlay) -> StagedPlay:
    """Return a play with all its end games set up now, as `enclose` would have left them."""
    stages = []
    for tasks, each in play.stages:
        table = each.table
        if isinstance(table, _StoredTable):
            table(each.roots[0])  # an exact solver works only when it is asked
            table = table.ready
        stages.append((tasks, replace(each, table=table)))
    return StagedPlay(stages)


class _StoredTable:
    """The moves of a stored end game, which `place` names in an error."""

    def __init__(self, core: Core, end_game: EndGameRules, limits: Limits, place: str) -> None:
        self._core, self._end_game, self._limits, self._place = core, end_game, limits, place
        if isinstance(end_game, ListedEndGame):
            self.roots = list(end_game.moves)
        else:
            self.roots = list(end_game.roots) if isinstance(end_game, FloatEndGame) else [0]
        self._least_executed = min(root.bit_count() for root in self.roots)

    def __call__(self, normal: int) -> Choice | None:
        if normal.bit_count() < self._least_executed:
            return None
        table = self.ready
        with located(self._place):
            return table(normal)

    @cached_property
    def ready(self) -> Table:
        """The table itself, checked against the samples."""
        core, end_game, limits = self._core, self._end_game, self._limits
        with located(self._place):
            if isinstance(end_game, ListedEndGame):
                table = _listed(core, end_game, limits)
            elif isinstance(end_game, FloatEndGame):
                table = _in_floats(core, end_game, limits)
            else:
                table = exact_solver(core, end_game.isomorphic, limits).choice
            if any(table(state) != choice for state, choice in end_game.samples.items()):
                raise InputError(_CHANGED)
        return table


def _listed(core: Core, end_game: ListedEndGame, limits: Limits) -> Table:
    if not end_game.isomorphic:
        return end_game.moves.get
    reserve_compiler(limits)
    from ropas_exact.solvers.bounds.passes import up_to_isomorphism

    return up_to_isomorphism(CandidateMoves(core, limits), end_game.moves)


def _in_floats(core: Core, end_game: FloatEndGame, limits: Limits) -> Table:
    reserve_compiler(limits)
    from ropas_exact.solvers.bounds.passes import Passes, PreferredMoves

    clock = Clock(limits)
    passes = Passes(CandidateMoves(core, limits), limits, None, clock)
    float_pass = passes.walk_within(
        passes.ranked.keys(end_game.roots), limits.work, end_game.effort
    )
    if float_pass.error is None and end_game.digest is None:
        # A file of 0.2, at probabilities that are too small for floats.
        return part_solver(core, limits, None, clock).choice
    if float_pass.error is None or float_pass.graph.frontier:
        raise InputError(_CHANGED)
    float_pass.run(clock, with_moves=True)
    table = PreferredMoves(float_pass, end_game.effort)
    if end_game.digest is not None and end_game.digest != table.digest():
        raise InputError(_CHANGED)
    return table


def exact_solver(
    core: Core, isomorphic: bool | None, limits: Limits
) -> "InterpretedSolver | DirectSolver | CompiledSolver":
    """Return the solver of an `ExactEndGame`."""
    if isomorphic is None:
        return part_solver(core, limits, None, Clock(limits))
    if not isomorphic:
        # Both give each normal state its first optimal move.
        graph = StateGraph(core, limits, merge=False, cost=1)
        return DirectSolver(graph) if suits_direct(graph) else InterpretedSolver(graph)
    reserve_compiler(limits)
    from ropas_exact.solvers.lattice.compiled import CompiledSolver

    return CompiledSolver(CandidateMoves(core, limits), None, Clock(limits))
