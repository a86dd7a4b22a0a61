"""The services and the margins of a ring's devices, in words and rows."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from analyzer.findings.check.verdict import name_nodes
from analyzer.flnet.conformance.results import Outcome, RingDevice, Role, ServiceCoverage
from analyzer.flnet.model.results import NetworkReport
from analyzer.model import Text
from analyzer.report.check.view import Section

_SERVICE_HEADERS = (Text("Service"), Text("As server"), Text("As client"))
_MARGIN_HEADERS = (
    *(Text("Node"), Text("Max hold"), Text("TW"), Text("Spare")),
    *(Text("Min wait"), Text("Ring MFT"), Text("Spare")),
)


def sections(
    networks: Sequence[NetworkReport], devices: Sequence[RingDevice], on_bench: bool
) -> Iterator[Section]:
    remarks = list(_service_remarks(devices, on_bench))
    yield Section(Text("Services"), _SERVICE_HEADERS, _service_rows(devices), remarks)
    if rows := _margin_rows(devices):
        remarks = list(_margin_remarks(networks, devices))
        yield Section(Text("Margins"), _MARGIN_HEADERS, rows, remarks, range(len(_MARGIN_HEADERS)))


def _service_rows(devices: Sequence[RingDevice]) -> list[tuple[Text | str, ...]]:
    """Each service, and how it went as server and as client. Empty if there were no messages."""
    uses: defaultdict[tuple[str, Role], dict[int, ServiceCoverage]] = defaultdict(dict)
    for device in devices:
        for use in device.services:
            uses[use.service, use.role][device.node] = use
    if not any(use.outcomes for nodes in uses.values() for use in nodes.values()):
        return []
    return [
        (name, *(_use(uses[name, role], role) for role in Role))
        for name in dict.fromkeys(name for name, _ in uses)
    ]


def _service_remarks(devices: Sequence[RingDevice], on_bench: bool) -> Iterator[Text]:
    uses = [use for device in devices for use in device.services]
    if not any(use.outcomes for use in uses):
        yield Text("Never asked: the capture holds no message of any service.")
    if not on_bench and not all(use.is_exercised for use in uses):
        yield Text(
            "Service checks need a second node to send the requests, and a capture point that sees "
            "1:1 messages. A device may leave services out."
        )


def _use(nodes: dict[int, ServiceCoverage], role: Role) -> Text:
    total = sum((use.outcomes for use in nodes.values()), Counter())
    if not total:
        return Text("never asked") if role is Role.SERVER else Text("never sent")
    outcomes = tuple(_outcome(each, total[each]) for each in Outcome if total[each])
    if len(nodes) == 1:
        return Text("{outcomes}", outcomes=outcomes)
    involved = name_nodes(node for node, use in nodes.items() if use.outcomes)
    return Text("{nodes}: {outcomes}", nodes=involved, outcomes=outcomes)


def _outcome(outcome: Outcome, count: int) -> Text:
    return {
        Outcome.ANSWERED: Text("{count:,} answered", count=count),
        Outcome.REFUSED: Text("{count:,} refused", count=count),
        Outcome.UNSUPPORTED: Text("{count:,} unsupported", count=count),
        Outcome.UNANSWERED: Text("{count:,} with no answer seen", count=count),
        Outcome.ONE_WAY: Text("{count:,} one-way", count=count),
    }[outcome]


def _margin_rows(devices: Sequence[RingDevice]) -> list[tuple[str, ...]]:
    def shown(value: float | None, form: str = ".2f") -> str:
        return "-" if value is None else format(value, form)

    return [
        (
            str(device.node),
            *(shown(m.hold_max), shown(m.tw, "d"), shown(m.hold_spare, "+.2f")),
            *(shown(m.wait_min), shown(m.frame_interval, ".1f"), shown(m.wait_spare, "+.2f")),
        )
        for device in devices
        if (m := device.margins).hold_max is not None or m.wait_min is not None
    ]


def _margin_remarks(
    networks: Sequence[NetworkReport], devices: Sequence[RingDevice]
) -> Iterator[Text]:
    yield Text("Times are in ms, as seen at the capture point. A negative spare is over the limit.")
    tick = next((n.clock_resolution_ms for n in networks if n.id == devices[0].network), None)
    if tick is not None and tick >= 0.1:
        yield Text("The capture's clock may be as coarse as {tick:.2f} ms.", tick=tick)
    if any(device.margins.limits_changed for device in devices):
        yield Text("A TW or an MFT changed during the capture; the limits shown are the last ones.")
