"""The whole screen as lines, and what keys, clicks and the worker's news do to it."""

from itertools import islice

from analyzer.jobs.browse.client import News
from analyzer.jobs.browse.saving import save_listed
from analyzer.jobs.browse.session import Status
from analyzer.jobs.browse.worker import End
from analyzer.model import InputError, Text
from analyzer.model.networks import NetworkChoice
from analyzer.tui import bars
from analyzer.tui.actions import Actions
from analyzer.tui.browser import Browser
from analyzer.tui.devicenet.branches import scan_branch
from analyzer.tui.devicenet.views import BUS_MESSAGES, bus_views
from analyzer.tui.flnet.branches import turn_branch
from analyzer.tui.flnet.views import RING_MESSAGES, ring_views
from analyzer.tui.keys import action_for
from analyzer.tui.lines import Line, fit, wrap
from analyzer.tui.panes import View
from analyzer.tui.prompts import Prompt
from analyzer.tui.state import Topology, ViewName
from analyzer.tui.views.events import Events
from analyzer.tui.views.findings import Findings
from analyzer.tui.views.help import Help
from analyzer.tui.views.memory import Memory
from analyzer.tui.views.messages import Messages
from analyzer.tui.views.packets import Packets
from analyzer.tui.views.signals import Signals
from analyzer.tui.views.values import Values

PROMPT_ROW = 1
LEAST_WIDTH, LEAST_HEIGHT = 50, 14
_BOTTOM_BARS = 2
_FIRST_SIGNALS = 40


class Screen:
    def __init__(self, browser: Browser) -> None:
        self.browser = browser
        self.width, self.height = 80, 24
        self._actions = Actions(browser, self._shown_values)
        words = {Topology.RING: RING_MESSAGES, Topology.BUS: BUS_MESSAGES}
        shared = {
            ViewName.FINDINGS: Findings(browser),
            ViewName.PACKETS: Packets(browser, turn_branch, scan_branch),
            ViewName.MESSAGES: Messages(browser, words),
            ViewName.EVENTS: Events(browser),
            ViewName.SIGNALS: View(browser, Signals(browser)),
            ViewName.HELP: View(browser, Help(browser)),
        }
        self._views: dict[Topology, dict[ViewName, View]] = {
            Topology.RING: shared | ring_views(browser),
            Topology.BUS: shared | bus_views(browser),
        }
        settings = browser.settings
        browser.state.signals = tuple(islice(settings.tags or (), _FIRST_SIGNALS))
        if settings.display_filter or settings.network:
            browser.list_only(settings.display_filter, settings.network)

    @property
    def prompt(self) -> Prompt | None:
        return self._actions.prompt

    @property
    def has_quit(self) -> bool:
        return self._actions.has_quit

    @property
    def _view(self) -> View:
        return self._views[self.browser.topology][self.browser.state.view]

    def _shown_values(self) -> Values:
        memory = self._views[self.browser.topology][ViewName.MEMORY]
        assert isinstance(memory, Memory)
        return memory.values

    @property
    def _top(self) -> int:
        return PROMPT_ROW + (self.browser.state.view is ViewName.PACKETS)

    def take(self, news: list[News]) -> None:
        """Raises `InputError` if there will never be anything to show."""
        for each in news:
            if isinstance(each, Status):
                self._take_status(each)
            elif not isinstance(each, End):
                self.browser.tell(each, "warning")
            elif isinstance(each.cause, Text):
                raise InputError(each.cause)
            else:
                raise RuntimeError(f"the worker process failed:\n{each.cause}")

    def press(self, key: str, character: str | None) -> None:
        self._act(action_for(self.browser.keys, key, character))

    def press_in_prompt(self, key: str) -> None:
        if (prompt := self.prompt) is None:
            return
        try:
            if key == "enter":
                prompt.submit()
            elif key not in ("escape", "ctrl+c"):
                prompt.press(key)
                return
            self._actions.prompt = None
        except InputError as error:
            prompt.error = error

    def click(self, x: int, y: int, is_double: bool) -> None:
        self._actions.prompt = None
        if y == 0:
            self._act(bars.action_at(bars.tab_bar(self.browser, self.width), x))
        elif y == self.height - 1:
            self._act(bars.action_at(self._key_bar(), x))
        elif y < self._top:
            self._act("filter")
        elif found := self._view.pane_at(x, y - self._top):
            pane, x, y = found
            self.browser.notice = None
            if pane.takes_keys:
                self._view.active = pane
            if y >= 0 and is_double and pane.takes_keys:
                self._act("open")
            elif y >= 0:
                pane.click(x, y)

    def wheel(self, x: int, y: int, steps: int) -> None:
        if found := self._view.pane_at(x, y - self._top):
            found[0].wheel(steps)

    def prepare(self) -> None:
        """Lay out the view, and ask for what it lacks."""
        state, status = self.browser.state, self.browser.status
        if state.is_following and status and (newest := status.last_match or status.last):
            state.selected = newest
        width, height = max(LEAST_WIDTH, self.width), max(LEAST_HEIGHT, self.height)
        self._view.prepare(width, height - self._top - _BOTTOM_BARS)

    def draw(self) -> list[Line]:
        browser, width, prompt = self.browser, self.width, self.prompt
        if width < LEAST_WIDTH or self.height < LEAST_HEIGHT:
            self._actions.prompt = None  # it would swallow the q
            return wrap(str(Text("Make the window larger, or press q to quit.")), width)
        lines = [bars.as_line(bars.tab_bar(browser, width), width)]
        if self._top > PROMPT_ROW:
            lines.append(bars.filter_bar(browser, width))
        lines += [*self._view.draw(), bars.status_bar(browser, width)]
        if notice := self._notice():
            lines[-len(notice) :] = notice
        if prompt is None:
            return [*lines, bars.as_line(self._key_bar(), width)]
        box = [[(str(prompt.label), "key")], *prompt.advice(width)][: self.height // 2]
        lines[PROMPT_ROW : PROMPT_ROW + len(box)] = [fit(line, width, under="bar") for line in box]
        return [*lines, bars.as_line(bars.prompt_keys(prompt.completes), width)]

    def _notice(self) -> list[Line]:
        browser, notice = self.browser, self.browser.notice
        if notice is None and browser.client.is_asking(save_listed):
            notice = Text("Saving, once the capture has been read. Esc stops."), "accent"
            if browser.settings.follows or not (browser.status and browser.status.is_loading):
                notice = Text("Saving. Esc stops."), "accent"
        return wrap(browser.say(notice[0]), self.width, notice[1])[:3] if notice else []

    def _key_bar(self) -> list[bars.Button]:
        browser, status = self.browser, self.browser.status
        if browser.state.view is ViewName.HELP:
            return bars.key_bar(browser, self.width, ["help"])
        is_useful = {
            "follow": browser.settings.follows and (status is None or status.is_loading),
            "network": browser.has_many_networks,
            "back": bool(browser.state.trail),
            "next_pane": self._view.has_many_panes,
            "enlarge": self._view.has_many_panes,
        }
        actions = [key.action for key in browser.keys]
        return bars.key_bar(browser, self.width, [a for a in actions if is_useful.get(a, True)])

    def _act(self, action: str | None) -> None:
        self.browser.notice = None
        self._actions.is_warned &= action == "quit"
        if action is None:
            return
        if action.startswith("view "):
            self.browser.state.view = ViewName(action.removeprefix("view "))
            self._view.enter()
            return
        for actor in (self._view.active, self._view, self._actions):
            if method := getattr(actor, f"do_{action}", None):
                method()
                return

    def _take_status(self, status: Status) -> None:
        browser, state = self.browser, self.browser.state
        if status.problem and status.last is None:
            raise InputError(status.problem)
        if not status.is_loading:
            NetworkChoice(state.only_network).require_among(status.networks)
        if browser.status and status.networks and not browser.status.networks:
            browser.notice = None  # advice about a silent wire no longer holds
        if status.problem and not (browser.status and browser.status.problem):
            browser.tell(status.problem, "error")
        browser.status = status
        if status.first and browser.frame < status.first.frame:
            state.selected = status.first
        stories = status.analysis.diagnosis.stories
        if stories and not state.has_chosen and state.finding is None:
            cause = stories[0].cause
            if cause.network in browser.running_networks:
                state.network = cause.network
            state.node = cause.node if state.node is None else state.node
