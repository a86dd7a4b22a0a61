"""Listens to the engine during a run, and then judges each device of a bus."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping

from analyzer.devicenet.conformance.coverage import CLIENT, SERVER, Coverage
from analyzer.devicenet.conformance.criteria import CRITERIA, Subject
from analyzer.devicenet.conformance.results import PROTOCOL, BusDevice
from analyzer.devicenet.model.events import Exchange
from analyzer.devicenet.model.results import BusOutcome
from analyzer.devicenet.rules.catalogue import RULES
from analyzer.findings.check.judging import TWINS, Trial, why_open
from analyzer.findings.check.results import Behaviour, Part, Result
from analyzer.findings.check.verdict import name_nodes
from analyzer.findings.finding import Finding
from analyzer.findings.results import Story
from analyzer.model import Text
from analyzer.model.listeners import Listener

_CAPTURE_AGAIN = Text(
    "Capture it again for longer, from before the master starts, on an otherwise idle computer. "
    "A real fault will show again."
)
_NAMELESS_MASTER = Text(
    "No frame names the master, so it was not judged. Start the capture, then restart the master."
)


class BusChecker:
    def __init__(self) -> None:
        self._coverage = Coverage()
        self.listeners = (Listener(Exchange, self._coverage.add),)

    def judge(self, analysis: BusOutcome, nodes: Collection[int]) -> list[BusDevice]:
        """Those of the `nodes` that were heard, or all. The engine must have finished."""
        self._coverage.count_closed()
        devices = []
        for bus in analysis.buses:
            findings: defaultdict[int, dict[str, Finding]] = defaultdict(dict)
            for finding in analysis.findings:
                if finding.network == bus.id and finding.node is not None:
                    findings[finding.node][finding.rule] = finding
            heard = {node.node: Subject(bus, node) for node in bus.nodes}
            # A node may be known only from a frame that is too short to count as one.
            accused = {node for node, own in findings.items() if own.keys() & CRITERIA.keys()}
            devices += [
                self._device(bus.id, number, heard.get(number), findings[number])
                for number in sorted(heard.keys() | accused)
                if not nodes or number in nodes
            ]
        return devices

    def part(
        self,
        analysis: BusOutcome,
        heard: list[BusDevice],
        unheard: Iterable[int],
        is_whole_bus: bool,
    ) -> Part:
        only_bus = analysis.buses[0].id if len(analysis.buses) == 1 else None
        devices = [*heard, *(self._device(only_bus, number, None, {}) for number in unheard)]
        obstacle = _nameless_breach(analysis) if is_whole_bus else None
        idle = [device.node for device in devices if not device.took_turn]
        if idle and not obstacle:
            obstacle = Text("The capture holds no I/O of {nodes}.", nodes=name_nodes(idle))
        if not devices and not obstacle:
            obstacle = Text("No node was heard on the bus.")
        has_nameless_master = any(bus.master is None and bus.scan.count for bus in analysis.buses)
        remarks = [_NAMELESS_MASTER] if has_nameless_master else []
        return Part(PROTOCOL, devices, obstacle, _trouble(analysis, heard), remarks)

    def _device(
        self, bus: str | None, number: int, subject: Subject | None, own: Mapping[str, Finding]
    ) -> BusDevice:
        node = subject.node if subject else None
        behaviours = self._coverage.of(bus, number, node)
        return BusDevice(
            bus,
            number,
            node.name if node else None,
            subject is not None and _was_at_work(subject, behaviours, own),
            tuple(judge_node(bus, number, subject, own)),
            behaviours,
            node,
        )


def judge_node(
    bus: str | None, node: int, subject: Subject | None, findings: Mapping[str, Finding]
) -> Iterator[Result]:
    """`findings` are the node's own, by rule. Without a `subject`, it was never heard."""
    for rule, criterion in CRITERIA.items():
        trial = Trial(rule, bus, node, criterion)
        if (finding := findings.get(rule)) is None:
            amount = criterion.amount(subject) if subject else 0
            yield trial.passed(amount) if amount else trial.not_exercised(criterion.how)
        elif "dnet.duplicate" in findings:
            yield trial.left_open(finding.evidence, TWINS, finding)
        elif why := why_open(finding, RULES[rule], _CAPTURE_AGAIN):
            yield trial.left_open(finding.evidence, why, finding)
        else:
            yield trial.broken(finding, RULES[rule].advice)


def _was_at_work(
    subject: Subject, behaviours: Mapping[Behaviour, int], findings: Mapping[str, Finding]
) -> bool:
    bus, node = subject
    if node.io_messages or node.response.count:
        return True
    if not any(each.io_messages for each in bus.nodes):
        return False
    if node.role == "master":  # of slaves that only report changes
        return True
    # Beside a running scan, a configuration tool or a device without I/O has no more to show.
    is_meant_for_io = bool(node.connections) or "dnet.rejected" in findings
    return not is_meant_for_io and bool(behaviours[CLIENT] or behaviours[SERVER])


def _nameless_breach(analysis: BusOutcome) -> Text | None:
    """A poll does not name its sender, so there may be nobody to fail."""
    for finding in analysis.findings:
        if finding.rule in CRITERIA and finding.node is None:
            return Text(
                "The master may have broken {rule} at frame {frame}. {evidence}",
                rule=finding.rule,
                frame=finding.first_frame,
                evidence=finding.evidence,
            )
    return None


def _trouble(analysis: BusOutcome, devices: list[BusDevice]) -> Story | None:
    """A slave that dies breaks none of these rules. That at a judged node comes first."""
    buses = {device.network for device in devices}
    judged = {(device.network, device.node) for device in devices}
    return min(
        (story for story in analysis.diagnosis.stories if story.cause.network in buses),
        key=lambda story: (story.doubtful, (story.cause.network, story.cause.node) not in judged),
        default=None,
    )
