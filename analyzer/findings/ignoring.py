"""`--ignore RULE[:NODE]`: findings that the user knows of, and need not be told again."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from analyzer.findings.finding import Finding
from analyzer.findings.results import Story
from analyzer.findings.rule import Catalogue, find_rules
from analyzer.model import InputError, Text, counted

_HIGHEST_NODE = 255
_NAMED_FINDINGS = 12


@dataclass(frozen=True)
class Ignoring:
    texts: tuple[str, ...] = ()
    """As the option takes them."""
    pairs: frozenset[tuple[str, int | None]] = frozenset()
    """Rule and node. Without a node, it holds for all."""

    def __bool__(self) -> bool:
        return bool(self.pairs)

    def covers(self, rule: str, node: int | None) -> bool:
        return (rule, None) in self.pairs or (rule, node) in self.pairs


def parse_ignoring(texts: Iterable[str], rules: Catalogue) -> Ignoring:
    plain = ["".join(unicodedata.normalize("NFKC", text).lower().split()) for text in texts]
    pairs: set[tuple[str, int | None]] = set()
    for text in plain:
        typed = re.fullmatch(r"([a-z.-]+?)(?:\.\*)?(?::([0-9]{1,3}))?", text)
        found = find_rules(typed[1], rules) if typed else []  # it names the nearest rule
        own = [it.id for it in found if typed and typed[1] in (it.id, it.id.partition(".")[0])]
        if typed is None or not own or int(typed[2] or 0) > _HIGHEST_NODE:
            raise InputError(
                Text(
                    "--ignore takes a rule and perhaps a node, such as message.failed:7, "
                    "not '{text}'",
                    text=text,
                )
            )
        node = int(typed[2]) if typed[2] else None
        pairs |= {(rule, node) for rule in own}
    return Ignoring(tuple(plain), frozenset(pairs))


def describe_ignored(
    ignoring: Ignoring, ignored: Sequence[Finding], stories: Iterable[Story] = ()
) -> Iterator[Text]:
    """`stories` are those that would be told if nothing were ignored."""
    if not ignored:
        yield Text("Nothing matched --ignore ({rules}).", rules=ignoring.texts)
        return
    yield Text("Ignored on request: {findings}.", findings=_named(ignored))
    effects = [
        finding
        for story in stories
        if ignoring.covers(story.cause.rule, story.cause.node)
        for finding in story.findings
        if not ignoring.covers(finding.rule, finding.node)
    ]
    if effects:
        yield Text("What was ignored may be the cause of {findings}.", findings=_named(effects))


def _named(findings: Sequence[Finding]) -> tuple[Text, ...]:
    names = tuple(
        Text(
            "{what} ({time})",
            what=each.rule if each.node is None else f"{each.rule}:{each.node}",
            time=counted(each.count, "once", "{count:,} times"),
        )
        for each in findings[:_NAMED_FINDINGS]
    )
    return (*names, Text("and more")) if len(findings) > len(names) else names
