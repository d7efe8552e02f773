"""The standard streams: every byte of a result is written, or the command says that it was not."""

import codecs
import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from typing import Any, BinaryIO

from ropas_exact.errors import RopasError

_IN_ASCII = {"…": "...", "→": "->", "≤": "<=", "≥": ">=", "±": "+-", "−": "-"}


class OutputError(RopasError):
    """Standard output failed. This is no OSError, which argparse would pass over in silence."""

    exit_status = 2


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    return _IN_ASCII.get(letter, ascii(letter)[1:-1]), error.start + 1


class _WholeWrites(io.RawIOBase):
    """Passes bytes on to a stream that may take only some, or to None for a closed one."""

    def __init__(self, stream: BinaryIO | None) -> None:
        self.stream = stream

    def writable(self) -> bool:
        return True

    def isatty(self) -> bool:
        return self.stream is not None and self.stream.isatty()

    def fileno(self) -> int:
        return super().fileno() if self.stream is None else self.stream.fileno()

    @contextmanager
    def _reported(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            # What is still in the buffer would make Python complain again when it exits.
            with suppress(OSError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self.fileno())
            if isinstance(error, BrokenPipeError):
                raise
            cause = f"{error.strerror or error}; the output is incomplete"
            raise OutputError(f"standard output: cannot write: {cause}") from None

    def write(self, data: Any) -> int:
        rest = memoryview(data)
        with self._reported():
            while rest:
                if self.stream is None:
                    raise OSError("it is closed")
                taken = self.stream.write(rest)
                if not taken:
                    raise OSError(os.strerror(errno.EAGAIN))
                rest = rest[taken:]
        return len(data)

    def flush(self) -> None:
        if self.stream is not None:
            with self._reported():
                self.stream.flush()


@contextmanager
def checked_streams() -> Iterator[None]:
    """Make a failed write raise OutputError, and spell out what an encoding lacks."""
    codecs.register_error("ropas", _spell_out)
    if isinstance(sys.stderr, io.TextIOWrapper):
        sys.stderr.reconfigure(errors="ropas")
    real = sys.stdout
    if real is not None and not isinstance(real, io.TextIOWrapper):  # the caller collects the text
        yield
        return
    if real is not None:
        real.flush()
    whole: Any = _WholeWrites(real.buffer if real else None)
    checked = io.TextIOWrapper(
        whole,
        encoding=real.encoding if real else "utf-8",
        errors="ropas",
        line_buffering=real is not None and bool(real.line_buffering),
        write_through=True,
    )
    with checked, redirect_stdout(checked):
        yield
