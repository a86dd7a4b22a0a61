"""The one table of fields, for filters, completion, `flnet fields`, `show -e` and JSON lines."""

from analyzer.model.errors import InputError
from analyzer.model.text import Text
from analyzer.query.filters.envelope_fields import ENVELOPE_FIELDS, FRAME_FIELDS
from analyzer.query.filters.errors import nearest
from analyzer.query.filters.field import FilterField
from analyzer.query.filters.flnet_fields import FLNET_FIELDS
from analyzer.query.spelling import fold

FILTER_FIELDS: dict[str, FilterField] = {
    field.name: field for field in (*FRAME_FIELDS, *ENVELOPE_FIELDS, *FLNET_FIELDS)
}
FINDING = "flnet.finding"
RELATIVE_TIMES = frozenset({"frame.time_relative", "frame.time_delta"})


def field_named(name: str) -> FilterField:
    if field := FILTER_FIELDS.get(fold(name)):
        return field
    raise InputError(no_such_field(name))


def no_such_field(name: str) -> Text:
    folded = fold(name)
    ending_so = [each for each in reversed(FILTER_FIELDS) if each.endswith(f".{folded}")]
    guess = min(ending_so, key=lambda each: each.count("."), default=None)
    if guess := guess or nearest(folded, FILTER_FIELDS):
        return Text("no field '{name}'; did you mean {guess}?", name=name, guess=guess)
    return Text("no field '{name}'; 'flnet fields' lists the fields", name=name)
