"""Telling a bug in a user's code, which is an error, from a claim that is false."""

import os
import sysconfig
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import CodeType, FunctionType
from typing import Any

import ropas_exact
from reductions.problem import Problem
from ropas_exact.errors import InputError, RopasError


class BugError(InputError):
    """A user's code broke. That shows nothing about a reduction, so it is no counterexample."""


def _is_refusal(error: Exception) -> bool:
    """Say whether a problem's own constructor raised a ValueError, to refuse its arguments."""
    frame, _ = list(traceback.walk_tb(error.__traceback__))[-1]
    in_constructor = frame.f_code.co_name in ("__init__", "__post_init__")
    of_problem = isinstance(frame.f_locals.get("self"), Problem)
    return isinstance(error, ValueError) and in_constructor and of_problem


def _file(code: CodeType, module_names: dict[str, Any]) -> str:
    """Return the file of some code. On the way to another process, cloudpickle may blank it."""
    if code.co_filename == "<dynamic-code>":
        return str(module_names.get("__file__", code.co_filename))
    return code.co_filename


def _place(error: Exception, source: Callable[..., Any] | None) -> str:
    """Return the last line of the user's that the error passed, or else where `source` begins."""
    packages = (os.path.dirname(file) + os.sep for file in (__file__, ropas_exact.__file__))
    libraries = map(sysconfig.get_path, ("stdlib", "purelib", "platlib"))
    not_theirs = ("<frozen", "<string>", *packages, *libraries)
    passed = [
        (_file(frame.f_code, frame.f_globals), line)
        for frame, line in traceback.walk_tb(error.__traceback__)
    ]
    for file, line in reversed(passed):
        if not file.startswith(not_theirs):
            return f"{file}, line {line}"
    if isinstance(source, FunctionType):
        code = source.__code__
        return f"from {_file(code, source.__globals__)}, line {code.co_firstlineno}"
    return "{}, line {}".format(*passed[-1])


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
