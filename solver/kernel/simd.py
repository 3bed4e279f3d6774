"""Gives Numba a SIMD type, the pack: eight numbers that each instruction works on together.

Numba finds vector instructions by itself only along a loop, and the scheme needs them across one.
A pack is LLVM's vector type, which becomes one AVX-512 register, two of AVX2 or four of NEON.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.cgutils import get_or_insert_function
from numba.core.typeconv import Conversion
from numba.extending import lower_builtin, lower_cast, models, register_model, type_callable

from solver import jit
from solver.kernel.tables import WIDTH

_DOUBLE, _INT = ir.DoubleType(), ir.IntType(32)
_DOUBLES = ir.VectorType(_DOUBLE, WIDTH)
_ARITHMETIC = {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}
_COMPARISONS = {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}


class PackType(types.Type):
    """The type of a pack. A plain number converts to a pack of eight equal values."""

    def can_convert_from(self, context: Any, other: types.Type) -> Conversion | None:
        return Conversion.safe if isinstance(other, types.Number) else None

    def unify(self, context: Any, other: types.Type) -> types.Type | None:
        return self if isinstance(other, types.Number) else None


class MaskType(types.Type):
    """The type of the result of comparing two packs."""


class PackedRecord(types.Record):
    """A record whose fields are packs."""

    @property
    def dtype(self) -> np.dtype:
        return np.dtype((np.void, self.size))  # NumPy has no type for a pack


PACK, MASK = PackType("pack"), MaskType("mask")


def register_packs() -> None:
    _register_storage()
    _register_tables()
    _register_arithmetic()
    _register_choices()


def _register_storage() -> None:
    bits = ir.VectorType(ir.IntType(1), WIDTH)
    register_model(PackType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _DOUBLES))
    register_model(MaskType)(lambda manager, kind: models.PrimitiveModel(manager, kind, bits))

    @lower_cast(types.Number, PackType)
    def repeat(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
        number = context.cast(builder, value, source, types.float64)
        in_first = builder.insert_element(_DOUBLES(ir.Undefined), number, _INT(0))
        return builder.shuffle_vector(in_first, in_first, ir.VectorType(_INT, WIDTH)(0))


def _register_tables() -> None:
    """Only the type changes: the same bytes are read as packs."""

    def packed(records: Any) -> Any:
        row = records.dtype
        fields = [(name, {"type": PACK, "offset": row.offset(name)}) for name in row.fields]
        return records.copy(dtype=PackedRecord(fields, row.size, aligned=False))

    register_model(PackedRecord)(models.RecordModel)
    type_callable(jit.in_packs)(lambda context: packed)
    lower_builtin(jit.in_packs, types.Array)(lambda context, builder, signature, values: values[0])


def _register_arithmetic() -> None:
    for name, instruction in _ARITHMETIC.items():
        for function in (getattr(operator, name), getattr(operator, f"i{name}")):
            _register(function, PACK(PACK, PACK), getattr(ir.IRBuilder, instruction))
    _register(min, PACK(PACK, PACK), lambda b, x, y: _call(b, "minnum", x, y))
    _register(max, PACK(PACK, PACK), lambda b, x, y: _call(b, "maxnum", x, y))
    _register(abs, PACK(PACK), lambda b, x: _call(b, "fabs", x))
    _register(math.sqrt, PACK(PACK), lambda b, x: _call(b, "sqrt", x))
    _register(math.exp, PACK(PACK), lambda b, x: _call(b, "exp", x))
    number = types.float64
    _register(jit.total, number(PACK), lambda b, x: _call(b, "vector.reduce.fadd", _DOUBLE(0), x))
    _register(operator.getitem, number(PACK, types.intp), ir.IRBuilder.extract_element)


def _register_choices() -> None:
    for name, sign in _COMPARISONS.items():
        function = getattr(operator, name)
        _register(function, MASK(PACK, PACK), lambda b, x, y, sign=sign: b.fcmp_ordered(sign, x, y))
    for condition, value in ((MASK, PACK), (types.boolean, PACK), (types.boolean, types.float64)):
        _register(jit.where, value(condition, value, value), ir.IRBuilder.select)
    bits = ir.IntType(WIDTH)
    _register(
        jit.everywhere,
        types.boolean(MASK),
        lambda b, mask: b.icmp_unsigned("==", b.bitcast(mask, bits), bits(-1)),
    )


def _register(function: Callable[..., Any], signature: Any, build: Callable[..., Any]) -> None:
    """`build` takes LLVM's builder and the arguments."""

    def choose(*given: types.Type) -> Any:
        # Numbers alone keep their own arithmetic.
        fits = _has_packs(given) == _has_packs(signature.args)
        return signature if fits and all(map(_stands_for, given, signature.args)) else None

    # Numba reads the count of arguments from the typer's own.
    typers = (lambda x: choose(x), lambda x, y: choose(x, y), lambda x, y, z: choose(x, y, z))
    type_callable(function)(lambda context: typers[len(signature.args) - 1])
    lower_builtin(function, *signature.args)(lambda _, builder, __, values: build(builder, *values))


def _has_packs(arguments: tuple[types.Type, ...]) -> bool:
    return PACK in arguments or MASK in arguments


def _stands_for(given: types.Type, wanted: types.Type) -> bool:
    is_numeric = isinstance(wanted, PackType | types.Number)
    return given == wanted or (is_numeric and isinstance(given, types.Number))


def _call(builder: Any, intrinsic: str, *values: Any) -> Any:
    """One of LLVM's own functions, whose result is of its first argument's type."""
    kind = ir.FunctionType(values[0].type, [value.type for value in values])
    function = get_or_insert_function(builder.module, kind, f"llvm.{intrinsic}.v{WIDTH}f64")
    return builder.call(function, values, fastmath=("fast",))
