"""docs/limits.md"""

from collections.abc import Iterator

from analyzer.capture import hex_dump, pcapng, sources, stream
from analyzer.capture.can_logs import blf, log, text
from analyzer.devicenet.engine import bus, exchanges
from analyzer.devicenet.fields import dissection
from analyzer.devicenet.memory import addresses
from analyzer.devicenet.model.buses import MAX_BUSES
from analyzer.filters.syntax import MAX_DEPTH, MAX_LENGTH
from analyzer.findings import drift, episode_log, ledger
from analyzer.flnet.conformance.unconfirmed import facts, watch
from analyzer.flnet.engine import networks
from analyzer.flnet.engine.intake import fragments, history
from analyzer.flnet.engine.messages import messages, service_use, transactions
from analyzer.flnet.simulator import validation
from analyzer.jobs import frame_findings
from analyzer.jobs.recording import announcer, hook, incidents
from analyzer.model.units import MILLISECOND, SECOND
from analyzer.sheets import csv_grids, spreadsheet, titles, workbooks
from analyzer.signals import chart, selection
from analyzer.signals.first_out import recorder as first_out
from analyzer.simulation import records, scenario_file
from dissectors import wrappers
from dissectors.flnet.services import ber, profile
from tools.reference.markdown import paragraph, table

_KIB, _MIB = 1024, 1024 * 1024
_DAMAGE = "The file counts as damaged there, and is analyzed up to that point"
_SAYS_SO = "`capture.limit` says so"


def blocks() -> Iterator[str]:
    yield "# Limits"
    yield paragraph(
        "A capture may be of any size: it is read as a stream, and every table that it can grow is "
        "bounded. For time and memory, see [speed](performance.md)."
    )
    yield "## Captures"
    yield table(("what", "at most", "past it"), _captures())
    yield "## Files and text that you write"
    yield "Past one of these, the command refuses at once with one line and exit status 2."
    yield table(("what", "at most"), _user_input())


def _captures() -> Iterator[tuple[str, str, str]]:
    yield "a packet", f"{stream.MAX_PACKET_BYTES // _KIB} KiB", _DAMAGE
    yield "a pcapng block", f"{pcapng.MAX_BLOCK_BYTES // _MIB} MiB", "The same"
    yield "interfaces in a pcapng section", f"{pcapng.MAX_INTERFACES:,}", "The same"
    yield "channels in a CAN log", f"{log.MAX_CHANNELS}", "The same"
    yield "a BLF container, packed or unpacked", f"{blf.MAX_OBJECT_BYTES // _MIB} MiB", "The same"
    yield (
        "a line of a CAN log",
        f"{text.MAX_LINE_BYTES // _KIB} KiB",
        "`capture.unreadable` names it",
    )
    yield (
        "a wrapper's own header",
        f"{wrappers.MAX_WRAPPER_BYTES} bytes",
        "The packet counts as other traffic",
    )
    yield (
        "networks",
        f"{networks.MAX_NETWORKS}",
        f"Frames of later ones are only counted; {_SAYS_SO}. Split the file with `show -Y … -w`",
    )
    yield "DeviceNet buses", f"{MAX_BUSES}", f"Frames of later ones are only counted; {_SAYS_SO}"
    yield "findings", f"{ledger.MAX_FINDINGS:,}", f"New ones are left out; {_SAYS_SO}"
    yield "example frames of a finding", f"{ledger.MAX_EXAMPLE_FRAMES}", "The count stays exact"
    yield (
        "events of one kind",
        f"{episode_log.MAX_EPISODES_OF_A_KIND:,}, and each finding's first "
        f"{episode_log.ALWAYS_LISTED}",
        "Later ones are not listed, but counts and downtime stay exact. `--from` reaches them",
    )
    yield (
        "sets of members whose usual cycle is kept, on one network",
        f"{drift.MAX_BASELINES}",
        "The last one to appear is forgotten, and measured afresh when it returns",
    )
    yield (
        "data kept for `--first-out`",
        f"{first_out.MAX_KEPT_BYTES // _MIB} MiB, of {first_out.MAX_SENDERS:,} senders",
        "Older stops are judged, and the older half is kept only as which bits changed",
    )
    yield "stops of `--first-out`", f"{first_out.MAX_STOPS}", "Later ones are only counted"
    yield (
        "changes in a timing chart",
        f"{chart.MAX_CHANGES:,}, shared among its signals",
        "A busy signal is thinned; VCD keeps all",
    )
    yield (
        "pairs of nodes that exchange messages, on one network",
        f"{messages.MAX_PAIRS:,}",
        f"Sequence numbers start afresh; {_SAYS_SO}",
    )
    yield (
        "requests that await a response, on one network",
        f"{transactions.MAX_OPEN:,}",
        "The oldest is no longer awaited, and nobody is blamed for it",
    )
    yield (
        "rows of who stopped, started or wrote to whom",
        f"{service_use.MAX_CONTROLS:,}",
        "Later ones are in `flnet messages` only",
    )
    yield (
        "the wait for an IP fragment",
        f"{fragments.MAX_WAIT // MILLISECOND} ms or {fragments.MAX_HELD_PACKETS} packets",
        "It counts as lost by the capture",
    )
    yield (
        "the offset between two laptops' clocks",
        f"{history.LONGEST_OFFSET // SECOND} s or {history.MAX_HISTORY:,} packets",
        "The ring is not judged where both were capturing; `capture.clock` says so",
    )
    yield (
        "frames in a driver's burst",
        f"{history.MAX_HISTORY:,}",
        "The rest are not timed either, but a timeout among them reads as `capture.gap`",
    )
    yield (
        "nodes that `--unconfirmed` follows",
        f"{watch.MAX_NODES:,}, each with {facts.MAX_SIGHTINGS} values of a fact and status",
        "Later nodes show nothing, and later values are left out",
    )
    yield (
        "a device profile",
        f"{profile.MAX_PROFILE_BYTES:,} bytes, {ber.MAX_DEPTH} levels",
        "It is shown raw, beside a finding",
    )
    yield (
        "packets of a stream that `show` holds back, for findings or for CAN",
        f"{frame_findings.MAX_HELD_PACKETS:,}",
        "The oldest are listed without what the analysis learns later",
    )
    yield (
        "a DeviceNet message in fragments",
        f"{dissection.MAX_JOINED_BYTES:,} bytes",
        "`show` lists only its fragments, and `messages` cuts it there",
    )
    yield (
        "explicit requests that await a response, on one bus",
        f"{exchanges.MAX_WAITING:,}",
        "The oldest is no longer awaited, and nobody is blamed for it",
    )
    yield (
        "the look-ahead that tells how a CAN identifier is used",
        f"{bus.LOOK_AHEAD:,} frames or {bus.LOOK_AHEAD_TIME // SECOND} s",
        "It is decided from those",
    )
    yield (
        "packets kept for the time before an incident",
        f"{incidents.HISTORY_BYTES // _MIB} MiB",
        "The incident's file begins later",
    )
    yield (
        "events of one kind at one node that `capture` tells in a row",
        f"{announcer.BURST}",
        "Then one a second; the rest are counted",
    )
    yield (
        "`--on-event`",
        f"{hook.LONGEST_RUN:.0f} s a run, and {hook.MOST_WAITING:,} waiting events",
        "It is killed, or events are skipped, and a note says so",
    )


def _user_input() -> Iterator[tuple[str, str]]:
    yield (
        "a tag or plan sheet",
        f"{spreadsheet.MAX_ROWS:,} rows, and {titles.MAX_TITLE_ROWS} rows above the header",
    )
    yield "such a sheet as CSV", f"{csv_grids.MAX_BYTES // 1_000_000} MB"
    yield (
        "a workbook, unpacked",
        f"{workbooks.MAX_UNPACKED_BYTES // 1_000_000} MB; only the first {workbooks.MAX_COLUMNS} "
        "columns are read",
    )
    yield "files in a zip", f"{sources.MAX_ZIP_MEMBERS:,}"
    yield "addresses in one `flnet memory`", f"{selection.MAX_ITEMS:,}"
    yield "signals in a timing chart", f"{chart.MAX_SIGNALS}"
    yield "`--before`", f"{first_out.MAX_BEFORE} s"
    yield "bytes of a DeviceNet slave that have an address, each way", f"{addresses.MAX_BYTES:,}"
    yield "a display filter", f"{MAX_LENGTH:,} characters, nested {MAX_DEPTH} deep"
    yield "text for `show --hex`", f"{hex_dump.MAX_CHARACTERS // _MIB} MiB"
    yield (
        "a scenario file; the first two for a declaration too",
        f"{scenario_file.MAX_FILE_BYTES // _KIB} KiB, {scenario_file.MAX_LINE_LENGTH:,} characters "
        f"a line, {records.MAX_FAULTS:,} faults, {validation.MAX_TRAFFIC} traffic entries "
        f"a node, and {records.MAX_SECONDS:,} s",
    )
