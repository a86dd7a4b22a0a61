"""docs/fields.md"""

from collections.abc import Iterator

from analyzer.filters.field import FilterField
from analyzer.protocols.fields import FILTER_FIELDS
from dissectors.flnet.header import FIELD_BY_NAME
from dissectors.grade import Grade
from tools.reference.markdown import paragraph, table


def blocks() -> Iterator[str]:
    yield "# Fields"
    yield paragraph(
        "These names work in [filters](filters.md), `show -e` and JSON rows. `flnet fields NAME` "
        "also lists the names of a field's codes. An offset is that in the 64-byte FL-net header, "
        "which is big-endian and follows the table in Omron's CJ1W-FLN22 manual. "
        "[Filters](filters.md#can-and-devicenet) says which frames have the `devicenet` fields."
    )
    yield table(("field", "type", "offset", "bytes", "meaning"), map(_row, FILTER_FIELDS.values()))


def _row(field: FilterField) -> tuple[object, ...]:
    in_header = FIELD_BY_NAME.get(field.name.removeprefix("flnet."))
    place = (in_header.offset, in_header.size) if in_header else ("", "")
    doubt = " [unconfirmed](unconfirmed.md)" if field.grade is Grade.UNCONFIRMED else ""
    return f"`{field.name}`", field.type, *place, f"{field.meaning}{doubt}"
