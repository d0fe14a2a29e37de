"""Compile a helper no further than its callers need, and optimise each kernel once, as a whole.

numba would optimise each helper as a program of its own and make machine code of it, only to do
both again inside each kernel. It would also compile it anew for each kind of integer that it is
called with. This module uses numba's private parts, so `pyproject.toml` caps numba's version.
"""

import functools
import inspect
from collections.abc import Callable
from typing import Any

from llvmlite.binding import Linkage
from numba import types
from numba.core import compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

INLINED: set[Callable[..., Any]] = set()
"""The helpers that are pasted into their callers."""


class _KernelLibrary(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """Helpers become private, so that unused arguments are dropped. numba's first round of
        passes is left out, since it serves only reference counting."""
        for function in self._final_module.functions:
            if function.linkage == Linkage.linkonce_odr:
                function.linkage = Linkage.internal
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class KernelCompiler(compiler.Compiler):
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = _KernelLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class _HelperLibrary(JITCodeLibrary):
    """Code that is only ever linked into kernels."""

    def _optimize_final_module(self) -> None:
        """The kernel is optimised as a whole."""

    def _finalize_final_module(self) -> None:
        self._finalized = True


def register_helper(function: Callable[..., Any], is_inlined: bool) -> None:
    """Let compiled code call the function, with positional arguments."""
    if is_inlined:
        INLINED.add(function)

    @functools.cache
    def compiled_for(arguments: tuple[Any, ...]) -> Any:
        return _compile(function, arguments)

    class Template(AbstractTemplate):
        key = staticmethod(function)

        def generic(self, arguments: tuple[Any, ...], _keywords: Any) -> Any:
            return compiled_for(_widened(function, arguments)).signature

    @lower_builtin(function, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        compiled = compiled_for(signature.args)
        context.add_linking_libs([compiled.library])
        return context.call_internal(builder, compiled.fndesc, signature, arguments)

    infer_global(function, types.Function(Template))


def _widened(function: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[Any, ...]:
    """Every integer that is annotated as `int` is passed in 64 bits, so one version serves all."""
    parameters = inspect.signature(function).parameters.values()
    return tuple(
        types.int64
        if parameter.annotation is int and isinstance(given, types.Integer)
        else types.unliteral(given)
        for parameter, given in zip(parameters, arguments, strict=True)
    )


def _compile(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    flags, target = compiler.Flags(), cpu_target.target_context
    flags.nrt, flags.error_model, flags.forceinline = False, "numpy", function in INLINED
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    library = _HelperLibrary(target.codegen(), function.__qualname__)
    return compiler.compile_extra(
        cpu_target.typing_context, target, function, arguments, None, flags, {}, library
    )
