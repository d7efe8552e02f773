"""Whose a module or a file is: ours, Python's, an installed package's, or the user's."""

import hashlib
import importlib.util
import os
import site
import sys
import sysconfig
from functools import cache
from pathlib import Path

# Their code goes by name alone, so that a checkpoint outlives the release that wrote it.
OURS = ("ropas_exact", "reductions", "papers")


@cache
def _library_folders() -> tuple[str, ...]:
    paths = map(sysconfig.get_path, ("stdlib", "platstdlib", "purelib", "platlib"))
    beside = Path(__file__).parents[3]
    folders = [*paths, *site.getsitepackages(), site.getusersitepackages()]
    folders += [str(beside / name) for name in OURS]
    return tuple(os.path.join(os.path.realpath(folder), "") for folder in folders)


def in_library(path: str) -> bool:
    """Say whether a file came with Python, with this toolkit or with an installed package."""
    if path.startswith("<"):  # the code is built into Python, or was typed at a prompt
        return path.startswith("<frozen ")
    return os.path.realpath(path).startswith(_library_folders())


def is_ours(module: str | None) -> bool:
    """Say whether a module is part of this toolkit."""
    return (module or "").partition(".")[0] in OURS


def _places(package: str) -> list[str] | None:
    """Return the folders or the file of a top-level module, without importing it."""
    if (module := sys.modules.get(package)) is not None:
        file = getattr(module, "__file__", None)
        return list(getattr(module, "__path__", [])) or ([file] if file else None)
    spec = importlib.util.find_spec(package) if package else None
    if spec is None:
        return None
    return list(spec.submodule_search_locations or []) or [spec.origin or ""]


def library_of(module: str | None) -> str | None:
    """Return a text for the library that has a module, or None if the module is the user's.

    For an installed package it changes with the package's code.
    """
    package = (module or "").partition(".")[0]
    if package in OURS or package in sys.builtin_module_names:
        return package
    places = _places(package)
    if not places or not all(map(in_library, places)):
        return None
    return package if package in sys.stdlib_module_names else _package_digest(tuple(places))


@cache
def _package_digest(places: tuple[str, ...]) -> str:
    digest = hashlib.sha256()
    for place in map(Path, places):
        for file in sorted(place.rglob("*.py")) if place.is_dir() else [place]:
            digest.update(hashlib.sha256(file.read_bytes()).digest())
    return digest.hexdigest()
