"""A ring as one side of a comparison."""

from collections import defaultdict
from collections.abc import Iterator

from analyzer.findings.compare.recording import Recording, Steady
from analyzer.findings.compare.sides import Member, Side, Terms, Value, What, in_ms, plain
from analyzer.flnet.model.results import NetworkReport, NodeReport, RingAnalysis
from analyzer.flnet.model.services import service_of
from analyzer.flnet.model.transactions import Transaction
from analyzer.flnet.model.turns import Hold
from analyzer.model import Text, translatable
from analyzer.model.listeners import Listener, Table

TERMS = Terms(
    "FL-net",
    Text("Rotation time"),
    (translatable("1 rotation"), translatable("{count:,} rotations")),
    What.HOLD,
)
_STAMPING_MS = 0.15  # two capture points can differ by twice this
_CHANGES = ("node.reconfigured", "ring.restart")
_MODES = {"attached": Text("attached"), "separate": Text("separate"), "mixed": Text("mixed")}


def _service(transaction: Transaction) -> str | None:
    if transaction.request is None:
        return None
    service = service_of(transaction.request, transaction.maker)
    return service.name if service else ""


class RingRecorder:
    def __init__(self) -> None:
        self._rings: defaultdict[str, Recording[Transaction]] = defaultdict(
            lambda: Recording(_service)
        )
        self.listeners = (
            Listener(Hold, self._on_hold, self._on_holds),
            Listener(Transaction, self._on_request),
        )

    def _on_hold(self, hold: Hold) -> None:
        self._rings[hold.network].add_turn(*hold[1:])

    def _on_holds(self, holds: Table[Hold]) -> None:
        """Their nodes take turns in a fixed order."""
        networks, nodes, *columns = holds.columns
        recording, count = self._rings[networks[0]], len(holds)
        size = next(iter((nodes[1:] == nodes[0]).nonzero()[0].tolist()), count - 1) + 1
        for first in sorted(range(size), key=lambda first: (first - count) % size):
            recording.add_turns(nodes.item(first), *(it[first::size].tolist() for it in columns))

    def _on_request(self, transaction: Transaction) -> None:
        self._rings[transaction.network].add_request(transaction)

    def sides(self, analysis: RingAnalysis) -> Iterator[Side]:
        """Frames that no token passes between are no ring, unless there is nothing else."""
        rings = [each for each in analysis.networks if any(node.tokens for node in each.nodes)]
        return (self._side(ring, analysis) for ring in rings or analysis.networks)

    def _side(self, ring: NetworkReport, analysis: RingAnalysis) -> Side:
        recording, tick = self._rings[ring.id], ring.clock_resolution_ms or 0
        findings = [each for each in analysis.findings if each.network in (ring.id, None)]
        changed_at = max((f.last_frame for f in findings if f.rule in _CHANGES), default=0)
        steady = recording.settle(ring.rotation_series, changed_at, tick)
        cycle = steady.of_spans(ring.rotation_series)
        turns = max(map(steady.count, recording.times.values()), default=0)
        seconds = turns * cycle.mean_ms / 1000 if cycle else 0
        mode = ring.token_mode
        return Side(
            ring.id,
            TERMS,
            cycle,
            ring.rotation,
            ring.rotation_series,
            steady.start,
            seconds,
            whole_seconds=seconds,
            members={n.node: _member(n, recording, steady) for n in ring.nodes if n.in_ring},
            absent=frozenset(
                f.node for f in findings if f.rule == "node.left" and f.node and not f.doubtful
            ),
            responses=steady.responses(recording.responses),
            blur_ms=max(tick, _STAMPING_MS),
            stories=[s for s in analysis.diagnosis.stories if s.cause.network == ring.id],
            settings={What.TOKEN_MODE: Value(mode, _MODES[mode]) if mode else None},
            interval_ms=ring.frame_interval_ms or 0,
            paced_by=ring.paced_by,
            sees_messages=not any(each.rule == "capture.no-unicast" for each in findings),
            unjudged=ring.unjudged,
        )


def _member(node: NodeReport, recording: Recording[Transaction], steady: Steady) -> Member:
    areas = {"area1": node.area1, "area2": node.area2}
    # Where an empty area begins means nothing.
    data = {k: {"address": a.address if a.size else 0, "size": a.size} for k, a in areas.items()}
    words = f"{node.area1.label(1)} {node.area2.label(2)}"
    settings = {
        What.MAC: plain(node.mac),
        What.VENDOR: plain(node.vendor),
        What.MODEL: plain(node.model),
        What.NAME: plain(node.name),
        What.IP: plain(node.ip),
        What.AREAS: None if node.tw_ms is None else Value(data, words),
        What.TW: in_ms(node.tw_ms),
        What.MFT: in_ms(node.mft_ms, 1),
    }
    return Member(
        node.name,
        settings,
        steady.measure(recording.times[node.node]),
        node.area1.size + node.area2.size,
        node.frames / max(1, node.tokens),
        steady.count(recording.sent[node.node]),
        steady.count(recording.received[node.node]),
    )
