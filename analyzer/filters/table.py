"""The fields by name, for filters, completion, `flnet fields` and `show -e`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any, Self

from analyzer.filters.errors import nearest
from analyzer.filters.field import Dissected, FilterField
from analyzer.filters.syntax import Node
from analyzer.model import InputError, Packet, Text
from analyzer.model.spelling import fold

SINCE_LISTED = "frame.time_delta_displayed"
WIRESHARK_NAMES_FILE = Path(__file__).with_name("wireshark_names.txt")
_RELATIVE_TIMES = ("frame.time_relative", "frame.time_delta", SINCE_LISTED)
_NEARLY = 0.8


class FieldTable(dict[str, FilterField]):
    def __init__(
        self,
        fields: Iterable[FilterField],
        families: Sequence[str],
        other_names: Mapping[str, str],
        once_a_shape: Callable[[Callable[[Dissected], Any]], Callable[[Packet], Any]],
    ) -> None:
        """A word of one of the `families` is meant as a field, even if misspelt; the first is the
        protocol's own. `once_a_shape` dissects for a function, and remembers its results."""
        super().__init__({field.name: field for field in fields})
        self.prefixes = tuple(f"{family}." for family in families)
        self._other_names = other_names
        self.once_a_shape = once_a_shape
        self.functions: Mapping[str, Callable[[Node], FilterField]] = {}
        """Besides `len` and `count`. Their arguments are no fields."""

    def with_functions(self, functions: Mapping[str, Callable[[Node], FilterField]]) -> Self:
        table = copy(self)
        table.functions = functions
        return table

    def named(self, arguments: Iterable[str]) -> list[FilterField]:
        """Each argument is a name, or several with commas between them."""
        names = [name for each in arguments for name in fold(each).split(",")]
        for name in names:
            if fold(name) not in self:
                raise InputError(self.no_such_field(name))
        return [self[fold(name)] for name in names]

    def find(self, word: str) -> list[FilterField]:
        """The fields with the word in their name; failing any, in their meaning."""
        part = fold(word).removesuffix("*")
        named = [each for each in self.values() if part in each.name]
        if found := named or [each for each in self.values() if part in fold(str(each.meaning))]:
            return found
        raise InputError(self.no_such_field(word))

    def no_such_field(self, name: str) -> Text:
        folded = fold(name)
        ending_so = [each for each in reversed(self) if each.endswith(f".{folded}")]
        guess = min(ending_so, key=self._rank, default=None)
        is_ours = folded in self._other_names or (guess or "").startswith(self.prefixes[0])
        if not is_ours and self._is_wiresharks(folded):
            return Text(
                "'{name}' is a name of Wireshark's that flnet does not decode. To use it, open the "
                "capture in Wireshark with our plug-in: 'flnet wireshark install'",
                name=name,
            )
        if guess := self._other_names.get(folded) or guess or self._misspelt(folded):
            return Text("no field '{name}'; did you mean {guess}?", name=name, guess=guess)
        return Text("no field '{name}'; 'flnet fields' lists the fields", name=name)

    def _rank(self, name: str) -> tuple[int, bool]:
        return name.count("."), not name.startswith(self.prefixes[0])

    def _misspelt(self, name: str) -> str | None:
        """Short names are all alike, so a protocol's must be nearly right."""
        guess = nearest(name, self)
        if guess is None or "." in name + guess or sorted(name) == sorted(guess):
            return guess
        return guess if SequenceMatcher(None, name, guess).ratio() >= _NEARLY else None

    def _is_wiresharks(self, name: str) -> bool:
        """The list has every protocol, but fields only where one of ours could be misspelt."""
        names = frozenset(WIRESHARK_NAMES_FILE.read_text("ascii").split())
        protocol = name.partition(".")[0]
        has_fields = any(each.startswith(f"{protocol}.") for each in self)
        return (
            name in names or name.startswith("_ws.col.") or (protocol in names and not has_fields)
        )


def needs_times(fields: Iterable[FilterField]) -> bool:
    """Whether any counts from an earlier packet."""
    return any(field.name in _RELATIVE_TIMES for field in fields)
