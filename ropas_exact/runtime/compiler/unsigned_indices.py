"""A compiler pipeline in which no index counts from the end.

Numba tests every signed index for being negative, which is half of the instructions in our inner
loops. This pass makes each index unsigned just before its use. Constant indices are left alone.
"""

from typing import Any

from numba import types
from numba.core import ir
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.untyped_passes import ReconstructSSA
from numba.extending import intrinsic

from ropas_exact.runtime.compiler.compilation import before_compiling_a_function


def _as_unsigned(context: Any, index: Any) -> Any:
    result = index
    if isinstance(index, types.Integer):
        result = types.uint64
    elif isinstance(index, types.BaseTuple) and all(isinstance(x, types.Integer) for x in index):
        result = types.UniTuple(types.uint64, len(index))

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.cast(builder, arguments[0], *signature.args, result)

    return result(index), build


_unsigned = intrinsic(_as_unsigned)


@register_pass(mutates_CFG=False, analysis_only=False)
class _UnsignedIndices(FunctionPass):
    _name = "ropas_unsigned_indices"

    def __init__(self) -> None:
        FunctionPass.__init__(self)

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            body = []
            for statement in block.body:
                use = statement.value if isinstance(statement, ir.Assign) else statement
                if isinstance(use, ir.SetItem) or (
                    isinstance(use, ir.Expr) and use.op == "getitem"
                ):
                    cast, index = (block.scope.make_temp(use.loc) for _ in range(2))
                    call = ir.Expr.call(cast, [use.index], (), use.loc)
                    body.append(ir.Assign(ir.Global("unsigned", _unsigned, use.loc), cast, use.loc))
                    body.append(ir.Assign(call, index, use.loc))
                    use.index = index
                body.append(statement)
            block.body = body
        return True


class ForwardIndexing(CompilerBase):
    """Numba's usual pipeline, with that pass."""

    def define_pipelines(self) -> list[Any]:
        before_compiling_a_function()
        passes = DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_UnsignedIndices, ReconstructSSA)
        passes.finalize()
        return [passes]
