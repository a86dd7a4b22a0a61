"""The rows of the field tree: a packet's fields, and what the engine knows of it."""

from collections.abc import Callable, Iterator, Sequence
from string import digits

from analyzer.jobs.browse.detail import FrameDetail
from analyzer.jobs.browse.messages import MessageRow
from analyzer.model import Text, printable
from analyzer.protocols import RULES
from analyzer.tui.browser import Browser
from analyzer.tui.lines import wrap
from analyzer.tui.marks import severity_word
from analyzer.tui.views.tree import Branch
from dissectors.grade import Grade
from dissectors.tree import Detail

FINDING, TURN, TRANSACTION = "finding", "turn", "transaction"
BranchMaker = Callable[[Browser, FrameDetail], Branch | None]
"""A protocol's own row: the turn or the scan that a frame belongs to."""


def frame_branches(
    browser: Browser, detail: FrameDetail, width: int, makers: Sequence[BranchMaker]
) -> list[Branch]:
    branches = [*_findings(browser, detail, width), *map(field_branch, detail.fields)]
    branches += filter(None, (make(browser, detail) for make in makers))
    if detail.message:
        branches.append(_transaction(browser, detail.message, detail.position.frame))
    return branches


def field_branch(detail: Detail) -> Branch:
    label = printable(detail.label)
    line = (
        [(f"{label}: ", "faint"), (printable(detail.value), "")] if detail.value else [(label, "")]
    )
    if detail.grade is Grade.UNCONFIRMED:
        line.append((f" {Text('[unconfirmed]')}", "faint"))
    return Branch(
        label.rstrip(digits),  # the cursor stays on "Frame 12" when it becomes "Frame 13"
        line,
        tuple(map(field_branch, detail.children)),
        range(detail.offset, detail.offset + detail.size),
    )


def fact(browser: Browser, text: Text, link: int | None = None) -> Branch:
    line = [(browser.say(text), "")]
    if link is not None:
        line += [("  ", ""), (browser.say(Text("-> frame {frame}", frame=link)), "link")]
    return Branch(text.template, line, link=link)


def _findings(browser: Browser, detail: FrameDetail, width: int) -> Iterator[Branch]:
    for flag, occurrence in detail.occurrences:
        word, style = severity_word(flag)
        headline = browser.say(RULES[flag.rule].headline(occurrence.node))
        texts = filter(None, (occurrence.evidence, occurrence.doubt))
        lines = [line for text in texts for line in wrap(browser.say(text), width - 5)]
        yield Branch(
            FINDING,
            [(f"[{word}] {headline}", style), (f"  {flag.rule}", "faint")],
            tuple(Branch(str(at), line) for at, line in enumerate(lines)),
        )


def _transaction(browser: Browser, message: MessageRow, frame: int) -> Branch:
    title = Text("[Transaction] {service}: {result}", **message)
    rows = []
    if message["frame"] != frame:
        rows.append(fact(browser, Text("Request"), message["frame"]))
    if message["response_ms"] is not None:
        answer = message["response_frame"]
        text = Text("Response after {response_ms:.3f} ms", **message)
        rows.append(fact(browser, text, None if answer == frame else answer))
    rows += delivery_facts(browser, message)
    return Branch(TRANSACTION, [(browser.say(title), "accent")], tuple(rows))


def delivery_facts(browser: Browser, message: MessageRow) -> Iterator[Branch]:
    if message.get("ack"):
        yield fact(browser, Text("ACK: {ack} [unconfirmed]", **message))
    if message["resends"]:
        yield fact(browser, Text("Times sent again: {resends}", **message))
