"""Reads one turn's run of cyclic blocks: is it whole, and if not, what is wrong with it?"""

from itertools import pairwise
from typing import NamedTuple

from analyzer.flnet.model.shapes import Shape
from analyzer.model import Text
from dissectors.flnet.header import HEADER_SIZE, MAX_DATA_BYTES


class BlockFault(NamedTuple):
    rule: str
    evidence: Text
    loss_could_explain: bool


def mode_of(shapes: list[Shape]) -> str | None:
    if not shapes[-1].declared:
        return None
    return "attached" if shapes[-1].is_token else "separate"


def surplus_of(shapes: list[Shape]) -> int:
    return sum(shape.data_size for shape in shapes) - shapes[-1].declared


def is_only_padded(shapes: list[Shape]) -> bool:
    """Whether the surplus lies behind the end that the last block's BSIZE gives."""
    last = shapes[-1]
    return last.data_size - (last.header.bsize - HEADER_SIZE) == surplus_of(shapes)


def counts_from_zero(shapes: list[Shape]) -> bool:
    return shapes[0].header.cbn == 0 and shapes[-1].declared > 0


def find_fault(shapes: list[Shape]) -> BlockFault | None:
    """The first that applies of count, order, incomplete and size."""
    if not shapes[-1].declared:
        return None  # a node without data shows nothing by its numbering
    return _numbering_fault(shapes) or _size_fault(shapes)


def missing_blocks(declared: int) -> BlockFault:
    evidence = Text("It sent the token without any of its {size} bytes of data.", size=declared)
    return BlockFault("cyclic.incomplete", evidence, True)


def _numbering_fault(shapes: list[Shape]) -> BlockFault | None:
    numbers = [shape.header.cbn for shape in shapes]
    totals = {shape.header.tbn for shape in shapes}
    total = shapes[0].header.tbn
    if len(totals) == 1 and _is_whole_run(numbers, total, surplus_of(shapes) >= 0):
        return None
    seen = tuple(f"{shape.header.cbn}/{shape.header.tbn}" for shape in shapes[:20])
    if len(totals) > 1:
        evidence = Text("The number of blocks changed within a turn: {seen}.", seen=seen)
        return BlockFault("cyclic.count", evidence, True)
    if max(numbers) > total:
        evidence = Text("A block's number is above the number of blocks: {seen}.", seen=seen)
        return BlockFault("cyclic.count", evidence, False)
    if any(first >= second for first, second in pairwise(numbers)):
        return BlockFault("cyclic.order", Text("Its blocks came as {seen}.", seen=seen), True)
    evidence = Text("The turn held only blocks {seen}, so receivers kept its old data.", seen=seen)
    return BlockFault("cyclic.incomplete", evidence, True)


def _is_whole_run(numbers: list[int], total: int, has_all_data: bool) -> bool:
    if numbers == list(range(1, total + 1)):
        return True
    # Counted from 0, TBN may be the count or the last number.
    from_zero = numbers == list(range(len(numbers)))
    return from_zero and (len(numbers) == total + 1 or (len(numbers) == total and has_all_data))


def _size_fault(shapes: list[Shape]) -> BlockFault | None:
    declared, surplus = shapes[-1].declared, surplus_of(shapes)
    if surplus < 0:
        evidence = Text(
            "The turn held {size} bytes of data, but its areas need {declared}.",
            size=declared + surplus,
            declared=declared,
        )
        return BlockFault("cyclic.size", evidence, False)
    # Wherever a surplus lies, it is not data of the areas.
    largest = max(shape.data_size for shape in shapes) - surplus
    if largest > MAX_DATA_BYTES:
        evidence = Text(
            "One block held {size} bytes of data; the limit is {limit}.",
            size=largest,
            limit=MAX_DATA_BYTES,
        )
        return BlockFault("cyclic.size", evidence, False)
    return None
