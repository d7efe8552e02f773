"""Telling a bug in a user's code, which is an error, from a claim that is false."""

import os
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FunctionType
from typing import Any

from reductions.problem import Problem
from ropas_exact.errors import InputError, RopasError, file_of, users_line


class BugError(InputError):
    """A user's code broke. That shows nothing about a reduction, so it is no counterexample."""


def _is_refusal(error: Exception) -> bool:
    """Say whether a problem's own constructor raised a ValueError, to refuse its arguments."""
    frame, _ = list(traceback.walk_tb(error.__traceback__))[-1]
    in_constructor = frame.f_code.co_name in ("__init__", "__post_init__")
    of_problem = isinstance(frame.f_locals.get("self"), Problem)
    return isinstance(error, ValueError) and in_constructor and of_problem


def _place(error: Exception, source: Callable[..., Any] | None) -> str:
    """Return the last line of the user's that the error passed, or else where `source` begins."""
    if line := users_line(error, "<string>", os.path.dirname(__file__) + os.sep):
        return line
    if isinstance(source, FunctionType):
        code = source.__code__
        return f"from {file_of(code, source.__globals__)}, line {code.co_firstlineno}"
    last = traceback.extract_tb(error.__traceback__)[-1]
    return f"{last.filename}, line {last.lineno}"


@contextmanager
def bugs_reported(what: str, source: Callable[..., Any] | None = None) -> Iterator[None]:
    """Turn an exception of the code inside into a BugError, unless it is raised on purpose.

    The toolkit's own errors are, and so is a problem's ValueError, which becomes an InputError.

    Args:
        source: the function to name if no line of the user's ran, as when a witness map that it
            returned takes no argument.

    >>> with bugs_reported("the back map"):
    ...     len(5)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    reductions.bugs.BugError: the back map raised TypeError: object of type 'int' has no len() (...
    """
    try:
        yield
    except (RopasError, MemoryError):
        raise
    except Exception as error:
        kind = InputError if _is_refusal(error) else BugError
        cause = f"{type(error).__name__}: {error} ({_place(error, source)})"
        raise kind(f"{what} raised {cause}") from error
