"""Writing a file so that a reader sees the old content or the new, never a part."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

from ropas_exact.errors import InputError

FilePath = str | os.PathLike[str]


@contextmanager
def atomic_file(path: FilePath) -> Iterator[BinaryIO]:
    """Yield a binary stream whose content replaces `path` if the block ends without an error."""
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            with open(path, "wb") as stream:  # a device or a pipe cannot be replaced
                yield stream
            return
        target = os.path.realpath(path)
        draft = os.path.join(os.path.dirname(target), f".ropas-{os.urandom(6).hex()}.part")
        try:
            with open(draft, "xb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            if os.path.exists(target):
                os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
            os.replace(draft, target)
        finally:
            if os.path.exists(draft):
                os.unlink(draft)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: cannot write: {error.strerror}") from None


def check_writable(path: FilePath | None) -> None:
    """Refuse a path that cannot be written, before the work whose result would be lost.

    >>> check_writable(".")
    Traceback (most recent call last):
    ropas_exact.errors.InputError: .: cannot write: it is a folder
    """
    if path is None or path == "-":
        return
    folder = os.path.dirname(os.path.realpath(path))
    if os.path.isdir(path):
        raise InputError(f"{os.fspath(path)}: cannot write: it is a folder")
    if not os.path.exists(path) and not (os.path.isdir(folder) and os.access(folder, os.W_OK)):
        raise InputError(f"{os.fspath(path)}: cannot write: its folder is missing or read-only")


def make_folder(path: FilePath) -> None:
    """Create a folder for results, unless it exists."""
    try:
        os.makedirs(path, exist_ok=True)
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: cannot make the folder: {error.strerror}") from None


def write_file(path: FilePath, content: str | bytes) -> None:
    """Replace `path` with the content. Text is written as UTF-8."""
    with atomic_file(path) as stream:
        stream.write(content.encode() if isinstance(content, str) else content)
