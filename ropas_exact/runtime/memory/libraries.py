"""What loading each heavy library takes. One that runs out while it loads can abort the process."""

import os
import sys

from ropas_exact.runtime.memory.system import Size

# Megabytes by each measure with its first use, rounded up from Linux on x86-64, and the libraries
# that it loads in turn. Numba's figures cover compiling, which a first run must do, but for some
# 40 MB more that is then resident: the watch stops that in time.
_FOOTPRINTS: dict[str, tuple[Size, list[str]]] = {
    "numpy": (Size(13, 90, 45), []),
    "numba": (Size(150, 290, 120), ["numpy"]),
    "pandas": (Size(40, 60, 30), ["numpy"]),
    "ortools": (Size(20, 70, 5), []),
    "ortools.sat": (Size(15, 40, 25), ["ortools", "pandas"]),
    "flint": (Size(10, 30, 6), []),
    "sympy": (Size(38, 40, 38), ["flint"]),
    "networkx": (Size(16, 20, 12), []),
    "pygraphviz": (Size(8, 190, 12), []),
    "matplotlib": (Size(35, 90, 70), ["numpy"]),
    "distributed": (Size(30, 80, 60), ["numpy"]),
}
HEAVY = frozenset(_FOOTPRINTS)

# NumPy's OpenBLAS starts a thread for each core, with a stack and a buffer that stay untouched.
_BLAS_THREAD = Size(0, 43, 43)


def _with_needs(name: str) -> set[str]:
    return {name}.union(*map(_with_needs, _FOOTPRINTS[name][1]))


def _blas_threads() -> int:
    asked = os.environ.get("OPENBLAS_NUM_THREADS") or os.environ.get("OMP_NUM_THREADS") or ""
    cores = min(os.cpu_count() or 1, 64)
    return min(int(asked), cores) if asked.isdecimal() and int(asked) else cores


def footprint(name: str) -> Size:
    """Return the bytes that one of the HEAVY libraries would add to those already loaded."""
    missing = _with_needs(name) - sys.modules.keys()
    parts = [Size(0, 0, 0), *(_FOOTPRINTS[each][0] for each in missing)]
    if "numpy" in missing:
        parts += [_BLAS_THREAD] * (_blas_threads() - 1)
    return Size(*(1e6 * sum(measure) for measure in zip(*parts, strict=True)))
