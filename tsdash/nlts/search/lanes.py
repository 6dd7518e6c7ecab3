"""Sixteen numbers side by side, as one value that the processor keeps in vector registers.

An array of shape [n, LANES] holds n such values. In Python they are NumPy rows, and the functions below say what
each operation means. In compiled code they are LLVM vectors, so the kernels are vectorised by construction, with
whatever instructions the machine has. Lanes support + - * / < > among themselves and with plain numbers.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

LANES = 16
Lanes = NDArray[Any]
LaneArray = NDArray[Any]
Arrays = TypeVar("Arrays")


def lane_array(length: int, dtype: type) -> LaneArray:
    """Zeros that start on a cache line: a vector that straddles two lines takes twice as long to load."""
    size = length * LANES * np.dtype(dtype).itemsize
    raw = np.zeros(size + 64, np.uint8)
    start = -raw.ctypes.data % 64
    return raw[start : start + size].view(dtype).reshape(length, LANES)


def get(array: LaneArray, index: int) -> Lanes:
    return array[index].copy()


def put(array: LaneArray, index: int, value: Lanes | float) -> None:
    array[index] = value


def item(array: NDArray[Any], index: int) -> Any:
    """A plain number, counted flat. Compiled, it spares the allowance for a negative index, as `get` and `put` do."""
    return array.flat[index]


def borrowed(arrays: Arrays) -> Arrays:
    """The same array, or tuple with arrays, which its owner must keep alive.

    Compiled code then counts no references to it, which would take a tenth of a search.
    """
    return arrays


def zero(array: LaneArray) -> Lanes:
    """Zeros of the array's precision."""
    return np.zeros(LANES, array.dtype)


def where(condition: Lanes, chosen: Lanes, otherwise: Lanes | float) -> Lanes:
    return np.where(condition, chosen, otherwise).astype(chosen.dtype)


def sqrt(value: Lanes) -> Lanes:
    return np.sqrt(value)


def any_lane(condition: Lanes) -> bool:
    return bool(condition.any())


class _Vector(types.Type):
    def __init__(self, dtype: types.Type) -> None:
        self.dtype = dtype
        super().__init__(f"Lanes({dtype})")


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: _Vector) -> None:
        super().__init__(manager, vector, ir.VectorType(manager.lookup(vector.dtype).get_value_type(), LANES))


def _vector(context: Any, builder: Any, value: Any, given: types.Type, wanted: _Vector) -> Any:
    """The value itself, or a plain number repeated in every lane."""
    if isinstance(given, _Vector):
        return value
    empty = context.get_value_type(wanted)(ir.Undefined)
    first = builder.insert_element(empty, context.cast(builder, value, given, wanted.dtype), ir.IntType(32)(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(ir.IntType(32), LANES)(None))


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    array, index = signature.args[:2]
    data = context.make_array(array)(context, builder, args[0]).data
    rows = builder.bitcast(data, context.get_value_type(_Vector(array.dtype)).as_pointer())
    return builder.gep(rows, [context.cast(builder, args[1], index, types.intp)], inbounds=True)


def _intrinsic(builder: Any, name: str, dtype: Any, value: Any) -> Any:
    kind, name = ir.FunctionType(value.type, [value.type]), f"llvm.{name}.v{LANES}f{dtype.bitwidth}"
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [value])


def _define(function: Callable[..., Any], typer: Callable[..., Any], *arguments: Any) -> Callable[..., Any]:
    """Give a function its type in compiled code, and return the decorator for its code generator."""
    type_callable(function)(lambda context: typer)
    return lower_builtin(function, *arguments)


def _row_of(array: types.Type) -> _Vector | None:
    return _Vector(array.dtype) if isinstance(array, types.Array) and (array.ndim, array.layout) == (2, "C") else None


@_define(get, lambda array, index: _row_of(array), types.Array, types.Integer)
def _get(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.load(_address(context, builder, signature, args), align=4)


@_define(put, lambda array, index, value: _row_of(array) and types.none, types.Array, types.Integer, types.Any)
def _put(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    dtype = signature.args[0].dtype
    value = _vector(context, builder, args[2], signature.args[2], _Vector(dtype))
    # Unfenced, storing a `where` over one of its operands becomes a masked store: ten times as slow on AMD's AVX2.
    value = _intrinsic(builder, "arithmetic.fence", dtype, value)
    builder.store(value, _address(context, builder, signature, args), align=4)
    return context.get_dummy_value()


@_define(item, lambda array, index: array.dtype if array.layout == "C" else None, types.Array, types.Integer)
def _item(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.load(builder.gep(data, [args[1]], inbounds=True))


@_define(borrowed, lambda arrays: arrays, types.Any)
def _borrowed(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    def without_owner(kind: Any, value: Any) -> Any:
        if isinstance(kind, types.BaseTuple):
            members = zip(kind.types, cgutils.unpack_tuple(builder, value), strict=True)  # type: ignore[attr-defined]
            return context.make_tuple(builder, kind, [without_owner(*member) for member in members])
        if not isinstance(kind, types.Array):
            return value
        array = context.make_array(kind)(context, builder, value)
        array.meminfo = array.meminfo.type(None)
        return array._getvalue()

    return without_owner(signature.args[0], args[0])


@_define(zero, _row_of, types.Array)
def _zero(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return context.get_value_type(signature.return_type)(None)


@_define(where, lambda condition, chosen, otherwise: chosen, _Vector, _Vector, types.Any)
def _where(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    otherwise = _vector(context, builder, args[2], signature.args[2], signature.return_type)
    return builder.select(args[0], args[1], otherwise)


@_define(sqrt, lambda value: value, _Vector)
def _sqrt(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return _intrinsic(builder, "sqrt", signature.return_type.dtype, args[0])


@_define(any_lane, lambda condition: types.boolean, _Vector)
def _any_lane(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    bits = ir.IntType(LANES)
    return builder.icmp_unsigned("!=", builder.bitcast(args[0], bits), bits(0))


def _define_operator(function: Callable[..., Any], instruction: str) -> None:
    def operands(left: types.Type, right: types.Type) -> Any:
        return next((side for side in (left, right) if isinstance(side, _Vector)), None)

    def typer(left: types.Type, right: types.Type) -> Any:
        vector = operands(left, right)
        return _Vector(types.boolean) if vector and instruction in "<>" else vector

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        wanted = operands(*signature.args)
        left, right = (_vector(context, builder, args[i], signature.args[i], wanted) for i in range(2))
        if instruction in "<>":
            return builder.fcmp_ordered(instruction, left, right)
        return getattr(builder, instruction)(left, right, flags=["contract"])  # allows fused multiply-add, no more

    type_callable(function)(lambda context: typer)
    for pair in ((_Vector, _Vector), (_Vector, types.Number), (types.Number, _Vector)):
        lower_builtin(function, *pair)(generate)


for _function, _instruction in {
    operator.add: "fadd",
    operator.iadd: "fadd",
    operator.sub: "fsub",
    operator.isub: "fsub",
    operator.mul: "fmul",
    operator.truediv: "fdiv",
    operator.lt: "<",
    operator.gt: ">",
}.items():
    _define_operator(_function, _instruction)
