"""What a user's function reads while it runs, as Python's audit events report it."""

import hashlib
import importlib.util
import inspect
import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache, lru_cache
from typing import Any

from ropas_exact.runtime.batch.ownership import in_library, is_ours

# A file with the digest of its contents, or else words with None, for what cannot be checked.
Dependency = tuple[str, str | None]

_OUTSIDE = {
    **dict.fromkeys(("subprocess.Popen", "os.system", "os.posix_spawn"), "another program"),
    "socket.connect": "a network connection",
}
_NOT_DATA = ("/dev/", "/proc/", "/sys/")

_events: ContextVar[set[tuple[str, str]] | None] = ContextVar("events", default=None)


def _is_the_users_doing() -> bool:
    """Say whether the user's code is calling, and not through this toolkit or an import."""
    for frame, _ in traceback.walk_stack(inspect.currentframe()):
        module = frame.f_globals.get("__name__") or ""
        if not in_library(frame.f_code.co_filename):
            break
        if module != __name__ and (is_ours(module) or module.startswith("importlib.")):
            return False
    return True


def _note(event: str, arguments: tuple[Any, ...]) -> None:
    events = _events.get()
    if events is None:
        return
    if event in _OUTSIDE and _is_the_users_doing():
        events.add(("outside", _OUTSIDE[event]))
    elif event in ("open", "sqlite3.connect") and not isinstance(arguments[0], int):
        writes = event == "open" and arguments[2] & (os.O_WRONLY | os.O_CREAT)
        events.add(("write" if writes else "read", os.fsdecode(arguments[0])))


@cache
def _listen() -> None:
    sys.addaudithook(_note)


def file_digest(path: str) -> str:
    """Return a text that changes with a file's contents."""
    try:
        status = os.stat(path)
        if not os.path.isfile(path):
            return "not a file"
        return _contents(os.path.abspath(path), status.st_size, status.st_ctime_ns)
    except (OSError, ValueError):
        return "missing"


@lru_cache(1024)
def _contents(path: str, size: int, changed: int) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _data_files(paths: set[str]) -> Iterator[str]:
    for path in paths:
        if path.endswith(".pyc"):
            with suppress(ValueError):
                path = importlib.util.source_from_cache(path)
        cached = "__pycache__" in path or path.endswith((".nbi", ".nbc"))
        if not (cached or path.startswith(_NOT_DATA) or in_library(path)):
            yield path


@contextmanager
def watched_dependencies() -> Iterator[set[Dependency]]:
    """Yield a set that ends up with what was read inside. A file written there too is left out."""
    _listen()
    events: set[tuple[str, str]] = set()
    found: set[Dependency] = set()
    token = _events.set(events)
    try:
        yield found
    finally:
        _events.reset(token)
    read, written, outside = (
        {name for each, name in events if each == kind} for kind in ("read", "write", "outside")
    )
    found |= {(path, file_digest(path)) for path in _data_files(read - written)}
    found |= {(name, None) for name in outside}
