"""Pass a named tuple of arrays by its address.

numba passes a tuple field by field, and an array as seven fields. For the tables that makes hundreds of arguments in
each call, and most of the compiler's time goes into them.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numba.extending
from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate

Fields = TypeVar("Fields")
_extending: Any = numba.extending
_alloca_once_value: Any = cgutils.alloca_once_value


def by_reference(fields: Fields) -> Fields:
    """For the start of an entry point. The result has the same attributes, and lasts until that function ends."""
    return fields


class Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target})")


@_extending.register_model(Reference)
class _Pointer(_extending.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, models: Any, reference: Reference) -> None:
        super().__init__(models, reference, models.lookup(reference.target).get_value_type().as_pointer())


@_extending.infer_getattr
class _Attributes(AttributeTemplate):
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:  # type: ignore[override]
        return dict(zip(reference.target.fields, reference.target.types, strict=True)).get(name)


@_extending.type_callable(by_reference)  # type: ignore[untyped-decorator]
def _type_of_call(_context: Any) -> Callable[[Any], Reference]:
    return lambda fields: fields if isinstance(fields, Reference) else Reference(fields)


@_extending.lower_builtin(by_reference, types.Any)  # type: ignore[untyped-decorator]
def _take_address(_context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return arguments[0] if isinstance(signature.args[0], Reference) else _alloca_once_value(builder, arguments[0])


@_extending.lower_getattr_generic(Reference)  # type: ignore[untyped-decorator]
def _load_field(_context: Any, builder: Any, reference: Reference, address: Any, name: str) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, address, 0, reference.target.fields.index(name)))  # type: ignore[no-untyped-call]
