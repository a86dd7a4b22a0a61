"""The list of `flnet fields`."""

from collections.abc import Sequence

from analyzer.filters.field import FilterField
from analyzer.model import Text
from analyzer.report.page import Page
from analyzer.report.rows import Row
from dissectors.grade import Grade

COLUMNS = ("name", "value_type", "meaning", "grade", "repeats")
_WIDEST_NAME = 26  # a longer one gets a line of its own


def row(field: FilterField) -> Row:
    values = (field.name, field.type, str(field.meaning), field.grade, field.repeats)
    return {
        **dict(zip(COLUMNS, values, strict=True)),
        "codes": {name: code for code, name in field.names.items()},
        "choices": field.choices,
    }


def write_fields(page: Page, fields: Sequence[FilterField], with_values: bool) -> None:
    width = min(max(len(field.name) for field in fields), _WIDEST_NAME)
    for field in fields:
        name = field.name
        if len(name) > width:
            page.line(name)
            name = ""
        label = f"{name:<{width}}  {field.type:<8}  "
        meaning = field.meaning
        if field.grade is Grade.UNCONFIRMED:
            meaning = Text("{meaning} [unconfirmed]", meaning=meaning)
        page.paragraph(meaning, label=label)
        if with_values:
            values = [f'{code} "{name}"' for code, name in field.names.items()]
            for value in (*values, *field.choices):
                page.line(" " * (len(label) + 2), value)
    if not with_values:
        page.blank()
        page.paragraph(Text("To see the names of a field's codes: flnet fields flnet.tcd"))
