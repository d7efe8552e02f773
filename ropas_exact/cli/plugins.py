"""Loading a command, whose package may be broken or shadowed by a module of the user's."""

import importlib
import importlib.util
from pathlib import Path
from types import ModuleType

from ropas_exact.errors import InputError, LimitError

_DISTRIBUTION = "ropas-exact"
# The packages installed beside this one, each of which imports those before it.
_SIBLINGS = ["reductions", "papers"]
_HOME = Path(__file__).resolve().parents[2]


def declared() -> dict[str, str]:
    """Return the module of each command that a package declares."""
    from importlib import metadata  # it is slow to load, and the core commands do without it

    entries = metadata.entry_points(group="ropas_exact.commands")
    return {entry.name: entry.module for entry in entries}


def _is_as_installed(package: str, file: Path) -> bool:
    """Say whether a file has the digest that the installer recorded, if it recorded one."""
    import base64
    import hashlib
    from importlib import metadata

    for distribution in metadata.distributions(name=_DISTRIBUTION):
        for record in distribution.files or []:
            if record.parts == (package, file.name) and record.hash:
                digest = hashlib.new(record.hash.mode, file.read_bytes()).digest()
                return base64.urlsafe_b64encode(digest).rstrip(b"=").decode() == record.hash.value
    return True


def _other_owners(package: str) -> str:
    from importlib import metadata

    owners = set(metadata.packages_distributions().get(package, [])) - {_DISTRIBUTION}
    return " ".join(sorted(owners))


def _obstacle(package: str) -> str | None:
    """Say what `import package` would run in place of ours, and what to do, without running it."""
    ours = _HOME / package / "__init__.py"
    spec = importlib.util.find_spec(package)
    apart = f"install {_DISTRIBUTION} in a virtual environment of its own"
    reinstall = f"pip install --force-reinstall --no-deps {_DISTRIBUTION}"
    if spec is None or spec.origin is None:
        return f"{ours} is missing, as after uninstalling a package of that name: {reinstall}"
    if Path(spec.origin).resolve() != ours.resolve():
        owners = _other_owners(package)
        cure = f"Uninstall {owners}" if owners else "Rename it, or take its folder off PYTHONPATH"
        return f"{spec.origin} shadows our package `{package}`. {cure}, or {apart}"
    owners = "" if _is_as_installed(package, ours) else _other_owners(package)
    if owners:
        cure = f"Run `pip uninstall {owners}` and `{reinstall}`, or {apart}"
        return f"{ours} was overwritten by {owners}, which shadows our package `{package}`. {cure}"
    return None


def load_command(name: str, module: str) -> ModuleType:
    """Return a command's module, or raise InputError with what stands in its way."""
    package = module.partition(".")[0]
    unavailable = f"the command {name} is not available"
    needed = _SIBLINGS[: _SIBLINGS.index(package) + 1] if package in _SIBLINGS else []
    for obstacle in filter(None, map(_obstacle, needed)):
        raise InputError(f"{unavailable}: {obstacle}")
    try:
        return importlib.import_module(module)
    except (LimitError, MemoryError):
        raise
    except Exception as error:
        spec = importlib.util.find_spec(package)
        source = f" from {spec.origin}" if spec and spec.origin else ""
        raise InputError(
            f"{unavailable}: importing {module}{source} raised {type(error).__name__}: {error}"
        ) from error
