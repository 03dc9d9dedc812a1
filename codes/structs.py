"""Named state for kernels, which their subroutines share by reference, as C shares a struct.

numba passes a named tuple by value, at seven words an array. It cannot be changed, and a large one
makes every call slow to compile and to run. So a kernel takes a `struct`, which is a named tuple,
and hands its subroutines `structs.reference(it)`, which is one pointer. Through a reference:

- a number can be assigned, and keeps its value until the kernel returns, but no longer;
- an array can be written into, but not replaced;
- a struct within the struct is a reference too.

This is for kernels that allocate nothing. numba's own `structref` needs those that do.
"""

from collections import namedtuple
from typing import Any, TypeVar, cast, dataclass_transform
from zlib import crc32

from numba import extending, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate

_Class = TypeVar("_Class", bound=type)


@dataclass_transform()
def struct(cls: _Class) -> _Class:
    """Make a named tuple of the class's annotated fields."""
    fields = list(cls.__annotations__)
    defaults = [vars(cls)[field] for field in fields if field in vars(cls)]
    made = namedtuple(cls.__name__, fields, defaults=defaults, module=cls.__module__)  # type: ignore[misc]
    made.__doc__ = cls.__doc__
    return cast(_Class, made)


class _Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"&{target.instance_class.__name__}.{crc32(str(target).encode())}")

    @property
    def key(self) -> Any:
        return self.target

    def field(self, name: str) -> Any:
        kind = self.target[self.target.fields.index(name)]
        return _Reference(kind) if isinstance(kind, types.BaseNamedTuple) else kind

    def address(self, builder: Any, pointer: Any, name: str) -> Any:
        return cgutils.gep_inbounds(builder, pointer, 0, self.target.fields.index(name))


@extending.register_model(_Reference)
class _Pointer(extending.models.PrimitiveModel):
    def __init__(self, models: Any, kind: _Reference) -> None:
        super().__init__(models, kind, models.lookup(kind.target).get_value_type().as_pointer())


@extending.infer_getattr
class _Fields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, kind: _Reference, name: str) -> Any:  # type: ignore[override]
        return kind.field(name) if name in kind.target.fields else None


@extending.lower_getattr_generic(_Reference)
def _read(context: Any, builder: Any, kind: _Reference, pointer: Any, name: str) -> Any:
    address = kind.address(builder, pointer, name)
    return address if isinstance(kind.field(name), _Reference) else builder.load(address)


@extending.lower_setattr_generic(_Reference)
def _assign(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    (kind, given), (pointer, value) = signature.args, arguments
    value = context.cast(builder, value, given, kind.field(name))
    builder.store(value, kind.address(builder, pointer, name))


def _reference(context: Any, target: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return _Reference(target)(target), emit


reference: Any = extending.intrinsic(_reference)
