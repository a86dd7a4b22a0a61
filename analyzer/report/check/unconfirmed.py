"""The list of unconfirmed facts, in words and as JSON. Its keys are public."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from analyzer.findings.check.unconfirmed import Agreement, Fact, NodeFacts
from analyzer.findings.check.verdict import name_nodes
from analyzer.model import Text
from analyzer.report.analysis_json import Json
from analyzer.version import __version__

TITLE = Text("Unconfirmed facts")
NOTICE = Text(
    "What the frames say about FL-net facts that no manual confirms. It changes no result: where a "
    "device differs, our assumption may be wrong. Please send this list to the flnet project. It "
    "holds no process data, and no IP or MAC address; the rest of the report may."
)
WORDS = {
    Agreement.DIFFERS: Text("differs"),
    Agreement.AGREES: Text("agrees"),
    Agreement.UNDECIDED: Text("undecided"),
    Agreement.NOT_SHOWN: Text("not shown"),
}
_MAX_TOLD = 2


class Row(NamedTuple):
    """The nodes whose frames say the same."""

    agreement: Agreement
    words: Text


def introduction(nodes: Sequence[NodeFacts]) -> Iterator[Text]:
    yield NOTICE
    if not nodes:
        yield Text("No FL-net node was heard.")
    products: defaultdict[tuple[int, str | None, str | None], list[NodeFacts]] = defaultdict(list)
    for each in nodes:
        products[each.ring, each.vendor, each.model].append(each)
    for (_, vendor, model), group in products.items():
        yield Text(
            "Vendor and model of {nodes}: {names}.",
            nodes=_name(group, nodes),
            names=tuple(name or Text("unknown") for name in (vendor, model)),
        )


def by_fact(nodes: Sequence[NodeFacts]) -> Iterator[tuple[Fact, list[Row]]]:
    for facts in zip(*(each.facts for each in nodes), strict=True):
        groups: defaultdict[object, list[tuple[NodeFacts, Fact]]] = defaultdict(list)
        for node, fact in zip(nodes, facts, strict=True):
            groups[node.ring, *(each[:2] for each in fact.sightings[:_MAX_TOLD])].append(
                (node, fact)
            )
        rows = [
            Row(group[0][1].agreement, _describe(group[0][1], _name([n for n, _ in group], nodes)))
            for group in groups.values()
        ]
        yield facts[0], sorted(rows, key=lambda row: list(Agreement).index(row.agreement))


def _name(group: Sequence[NodeFacts], everyone: Sequence[NodeFacts]) -> Text:
    nodes = name_nodes(each.node for each in group)
    if everyone[0].ring == everyone[-1].ring:
        return nodes
    return Text("{nodes} on ring {ring}", nodes=nodes, ring=group[0].ring)


def _describe(fact: Fact, nodes: Text) -> Text:
    seen = tuple(
        Text("{seen} (frame {frame})", seen=each.seen, frame=each.frame)
        for each in fact.sightings[:_MAX_TOLD]
    )
    return Text("{nodes}: {detail}", nodes=nodes, detail=seen) if seen else nodes


def as_properties(nodes: Sequence[NodeFacts]) -> dict[str, Text]:
    """For JUnit, where a test case would be counted."""
    shown = {
        f"unconfirmed {fact.id}": tuple(
            Text("{label}: {text}", label=WORDS[row.agreement], text=row.words) for row in rows
        )
        for fact, rows in by_fact(nodes)
    }
    return {name: Text("{parts}", parts=parts) for name, parts in shown.items()}


def unconfirmed_json(nodes: Sequence[NodeFacts]) -> Json:
    return {
        "notice": NOTICE,
        "version": __version__,
        "nodes": [
            {
                **{key: getattr(node, key) for key in ("ring", "node", "vendor", "model")},
                "facts": list(map(_fact_json, node.facts)),
            }
            for node in nodes
        ],
    }


def _fact_json(fact: Fact) -> Json:
    return {
        "id": fact.id,
        "assumed": fact.assumed,
        "status": fact.agreement,
        "sightings": [
            {"status": each.agreement, "seen": each.seen, "frame": each.frame}
            for each in fact.sightings
        ],
    }
