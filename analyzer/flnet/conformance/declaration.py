"""What a maker says that a device supports: a small TOML file."""

from dataclasses import dataclass
from os import PathLike

from analyzer.model import InputError, Text
from analyzer.simulation.records import check_range, refusal, unknown
from analyzer.simulation.scenario_file import Table, read_toml, typed
from dissectors.flnet.codes import TRANSPARENT_CODES, Tcd

FORMAT = 1
TRANSPARENT = "transparent"
SERVICE_IDS: dict[int, str] = {
    Tcd.BYTE_READ: "byte-read",
    Tcd.BYTE_WRITE: "byte-write",
    Tcd.WORD_READ: "word-read",
    Tcd.WORD_WRITE: "word-write",
    Tcd.PARAMETER_READ: "parameter-read",
    Tcd.PARAMETER_WRITE: "parameter-write",
    Tcd.STOP: "stop",
    Tcd.START: "start",
    Tcd.PROFILE_READ: "profile-read",
    Tcd.LOG_READ: "log-read",
    Tcd.LOG_CLEAR: "log-clear",
    Tcd.ECHO: "echo",
    Tcd.VENDOR: "vendor",
}
"""Users' files hold these names: add to them, but rename nothing."""

_SERVICES = (*SERVICE_IDS.values(), TRANSPARENT)
_KEYS = ("format", "serves", "uses", "common_memory", "split_data", "byte_address", "word_address")
_LAST_ADDRESS = 0xFFFF_FFFF


@dataclass(frozen=True)
class Declaration:
    """What a device claims. A list that is None was not stated, and so rules nothing out."""

    file: str = ""
    served: frozenset[str] | None = None
    used: frozenset[str] | None = None
    """The services that it asks of others, as a client."""
    common_memory: bool = True
    split_data: bool = True
    byte_address: int | None = None
    word_address: int | None = None
    """Virtual addresses that the bench may read and, if allowed, write."""

    def serves(self, tcd: int) -> bool | None:
        """For a request's code. None if the file does not say."""
        return None if self.served is None else service_id(tcd) in self.served


def service_id(tcd: int) -> str | None:
    return TRANSPARENT if tcd in TRANSPARENT_CODES else SERVICE_IDS.get(tcd)


def read_declaration(path: str | PathLike[str]) -> Declaration:
    try:
        return _declaration(str(path), read_toml(path))
    except InputError as error:
        raise refusal(str(path), error.text) from None


def _declaration(file: str, table: Table) -> Declaration:
    # First, since a later format may have keys that this one lacks.
    if typed("format", table.get("format", FORMAT), int) != FORMAT:
        raise refusal("format", Text("this version of flnet reads only format {n}", n=FORMAT))
    for key in table:
        if key not in _KEYS:
            raise InputError(unknown(key, _KEYS))
    if "format" not in table:
        raise InputError(Text("a declaration begins with the line: format = {n}", n=FORMAT))
    has_memory = typed("common_memory", table.get("common_memory", True), bool)
    splits = typed("split_data", table.get("split_data", has_memory), bool)
    if splits and not has_memory:
        raise refusal("split_data", Text("a device without common memory has no data to split"))
    return Declaration(
        file,
        _services(table, "serves"),
        _services(table, "uses"),
        has_memory,
        splits,
        _address(table, "byte_address"),
        _address(table, "word_address"),
    )


def _services(table: Table, key: str) -> frozenset[str] | None:
    if (names := table.get(key)) is None:
        return None
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        raise refusal(key, Text('it must be a list of names, such as ["word-read", "echo"]'))
    for at, name in enumerate(names):
        if name not in _SERVICES:
            raise refusal(key, unknown(name, _SERVICES))
        if name in names[:at]:  # a copied line that was meant to be edited
            raise refusal(key, Text("'{name}' is given twice", name=name))
    return frozenset(names)


def _address(table: Table, key: str) -> int | None:
    if key not in table:
        return None
    address: int = typed(key, table[key], int)
    check_range(key, address, 0, _LAST_ADDRESS)
    return address
