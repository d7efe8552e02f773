"""The statements of a DAGMan file."""

import re
from collections.abc import Iterator

from ropas_exact.errors import InputError

_WORD = re.compile(r""""([^"]*)"(?!\S)|'([^']*)'(?!\S)|(\S+)""")


def statements(text: str) -> Iterator[tuple[int, list[str]]]:
    """Yield each statement's line and words, without comments and inline submit descriptions.

    >>> list(statements('# two nodes\\nJOB "a b" {\\n  queue\\n} NOOP\\nJOB c \\\\\\n c.sub'))
    [(2, ['JOB', 'a b', '{', 'NOOP']), (5, ['JOB', 'c', 'c.sub'])]
    """
    words: list[str] = []
    first_line = 0
    closing = None  # inside a submit description, the word that ends it
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if closing is not None:
            if line.split()[:1] != [closing]:
                continue
            line = line.removeprefix(closing)
            closing = None
        elif line.startswith(("#", "//")):
            continue
        if not words:
            first_line = number
        words += map("".join, _WORD.findall(line.removesuffix("\\")))
        if not words or line.endswith("\\"):
            continue
        if line.endswith("{") or (words[-1].startswith("@=") and line):
            closing = "}" if line.endswith("{") else "@" + words[-1][2:]
            continue
        yield first_line, words
        words = []
    if closing is not None:
        raise InputError(
            f"line {first_line}: the submit description is never closed with {closing}"
        )
    if words:
        yield first_line, words
