"""How functions are compiled, and the operations on words that Numba lacks."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core.cgutils import get_or_insert_function
from numba.extending import intrinsic

from ropas_exact.runtime.compiler.compilation import manage_compilation, source_digest
from ropas_exact.runtime.compiler.unsigned_indices import ForwardIndexing

Array = Any  # a NumPy array
Word = Any  # an unsigned 64-bit integer

# Numba compiles a function anew for each constant or width of integer that it is called with.
index: Callable[[Any], int] = np.int64  # type: ignore[assignment]

ZERO, ONE = np.uint64(0), np.uint64(1)
_ODD = np.uint64(0x9E3779B97F4A7C15)
_HALF = np.uint64(32)

# No fastmath: the error bounds are for IEEE operations in the order written. Most kernels
# allocate nothing, so they do without reference counts, which threads would fight over.
_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    "_nrt": False,
    "no_cfunc_wrapper": True,
    "pipeline_class": ForwardIndexing,
}


def _cached(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    source_digest(function.__module__)  # now, in case the file is edited while we run
    dispatcher = numba.njit(function, **options)
    manage_compilation(dispatcher, (__name__, ForwardIndexing.__module__))
    return dispatcher


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and keep the result on disk if there is a place."""
    return _cached(function, _OPTIONS)


def allocating_kernel(function: Callable[..., Any]) -> Any:
    """Compile a kernel that makes arrays of its own, and so needs reference counts."""
    return _cached(function, _OPTIONS | {"_nrt": True})


def inlined(function: Callable[..., Any]) -> Any:
    """Compile a function that only kernels call."""
    source_digest(function.__module__)
    return numba.njit(function, forceinline=True, no_cpython_wrapper=True, **_OPTIONS)


def _lowest_bit(context: Any, word: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(numba.boolean, False))

    return numba.int64(numba.uint64), build


def _count_bits(context: Any, word: Any) -> Any:
    return numba.int64(numba.uint64), lambda context, builder, _, words: builder.ctpop(words[0])


def _prefetch(context: Any, array: Any, place: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), ir.IntType(8).as_pointer())
        flags = [ir.IntType(32)(flag) for flag in (0, 3, 1)]  # read, keep, data
        kind = ir.FunctionType(ir.VoidType(), [each.type for each in (address, *flags)])
        builder.call(
            get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"), [address, *flags]
        )

    return numba.void(array, numba.int64), build


prefetch: Any = intrinsic(_prefetch)  # start loading an entry of a flat array
lowest_bit: Any = intrinsic(_lowest_bit)
count_bits: Any = intrinsic(_count_bits)


@inlined
def bit(task: int) -> Word:
    """Return a task's bit in its word, which is word `task >> 6`."""
    return ONE << np.uint64(task & 63)


@inlined
def mix(word: Word) -> Word:
    """Scramble a word. The results only ever suggest where to look."""
    word = (word ^ word >> _HALF) * _ODD
    word = (word ^ word >> _HALF) * _ODD
    return word ^ word >> _HALF
