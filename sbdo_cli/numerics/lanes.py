"""A numba type for eight doubles that are computed side by side.

Code written with `Lanes` reads like scalar code and is always vectorised. Each lane gets plain IEEE
operations in the order written, so the bits depend neither on the processor nor on the other lanes.
A comparison gives a mask, which `select` uses in place of a branch. A `Pack` is eight points:
`x[i]` is their i-th coordinate. All of this exists in compiled code only.
"""

import operator
from collections.abc import Callable, MutableSequence
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, lower_cast, models, register_model, type_callable

from sbdo_cli.numerics.arrays import WIDTH, Floats
from sbdo_cli.numerics.jit import inlined
from sbdo_cli.numerics.numba_internals import Conversion, cgutils

# To a type checker, a vector behaves as a number.
Lanes: TypeAlias = float
Pack: TypeAlias = MutableSequence[float]

_DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
_WORDS = ir.VectorType(ir.IntType(64), WIDTH)
_FLAGS = ir.VectorType(ir.IntType(1), WIDTH)
_NUMBERS = (types.Float, types.Integer)


class _LanesType(types.Type):
    def unify(self, context: Any, other: Any) -> Any:
        return self if isinstance(other, _NUMBERS) else None

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if isinstance(other, _NUMBERS) else None


class _MaskType(types.Type):
    pass


class _PackType(types.Type):
    pass


_lanes, _mask, _pack = _LanesType("Lanes"), _MaskType("Mask"), _PackType("Pack")

register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _DOUBLES))
register_model(_MaskType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _FLAGS))
register_model(_PackType)(
    lambda manager, kind: models.StructModel(
        manager, kind, [("start", types.CPointer(types.float64)), ("length", types.intp)]
    )
)


@lower_cast(types.Float, _LanesType)
@lower_cast(types.Integer, _LanesType)
def _broadcast(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    value = context.cast(builder, value, source, types.float64)
    first = builder.insert_element(_DOUBLES(ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)([0] * WIDTH))


def _operator(operation: Any, signature: Any, emit: Callable[..., Any]) -> None:
    """Define a Python operator for the new types; a plain number may stand in for a vector."""

    def typed(*given: Any) -> Any:
        ours = any(kind in (_lanes, _mask, _pack) for kind in given)
        fits = len(given) == len(signature.args) and all(
            kind == wanted
            or (wanted == _lanes and isinstance(kind, _NUMBERS))
            or (wanted == types.intp and isinstance(kind, types.Integer))
            for kind, wanted in zip(given, signature.args, strict=True)
        )
        return signature if ours and fits else None

    # numba reads the typer's parameters, so each arity is spelt out.
    typers = {1: lambda a: typed(a), 2: lambda a, b: typed(a, b), 3: lambda a, b, c: typed(a, b, c)}
    type_callable(operation)(lambda context: typers[len(signature.args)])
    lower_builtin(operation, *signature.args)(lambda context, builder, _, values: emit(builder, *values))


def _function(signature: Any, emit: Callable[..., Any]) -> Any:
    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return emit(builder, *values)

    definitions = {
        1: lambda context, a: (signature, lower),
        2: lambda context, a, b: (signature, lower),
        3: lambda context, a, b, c: (signature, lower),
    }
    return intrinsic(definitions[len(signature.args)])


def _llvm_function(name: str) -> Callable[..., Any]:
    def emit(builder: Any, value: Any) -> Any:
        kind = ir.FunctionType(_DOUBLES, [_DOUBLES])
        declared = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64")
        return builder.call(declared, [value])

    return emit


def _on_bits(instruction: Callable[..., Any]) -> Callable[..., Any]:
    return lambda builder, *values: builder.bitcast(
        instruction(builder, *(builder.bitcast(value, _WORDS) for value in values)), _DOUBLES
    )


def _comparison(symbol: str) -> Callable[..., Any]:
    compare = ir.IRBuilder.fcmp_unordered if symbol == "!=" else ir.IRBuilder.fcmp_ordered
    return lambda builder, a, b: compare(builder, symbol, a, b)


def _row(builder: Any, points: Any, index: Any) -> Any:
    return builder.gep(builder.bitcast(builder.extract_value(points, 0), _DOUBLES.as_pointer()), [index])


def _store(builder: Any, points: Any, index: Any, value: Any) -> Any:
    builder.store(value, _row(builder, points, index), align=8)
    return cgutils.voidptr_t(None)


_unary, _binary = _lanes(_lanes), _lanes(_lanes, _lanes)

for _plain, _in_place, _instruction in [
    (operator.add, operator.iadd, ir.IRBuilder.fadd),
    (operator.sub, operator.isub, ir.IRBuilder.fsub),
    (operator.mul, operator.imul, ir.IRBuilder.fmul),
    (operator.truediv, operator.itruediv, ir.IRBuilder.fdiv),
]:
    _operator(_plain, _binary, _instruction)
    _operator(_in_place, _binary, _instruction)
for _symbol, _name in {"<": "lt", "<=": "le", ">": "gt", ">=": "ge", "==": "eq", "!=": "ne"}.items():
    _operator(getattr(operator, _name), _mask(_lanes, _lanes), _comparison(_symbol))
_operator(operator.and_, _mask(_mask, _mask), ir.IRBuilder.and_)
_operator(operator.or_, _mask(_mask, _mask), ir.IRBuilder.or_)
_operator(operator.neg, _unary, ir.IRBuilder.fneg)
_operator(abs, _unary, _llvm_function("fabs"))
_operator(len, types.intp(_pack), lambda builder, points: builder.extract_value(points, 1))
_operator(operator.getitem, _lanes(_pack, types.intp), lambda b, x, i: b.load(_row(b, x, i), align=8))
_operator(operator.setitem, types.none(_pack, types.intp, _lanes), _store)


@type_callable(operator.pow)
def _type_power(context: Any) -> Any:
    def typer(base: Any, exponent: Any) -> Any:
        whole = isinstance(exponent, types.IntegerLiteral) and exponent.literal_value > 0
        return _lanes(_lanes, exponent) if base == _lanes and whole else None

    return typer


@lower_builtin(operator.pow, _LanesType, types.IntegerLiteral)
def _power(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    result = values[0]
    for bit in f"{signature.args[1].literal_value:b}"[1:]:
        result = builder.fmul(result, result)
        if bit == "1":
            result = builder.fmul(result, values[0])
    return result


sqrt = _function(_unary, _llvm_function("sqrt"))
floor = _function(_unary, _llvm_function("floor"))
splat = _function(_unary, lambda builder, value: value)
lane = _function(types.float64(_lanes, types.intp), ir.IRBuilder.extract_element)
select = _function(_lanes(_mask, _lanes, _lanes), ir.IRBuilder.select)
any_lane = _function(
    types.boolean(_mask),
    lambda b, mask: b.icmp_unsigned("!=", b.bitcast(mask, ir.IntType(WIDTH)), ir.IntType(WIDTH)(0)),
)
# The mask as an integer, with bit k for lane k.
lanes_where = _function(
    types.intp(_mask), lambda b, mask: b.zext(b.bitcast(mask, ir.IntType(WIDTH)), ir.IntType(64))
)
# As with the processor's own instructions, the second operand comes back if either is NaN.
minimum = _function(_binary, lambda b, x, y: b.select(b.fcmp_ordered("<", x, y), x, y))
maximum = _function(_binary, lambda b, x, y: b.select(b.fcmp_ordered(">", x, y), x, y))

bits_or = _function(_binary, _on_bits(ir.IRBuilder.or_))
bits_xor = _function(_binary, _on_bits(ir.IRBuilder.xor))
lowest_bit_to_sign = _function(_unary, _on_bits(lambda b, x: b.shl(x, _WORDS([63] * WIDTH))))
lowest_bits_to_exponent = _function(_unary, _on_bits(lambda b, x: b.shl(x, _WORDS([52] * WIDTH))))
exponent_to_lowest_bits = _function(_unary, _on_bits(lambda b, x: b.lshr(x, _WORDS([52] * WIDTH))))
fraction_bits = _function(_unary, _on_bits(lambda b, x: b.and_(x, _WORDS([2**52 - 1] * WIDTH))))


@intrinsic
def pack_at(context: Any, start: Any, offset: Any, length: Any) -> Any:
    """The `length` vectors that begin `offset` vectors into a C-ordered array or a pointer."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = values[0]
        if isinstance(start, types.Array):
            data = context.make_array(start)(context, builder, data).data
        points = cgutils.create_struct_proxy(_pack)(context, builder)
        points.start = builder.gep(data, [builder.mul(values[1], values[1].type(WIDTH))])
        points.length = values[2]
        return points._getvalue()

    contiguous = not isinstance(start, types.Array) or start.layout == "C"
    return (_pack(start, types.intp, types.intp), lower) if contiguous else None


@inlined
def pack(packs: Floats, index: int) -> Pack:
    """One pack of an array [pack, variable, lane]."""
    return pack_at(packs, index * packs.shape[1], packs.shape[1])


@inlined
def vectors(values: Floats) -> Pack:
    """A flat array with a number for each point, seen as one vector for each pack."""
    return pack_at(values, 0, values.size // WIDTH)
