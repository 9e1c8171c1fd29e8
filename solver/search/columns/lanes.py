"""The pricing table's inner step, on a *block* of sixteen neighbouring entries at once.

Its loops are too short for the compiler to vectorise well, so these say outright what is wanted. LLVM
turns them into whatever vector instructions the processor has.

Each is a numba intrinsic: it is given the types of its arguments, and returns its signature and a function that writes
its instructions. A kernel calls it with values, and without the first argument.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

# In a block. Sixteen single-precision entries fill a cache line.
LANES = 16

# A block may begin at any entry, so LLVM may count on no more than the alignment of one.
_ALIGNMENT_BYTES = 4


def _block_pointer(context: Any, builder: Any, array_type: Any, array: Any, position: Any) -> Any:
    """Return a pointer to the block from `position` on."""
    array_start = context.make_array(array_type)(context, builder, array).data
    first_entry = builder.gep(array_start, [position])
    block_type = ir.VectorType(context.get_data_type(array_type.dtype), LANES)
    return builder.bitcast(first_entry, block_type.as_pointer())


def _in_every_lane(builder: Any, value: Any) -> Any:
    """Return a block that holds the value in each lane: put it in lane 0, and have every lane take lane 0's."""
    lane_number = ir.IntType(32)
    empty_block = ir.Constant(ir.VectorType(value.type, LANES), ir.Undefined)
    block = builder.insert_element(empty_block, value, lane_number(0))
    all_zeros = ir.Constant(ir.VectorType(lane_number, LANES), None)
    return builder.shuffle_vector(block, block, all_zeros)


@intrinsic  # type: ignore[untyped-decorator]
def fill_block(_typing_context: Any, table: Any, _position: Any, _value: Any) -> Any:
    """Set `table[position + lane] = value`, for each lane of a block."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        array, position, value = arguments
        values = _in_every_lane(builder, value)
        pointer = _block_pointer(context, builder, table, array, position)
        builder.store(values, pointer, align=_ALIGNMENT_BYTES)

    return types.void(table, types.int64, table.dtype), generate


@intrinsic  # type: ignore[untyped-decorator]
def lower_block(_typing_context: Any, table: Any, _position: Any, _source: Any, _cost: Any) -> Any:
    """Lower `table[position + lane]` to `table[source + lane] + cost` if that is less, for each lane of a block."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        array, position, source, cost = arguments
        pointer = _block_pointer(context, builder, table, array, position)
        source_pointer = _block_pointer(context, builder, table, array, source)
        source_values = builder.load(source_pointer, align=_ALIGNMENT_BYTES)
        offered = builder.fadd(source_values, _in_every_lane(builder, cost))
        present = builder.load(pointer, align=_ALIGNMENT_BYTES)
        is_less = builder.fcmp_ordered("<", offered, present)
        builder.store(builder.select(is_less, offered, present), pointer, align=_ALIGNMENT_BYTES)

    return types.void(table, types.int64, types.int64, table.dtype), generate
