"""Moving SIMD values to and from arrays."""

import operator
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from ibeta_bench.arrays import Vector
from ibeta_bench.compiled.jit import inline
from ibeta_bench.compiled.lanes import LANES, WIDTH, WORDS, SimdType, call_llvm, repeated

Block: TypeAlias = Any
"""Unchecked memory seen as SIMD values: `block[i]` is coordinate i of eight points."""

_ALIGNMENT = 8
_INDEX = ir.IntType(64)


class _BlockType(types.Type):
    def __init__(self, content: SimdType) -> None:
        super().__init__(f"Block({content})")
        self.content = content


@register_model(_BlockType)
class _BlockModel(models.PrimitiveModel):
    def __init__(self, manager: Any, block_type: _BlockType) -> None:
        super().__init__(manager, block_type, block_type.content.vector.as_pointer())


@type_callable(operator.getitem)
def _type_read(_: Any) -> Any:
    return lambda block, index: block.content if isinstance(block, _BlockType) else None


@type_callable(operator.setitem)
def _type_write(_: Any) -> Any:
    return lambda block, index, value: types.none if isinstance(block, _BlockType) and value == block.content else None


@lower_builtin(operator.getitem, _BlockType, types.Integer)
def _read(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(builder.gep(arguments[0], [arguments[1]]), align=_ALIGNMENT)


@lower_builtin(operator.setitem, _BlockType, types.Integer, SimdType)
def _write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    builder.store(arguments[2], builder.gep(arguments[0], [arguments[1]]), align=_ALIGNMENT)
    return context.get_dummy_value()


def _open(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """The data pointer and shape of the first argument."""
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return array.data, cgutils.unpack_tuple(builder, array.shape)


def _is_row(array: Any) -> bool:
    return bool(array.ndim == 1 and array.layout == "C" and array.dtype == types.float64)


def aligned_zeros(size: int, dtype: Any = np.float64) -> Any:
    """Zeros that start on a cache line, so that no SIMD value straddles two."""
    spare = np.zeros(size + WIDTH, dtype)
    start = -spare.ctypes.data % 64 // spare.itemsize
    return spare[start : start + size]


@intrinsic
def block_at(_: Any, array: Any, start: Any) -> Any:
    """The block that begins at the array's `start`-th SIMD value."""
    content = LANES if array.dtype == types.float64 else WORDS

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data, _ = _open(context, builder, signature, arguments)
        return builder.gep(builder.bitcast(data, content.vector.as_pointer()), [arguments[1]])

    return _BlockType(content)(array, types.int64), lower


@intrinsic
def item(_: Any, array: Any, index: Any) -> Any:
    """`array[index]` without the test for a negative index, which a tight loop cannot afford."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data, _ = _open(context, builder, signature, arguments)
        return builder.load(builder.gep(data, [arguments[1]]))

    return array.dtype(array, types.int64), lower


def _window(context: Any, builder: Any, signature: Any, arguments: Any) -> tuple[Any, Any, Any]:
    """For row[start : start + 8]: its address, whether it is whole, and which of its lanes exist."""
    data, (size,) = _open(context, builder, signature, arguments)
    address = builder.bitcast(builder.gep(data, [arguments[1]]), LANES.vector.as_pointer())
    left = builder.sub(size, arguments[1])
    exist = builder.icmp_signed("<", WORDS.vector(list(range(WIDTH))), repeated(builder, left))
    return address, builder.icmp_signed(">=", left, _INDEX(WIDTH)), exist


@intrinsic
def load(_: Any, row: Any, start: Any) -> Any:
    """row[start : start + 8], with zeros past the row's end."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address, whole, exist = _window(context, builder, signature, arguments)
        result = cgutils.alloca_once(builder, LANES.vector)
        with builder.if_else(whole, likely=True) as (inside, at_the_end):
            with inside:
                builder.store(builder.load(address, align=_ALIGNMENT), result)
            with at_the_end:
                operands = [address, cgutils.int32_t(_ALIGNMENT), exist, LANES.vector(None)]
                builder.store(call_llvm(builder, f"llvm.masked.load.v{WIDTH}f64.p0", LANES.vector, operands), result)
        return builder.load(result)

    return (LANES(row, types.int64), lower) if _is_row(row) else None


@intrinsic
def store(_: Any, row: Any, start: Any, value: Any) -> Any:
    """row[start : start + 8] = value, dropping what falls past the row's end."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address, whole, exist = _window(context, builder, signature, arguments)
        with builder.if_else(whole, likely=True) as (inside, at_the_end):
            with inside:
                builder.store(arguments[2], address, align=_ALIGNMENT)
            with at_the_end:
                operands = [arguments[2], address, cgutils.int32_t(_ALIGNMENT), exist]
                call_llvm(builder, f"llvm.masked.store.v{WIDTH}f64.p0", ir.VoidType(), operands)
        return context.get_dummy_value()

    return (types.none(row, types.int64, LANES), lower) if _is_row(row) else None


@intrinsic
def column(_: Any, points: Any, first: Any, coordinate: Any) -> Any:
    """points[first : first + 8, coordinate], the last point standing in for those past the end."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data, (count, dimension) = _open(context, builder, signature, arguments)
        last = builder.sub(count, _INDEX(1))
        result = LANES.vector(None)
        for offset in range(WIDTH):
            row = builder.add(arguments[1], _INDEX(offset))
            row = builder.select(builder.icmp_signed("<", row, last), row, last)
            address = builder.gep(builder.gep(data, [builder.mul(row, dimension)]), [arguments[2]])
            result = builder.insert_element(result, builder.load(address), cgutils.int32_t(offset))
        return result

    return (LANES(points, types.int64, types.int64), lower) if points.layout == "C" else None


@inline
def copy_row(source: Vector, target: Vector) -> None:
    for j in range(0, len(source), WIDTH):
        store(target, j, load(source, j))
