"""Names as a picture shows them: short, and no two alike."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import takewhile

from ropas_exact.core.recurrence import IDLE, Choice
from ropas_exact.files.escaping import plain

LONGEST = 34

_SHORT = 14  # names up to this long are left alone
_SEPARATORS = "._-:/ "


def _without_shared_ends(names: Sequence[str]) -> list[str]:
    """Return names without the whole words with which all of them start, or end."""

    def cut(texts: Sequence[str]) -> list[str]:
        columns = zip(*(text[:-1] for text in texts), strict=False)
        shared = "".join(each[0] for each in takewhile(lambda each: len(set(each)) == 1, columns))
        length = max(map(shared.rfind, _SEPARATORS)) + 1
        rest = [text[length:] for text in texts]
        return rest if any(map(str.isalpha, "".join(rest))) else list(texts)

    return [name[::-1] for name in cut([name[::-1] for name in cut(names)])]


def _last_parts(name: str, count: int) -> str:
    """Return the end of a qualified name, such as A.B.C. An extension or a number is no part."""
    starts = [
        0,
        *(match.end() for match in re.finditer(r"(?<=\w)(?:[./]|::?)(?=[^\W\d]\w{4})", name)),
    ]
    return name[starts[max(0, len(starts) - count)] :]


def _unpadded(name: str, attempt: int) -> str:
    """Return a name without the zeros before its numbers, and without a first word said twice."""
    if attempt > 1:
        return name
    return re.sub(r"^([^\W\d_]\w*?_)\1", r"\1", re.sub(r"(?<![\d.])000+(?=\d)", "", name))


def _without_middle(longest: int, name: str, attempt: int) -> str:
    """Return a name's two ends, in whole words if possible. Each attempt makes them longer."""
    longest += 4 * (attempt - 1)
    if len(name) <= longest:
        return name
    tail = name[-(longest // 3) - 1 :]
    tail = tail[min((at for at in map(tail[:-1].find, _SEPARATORS) if at >= 0), default=0) + 1 :]
    head = name[: longest - len(tail)]
    end = max(map(head.rfind, _SEPARATORS))
    return f"{head[: end if end > len(head) // 2 else -1]}…{tail}"


def _apart(names: Sequence[str], short: Callable[[str, int], str]) -> list[str]:
    """Return each name at the first attempt at which it looks like no other. Late ones keep it."""
    attempts = [1] * len(names)
    while True:
        shortened = [short(name, attempt) for name, attempt in zip(names, attempts, strict=True)]
        counts = Counter(map(plain, shortened))
        alike = [
            k for k, text in enumerate(shortened) if counts[plain(text)] > 1 and text != names[k]
        ]
        if not alike:
            return shortened
        for k in alike:
            attempts[k] += 1


def short_names(names: Sequence[str], longest: int = LONGEST) -> list[str]:
    """Return the names without what they share, their qualifiers, padding and long middles.

    >>> short_names(["FLOW.QC.STATS_1", "FLOW.MAP.STATS_1", "FLOW.MAP.INDEX_00002"])
    ['QC.STATS_1', 'MAP.STATS_1', 'INDEX_2']
    """
    if max(map(len, names), default=0) <= _SHORT:
        return list(names)
    names = _without_shared_ends(names) if len(names) > 1 else names
    for short in _last_parts, _unpadded, partial(_without_middle, longest):
        names = _apart(names, short)
    return list(names)


def stem(name: str) -> str:
    """Return a name without its numbers, which the tasks of one step of a workflow share."""
    return re.sub(r"\d+", "", name)


def wrapped(name: str, longest: int) -> list[str]:
    """Return a name in lines of about that length, broken after its separators.

    >>> wrapped("VCFTOOLS_TSTV_COUNT_32", 12)
    ['VCFTOOLS_TSTV_', 'COUNT_32']
    """
    lines = [""]
    words = re.split(f"(?<=[{re.escape(_SEPARATORS)}…])(?=\\w\\S{{2}})", name)
    for word in words:
        if len(lines[-1]) > 3 and len(lines[-1] + word) > max(longest + 2, *map(len, words)):
            lines.append("")
        lines[-1] += word
    return lines


def idle_text(names: Iterable[str]) -> str:
    """Return the word for a worker without a task, set apart from any task of that name."""
    taken = set(names)
    text = "idle"
    while text in taken:
        text = f"({text})"
    return text


def assignment_text(workers: Sequence[str], tasks: Sequence[str]) -> Callable[[Choice], str]:
    """Return the function that words an assignment, with short names and idle workers.

    >>> assignment_text(["u", "v"], ["a", "b"])((1, IDLE))
    'u → b, v idle'
    """
    workers = short_names(workers)
    tasks = short_names(tasks)
    return lambda choice: ", ".join(
        f"{worker} idle" if task == IDLE else f"{worker} → {tasks[task]}"
        for worker, task in zip(workers, choice, strict=True)
    )
