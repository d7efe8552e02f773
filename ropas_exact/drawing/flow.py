"""The states that a regimen reaches, with their exact chances, and the likeliest of them."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from gmpy2 import mpq

from ropas_exact.core.problem import Core
from ropas_exact.core.recurrence import IDLE, Choice, failure_chances, outcomes
from ropas_exact.errors import LimitError
from ropas_exact.runtime.limits import Budget, Limits, most_states
from ropas_exact.runtime.progress import progress
from ropas_exact.solvers.evaluation import FractionGrowth


@dataclass(eq=False)
class Visit:
    """A state that is reached. It also stands for those that are played alike.

    Attributes:
        chance: that a run comes here.
        next_chances: the chance of each next visit, given that some task finishes.
        rounds: the expected stay, and `time` the expected rounds to the end. None is ∞.
        merged: whether it stands for another state too.
    """

    state: int
    choice: Choice
    chance: mpq
    merged: bool
    next_chances: dict["Visit", mpq] = field(default_factory=dict)
    rounds: mpq | None = None
    time: mpq | None = None

    @property
    def done(self) -> int:
        """The number of executed tasks."""
        return self.state.bit_count()


_Arrival = tuple[Visit | None, int, mpq]  # from where, in which state, and with what chance


def _arrive(arrivals: list[_Arrival], choose: Callable[[int], Choice]) -> Visit:
    """Return the visit of some arrivals, as the state that they most likely lead to."""
    chances: dict[int, mpq] = defaultdict(mpq)
    for source, state, chance in arrivals:
        chances[state] += chance * source.chance if source else chance
    state = max(chances, key=lambda each: (chances[each], -each))
    visit = Visit(state, choose(state), sum(chances.values(), mpq()), len(chances) > 1)
    for source, _, chance in arrivals:
        if source:
            source.next_chances[visit] = source.next_chances.get(visit, 0) + chance
    return visit


def follow(
    core: Core,
    choose: Callable[[int], Choice],
    representative: Callable[[int], int],
    start: int,
    limits: Limits,
) -> list[Visit]:
    """Return every visit: by the number of executed tasks, and then the likeliest first."""
    order = core.order
    budget = Budget(limits, "following the regimen")
    watch = FractionGrowth(limits)
    most, flag = most_states(limits, 2000 + order.size)
    waiting: dict[int, dict[int, list[_Arrival]]] = defaultdict(lambda: defaultdict(list))
    waiting[start.bit_count()][start].append((None, start, mpq(1)))
    visits: list[Visit] = []

    def play(state: int) -> Choice:
        return (IDLE,) * core.workers if state == order.everything else choose(state)

    with progress("states reached") as advance:
        while waiting:
            level = [_arrive(each, play) for each in waiting.pop(min(waiting)).values()]
            visits += sorted(level, key=lambda visit: (-visit.chance, visit.state))
            for visit in level:
                failures = failure_chances(core.probabilities, visit.choice).values()
                count = 2 ** sum(0 < chance < 1 for chance in failures)
                if max(count, len(visits)) > most:
                    raise LimitError(
                        f"the regimen reaches more than {most:,} states, the limit "
                        f"({flag} raises it). Start from a later state (--executed)"
                    )
                budget.spend(count)
                watch(visit.chance)
                chances = outcomes(core.probabilities, visit.state, visit.choice)
                leaving = mpq(1 - chances.pop(visit.state, 0))
                visit.rounds = 1 / leaving if leaving else None
                for after, chance in chances.items():
                    arrival = visit, after, chance / leaving
                    waiting[after.bit_count()][representative(after)].append(arrival)
                advance(1)
    for visit in reversed(visits):
        if visit.state == order.everything:
            visit.rounds = visit.time = mpq(0)
        elif visit.rounds is not None and all(
            after.time is not None for after in visit.next_chances
        ):
            visit.time = visit.rounds + sum(
                p * after.time for after, p in visit.next_chances.items()
            )
            watch(visit.time)
    return visits


def likeliest(visits: list[Visit], most: int, least: mpq) -> list[Visit]:
    """Return up to `most` visits: the start, the end, and again and again the likeliest next one.

    Those with a chance under `least` are passed over. If the regimen can get stuck, the likeliest
    place for that counts as an end.
    """
    ends = sorted(
        (visit for visit in visits if not visit.next_chances), key=lambda visit: -visit.chance
    )
    finished = [visit for visit in ends if visit.time is not None]
    stuck = [visit for visit in ends if visit.time is None]
    place = {visit: k for k, visit in enumerate(visits)}
    chosen = dict.fromkeys([visits[0], *finished, *stuck[:1]])
    seen = {visits[0]}
    frontier = [(-visits[0].chance, 0)]
    while frontier and len(chosen) < most:
        visit = visits[heapq.heappop(frontier)[1]]
        if visit.chance >= least:
            chosen[visit] = None
        for after in visit.next_chances.keys() - seen:
            seen.add(after)
            heapq.heappush(frontier, (-after.chance, place[after]))
    return list(chosen)[:most]


def chance_of_meeting(visits: list[Visit], among: Iterable[Visit]) -> mpq:
    """Return the chance that a run comes to at least one of some visits.

    Their chances add up to it only if no run meets two, as when they have equally many tasks done.
    """
    targets = set(among)
    total = mpq(0)
    if len({visit.done for visit in targets}) <= 1:
        return sum((visit.chance for visit in targets), total)
    unmet: dict[Visit, mpq] = defaultdict(mpq, {visits[0]: mpq(1)})
    for visit in visits:
        chance = unmet.pop(visit, 0)
        if visit in targets:
            total += chance
        elif chance:
            for after, p in visit.next_chances.items():
                unmet[after] += chance * p
    return total
