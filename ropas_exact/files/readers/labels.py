"""Naming the tasks of a graph whose nodes have both ids and labels."""

import html
import re
from collections import Counter
from collections.abc import Mapping
from typing import Literal

from ropas_exact.errors import InputError, quoted
from ropas_exact.files.source import note, remark
from ropas_exact.model.dag import Dag

# What a format's ids usually are: the names, a shorthand for the labels, or mere handles.
IdStyle = Literal["names", "shorthand", "handles"]

_SERIAL = re.compile(r"[npv]?\d+|n\d+(?:::n\d+)+")
_AMOUNT = re.compile(
    r"(?:[a-z]+ ?= ?)?[-+]?\.?\d++(?:[.,/]\d++)?(?:e[-+]?\d+)? ?"
    r"(?:%|[smhdw]|ms|(?:sec|second|min|minute|hr|hour|day|week)s?)?"
)
_INLINE = re.compile(r"</?(?:[biuos]|em|strong|font|span|su[bp]|code|small|a)\b[^<>]*+>", re.I)
_BREAKING = re.compile(
    r"<!--.*?(?:-->|\Z)"
    r"|</?(?:[bhv]r|t[rdh]|table|tbody|img|p|div|html|body|center|[uo]l|li|h\d)\b[^<>]*+>",
    re.IGNORECASE | re.DOTALL,
)


def unescaped(text: str) -> str:
    """Return the text with its character entities replaced. One needs its semicolon.

    >>> unescaped("caf&#233; &amp; R&not D")
    'café & R&not D'
    """
    return re.sub(r"&#?\w{1,32};", lambda entity: html.unescape(entity[0]), text)


def without_markup(text: str) -> str:
    """Return the words that an HTML label shows.

    >>> without_markup("<tr><td><b>m</b>ap</td><td>a &lt; b</td></tr>")
    'map a < b'
    """
    return " ".join(unescaped(_BREAKING.sub(" ", _INLINE.sub("", text))).split())


def with_task_names(
    dag: Dag, labels: Mapping[str, str | None], ids: IdStyle, choice: str | None
) -> Dag:
    """Return the dag under its labels, if the user's `choice` or else the file calls for them.

    >>> with_task_names(Dag([0, 1, 2]), {"0": "all", "1": "map", "2": "map"}, "names", None).tasks
    ('all', 'map (1)', 'map (2)')
    """
    if choice not in (None, "ids", "labels"):
        raise InputError(f"--names takes ids or labels, not {quoted(choice)}")
    given = {task: " ".join((labels.get(task) or "").split()) for task in dag.tasks}
    texts = {task: text or task for task, text in given.items()}
    if all(task == text for task, text in texts.items()):
        return dag
    if choice == "ids" or (choice is None and not _labels_are_names(given, ids)):
        remark("the tasks are named by their ids; --names labels takes their labels")
        return dag
    remark("the tasks are named by their labels; --names ids takes their ids")
    uses = Counter(texts.values())
    names = {task: text if uses[text] == 1 else f"{text} ({task})" for task, text in texts.items()}
    if len(set(names.values())) < len(names):
        raise InputError("the labels do not tell the tasks apart; give --names ids")
    return Dag(names.values(), [(names[u], names[v]) for u, v in dag.arcs])


def _labels_are_names(labels: dict[str, str], ids: IdStyle) -> bool:
    """Say whether the labels name the tasks better than the ids, which are the keys, do."""
    ids_are_serial = all(map(_SERIAL.fullmatch, labels))
    if ids == "names" and not (ids_are_serial and all(labels.values())):
        return False
    if not all(_AMOUNT.fullmatch(text) for text in labels.values() if text):
        return True
    # Numbers may be names or weights. They pass for names only if they could be a numbering,
    # and one that cannot be mistaken for that of the ids.
    is_numbering = len({text for text in labels.values() if text.isdecimal()}) == len(labels)
    if is_numbering and ids == "handles":
        return True
    ids_have_letters = not any(task.isdecimal() for task in labels)
    renumbers_from_one = labels == {str(number): str(number + 1) for number in range(len(labels))}
    if is_numbering and ids_are_serial and (ids_have_letters or renumbers_from_one):
        note("the labels are numbers, and name the tasks; if they are weights, give --names ids")
        return True
    note("the labels look like weights, so the ids name the tasks; if not, give --names labels")
    return False
