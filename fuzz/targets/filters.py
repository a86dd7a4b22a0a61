"""Display filters: compiling, completing and matching."""

from datetime import UTC
from functools import cache

from analyzer.filters.completion import complete
from analyzer.filters.errors import FilterError
from analyzer.flnet.fields.table import FILTER_FIELDS
from analyzer.model.errors import InputError
from analyzer.model.packets import Packet
from analyzer.protocols import compile_filter
from fuzz import records
from fuzz.checks import refused
from fuzz.mutation import text_mutator, text_of
from fuzz.samples import one_of_each_code
from fuzz.target import Target

_SEEDS = (
    "flnet.src == 7 and not (flnet.tcd in {token, 65001..65003} || udp.port ne 55000)",
    'ip.src == 192.168.250.0/24 && eth.src[0:3] == 02:46:4c xor flnet.name contains "NO\\x44E"',
    'frame.time >= "2026-03-01 10:42:07.5" or frame.time_delta < 0.05',
    'flnet.uls & 0x8000 == 0 or flnet.data[2-3] & ff:00 and flnet.finding == "token.timeout"',
    'len(flnet.data) > flnet.bsize or count(ip.addr) === 2 or flnet.vendor matches "^si[m-n]+"',
    "rises('CB0004-1') and value(\"7:MW0003\") > 2.5 or not stalls('2:IN0', 0.5)",
)
_WORDS = (
    *FILTER_FIELDS,
    *("==", "!=", "<=", "in", "and", "or", "not", "contains", "matches", "&", "len", "count"),
    *("(", ")", "..", ",", "[1]", "[-1:]", "[2-1]", '"a"', '"\\u3042"', "/33", "true", "token"),
    *("value", "rises", "falls", "changes", "stalls", "'CW0040'"),
)


@cache
def _packets() -> list[Packet]:
    chosen = [*one_of_each_code()[:5], b"", bytes(60)]
    return records.packets_of(records.pack((1, 0, packet) for packet in chosen))


def run(data: bytes) -> bool:
    text = text_of(data)
    complete(text, len(text), FILTER_FIELDS)
    try:
        compiled = compile_filter(text, UTC)
    except FilterError as error:
        assert 0 <= error.start <= error.end <= len(text) + 1
        return refused(InputError(error.pointing_into(text)))
    for packet in _packets():
        first = compiled.matches(packet, ("token.timeout",))
        from_cache = compiled.matches(packet, ("token.timeout",))
        assert from_cache == first or compiled.needs_times  # which count from the call before
    return True


TARGET = Target(run, lambda: map(str.encode, _SEEDS), text_mutator(_WORDS), max_bytes=5000)
