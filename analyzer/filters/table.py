"""The one table of fields, for filters, completion, `flnet fields`, `show -e` and JSON lines."""

from collections.abc import Iterable
from difflib import SequenceMatcher
from pathlib import Path

from analyzer.filters.errors import nearest
from analyzer.filters.field import FilterField
from analyzer.flnet.fields.envelope import ENVELOPE_FIELDS, FRAME_FIELDS
from analyzer.flnet.fields.header import FLNET_FIELDS
from analyzer.flnet.fields.other_traffic import PROTOCOL_FIELDS
from analyzer.model.errors import InputError
from analyzer.model.spelling import fold
from analyzer.model.text import Text

FILTER_FIELDS: dict[str, FilterField] = {
    field.name: field
    for field in (*FRAME_FIELDS, *ENVELOPE_FIELDS, *PROTOCOL_FIELDS, *FLNET_FIELDS)
}
FINDING = "flnet.finding"
SINCE_LISTED = "frame.time_delta_displayed"
RELATIVE_TIMES = frozenset({"frame.time_relative", "frame.time_delta", SINCE_LISTED})
WIRESHARK_NAMES_FILE = Path(__file__).with_name("wireshark_names.txt")
_NEARLY = 0.8
# What people try, where the nearest spelling would be a field with another meaning.
_OTHER_NAMES = {
    **dict.fromkeys(("flnet.addr", "flnet.host", "flnet.station"), "flnet.node"),
    **dict.fromkeys(("flnet.source", "flnet.sender", "flnet.from"), "flnet.src"),
    **dict.fromkeys(("flnet.dest", "flnet.destination", "flnet.to"), "flnet.dst"),
    **dict.fromkeys(("flnet.type", "flnet.code", "flnet.service"), "flnet.tcd"),
    **dict.fromkeys(("flnet.error", "_ws.expert"), FINDING),
    "bootp": "dhcp",
    "ssl": "tls",
    "https": "tls",
    "profinet": "pn_rt",
    "ethercat": "ecat",
    "fins": "omron",
}


def field_named(name: str) -> FilterField:
    if field := FILTER_FIELDS.get(fold(name)):
        return field
    raise InputError(no_such_field(name))


def fields_named(arguments: Iterable[str]) -> list[FilterField]:
    """Each argument is a name, or several with commas between them."""
    return [field_named(name) for each in arguments for name in fold(each).split(",")]


def find_fields(word: str) -> list[FilterField]:
    """The fields with the word in their name; failing any, in their meaning."""
    part = fold(word).removesuffix("*")
    fields = FILTER_FIELDS.values()
    named = [each for each in fields if part in each.name]
    if found := named or [each for each in fields if part in fold(str(each.meaning))]:
        return found
    raise InputError(no_such_field(word))


def no_such_field(name: str) -> Text:
    folded = fold(name)
    ending_so = [each for each in reversed(FILTER_FIELDS) if each.endswith(f".{folded}")]
    guess = min(ending_so, key=lambda each: each.count("."), default=None)
    is_ours = folded in _OTHER_NAMES or (guess or "").startswith("flnet.")
    if not is_ours and _is_wiresharks(folded):
        return Text(
            "'{name}' is a name of Wireshark's that flnet does not decode. To use it, open the "
            "capture in Wireshark with our plug-in: 'flnet wireshark install'",
            name=name,
        )
    if guess := _OTHER_NAMES.get(folded) or guess or _misspelt(folded):
        return Text("no field '{name}'; did you mean {guess}?", name=name, guess=guess)
    return Text("no field '{name}'; 'flnet fields' lists the fields", name=name)


def _misspelt(name: str) -> str | None:
    """Short names are all alike, so a protocol's must be nearly right."""
    guess = nearest(name, FILTER_FIELDS)
    if guess is None or "." in name + guess or sorted(name) == sorted(guess):
        return guess
    return guess if SequenceMatcher(None, name, guess).ratio() >= _NEARLY else None


def _is_wiresharks(name: str) -> bool:
    """The list has every protocol, but fields only where one of ours could be misspelt."""
    names = frozenset(WIRESHARK_NAMES_FILE.read_text("ascii").split())
    protocol = name.partition(".")[0]
    has_fields = any(each.startswith(f"{protocol}.") for each in FILTER_FIELDS)
    return name in names or name.startswith("_ws.col.") or (protocol in names and not has_fields)
