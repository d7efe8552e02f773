"""The answers so far, in an SQLite file: each is stored whole or not at all, and only once."""

import json
import logging
import os
import re
import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from typing import Any

from ropas_exact.errors import InputError, located
from ropas_exact.runtime.atomic import FilePath, check_writable
from ropas_exact.runtime.batch.dependencies import Dependency, file_digest
from ropas_exact.runtime.batch.fingerprint import Fingerprint

_FORMAT = "ropas/1"
_ADVICE = "name a new file, or delete this one"
_OR_TRUST = f"{_ADVICE}; --resume-anyway (resume_anyway=True) takes its answers on trust"
_MIXED = "a version of the code that was taken on trust"

# Release 0.1 put a short digest of a function's source after its name.
_SOURCE_DIGEST = re.compile(r"(?<=[\w>]) [0-9a-f]{12}\b")


def _fingerprints(job: Mapping[str, Any]) -> list[Fingerprint]:
    return [job[key] for key in sorted(job) if isinstance(job[key], Fingerprint)]


def user_code(job: Mapping[str, Any]) -> str:
    """Return the digests of the user's code in a job, or "" if it has none."""
    return " ".join(each.code for each in _fingerprints(job) if each.code)


class Checkpoint:
    """The answers to one part of one job, by the number of their input."""

    def __init__(
        self, database: sqlite3.Connection, part: str, dependencies: set[Dependency]
    ) -> None:
        self._database = database
        self._part = part
        self._dependencies = dependencies

    def answers(self) -> Iterator[tuple[int, str]]:
        """Yield each stored answer, as JSON."""
        query = "SELECT item, answer FROM answers WHERE part = ?"
        return self._database.execute(query, (self._part,))

    def add(self, answers: Iterable[tuple[int, str]], dependencies: set[Dependency]) -> None:
        """Store answers, together with what they were worked out from."""
        with self._database as database:
            rows = [(self._part, item, text) for item, text in answers]
            database.executemany("INSERT OR IGNORE INTO answers VALUES (?, ?, ?)", rows)
            read = [(self._part, json.dumps(each)) for each in dependencies | self._dependencies]
            database.executemany("INSERT OR IGNORE INTO sources VALUES (?, ?)", read)

    def doubt(self) -> str | None:
        """Return why the stored answers may be stale, if they may."""
        rows = self._database.execute("SELECT source FROM sources WHERE part = ?", (self._part,))
        for name, digest in sorted((json.loads(text) for (text,) in rows), key=str):
            if digest is None:
                return f"its answers may depend on {name}, which cannot be checked for changes"
            if digest != file_digest(name):
                return f"its answers were worked out from {name}, which has changed"
        return None


def _described(database: sqlite3.Connection, description: str) -> list[Any]:
    """Return the rows that say whose the checkpoint is. An empty one becomes this job's."""
    with database:
        database.execute("BEGIN IMMEDIATE")
        if not database.execute("SELECT * FROM sqlite_master").fetchall():
            database.execute("CREATE TABLE job (format, description)")
            database.execute("INSERT INTO job VALUES (?, ?)", (_FORMAT, description))
            database.execute("CREATE TABLE answers (part, item, answer, PRIMARY KEY (part, item))")
    return database.execute("SELECT format, description FROM job").fetchall()


def _options(rows: list[Any]) -> list[Any]:
    """Return a job's rows without the user's code."""
    plain = r'"code": "[0-9a-f ]+", '
    return [(form, _SOURCE_DIGEST.sub("", re.sub(plain, "", str(text)))) for form, text in rows]


def _resumed(
    database: sqlite3.Connection, job: Mapping[str, Any], part: str, anyway: bool
) -> Checkpoint:
    code = {"code": user_code(job)} if user_code(job) else {}
    ours = [(_FORMAT, json.dumps({**job, **code}, sort_keys=True))]
    stored = _described(database, ours[0][1])
    if _options(stored) != _options(ours) or (stored != ours and not code):
        raise InputError(f"this checkpoint is for another question or other options; {_ADVICE}")
    if stored != ours and not anyway:
        raise InputError(
            "this checkpoint is for another question, or for another version of its code or "
            f"data; {_OR_TRUST}"
        )
    database.execute("CREATE TABLE IF NOT EXISTS sources (part, source, UNIQUE (part, source))")
    unseen = {name for each in _fingerprints(job) for name in each.unseen}
    unchecked = unseen | ({_MIXED} if stored != ours else set())
    checkpoint = Checkpoint(database, part, {(name, None) for name in unchecked})
    doubt = None if anyway else checkpoint.doubt()
    if doubt is not None:
        raise InputError(f"{doubt}; {_OR_TRUST}")
    if unseen and not anyway:
        message = "the checkpoint will resume only with --resume-anyway: %s cannot be fingerprinted"
        logging.getLogger("ropas_exact").warning(message, min(unseen))
    return checkpoint


@contextmanager
def open_checkpoint(
    path: FilePath | None, job: Mapping[str, Any], part: str, anyway: bool
) -> Iterator[Checkpoint | None]:
    """Yield the checkpoint in a file, if one is named. A file of anything else is left alone.

    With `anyway`, the user's code and data are not compared. The options always are.
    """
    name = "" if path is None else os.fspath(path)
    if not name:
        yield None
        return
    check_writable(name)
    try:
        with closing(sqlite3.connect(os.path.abspath(name))) as database:
            with located(name):
                checkpoint = _resumed(database, job, part, anyway)
            yield checkpoint
    except sqlite3.Error as error:
        raise InputError(f"{name}: cannot use it as a checkpoint: {error}") from None
