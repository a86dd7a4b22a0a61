"""The rows that the engine adds to a DeviceNet frame's field tree."""

from analyzer.devicenet.model.events import Poll
from analyzer.jobs.browse.detail import FrameDetail
from analyzer.jobs.browse.scan import Round
from analyzer.model import Text
from analyzer.tui.browser import Browser
from analyzer.tui.marks import duration
from analyzer.tui.views.branches import TURN, fact
from analyzer.tui.views.tree import Branch


def scan_branch(browser: Browser, detail: FrameDetail) -> Branch | None:
    polls, scan, frame = detail.polls, detail.scan, detail.position.frame
    if not polls:
        return None
    rows = [fact(browser, Text("The master asked"), polls[0].frame)] * (polls[0].frame != frame)
    for poll in polls:
        answer = poll.answer_frame
        rows.append(fact(browser, poll_text(poll), None if answer == frame else answer))
    if scan and scan.start.frame != frame:
        rows.append(fact(browser, Text("The scan began"), scan.start.frame))
    if scan and scan.following:
        rows.append(fact(browser, Text("The next scan began"), scan.following.frame))
    title = scan_text(scan) if scan else Text("Scan")
    return Branch(TURN, [(f"[{browser.say(title)}]", "accent")], tuple(rows))


def scan_text(scan: Round) -> Text:
    if scan.length_ns is None:
        return Text("Scan {number:,}", number=scan.number)
    return Text("Scan {number:,}, {time}", number=scan.number, time=duration(scan.length_ns))


def poll_text(poll: Poll) -> Text:
    if poll.answer_time_ns is None:
        return Text("Node {node}: no answer seen", node=poll.node)
    took = duration(poll.answer_time_ns - poll.time_ns)
    return Text("Node {node} answered after {time}", node=poll.node, time=took)
