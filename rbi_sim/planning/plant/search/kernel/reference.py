"""Lets compiled functions share a named tuple by its address.

Numba passes a tuple by value. For one of thirty arrays that is two hundred words a call, which
makes the search several times slower to run and to compile.
"""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model


class Reference(types.Type):  # type: ignore[misc]
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(name=f"Reference({target.instance_class.__name__})")

    @property
    def key(self) -> Any:
        return self.target


register_model(Reference)(models.OpaqueModel)


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        return reference.target.types[reference.target.fields.index(name)]


def _load_field(context: Any, builder: Any, reference: Reference, address: Any, name: str) -> Any:
    whole = builder.bitcast(address, context.get_value_type(reference.target).as_pointer())
    return builder.load(
        cgutils.gep_inbounds(builder, whole, 0, reference.target.fields.index(name))
    )


def _take_address(_: Any, named_tuple: Any) -> Any:
    """The address holds for as long as the function that takes it runs."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = cgutils.alloca_once_value(builder, arguments[0])
        return builder.bitcast(address, context.get_value_type(signature.return_type))

    return Reference(named_tuple)(named_tuple), generate


lower_getattr_generic(Reference)(_load_field)
by_reference = intrinsic(_take_address)
