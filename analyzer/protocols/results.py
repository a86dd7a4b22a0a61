"""The result over both protocols. `Analysis` is public: add to it, but rename nothing."""

from dataclasses import dataclass, field, replace

from analyzer.devicenet.model.results import BusReport
from analyzer.devicenet.rules import diagnosis as bus_diagnosis
from analyzer.devicenet.rules.catalogue import RULES as BUS_RULES
from analyzer.findings.finding import Finding
from analyzer.findings.ignoring import Ignoring, describe_ignored
from analyzer.findings.results import Diagnosis, Verdict
from analyzer.flnet.model.results import RingAnalysis
from analyzer.flnet.rules import diagnosis as ring_diagnosis
from analyzer.flnet.rules.catalogue import RULES as RING_RULES
from analyzer.model import Text

_WORST_FIRST = (Verdict.FAULT, Verdict.WARNING, Verdict.UNSURE, Verdict.HEALTHY)


@dataclass(frozen=True)
class Analysis(RingAnalysis):
    buses: tuple[BusReport, ...] = ()
    """DeviceNet's; `networks` are FL-net's."""
    ignored: tuple[Finding, ...] = field(default=(), kw_only=True, repr=False)
    """Private: what `ignoring` has taken out of `findings`."""
    ignoring: Ignoring = field(default_factory=Ignoring, kw_only=True, repr=False)
    """Private."""

    @property
    def all_findings(self) -> tuple[Finding, ...]:
        """Private: with the ignored ones."""
        return *self.findings, *self.ignored

    @property
    def has_several_networks(self) -> bool:
        return len(self.networks) + len(self.buses) > 1

    @property
    def names(self) -> dict[tuple[str | None, int | None], str]:
        """Of the nodes, by network and number."""
        on_buses = ((bus.id, node) for bus in self.buses for node in bus.nodes)
        return super().names | {(bus, it.node): it.name for bus, it in on_buses if it.name}


def diagnosed(analysis: Analysis) -> Analysis:
    """With the diagnosis that its present networks, buses and findings give."""
    ignoring = analysis.ignoring
    if not ignoring:
        return _diagnosed(analysis)
    found = analysis.all_findings
    ignored = tuple(each for each in found if ignoring.covers(each.rule, each.node))
    kept = tuple(each for each in found if not ignoring.covers(each.rule, each.node))
    # A flaw of the capture limits the verdict, whether or not it is listed.
    flaws = (each for each in ignored if each.rule.startswith("capture."))
    diagnosis = _diagnosed(replace(analysis, findings=(*kept, *flaws))).diagnosis
    whole = _diagnosed(replace(analysis, findings=found)).diagnosis
    summary = diagnosis.summary
    if whole.stories and not diagnosis.stories:
        summary = Text("Apart from what was ignored: {summary}", summary=summary)
    remarks = (*diagnosis.remarks, *describe_ignored(ignoring, ignored, whole.stories))
    diagnosis = replace(diagnosis, summary=summary, remarks=remarks)
    return replace(analysis, findings=kept, ignored=ignored, diagnosis=diagnosis)


def _diagnosed(analysis: Analysis) -> Analysis:
    capture, buses, findings = analysis.capture, analysis.buses, analysis.findings
    on_rings = tuple(finding for finding in findings if finding.rule in RING_RULES)
    on_buses = tuple(finding for finding in findings if finding.rule in BUS_RULES)
    if buses and not analysis.networks:
        return replace(analysis, diagnosis=bus_diagnosis.diagnose(capture, buses, on_buses))
    diagnosis = ring_diagnosis.diagnose(
        capture, analysis.networks, on_rings, analysis.planned_names
    )
    if buses:
        diagnosis = _joined(diagnosis, bus_diagnosis.diagnose(capture, buses, on_buses))
    elif diagnosis.verdict is Verdict.NO_FLNET and _holds_only_can(analysis):
        remarks = (*diagnosis.remarks[:-1], *bus_diagnosis.explain_other_can(capture))
        diagnosis = replace(diagnosis, remarks=remarks)
    return replace(analysis, diagnosis=diagnosis)


def _holds_only_can(analysis: Analysis) -> bool:
    names = [name for name, _ in analysis.capture.other_traffic]
    return bool(names) and all(name.startswith("CAN") for name in names)


def _joined(*both: Diagnosis) -> Diagnosis:
    def rank(diagnosis: Diagnosis) -> tuple[int, int]:
        began = diagnosis.stories[0].cause.first_time_ns if diagnosis.stories else 0
        return _WORST_FIRST.index(diagnosis.verdict), began

    worse, other = sorted(both, key=rank)
    summary = worse.summary
    if worse.verdict is Verdict.HEALTHY:
        summary = Text("FL-net: {ring} DeviceNet: {bus}", ring=both[0].summary, bus=both[1].summary)
    remarks = [*worse.remarks]
    if other.verdict is Verdict.UNSURE and not other.stories:
        remarks.append(other.summary)
    if not other.stories:  # or they would advise on a story that is not the first
        remarks += other.remarks
    stories = sorted((*worse.stories, *other.stories), key=lambda story: story.doubtful)
    return Diagnosis(worse.verdict, summary, tuple(stories), tuple(dict.fromkeys(remarks)))
