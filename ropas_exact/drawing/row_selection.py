"""What the picture of a regimen says: its rows, what is folded away, and the words for both."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby

from gmpy2 import mpq

from ropas_exact.drawing.flow import Visit, chance_of_meeting, likeliest
from ropas_exact.model.numerals import decimal_text, to_fraction

_ARROWS = 60  # more are a tangle, unless a state needs one to lead to it


def percent(chance: mpq) -> str:
    """Return a chance, rounded, but never to none or to all.

    >>> [percent(mpq(k, 10000)) for k in (0, 1, 123, 6667, 9999, 10000)]
    ['0%', '<0.1%', '1.2%', '67%', '>99%', '100%']
    """
    if 0 < chance < mpq(1, 1000):
        return "<0.1%"
    if mpq(99, 100) < chance < 1:
        return ">99%"
    tenths = round(chance * 1000)
    return f"{tenths // 10}.{tenths % 10}%" if 0 < tenths < 100 else f"{round(chance * 100)}%"


def chance_text(chance: mpq) -> str:
    """Return a chance as a fraction if that is short, and else as a percentage."""
    return str(chance) if chance.denominator < 10 else percent(chance)


def time_text(time: mpq | None) -> str:
    """Return an expected time to two places, or to three digits if it is large."""
    if time is None:
        return "inf"
    if time >= 1000:
        return decimal_text(to_fraction(time), 4 if time < 9999 else 3)
    hundredths = round(time * 100)
    return f"{hundredths // 100}.{hundredths % 100:02}"


def counted(count: int, noun: str) -> str:
    """Return a count with its noun."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


@dataclass(frozen=True, eq=False)
class Band:
    """The visits with one number of executed tasks, or with a run of numbers if none is shown.

    Attributes:
        chance: that a run meets one of those that are folded away.
    """

    shown: list[Visit]
    folded: list[Visit]
    chance: mpq

    @property
    def done(self) -> str:
        """The number of executed tasks, or their range."""
        first, last = ((self.shown or self.folded)[end].done for end in (0, -1))
        return str(first) if first == last else f"{first}–{last}"


def _split(visits: list[Visit], shown: Iterable[Visit]) -> list[list[Visit]]:
    levels = {visit.done for visit in shown}
    runs = groupby(visits, lambda visit: visit.done if visit.done in levels else None)
    return [list(run) for _, run in runs]


class Story:
    """The likeliest visits in at most `most` rows, of which a band with none shown takes one.

    Attributes:
        numbers: the visits that are shown, counted from 1.
        arrows: the likeliest moves between those, each with the chance that a run makes it.
        every_arrow: whether those are all the moves between them.
    """

    def __init__(self, visits: list[Visit], most: int, least: mpq) -> None:
        chosen = likeliest(visits, most, least)
        while len(chosen) > 2:
            levels = {visit.done for visit in chosen}
            if len(chosen) + len(_split(visits, chosen)) - len(levels) <= most:
                break
            chosen.pop()
        shown = set(chosen)
        self.visits, self.bands = visits, []
        for run in _split(visits, chosen):
            folded = [visit for visit in run if visit not in shown]
            kept = [visit for visit in run if visit in shown]
            self.bands.append(Band(kept, folded, chance_of_meeting(visits, folded)))
        self.numbers = {v: k for k, v in enumerate((v for v in visits if v in shown), 1)}
        moves = [
            (v.chance * p, v, w) for v in self.numbers for w, p in v.moves.items() if w in shown
        ]
        moves.sort(key=lambda move: move[0])
        kept_moves = {*moves[-_ARROWS:], *{move[2]: move for move in moves}.values()}
        self.arrows = [move for move in moves if move in kept_moves]
        self.every_arrow = len(self.arrows) == len(moves)

    def summary(self) -> list[str]:
        """Return sentences on the time, and on what is shown and what is folded away."""
        time, visits = self.visits[0].time, self.visits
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
