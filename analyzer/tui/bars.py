"""The lines round the view: the tabs, the filter, the status and the keys."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from analyzer.findings.results import Verdict
from analyzer.findings.wording import VERDICT_WORDS
from analyzer.model import Text, counted, printable
from analyzer.tui.browser import Browser
from analyzer.tui.keys import VIEW_TITLES
from analyzer.tui.lines import Line, Span, fit, length, pad, shorten, spread
from analyzer.tui.state import Topology, ViewName

_PROGRESS_CELLS = 10
# From the roomiest: the margin of a tab, the gap after its number, and the most of its title.
_TAB_FORMS = ((" ", " ", 16), ("", " ", 16), *(("", "", cells) for cells in (16, 8, 6, 4, 0)))

_VERDICT_STYLES = {Verdict.HEALTHY: "good-fill strong", Verdict.FAULT: "error-fill"}
_FILTER_HINTS = {
    Topology.RING: Text("press / and type one, such as flnet.src == 7"),
    Topology.BUS: Text("press / and type one, such as devicenet.node == 7"),
}


class Button(NamedTuple):
    line: Line
    action: str | None


def action_at(buttons: list[Button], x: int) -> str | None:
    for line, action in buttons:
        x -= length(line)
        if x < 0:
            return action
    return None


def as_line(buttons: list[Button], width: int) -> Line:
    return fit([span for button in buttons for span in button.line], width, under="bar")


def tab_bar(browser: Browser, width: int) -> list[Button]:
    badge = [verdict_badge(browser)]
    for gap, lead, longest in _TAB_FORMS:
        tabs = list(_tabs(browser, gap, lead, longest))
        if sum(length(tab.line) for tab in tabs) + length(badge) <= width:
            break
    room = width - sum(length(tab.line) for tab in tabs)
    name = printable(browser.settings.title)
    name = shorten(name, room - length(badge) - 2) if room - length(badge) > 16 else ""
    return [*tabs, Button(spread([], [(name and f"{name}  ", "faint"), *badge], room), None)]


def _tabs(browser: Browser, gap: str, lead: str, longest: int) -> Iterator[Button]:
    for number, (view, title) in enumerate(VIEW_TITLES[browser.topology].items(), 1):
        line = [(f"{gap}{number}{lead}", "key"), (pad(str(title), longest).rstrip() + gap, "")]
        if view is browser.state.view:
            line = [(f"{gap}{number} ", "key selected"), (f"{title}{gap}", "selected")]
        yield Button([*line, (" ", "")], f"view {view}")


def filter_bar(browser: Browser, width: int) -> Line:
    text, status = browser.state.display_filter, browser.status
    label = (f"{Text('Filter:')} ", "key")
    if not text:
        return [label, (str(_FILTER_HINTS[browser.topology]), "faint")]
    count = []
    if status and status.filter_text == text:
        matches = counted(status.matches, "1 match", "{count:,} matches")
        count = [(f" {matches}", "faint")]
    return spread([label, (f" {printable(text)} ", "good-fill")], count, width)


def status_bar(browser: Browser, width: int) -> Line:
    status, state, say = browser.status, browser.state, browser.say
    facts = []
    if status and status.last:
        facts += [say(Text("Frame {n} of {last}", n=browser.frame, last=status.last.frame))]
        facts += [browser.dated_text(state.selected.time_ns, 6)]
        if status.dropped and status.first:
            facts.append(say(Text("kept from {first}", first=status.first.frame)))
    if state.display_filter and state.view is not ViewName.PACKETS:
        facts.append(say(Text("packets filtered")))
    if browser.has_many_networks and (network := browser.network_id):
        only = Text("only {network}", network=network)
        facts.append(say(only) if state.only_network else printable(network))
    return spread([("  ".join(facts), "faint")], _activity(browser), width)


def key_bar(browser: Browser, width: int, possible: Collection[str]) -> list[Button]:
    """Those of the possible actions that fit; help and quit always do."""
    last = [_button("?", Text("Help"), "help"), _button("q", Text("Quit"), "quit")]
    room = width - sum(length(button.line) for button in last)
    buttons: dict[str, Button] = {}
    for key in browser.keys:
        if key.label and key.action in possible and key.action not in buttons:
            is_paused = key.action == "follow" and not browser.state.is_following
            button = _button(key.shown, Text("Follow") if is_paused else key.label, key.action)
            if length(button.line) > room:
                break
            buttons[key.action], room = button, room - length(button.line)
    if "quit" not in possible:
        return list(buttons.values())
    return [*buttons.values(), Button([(" " * room, "")], None), *last]


def prompt_keys(completes: bool) -> list[Button]:
    buttons = [_button("Enter", Text("Apply"), None), _button("Esc", Text("Cancel"), None)]
    if completes:
        buttons += [_button("Tab", Text("Complete"), None), _button("Up", Text("Earlier"), None)]
    return buttons


def _button(key: str, label: Text, action: str | None) -> Button:
    return Button([(key, "key"), (f" {label}  ", "")], action)


def _activity(browser: Browser) -> Line:
    status, state = browser.status, browser.state
    if status is None:
        return [(f" {Text('Opening')} ", "note-fill")]
    line: Line = []
    is_searching = status.filtered is not None and status.filtered < 0.99
    if is_searching:
        line += [
            (f" {Text('Filtering {share:.0%}, Esc stops', share=status.filtered)} ", "warning")
        ]
    if status.problem:
        line.append((f" {Text('ENDED EARLY')} ", "error-fill"))
    elif browser.settings.follows and not status.is_loading:
        line.append((f" {Text('ENDED')} ", "note-fill"))
    elif browser.settings.follows and state.is_following:
        line.append((f" {Text('LIVE')} ", "good-fill strong"))
    elif browser.settings.follows:
        line.append((f" {Text('PAUSED, still recording')} ", "warning-fill"))
    elif status.is_loading:
        share = status.loaded or 0
        line.append((f" {Text('Loading {share:.0%}', share=share)} ", "accent"))
        done = round(share * _PROGRESS_CELLS)
        bar = browser.glyphs.sending * done + browser.glyphs.dot * (_PROGRESS_CELLS - done)
        line += [] if is_searching else [(bar, "accent")]
    return line


def verdict_badge(browser: Browser) -> Span:
    status = browser.status
    if status is None or (status.is_loading and not status.last):
        return f" {Text('WAITING')} ", "note-fill"
    verdict = status.analysis.verdict
    word, style = VERDICT_WORDS[verdict], _VERDICT_STYLES.get(verdict, "warning-fill")
    if status.is_loading:
        word = Text("{verdict} so far", verdict=word)
    return f" {word} ", style
