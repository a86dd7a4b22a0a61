"""What must hold for every input, besides that nothing is raised."""

import io
import json
from collections.abc import Iterable
from datetime import UTC

from analyzer.filters.field import Context
from analyzer.flnet.fields.table import FILTER_FIELDS
from analyzer.flnet.fields.values import field_reader
from analyzer.flnet.views.exhibits import Exhibits
from analyzer.jobs import reports
from analyzer.jobs.checking import run_checks, write_check
from analyzer.model.errors import InputError
from analyzer.model.packets import Item, Packet
from analyzer.model.text import printable
from analyzer.protocols.options import Options
from analyzer.protocols.packet_list import PacketText
from dissectors.flnet.dialects import Maker
from dissectors.tree import Detail


def refused(error: InputError) -> bool:
    """A target's result for a refusal, which has to be one line that is safe to print."""
    line = str(error.text)
    assert line, "a refusal without a cause"
    assert printable(line) == line, "a refusal with control characters"
    return False


def assert_printable(text: str) -> None:
    assert all(printable(line) == line for line in text.split("\n")), "control characters"


def assert_inside(details: Iterable[Detail], size: int) -> None:
    for detail in details:
        assert 0 <= detail.offset <= detail.offset + detail.size <= size
        assert_inside(detail.children, size)


def judge(items: Iterable[Item], write_text: bool = False) -> bool:
    """Analyzes, checks and reports. False if neither protocol is there."""
    analysis, checker = run_checks(items, Options())
    report = checker.finish(analysis, (), None)
    assert analysis.capture.frames <= analysis.capture.packets
    assert all(finding.count > 0 for finding in analysis.findings)
    first, second = io.StringIO(), io.StringIO()
    reports.write_json(analysis, first, UTC)
    write_check(report, "json", second, UTC, Exhibits())
    for document in (first, second):
        json.loads(document.getvalue(), parse_constant=_no_number)
    if write_text:
        out = io.StringIO()
        reports.write_text(analysis, out, UTC)
        write_check(report, "text", out, UTC, Exhibits())
        assert_printable(out.getvalue())
    return bool(analysis.capture.frames or analysis.buses)


def show(packets: Iterable[Packet], maker: Maker | None = None) -> None:
    """As `flnet show -V -x` does, and with every field of the filters."""
    out = io.StringIO()
    listing = PacketText(out, UTC, with_tree=True, with_hex=True, maker_for=lambda _: maker)
    read_fields = field_reader(list(FILTER_FIELDS.values()), UTC)
    for packet in packets:
        listing.write(packet, Context())
        json.dumps(read_fields(packet, Context()))
    assert_printable(out.getvalue())


def _no_number(name: str) -> None:
    raise AssertionError(f"{name} in JSON")
