"""What the operating system says about memory. All sizes are in bytes."""

import gc
import mmap
import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import NamedTuple


class Size(NamedTuple):
    """Memory by three measures: in use, mapped (`ulimit -v`), and writable (`ulimit -d`)."""

    resident: float
    mapped: float
    writable: float


def _read(path: str) -> str:
    """Return the text of a file of the kernel's, or nothing where it has no such file."""
    try:
        with open(path, "rb", buffering=0) as file:
            return os.fsdecode(file.read())
    except OSError:
        return ""


def _figure(text: str, name: str) -> int | None:
    found = re.search(rf"^{name}:?\s+(\d+)", text, re.MULTILINE)
    return int(found[1]) if found else None


def process_size() -> Size:
    """Return what this process holds."""
    if pages := _read("/proc/self/statm").split():
        return Size(*(int(pages[field]) * mmap.PAGESIZE for field in (1, 0, 5)))
    if sys.platform == "linux":  # without /proc, only the algorithms' own estimates count
        return Size(0, 0, 0)
    import psutil

    return Size(psutil.Process().memory_info().rss, 0, 0)


def process_caps() -> dict[str, int]:
    """Return the caps that `ulimit` has set, by the measure of `Size` that each bounds."""
    if sys.platform != "linux":  # the others do not enforce them
        return {}
    import resource

    kinds = {"mapped": resource.RLIMIT_AS, "writable": resource.RLIMIT_DATA}
    caps = {measure: resource.getrlimit(kind)[0] for measure, kind in kinds.items()}
    return {measure: cap for measure, cap in caps.items() if cap != resource.RLIM_INFINITY}


def machine_free() -> int | None:
    """Return how much more the machine can give, with its swap space."""
    if sys.platform != "linux":
        import psutil

        return int(psutil.virtual_memory().available + psutil.swap_memory().free)
    text = _read("/proc/meminfo")
    available = _figure(text, "MemAvailable")
    return None if available is None else 1024 * (available + (_figure(text, "SwapFree") or 0))


# For each version of control groups: the files of the cap and of the use, and the statistics
# that count cached files, which the kernel gives up before it kills.
_GROUP_FILES = {
    "cgroup2": ("memory.max", "memory.current", ("inactive_file", "active_file")),
    "cgroup": (
        "memory.limit_in_bytes",
        "memory.usage_in_bytes",
        ("total_inactive_file", "total_active_file"),
    ),
}


@cache
def _groups(process: str) -> list[tuple[str, str]]:
    """Return the version and the folder of the process's control groups, and of those above."""
    paths = {}
    for line in _read(f"{process}/cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or "memory" in controllers.split(","):
            paths["cgroup" if controllers else "cgroup2"] = path
    groups = []
    for line in _read(f"{process}/mountinfo").splitlines():
        mount, _, source = line.partition(" - ")
        version, options = source.split()[0], source.split()[-1].split(",")
        if version in paths and (version == "cgroup2" or "memory" in options):
            root, folder = mount.split()[3:5]
            names = [name for name in paths[version].removeprefix(root).split("/") if name]
            groups += [(version, os.path.join(folder, *names[:k])) for k in range(len(names) + 1)]
    return groups


def container_caps(process: str = "/proc/self") -> Iterator[tuple[int, int]]:
    """Yield each cap of a container or a batch job, and how much of it is still free."""
    for version, folder in _groups(process):
        cap_file, use_file, cached = _GROUP_FILES[version]
        cap = _read(f"{folder}/{cap_file}").strip()
        if cap.isdigit() and int(cap) < 2**60:
            statistics = _read(f"{folder}/memory.stat")
            used = int(_read(f"{folder}/{use_file}") or 0)
            used -= sum(_figure(statistics, name) or 0 for name in cached)
            yield int(cap), int(cap) - max(used, 0)


def _call_allocator(function: str, *arguments: int) -> None:
    """Call a function of the GNU C library's allocator, where there is one."""
    with suppress(ImportError, OSError, AttributeError, TypeError):
        import ctypes

        getattr(ctypes.CDLL(None), function)(*arguments)


def give_back() -> None:
    """Return to the system what the process has freed but still holds."""
    gc.collect()
    _call_allocator("malloc_trim", 0)


def share_one_heap() -> None:
    """Keep each new thread from mapping 64 MB for a heap of its own."""
    _call_allocator("mallopt", -8, 1)  # M_ARENA_MAX
