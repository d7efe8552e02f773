"""What happens around compiling a kernel: the cache on disk, the note to the user, and Ctrl-C.

Numba drops a cached kernel only when the kernel's own file changes, but a kernel also contains the
helpers and constants that it imports. So a digest of all of them goes into the cache's file name.
"""

import hashlib
import logging
import numbers
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.extending import is_jitted

from ropas_exact.runtime.clock import clock_paused, untimed

_DIGEST_LENGTH = 12


class _Thread(threading.local):
    """What a thread knows of the kernel that it is loading or compiling.

    Attributes:
        folder: where the kernel will be kept, or None if nowhere.
        until_done: what is entered here is left when the kernel is ready.
        ctrl_c: whether Ctrl-C was pressed, and is yet to be raised.
    """

    def __init__(self) -> None:
        self.folder: str | None = None
        self.until_done: ExitStack | None = None
        self.ctrl_c = False


_THREAD = _Thread()


@cache
def source_digest(module: str) -> bytes:
    """Return a digest of a module's file, as it was when first asked for."""
    file = getattr(sys.modules[module], "__file__", None)
    try:
        return hashlib.sha256(Path(file or "").read_bytes()).digest()
    except OSError:  # it is in an archive, which only an upgrade changes
        return module.encode()


def _module_compiled_in(value: object) -> str | None:
    """Return the module of a global whose definition can end up inside a kernel."""
    if is_jitted(value):
        return value.py_func.__module__  # type: ignore[attr-defined]
    if isinstance(value, type) and issubclass(value, tuple):  # a kernel knows its fields by place
        return value.__module__
    return None


def _constants_read_by(function: Any) -> list[object]:
    """Return the global numbers that a function names, wherever they were defined."""
    values = map(function.__globals__.get, function.__code__.co_names)
    return [value for value in values if isinstance(value, numbers.Number)]


@cache
def _digest_with_imports(module: str, compiler_modules: tuple[str, ...]) -> str:
    """Return a digest of all that the kernels of a module can be compiled from."""
    digest = hashlib.sha256()
    modules = list(dict.fromkeys([module, *compiler_modules]))
    for name in modules:  # the list grows as imported helpers are met
        digest.update(source_digest(name))
        for _, value in sorted(vars(sys.modules[name]).items()):
            if is_jitted(value):
                digest.update(repr(_constants_read_by(value.py_func)).encode())
            home = _module_compiled_in(value)
            if home is not None and home not in modules:
                modules.append(home)
    return digest.hexdigest()[:_DIGEST_LENGTH]


def _enable_cache(dispatcher: Any, compiler_modules: tuple[str, ...]) -> None:
    """Keep a kernel on disk under its digest, if some folder can be written to."""
    function = dispatcher.py_func
    checking = "checked" if numba.config.BOUNDSCHECK else "plain"
    name = f"{function.__name__}.{checking}"
    digest = _digest_with_imports(function.__module__, compiler_modules)
    function.__qualname__ = f"{name}.{digest}"  # which Numba names the cache's files after
    try:
        dispatcher.enable_caching()
    except RuntimeError:
        return
    stem = function.__module__.rpartition(".")[2]
    for file in Path(dispatcher.stats.cache_path).glob(f"{stem}.{name}.*.nb[ic]"):
        if digest not in file.name:
            with suppress(OSError):
                file.unlink()


@cache
def _say_once(message: str) -> None:
    logging.getLogger("ropas_exact").info(message)


def _say_not_kept() -> None:
    _say_once(
        "the compiled code cannot be kept, so every run compiles it again; "
        "set NUMBA_CACHE_DIR to a folder that you can write to"
    )


def before_compiling_a_function() -> None:
    """Stop the clock, explain the wait, and let a Ctrl-C through.

    A kernel that is on disk does not come here.
    """
    _raise_pending_ctrl_c()
    if _THREAD.until_done is not None:
        _THREAD.until_done.enter_context(clock_paused())
    if _THREAD.folder is None:
        _say_once("compiling the code that this run needs")
        _say_not_kept()
    else:
        _say_once(
            "compiling the code that this run needs and no earlier run did; "
            "it is kept for later runs (NUMBA_CACHE_DIR chooses the folder)"
        )


def _raise_pending_ctrl_c() -> None:
    if _THREAD.ctrl_c:
        _THREAD.ctrl_c = False
        raise KeyboardInterrupt


def _note_ctrl_c(number: int, frame: object) -> None:
    _THREAD.ctrl_c = True


@contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """Raise a Ctrl-C between two functions. LLVM calls back into Python, and would swallow it."""
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, _note_ctrl_c)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        _raise_pending_ctrl_c()


def manage_compilation(dispatcher: Any, compiler_modules: tuple[str, ...]) -> None:
    """Make a Numba function compile as this module describes, when it is first called.

    Args:
        compiler_modules: the modules that decide how any kernel is compiled.
    """
    compile_plainly: Callable[[Any], Any] = dispatcher.compile

    def compile(signature: Any) -> Any:
        with untimed(), _ctrl_c_held_back(), ExitStack() as until_done:
            # One kernel may call another, which is then compiled inside it.
            until_done.callback(setattr, _THREAD, "until_done", _THREAD.until_done)
            _THREAD.until_done = until_done
            if dispatcher.stats.cache_path is None:
                _enable_cache(dispatcher, compiler_modules)
            _THREAD.folder = dispatcher.stats.cache_path
            try:
                return compile_plainly(signature)
            except OSError:
                if not dispatcher.signatures:
                    raise
                _say_not_kept()  # it was compiled, and then the disk was full
                return compile_plainly(signature)

    dispatcher.compile = compile
