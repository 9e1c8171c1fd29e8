"""The pricing table's inner step, on sixteen neighbouring entries at once.

Its loops are too short for the compiler to vectorise well, so these say outright what is wanted. LLVM
turns them into whatever vector instructions the processor has.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

# A kernel: solver.search.jit must notice changes here.
LANES = 16


def _block(context: Any, builder: Any, array_type: Any, array: Any, position: Any) -> Any:
    """A pointer to the LANES entries from `position` on."""
    first = builder.gep(context.make_array(array_type)(context, builder, array).data, [position])
    return builder.bitcast(first, ir.VectorType(context.get_data_type(array_type.dtype), LANES).as_pointer())


def _repeated(builder: Any, value: Any) -> Any:
    vector = ir.Constant(ir.VectorType(value.type, LANES), ir.Undefined)
    vector = builder.insert_element(vector, value, ir.IntType(32)(0))
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(ir.IntType(32), LANES), None))


@intrinsic  # type: ignore[untyped-decorator]
def fill(_typing_context: Any, table: Any, _position: Any, _value: Any) -> Any:
    """table[position : position + LANES] = value"""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        array, position, value = arguments
        builder.store(_repeated(builder, value), _block(context, builder, table, array, position), align=4)

    return types.void(table, types.int64, table.dtype), generate


@intrinsic  # type: ignore[untyped-decorator]
def lower_to(_typing_context: Any, table: Any, _position: Any, _source: Any, _cost: Any) -> Any:
    """table[position + lane] = min(table[position + lane], table[source + lane] + cost), for each lane."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        array, position, source, cost = arguments
        place = _block(context, builder, table, array, position)
        offered = builder.fadd(
            builder.load(_block(context, builder, table, array, source), align=4), _repeated(builder, cost)
        )
        present = builder.load(place, align=4)
        builder.store(builder.select(builder.fcmp_ordered("<", offered, present), offered, present), place, align=4)

    return types.void(table, types.int64, types.int64, table.dtype), generate
