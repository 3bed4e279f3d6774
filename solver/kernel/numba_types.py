"""Gives Numba types for the flux families, whose methods it can call, and for sets of tables."""

import inspect
from typing import Any

from numba import typeof, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import (
    NativeValue,
    lower_builtin,
    lower_getattr_generic,
    models,
    overload_method,
    register_model,
    type_callable,
    typeof_impl,
    unbox,
)

from solver.jit import with_parameters
from solver.kernel.any_family import Either
from solver.kernel.tables import NodeTables, State
from solver.models import FAMILIES


class FamilyType(types.NamedTuple):
    """A flux family. Numba does not call the methods of plain named tuples."""

    def __bool__(self) -> bool:
        return True  # Numba takes a family with no parameters for no `self` at all


class ReferenceType(types.Type):
    """The address of a named tuple. Numba would copy all of its arrays' headers at each call."""

    def __init__(self, target: types.NamedTuple) -> None:
        self.target = target
        super().__init__(f"reference({target.instance_class.__name__})")

    @property
    def key(self) -> types.NamedTuple:
        return self.target


def register_families(options: dict[str, Any]) -> None:
    """`options` are those with which their methods are compiled."""
    register_model(FamilyType)(models.TupleModel)
    families = [*FAMILIES.values(), Either]
    for family in families:
        typeof_impl.register(family)(
            lambda value, _: FamilyType([*map(typeof, value)], type(value))
        )
    members = {name: member for family in families for name, member in vars(family).items()}
    for name, member in members.items():
        if inspect.isfunction(member) and not name.startswith("_"):
            _register_method(name, inspect.signature(member), options)
    type_callable(with_parameters)(
        lambda _: (
            lambda family, values: FamilyType(
                [*map(types.unliteral, values)], family.instance_class
            )
        )
    )
    lower_builtin(with_parameters, FamilyType, types.BaseTuple)(
        lambda context, builder, signature, values: context.make_tuple(
            builder, signature.return_type, cgutils.unpack_tuple(builder, values[1])
        )
    )


def _register_method(name: str, signature: inspect.Signature, options: dict[str, Any]) -> None:
    def choose(family: Any, *arguments: Any) -> Any:
        return getattr(family.instance_class, name)

    choose.__dict__["__signature__"] = signature
    overload_method(FamilyType, name, strict=False, jit_options=options)(choose)


def register_references() -> None:
    for tables in (NodeTables, State):
        typeof_impl.register(tables)(
            lambda value, _: ReferenceType(types.NamedTuple([*map(typeof, value)], type(value)))
        )
    register_model(ReferenceType)(
        lambda manager, kind: models.PrimitiveModel(
            manager, kind, manager[kind.target].get_value_type().as_pointer()
        )
    )

    @unbox(ReferenceType)
    def copy_to_stack(kind: ReferenceType, given: Any, unboxer: Any) -> Any:
        native = unboxer.unbox(kind.target, given)
        address = cgutils.alloca_once_value(unboxer.builder, native.value)
        return NativeValue(address, native.is_error, native.cleanup)

    @infer_getattr
    class Fields(AttributeTemplate):
        key = ReferenceType

        def generic_resolve(self, kind: ReferenceType, name: str) -> types.Type:
            return kind.target[kind.target.fields.index(name)]

    @lower_getattr_generic(ReferenceType)
    def read(context: Any, builder: Any, kind: ReferenceType, address: Any, name: str) -> Any:
        place = kind.target.fields.index(name)
        return builder.load(cgutils.gep_inbounds(builder, address, 0, place))
