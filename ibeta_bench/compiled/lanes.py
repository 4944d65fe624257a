"""SIMD values for Numba: eight numbers that arithmetic treats as one.

A kernel written with them reads like the scalar formula and is vector code by construction. LLVM maps a value to
one AVX-512 register, two of AVX2, or four of NEON or SSE2. No lane ever depends on its neighbours, so a point's
value is the same in any batch.

`Lanes` holds floats, `Words` 64-bit unsigned integers, and `Mask` the outcome of a comparison. A plain number
next to any of them stands for eight copies of itself.
"""

import operator
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

Lanes: TypeAlias = Any
Words: TypeAlias = Any
Mask: TypeAlias = Any

WIDTH = 8


class SimdType(types.Type):
    def __init__(self, name: str, scalar: Any, element: Any) -> None:
        super().__init__(name)
        self.scalar = scalar
        self.vector = ir.VectorType(element, WIDTH)


@register_model(SimdType)
class _SimdModel(models.PrimitiveModel):
    def __init__(self, manager: Any, simd_type: SimdType) -> None:
        super().__init__(manager, simd_type, simd_type.vector)


LANES = SimdType("Lanes", types.float64, ir.DoubleType())
WORDS = SimdType("Words", types.uint64, ir.IntType(64))
MASK = SimdType("Mask", types.boolean, ir.IntType(1))


def repeated(builder: Any, scalar: Any, count: int = WIDTH) -> Any:
    """IR for a vector of copies of a scalar."""
    empty = ir.Constant(ir.VectorType(scalar.type, count), ir.Undefined)
    first = builder.insert_element(empty, scalar, cgutils.int32_t(0))
    return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(cgutils.int32_t, count), None))


def call_llvm(builder: Any, name: str, result: Any, arguments: Sequence[Any]) -> Any:
    """IR for a call of one of LLVM's own functions."""
    function_type = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, function_type, name), arguments)


def _lowering(emit: Callable[..., Any], kind: SimdType = LANES) -> Callable[..., Any]:
    """Code generation that widens plain numbers to `kind`, then calls `emit(builder, *operands)`."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        operands = [
            value
            if isinstance(given, SimdType)
            else repeated(builder, context.cast(builder, value, given, kind.scalar))
            for value, given in zip(arguments, signature.args, strict=True)
        ]
        return emit(builder, *operands)

    return lower


def _llvm(name: str) -> Callable[..., Any]:
    return lambda builder, *operands: call_llvm(builder, f"llvm.{name}.v{WIDTH}f64", LANES.vector, operands)


def _define_binary(symbol: Any, kind: SimdType, result: SimdType, emit: Callable[..., Any]) -> None:
    def typer(left, right):  # type: ignore[no-untyped-def]  # Numba matches the bare signature
        fits = all(side == kind or isinstance(side, types.Number) for side in (left, right))
        return result if fits and kind in (left, right) else None

    type_callable(symbol)(lambda _: typer)
    for sides in ((kind, kind), (kind, types.Number), (types.Number, kind)):
        lower_builtin(symbol, *sides)(_lowering(emit, kind))


def _define_unary(symbol: Any, kind: SimdType, emit: Callable[..., Any]) -> None:
    type_callable(symbol)(lambda _: lambda value: kind if value == kind else None)
    lower_builtin(symbol, kind)(_lowering(emit, kind))


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, left, right: builder.fcmp_ordered(sign, left, right)


def _define_operators() -> None:
    arithmetic = {
        LANES: {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"},
        WORDS: {"add": "add", "xor": "xor", "and": "and_", "or": "or_", "lshift": "shl", "rshift": "lshr"},
        MASK: {"and": "and_", "or": "or_"},
    }
    for kind, instructions in arithmetic.items():
        for name, instruction in instructions.items():
            for symbol in (f"__{name}__", f"__i{name}__"):
                _define_binary(getattr(operator, symbol), kind, kind, getattr(ir.IRBuilder, instruction))
    for name, sign in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
        _define_binary(getattr(operator, name), LANES, MASK, _comparison(sign))
    _define_unary(operator.neg, LANES, ir.IRBuilder.fneg)
    _define_unary(abs, LANES, _llvm("fabs"))
    _define_unary(operator.invert, MASK, ir.IRBuilder.not_)


_define_operators()


def _unary(emit: Callable[..., Any], result: SimdType = LANES) -> Any:
    return intrinsic(lambda _, x: (result(x), _lowering(emit)))


def _ternary(emit: Callable[..., Any]) -> Any:
    return intrinsic(lambda _, a, b, c: (LANES(a, b, c), _lowering(emit)))


def _limiter(sign: str) -> Any:
    lower = _lowering(lambda builder, x, limit: builder.select(builder.fcmp_ordered(sign, limit, x), limit, x))
    return intrinsic(lambda _, x, limit: (LANES(x, limit), lower))


splat = _unary(lambda builder, number: number)
"""Eight copies of a number."""
sqrt, floor, nearest_whole = (_unary(_llvm(name)) for name in ("sqrt", "floor", "rint"))
library_cos = _unary(_llvm("cos"))
"""The C library's cosine, lane by lane: slow, and right for any x."""
as_words = _unary(lambda builder, x: builder.bitcast(x, WORDS.vector), WORDS)
"""The bits of floats."""
as_lanes = _unary(lambda builder, x: builder.bitcast(x, LANES.vector), LANES)
muladd = _ternary(_llvm("fmuladd"))
"""a·b + c, fused where the CPU can."""
fused_muladd = _ternary(_llvm("fma"))
"""a·b + c with one rounding on every CPU."""
where = _ternary(ir.IRBuilder.select)
at_most, at_least = _limiter("<"), _limiter(">")
"""min(x, limit) and max(x, limit); a NaN in x stays."""


@intrinsic
def lane_numbers(_: Any) -> Any:
    """0, 1, …, 7."""
    return LANES(), _lowering(lambda builder: LANES.vector([float(lane) for lane in range(WIDTH)]))


@intrinsic
def any_lane(_: Any, mask: Any) -> Any:
    bits = ir.IntType(WIDTH)
    return types.boolean(mask), _lowering(
        lambda builder, value: builder.icmp_unsigned("!=", builder.bitcast(value, bits), bits(0))
    )


@intrinsic
def low_bits(_: Any, bits: Any) -> Any:
    """The mask whose lanes are the lowest eight bits of an integer."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        picked = builder.and_(repeated(builder, arguments[0]), WORDS.vector([1 << lane for lane in range(WIDTH)]))
        return builder.icmp_unsigned("!=", picked, WORDS.vector(None))

    return MASK(types.int64), lower


@intrinsic
def compare_bytes(_: Any, words: Any, byte: Any) -> Any:
    """Two 64-bit integers that mark which of the 64 bytes are below `byte`, and which equal it."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        octets = builder.bitcast(arguments[0], ir.VectorType(cgutils.int8_t, 64))
        limit = repeated(builder, builder.trunc(arguments[1], cgutils.int8_t), 64)
        marks = [builder.bitcast(builder.icmp_unsigned(sign, octets, limit), ir.IntType(64)) for sign in ("<", "==")]
        return context.make_tuple(builder, signature.return_type, marks)

    return types.UniTuple(types.int64, 2)(WORDS, types.int64), lower


@intrinsic
def lane(_: Any, x: Any, index: Any) -> Any:
    """One number out of the eight."""
    return x.scalar(x, types.int64), lambda context, builder, signature, arguments: builder.extract_element(*arguments)


@intrinsic
def polynomial(_: Any, x: Any, coefficients: Any) -> Any:
    """Σ c_k x^k for a tuple c, by Estrin's scheme, whose steps the CPU can overlap."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        power = arguments[0]
        terms = [repeated(builder, each) for each in cgutils.unpack_tuple(builder, arguments[1])]
        while len(terms) > 1:
            paired = [_llvm("fmuladd")(builder, terms[k + 1], power, terms[k]) for k in range(0, len(terms) - 1, 2)]
            terms = paired + terms[2 * len(paired) :]
            power = builder.fmul(power, power)
        return terms[0]

    return LANES(x, coefficients), lower
