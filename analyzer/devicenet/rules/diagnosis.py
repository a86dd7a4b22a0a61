"""The answer to the user's question: is the bus healthy, and if not, what is the likely cause?"""

from collections.abc import Iterator

from analyzer.devicenet.model.results import BusReport
from analyzer.devicenet.rules.doubts import FIRM_AFTER
from analyzer.devicenet.rules.stories import tell_stories
from analyzer.findings.diagnosis import judge_stories, limits_of
from analyzer.findings.finding import Finding
from analyzer.findings.results import CaptureReport, Diagnosis, Story, Verdict, causes_of
from analyzer.model import Text, counted

_FEWEST_ANSWERS = 2
_LOSSES = Text(
    "No fault is certain. A few answers or fragments are missing, but the capture itself lost "
    "frames."
)
_FIRST_STEPS = {
    "dnet.timeout": Text("First check its power and its drop cable."),
    "dnet.missed": Text("First check its connector, and look for noise near it."),
    "dnet.absent": Text("First check its power, and its switches for address and bit rate."),
    "dnet.rejected": Text("First compare its type and I/O sizes with the scan list."),
    "dnet.master-silent": Text("First check the master's lamps, and the network power."),
    "dnet.duplicate": Text("Give the device whose NS lamp is steady red a free address."),
    "dnet.size": Text("First compare its settings with the sizes in the scan list."),
    "dnet.fragment": Text("First look for bus errors and a high bus load."),
    "dnet.malformed": Text("Send the frame to the node's maker."),
    "dnet.idle": Text("First check that its PLC is running."),
    "dnet.refused": Text("First compare the request with the node's manual."),
    "dnet.no-response": Text("First check that the client has a connection to it."),
    "dnet.fault": Text("First read its lamps and its error log."),
    "dnet.bus-errors": Text("First check the terminators, the connectors and the bit rates."),
    "dnet.load": Text("First lengthen the time between scans."),
    "scanlist.missing": Text("First check its power, and its switches for address and bit rate."),
}


def diagnose(
    capture: CaptureReport, buses: tuple[BusReport, ...], findings: tuple[Finding, ...]
) -> Diagnosis:
    stories = tell_stories(findings, buses)
    remarks = list(limits_of(capture, {finding.rule for finding in findings}))
    if not capture.end_ns:
        remarks.append(Text("The log has no times, so no timing was judged. Use candump -L."))
    if stories and _are_losses(stories, findings):
        verdict, summary = Verdict.UNSURE, _LOSSES
    elif stories:
        verdict, summary = judge_stories(stories)
        remarks[:0] = _first_step(stories[0])
    else:
        verdict, summary = _judge_quiet_buses(buses)
    return Diagnosis(verdict, summary, stories, tuple(remarks))


def explain_other_can(capture: CaptureReport) -> Iterator[Text]:
    """For a capture of CAN without DeviceNet."""
    names = [name for name, _ in capture.other_traffic]
    if names == ["CAN error frame"]:
        yield Text(
            "Only errors were heard. Check that the adapter has the bus's bit rate (125, 250 or "
            "500 kbit/s), and that CAN H and CAN L are not swapped."
        )
    else:
        yield Text(
            "These CAN frames do not fit together as DeviceNet's do, so they were not judged. If "
            "this is a DeviceNet bus, capture for longer, and without a filter."
        )


def _are_losses(stories: tuple[Story, ...], findings: tuple[Finding, ...]) -> bool:
    """No node stands out among them, so the answer names none."""
    causes = [story.cause for story in stories]
    counts = sorted(cause.count for cause in causes)
    return (
        any(finding.rule in ("capture.gap", "capture.drops") for finding in findings)
        and all(f.doubtful and f.rule in ("dnet.missed", "dnet.fragment") for f in causes)
        and counts[-1] < FIRM_AFTER + sum(counts[:-1])
    )


def _first_step(story: Story) -> list[Text]:
    """A headline about several nodes has its own."""
    step = _FIRST_STEPS.get(story.cause.rule)
    return [step] if step and not story.doubtful and len(causes_of(story)) == 1 else []


def _judge_quiet_buses(buses: tuple[BusReport, ...]) -> tuple[Verdict, Text]:
    for bus in buses:
        if reason := _too_little(bus):
            return Verdict.UNSURE, reason
    slaves = sum(_has_io(bus) for bus in buses)
    values = {
        "slaves": counted(slaves, "1 slave", "{count} slaves"),
        "scans": counted(sum(bus.scan.count for bus in buses), "1 scan", "{count:,} scans"),
    }
    if not any(bus.scan.count for bus in buses):
        return Verdict.HEALTHY, Text("No fault in the I/O of {slaves}.", slaves=values["slaves"])
    if len(buses) > 1:
        summary = Text(
            "No fault in {scans} of {slaves} on {buses} buses.", buses=len(buses), **values
        )
        return Verdict.HEALTHY, summary
    return Verdict.HEALTHY, Text("No fault in {scans} of {slaves}.", **values)


def _has_io(bus: BusReport) -> int:
    return sum(node.role != "master" and node.io_messages > 0 for node in bus.nodes)


def _too_little(bus: BusReport) -> Text | None:
    slaves = [node for node in bus.nodes if node.role != "master"]
    if max((node.io_messages for node in slaves), default=0) < _FEWEST_ANSWERS:
        if any(node.io_messages for node in bus.nodes):
            return Text(
                "No fault was seen on {bus}, but the capture holds no whole scan.", bus=bus.id
            )
        return Text("No fault was seen on {bus}, but no I/O runs in the capture.", bus=bus.id)
    if not any(node.polls or "cos" in node.connections for node in slaves):
        return Text(
            "The capture holds the slaves' answers on {bus}, but not the master's polls.",
            bus=bus.id,
        )
    return None
