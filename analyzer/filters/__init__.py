"""Display filters in Wireshark's syntax, and the one table of the fields that they can name."""

from analyzer.filters.completion import complete, completion_start
from analyzer.filters.errors import FilterError
from analyzer.filters.field import Context, FieldType, FilterField
from analyzer.filters.filter import Filter, compile_filter
from analyzer.filters.syntax import MAX_DEPTH, MAX_LENGTH
from analyzer.filters.table import FILTER_FIELDS, field_named

__all__ = [
    "FILTER_FIELDS",
    "MAX_DEPTH",
    "MAX_LENGTH",
    "Context",
    "FieldType",
    "Filter",
    "FilterError",
    "FilterField",
    "compile_filter",
    "complete",
    "completion_start",
    "field_named",
]
