"""Which states get a row in the picture of a regimen, and which are folded away."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from gmpy2 import mpq

from ropas_exact.drawing.flow import Visit, chance_of_meeting, likeliest
from ropas_exact.drawing.wording import counted, percent, time_text

_ARROWS = 60  # more are a tangle, unless a state needs one to lead to it


class Transition(NamedTuple):
    """Going from one visit to the next, with the chance that a run does so."""

    chance: mpq
    source: Visit
    target: Visit


@dataclass(frozen=True, eq=False)
class Band:
    """The visits with one number of executed tasks, or with a run of numbers if none is shown.

    Attributes:
        chance: that a run meets one of those that are folded away.
    """

    with_rows: list[Visit]
    folded: list[Visit]
    chance: mpq

    @property
    def done(self) -> str:
        """The number of executed tasks, or their range."""
        first, last = ((self.with_rows or self.folded)[end].done for end in (0, -1))
        return str(first) if first == last else f"{first}–{last}"


def _split(visits: list[Visit], with_rows: Iterable[Visit]) -> list[list[Visit]]:
    levels = {visit.done for visit in with_rows}
    runs = groupby(visits, lambda visit: visit.done if visit.done in levels else None)
    return [list(run) for _, run in runs]


class RowSelection:
    """The likeliest visits in at most `most` rows, of which a band with none shown takes one.

    Attributes:
        numbers: the visits that are shown, counted from 1.
        arrows: the likeliest transitions between those.
        every_arrow: whether those are all the transitions between them.
    """

    def __init__(self, visits: list[Visit], most: int, least: mpq) -> None:
        chosen = likeliest(visits, most, least)
        while len(chosen) > 2:
            levels = {visit.done for visit in chosen}
            if len(chosen) + len(_split(visits, chosen)) - len(levels) <= most:
                break
            chosen.pop()
        with_rows = set(chosen)
        self.visits = visits
        self.bands: list[Band] = []
        for run in _split(visits, chosen):
            folded = [visit for visit in run if visit not in with_rows]
            kept = [visit for visit in run if visit in with_rows]
            self.bands.append(Band(kept, folded, chance_of_meeting(visits, folded)))
        in_order = [visit for visit in visits if visit in with_rows]
        self.numbers = {visit: number for number, visit in enumerate(in_order, 1)}
        transitions = [
            Transition(visit.chance * chance, visit, after)
            for visit in self.numbers
            for after, chance in visit.next_chances.items()
            if after in with_rows
        ]
        transitions.sort(key=lambda each: each.chance)
        likeliest_into = {each.target: each for each in transitions}  # the last one stays
        drawn = {*transitions[-_ARROWS:], *likeliest_into.values()}
        self.arrows = [each for each in transitions if each in drawn]
        self.every_arrow = len(self.arrows) == len(transitions)

    def summary(self) -> list[str]:
        """Return sentences on the time, and on what is shown and what is folded away."""
        time = self.visits[0].time
        visits = self.visits
        folded = [visit for visit in visits if visit not in self.numbers]
        takes = "may never finish" if time is None else f"takes {time_text(time)} rounds on average"
        reaches = f"It {takes}, and reaches {counted(len(visits), 'state')}"
        if any(visit.merged for visit in visits):
            reaches += " (those that it plays alike, with tasks renamed, count as one)"
        if not folded:
            return [f"{reaches}.", "None is folded away."]
        sentences = [
            f"{reaches}.",
            f"With {len(folded):,} of the less likely folded away, a run meets a folded state "
            f"with chance {percent(chance_of_meeting(visits, folded))}.",
        ]
        if time:
            spent = sum(visit.chance * visit.rounds for visit in folded)
            sentences.append(f"Folded states hold {percent(spent / time)} of the expected time.")
        return sentences
