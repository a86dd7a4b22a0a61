"""The health report's part on messages: response times, controls and log counters."""

from analyzer.flnet.model.results import NetworkReport
from analyzer.model import Moment, Text, counted
from analyzer.report.page import Page
from dissectors.flnet.wording import destination_name

RESPONSE_HEADERS = (
    *(Text("Server"), Text("Service"), Text("Requests"), Text("Answered"), Text("Refused")),
    *(Text("Mean ms"), Text("Max ms")),
)
RESPONSE_NUMBERS = (0, 2, 3, 4, 5, 6)
LOG_HEADING = Text("Log counters that rose between reads")
_MAX_ROWS = 40


def write_message_totals(page: Page, network: NetworkReport) -> None:
    counts = network.messages
    if not counts.frames:
        return
    page.heading(Text("Messages"))
    page.paragraph(
        Text(
            "{frames}; {requests} for standard services, {answered:,} answered. "
            "'flnet messages' lists them.",
            frames=counted(counts.frames, "1 frame", "{count:,} frames"),
            requests=counted(counts.requests, "1 request", "{count:,} requests"),
            answered=counts.answered,
        )
    )
    if rows := response_rows(network):
        page.blank()
        page.table(RESPONSE_HEADERS, rows[:_MAX_ROWS], right=RESPONSE_NUMBERS)
        page.omitted(len(rows) - _MAX_ROWS)
    _write_controls(page, network)
    _write_log_rises(page, network)


def response_rows(network: NetworkReport) -> list[tuple[str, ...]]:
    return [
        (
            str(times.server),
            times.service,
            *(f"{count:,}" for count in (times.requests, times.answered, times.refused)),
            *("-" if time is None else f"{time:.1f}" for time in (times.mean_ms, times.max_ms)),
        )
        for times in network.response_times
    ]


def _write_controls(page: Page, network: NetworkReport) -> None:
    if not network.controls:
        return
    page.heading(Text("Who stopped, started or wrote to whom"))
    headers = (
        *(Text("From"), Text("To"), Text("Request"), Text("Sent"), Text("Done")),
        *(Text("First"), Text("Last"), Text("Frame")),
    )
    rows = [
        (
            str(control.client),
            destination_name(control.server),
            control.service,
            f"{control.count:,}",
            f"{control.accepted:,}",
            Text("{time}", time=Moment(control.first_time_ns)),
            Text("{time}", time=Moment(control.last_time_ns)) if control.count > 1 else "",
            str(control.first_frame),
        )
        for control in network.controls
    ]
    page.table(headers, rows[:_MAX_ROWS], right=(0, 1, 3, 4, 7))
    page.omitted(len(rows) - _MAX_ROWS)


def _write_log_rises(page: Page, network: NetworkReport) -> None:
    if network.log_rises:
        page.heading(LOG_HEADING)
    for rise in network.log_rises:
        counters = tuple(counter.describe() for counter in rise.counters)
        page.paragraph(
            Text(
                "Node {node}, frames {first} to {last}: {counters}.",
                node=rise.node,
                first=rise.first_frame,
                last=rise.last_frame,
                counters=counters or Text("none"),
            ),
            label="-  ",
        )
