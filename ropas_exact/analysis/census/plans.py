"""The first rounds worth trying on a poset, which depend only on dominance among its sources.

They are the state graph's patterns and placements, worked out once for all the posets whose
sources dominate one another alike.
"""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass

from ropas_exact.core.assignments import too_many_assignments
from ropas_exact.core.bitsets import mask_of, members
from ropas_exact.core.problem import Core
from ropas_exact.core.recurrence import Choice, Scalar, outcomes
from ropas_exact.graph.moves import placements
from ropas_exact.graph.patterns import Patterns
from ropas_exact.runtime.limits import Clock, Limits

# For each way to make progress, its chance and its position in a plan's `removals`.
Round = tuple[tuple[Hashable, int], ...]


@dataclass(frozen=True, eq=False)
class Plan:
    """What one step of the table needs.

    Attributes:
        removals: the bitsets of sources that a round can finish, and each kind of source alone.
        rounds: one of them is optimal.
        spread: those that use as many tasks as they can. One of them is the best such round.
    """

    removals: tuple[int, ...]
    rounds: tuple[Round, ...]
    spread: tuple[Round, ...]


class Plans(dict[tuple[int, ...], Plan]):
    """The plan for each dominance relation, given as each source's bitset of those as good.

    Args:
        core: the workers, on as many unrelated tasks as a poset can have sources.
        chance: converts a chance to the form in which rounds hold it.
    """

    def __init__(self, core: Core, chance: Callable[[Scalar], Hashable], limits: Limits) -> None:
        self._core, self._chance, self._limits = core, chance, limits
        self._patterns = Patterns(core, limits)
        self._outcomes: dict[Choice, list[tuple[Hashable, int]]] = {}

    def outcomes(self, choice: Choice) -> list[tuple[Hashable, int]]:
        """Return the chance of each non-empty bitset of tasks that an assignment can finish."""
        if choice not in self._outcomes:
            chances = outcomes(self._core.probabilities, 0, choice)
            self._outcomes[choice] = [(self._chance(a), d) for d, a in chances.items() if d]
        return self._outcomes[choice]

    def __missing__(self, dominance: tuple[int, ...]) -> Plan:
        relations = sorted(set(dominance), key=lambda mask: (mask.bit_count(), mask))
        kinds = [[j for j, mask in enumerate(dominance) if mask == each] for each in relations]
        masks = [mask_of(kind) for kind in kinds]
        places = {1 << kind[0]: place for place, kind in enumerate(kinds)}

        def place(done: int) -> int:
            """Of a kind only the number finished matters, so the first stand for the others."""
            pairs = zip(kinds, masks, strict=True)
            first = mask_of(j for kind, mask in pairs for j in kind[: (done & mask).bit_count()])
            return places.setdefault(first, len(places))

        rounds, spread, most = [], [], min(len(dominance), self._core.workers)
        clock = Clock(self._limits)
        for used, choice in self._choices(kinds, relations):
            clock.check()
            rounds.append(tuple((a, place(done)) for a, done in self.outcomes(choice)))
            if used == most:
                spread.append(rounds[-1])
        # The first is the one that the others are compared with, and it is usually the best.
        rounds.sort(key=lambda each: -len(each))
        plan = self[dominance] = Plan(tuple(places), tuple(rounds), tuple(spread))
        return plan

    def _choices(
        self, kinds: list[list[int]], relations: list[int]
    ) -> Iterator[tuple[int, Choice]]:
        """Yield each assignment worth trying, with the number of tasks that it uses."""
        patterns, number = self._patterns, {j: k for k, kind in enumerate(kinds) for j in kind}
        rooms = [min(len(kind), patterns.most_blocks) for kind in kinds]
        aboves = [tuple({number[j] for j in members(r)} - {k}) for k, r in enumerate(relations)]
        slots = [j for kind, room in zip(kinds, rooms, strict=True) for j in kind[:room]]
        if patterns.count(len(kinds), len(slots)) > self._limits.assignments:
            raise too_many_assignments(self._core.order, self._limits)
        shape = tuple(zip(rooms, aboves, strict=True))
        for pattern in patterns.usable(len(slots)):
            for placed in placements(shape, patterns.patterns[pattern], patterns.ordered):
                yield len(placed), patterns.choice(pattern, [slots[slot] for slot in placed])
