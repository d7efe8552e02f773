"""From a regimen's rules back to the regimen."""

from dataclasses import replace
from functools import cached_property

from ropas_exact.core.problem import Core
from ropas_exact.core.recurrence import Choice
from ropas_exact.errors import InputError, located
from ropas_exact.graph.moves import CandidateMoves
from ropas_exact.graph.ranking import Ranking
from ropas_exact.model.instance import core_of
from ropas_exact.runtime.limits import Clock, Limits, reserve_compiler
from ropas_exact.solvers.bounds.exact_moves import exact_moves_again
from ropas_exact.solvers.bounds.overlap import OverlapRegimen
from ropas_exact.solvers.bounds.part_regimen import (
    AnyPartRegimen,
    MoveLookup,
    PartRegimen,
    SeriesRegimen,
)
from ropas_exact.solvers.bounds.priority_list import PriorityList
from ropas_exact.solvers.bounds.regimen_rules import (
    AnyPartRules,
    EndGameRules,
    FloatEndGame,
    ListedEndGame,
    Rules,
    SegmentRules,
    WindowRules,
)
from ropas_exact.solvers.bounds.segments import SegmentRegimen
from ropas_exact.solvers.bounds.sliding_window import WindowRegimen

_CHANGED = (
    "its moves are not those that were saved. Either the file was edited, or this release breaks "
    "ties differently from the one that wrote it"
)


def regimen_from_rules(rules: Rules, limits: Limits) -> SeriesRegimen:
    """Return the regimen. Each end game is set up, within the limits, when play first needs it."""
    whole = core_of(rules.made_for)
    parts = []
    for number, part in enumerate(rules.parts, 1):
        parts.append((part.tasks, _part_regimen(whole.part(part.tasks), part, number, limits)))
    return SeriesRegimen(parts)


def _part_regimen(core: Core, part: AnyPartRules, number: int, limits: Limits) -> AnyPartRegimen:
    if isinstance(part, SegmentRules):
        if part.overlap is not None:
            return OverlapRegimen(core, part.segments, part.overlap)
        return SegmentRegimen(core, part.segments)
    if isinstance(part, WindowRules):
        return WindowRegimen(core, part.window)
    regimen = PartRegimen(PriorityList(core, part.pairs, part.most_tasks), Ranking(core))
    if part.end_game is None:
        return regimen
    place = f"the end game of stage {number}"  # the file has its parts under "stages"
    end_game = _StoredEndGame(core, part.end_game, limits, place)
    return replace(regimen, roots=end_game.roots, end_game=end_game, exact=part.exact)


def with_end_games(regimen: SeriesRegimen) -> SeriesRegimen:
    """Return a regimen with all its end games set up now, as `enclose` would have left them."""
    parts: list[tuple[list[int], AnyPartRegimen]] = []
    for tasks, part in regimen.parts:
        if isinstance(part, PartRegimen) and isinstance(part.end_game, _StoredEndGame):
            part.end_game(part.roots[0])  # an exact solver works only when it is asked
            parts.append((tasks, replace(part, end_game=part.end_game.moves)))
        else:
            parts.append((tasks, part))
    return SeriesRegimen(parts)


class _StoredEndGame:
    """The moves of a stored end game, which `place` names in an error."""

    def __init__(self, core: Core, end_game: EndGameRules, limits: Limits, place: str) -> None:
        self._core = core
        self._end_game = end_game
        self._limits = limits
        self._place = place
        if isinstance(end_game, ListedEndGame):
            self.roots = list(end_game.moves)
        elif isinstance(end_game, FloatEndGame):
            self.roots = list(end_game.roots)
        else:
            self.roots = [0]
        self._least_executed = min(root.bit_count() for root in self.roots)

    def __call__(self, normal: int) -> Choice | None:
        if normal.bit_count() < self._least_executed:
            return None
        moves = self.moves
        with located(self._place):
            return moves(normal)

    @cached_property
    def moves(self) -> MoveLookup:
        """The moves themselves, checked against the samples."""
        core, end_game, limits = self._core, self._end_game, self._limits
        with located(self._place):
            if isinstance(end_game, ListedEndGame):
                moves = _listed(core, end_game, limits)
            elif isinstance(end_game, FloatEndGame):
                moves = _in_floats(core, end_game, limits)
            else:
                moves = exact_moves_again(core, end_game.isomorphic, limits)
            if any(moves(state) != choice for state, choice in end_game.samples.items()):
                raise InputError(_CHANGED)
        return moves


def _listed(core: Core, end_game: ListedEndGame, limits: Limits) -> MoveLookup:
    if not end_game.isomorphic:
        return end_game.moves.get
    reserve_compiler(limits)
    from ropas_exact.solvers.bounds.preferred_moves import up_to_isomorphism

    return up_to_isomorphism(CandidateMoves(core, limits), end_game.moves)


def _in_floats(core: Core, end_game: FloatEndGame, limits: Limits) -> MoveLookup:
    reserve_compiler(limits)
    from ropas_exact.solvers.bounds.preferred_moves import PreferredMoves
    from ropas_exact.solvers.bounds.subgraphs import SubgraphSolver

    clock = Clock(limits)
    subgraphs = SubgraphSolver(CandidateMoves(core, limits), limits, None, clock)
    float_pass = subgraphs.walk(subgraphs.ranked.keys(end_game.roots), limits.work, end_game.effort)
    if float_pass.error is None and end_game.digest is None:
        # A file of 0.2, at probabilities that are too small for floats.
        return exact_moves_again(core, None, limits)
    if float_pass.error is None or float_pass.graph.frontier > 0:
        raise InputError(_CHANGED)
    float_pass.run(clock, with_moves=True)
    moves = PreferredMoves(float_pass, end_game.effort)
    if end_game.digest is not None and end_game.digest != moves.digest():
        raise InputError(_CHANGED)
    return moves
