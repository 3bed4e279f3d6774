"""A shorter way through Numba's compiler, which halves the wait on the first start.

Numba optimises each function and makes machine code of it, and does both again in every caller.
All of the kernel's functions are inlined, so here only the outermost is finished.
"""

from typing import Any

from llvmlite import binding
from numba.core import typed_passes, untyped_passes
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import CompilerBase
from numba.core.compiler_machinery import PassManager

# The others serve closures, exceptions and array expressions, of which the kernel has none.
_PASSES = (
    untyped_passes.TranslateByteCode,
    untyped_passes.FixupArgs,
    untyped_passes.IRProcessing,
    untyped_passes.ReconstructSSA,
    typed_passes.NopythonTypeInference,
    typed_passes.PreLowerStripPhis,
    typed_passes.IRLegalization,
    typed_passes.NativeLowering,
    typed_passes.NoPythonBackend,
)


class _Library(JITCodeLibrary):
    """Optimises with LLVM's own passes, less those for long loops."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                passes = self._passes(level=1)
                passes.getFunctionPassManager().run(function, passes)

    def _optimize_final_module(self) -> None:
        passes = self._passes(level=3)
        passes.getModulePassManager().run(self._final_module, passes)

    def _passes(self, level: int) -> Any:
        # Most loops run two or three times, and the long ones work on packs already.
        options = binding.create_pipeline_tuning_options(level)
        options.loop_unrolling = options.loop_interleaving = options.loop_vectorization = False
        return binding.create_pass_builder(self._codegen._tm, options)


class _InnerLibrary(_Library):
    """Stays as LLVM's intermediate code."""

    def finalize(self) -> None:
        self._finalized = True
        # Numba writes to a variable of each function that it has compiled, so that must exist.
        variables = (each for each in self._final_module.global_variables if "Env" in each.name)
        module = binding.parse_assembly("\n".join(map(str, variables)))
        module.triple, module.data_layout = self._final_module.triple, self._codegen._data_layout
        self._codegen._add_module(module)


class _OuterLibrary(_Library):
    """Links in every function that its own calls, directly or indirectly."""

    def add_linking_library(self, library: Any) -> None:
        if library not in self._linking_libraries:
            super().add_linking_library(library)
            for each in library._linking_libraries if isinstance(library, _InnerLibrary) else ():
                self.add_linking_library(each)


class OuterPipeline(CompilerBase):
    """For a function that is called from Python, or by its address."""

    library: type = _OuterLibrary

    def define_pipelines(self) -> list[PassManager]:
        state = self.state
        state.library = self.library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        manager = PassManager("kernel")
        for each in _PASSES:
            manager.add_pass(each, each.name())
        manager.finalize()
        return [manager]


class InnerPipeline(OuterPipeline):
    """For a function that only compiled code calls."""

    library = _InnerLibrary
