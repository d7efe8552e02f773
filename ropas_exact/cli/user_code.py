"""Loading what a user names on the command line as FILE.py:NAME or MODULE:NAME."""

import importlib
import importlib.util
import os
import re
import sys
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from ropas_exact.errors import InputError, foreign_code, quoted


class _FreshLoader(SourceFileLoader):
    """Always reads the source. Cached bytecode misses an edit of equal length within a second."""

    def get_code(self, fullname: str) -> CodeType:
        return self.source_to_code(self.get_data(self.path), self.path)


def _run_file(where: str) -> ModuleType:
    import cloudpickle

    if not os.path.isfile(where):
        raise InputError(f"{where}: cannot read: there is no such file")
    name = "_ropas_user_code_" + re.sub(r"\W", "_", Path(where).stem)
    path = os.path.abspath(where)
    spec = importlib.util.spec_from_file_location(name, path, loader=_FreshLoader(name, path))
    assert spec is not None and spec.loader is not None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    sys.path.append(os.path.dirname(path))
    # Nor is bytecode left behind for the user's other files, which this one imports.
    usual = sys.dont_write_bytecode
    sys.dont_write_bytecode = True
    try:
        with foreign_code(where):
            spec.loader.exec_module(module)
    finally:
        sys.dont_write_bytecode = usual
    cloudpickle.register_pickle_by_value(module)  # a cluster's machines do not have the file
    return module


class UserCode:
    """The user's files and modules that one command has loaded. Each runs once.

    >>> code = UserCode()
    >>> code.load("math:gcd")(12, 18), [module.__name__ for module in code.modules]
    (6, ['math'])
    """

    def __init__(self) -> None:
        self._loaded: dict[str, ModuleType] = {}

    @property
    def modules(self) -> list[ModuleType]:
        """Those loaded so far, in order."""
        return list(self._loaded.values())

    def load(self, text: str) -> Any:
        """Return the object that FILE.py:NAME or MODULE:NAME names."""
        where, _, name = text.rpartition(":")
        if not where or not name.isidentifier():
            raise InputError(f"expected FILE.py:NAME or MODULE:NAME, not {quoted(text)}")
        is_file = where.endswith(".py")
        key = os.path.realpath(where) if is_file else where
        if key not in self._loaded:
            with foreign_code(f"importing {where}"):
                self._loaded[key] = _run_file(where) if is_file else importlib.import_module(where)
        if not hasattr(self._loaded[key], name):
            raise InputError(f"{where} does not define {quoted(name)}")
        return getattr(self._loaded[key], name)


def load_named(text: str) -> Any:
    """Run the file or import the module, and return the object of that name in it.

    >>> load_named("math:gcd")(12, 18)
    6
    """
    return UserCode().load(text)
