"""Sixteen float32 values as one numba value, so that kernels are vectorised by construction.

LLVM maps the type onto whatever the processor has: one AVX-512 register, two of AVX2, four of
NEON. `+`, `-` and `*` work lane by lane.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

# numba's own annotation takes the typing context for an argument of the call.
intrinsic: Callable[..., Any] = extending.intrinsic

# For indices and counts in kernels: numba would mix unsigned with signed into a float, and would
# compile a callee anew for a literal.
signed: Callable[[Any], Any] = np.int64

WIDTH = 16
_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)
_INDEX = ir.IntType(32)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_lanes = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def empty_lanes(count: int) -> np.ndarray:
    """An array of `count` by WIDTH whose rows do not straddle cache lines."""
    room = np.empty((count + 1) * WIDTH, np.float32)
    skip = -room.ctypes.data % 64 // 4
    return room[skip : skip + count * WIDTH].reshape(count, WIDTH)


def lanes_like(values: np.ndarray | float, count: int) -> np.ndarray:
    array = empty_lanes(count)
    array[:] = values
    return array


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    row = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(array.data, _VECTOR.as_pointer()), [row])


def _holds_lanes(array: Any) -> bool:
    return (array.dtype, array.ndim, array.layout) == (types.float32, 2, "C")


@intrinsic
def load(typing: Any, array: Any, row: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return (_lanes(array, row), build) if _holds_lanes(array) else None


@intrinsic
def store(typing: Any, array: Any, row: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)
        return context.get_dummy_value()

    return (types.none(array, row, _lanes), build) if _holds_lanes(array) else None


@intrinsic
def prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Ask for an element of a contiguous array ahead of its use."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, _INDEX, _INDEX, _INDEX])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, _INDEX(0), _INDEX(3), _INDEX(1)])
        return context.get_dummy_value()

    return types.none(array, types.intp), build


@intrinsic
def splat(typing: Any, number: Any) -> Any:
    """The number in every lane."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        single = context.cast(builder, arguments[0], signature.args[0], types.float32)
        first = builder.insert_element(_VECTOR(None), single, _INDEX(0))
        return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, WIDTH)(None))

    return _lanes(number), build


@intrinsic
def if_above(typing: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """`then` in the lanes where left > right, and `otherwise` in the rest."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", *arguments[:2]), *arguments[2:])

    return _lanes(_lanes, _lanes, _lanes, _lanes), build


@intrinsic
def any_above(typing: Any, left: Any, right: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered(">", *arguments), ir.IntType(WIDTH))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(_lanes, _lanes), build


def _choice(comparison: str) -> Any:
    def choose(typing: Any, left: Any, right: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.select(builder.fcmp_ordered(comparison, *arguments), *arguments)

        return _lanes(_lanes, _lanes), build

    return intrinsic(choose)


larger, smaller = _choice(">"), _choice("<")


def _fold(builder: Any, vector: Any, combine: Callable[[Any, Any], Any]) -> Any:
    """Combine a vector's halves until one lane is left."""
    width = WIDTH
    while width := width // 2:
        low, high = (
            builder.shuffle_vector(vector, vector, ir.VectorType(_INDEX, width)(list(half)))
            for half in (range(width), range(width, 2 * width))
        )
        vector = combine(low, high)
    return builder.extract_element(vector, _INDEX(0))


@intrinsic
def total(typing: Any, value: Any) -> Any:
    """The sum of the lanes, taken in float64 and in a fixed order."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        doubles = builder.fpext(arguments[0], ir.VectorType(ir.DoubleType(), WIDTH))
        return _fold(builder, doubles, builder.fadd)

    return types.float64(_lanes), build


@intrinsic
def highest_lane(typing: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def higher(left: Any, right: Any) -> Any:
            return builder.select(builder.fcmp_ordered(">", left, right), left, right)

        return _fold(builder, arguments[0], higher)

    return types.float32(_lanes), build


def _define(operation: Callable[..., Any], instruction: str) -> None:
    @type_callable(operation)
    def infer(context: Any) -> Any:
        return lambda left, right: _lanes if left == right == _lanes else None

    @lower_builtin(operation, _LanesType, _LanesType)
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return getattr(builder, instruction)(*arguments)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
