"""The actions that mean the same in every view."""

from collections.abc import Callable

from analyzer.findings.wording import hedged
from analyzer.jobs.browse.packets import Found, frame_beside, occurrence_beside
from analyzer.jobs.browse.saving import save_listed
from analyzer.jobs.browse.trends import next_change
from analyzer.model import Text
from analyzer.protocols import RULES
from analyzer.tui.browser import Browser
from analyzer.tui.prompts import (
    AddressPrompt,
    FilterPrompt,
    GoToPrompt,
    Prompt,
    SavePrompt,
    SignalsPrompt,
)
from analyzer.tui.state import TimeMode, ViewName
from analyzer.tui.views.values import Values

_TIME_MODES = {
    TimeMode.ABSOLUTE: Text("Times are times of day."),
    TimeMode.RELATIVE: Text("Times are seconds since the first packet."),
    TimeMode.DELTA: Text("Times in lists are seconds since the row above."),
}


class Actions:
    def __init__(self, browser: Browser, shown_values: Callable[[], Values]) -> None:
        self._shown_values = shown_values
        self._browser = browser
        self._state = browser.state
        self._filters: list[str] = []
        self._before_help = ViewName.OVERVIEW
        self._saved_up_to = 0
        self._last_network = ""
        self.prompt: Prompt | None = None
        self.is_warned = False
        """The last key was a quit that would have lost something."""
        self.has_quit = False

    def do_help(self) -> None:
        state = self._state
        if state.view is ViewName.HELP:
            state.view = self._before_help
        else:
            self._before_help, state.view = state.view, ViewName.HELP

    def do_quit(self) -> None:
        browser, warning = self._browser, None
        newest = browser.status.last.frame if browser.status and browser.status.last else 0
        if browser.client.is_asking(save_listed):
            warning = Text("Saving has not finished. Press q again to give it up and quit.")
        elif browser.settings.is_only_copy and newest > self._saved_up_to:
            warning = Text("Frames that were not saved will be lost: s saves, q again quits.")
        self.has_quit, self.is_warned = self.is_warned or warning is None, True
        if warning:
            browser.tell(warning, "warning")

    def do_filter(self) -> None:
        self._state.view = ViewName.PACKETS
        self.prompt = FilterPrompt(self._browser, self._filters)

    def do_go_to(self) -> None:
        self.prompt = GoToPrompt(self._browser)

    def do_address(self) -> None:
        self.prompt = AddressPrompt(self._browser, self._shown_values())

    def do_signals(self) -> None:
        self.prompt = SignalsPrompt(self._browser)

    def do_save(self) -> None:
        status = self._browser.status
        if not (status and status.last and (status.matches or status.filtered is not None)):
            self._browser.tell(Text("There is nothing to save."))
        elif not self._browser.client.is_asking(save_listed):
            newest = status.last.frame
            self.prompt = SavePrompt(self._browser, lambda: self._note_saved(newest))

    def do_cancel(self) -> None:
        browser, state = self._browser, self._state
        running = [job for job in (save_listed, next_change) if browser.client.is_asking(job)]
        for job in running:
            browser.client.cancel(job)
            browser.tell(Text("Stopped."))
        is_filtering = browser.status is not None and browser.status.filtered is not None
        if (
            not running
            and state.display_filter
            and (is_filtering or state.view is ViewName.PACKETS)
        ):
            if state.display_filter not in self._filters:
                self._filters.append(state.display_filter)
            browser.list_only("", state.only_network)
            browser.tell(Text("The filter is off. To get it back, press / and then Up."))

    def do_time_mode(self) -> None:
        mode = self._state.time_mode = TimeMode((self._state.time_mode.value + 1) % len(TimeMode))
        self._browser.tell(_TIME_MODES[mode])

    def do_network(self) -> None:
        """Each network alone in turn, and then all together."""
        browser, state = self._browser, self._state
        if browser.status is None or not browser.has_many_networks:
            browser.tell(Text("The capture holds no other network."))
            return
        networks = browser.status.networks
        if state.only_network is None and browser.network_id:  # the first press shows another one
            self._last_network = browser.network_id
        first = networks.index(self._last_network) + 1 if self._last_network in networks else 0
        choices = [*networks[first:], *networks[:first], None]
        at = choices.index(state.only_network) if state.only_network in choices else -1
        chosen = choices[(at + 1) % len(choices)]
        state.network = chosen or state.network
        browser.list_only(state.display_filter, chosen)
        only = Text("Showing only {network}.", network=chosen)
        browser.tell(only if chosen else Text("The lists show all networks."))

    def do_follow(self) -> None:
        if self._browser.settings.follows:
            self._state.is_following = not self._state.is_following

    def do_back(self) -> None:
        if self._state.trail:
            self._state.view, position = self._state.trail.pop()
            self._browser.select(position)

    def do_next_frame(self) -> None:
        self._step(1)

    def do_previous_frame(self) -> None:
        self._step(-1)

    def do_next_occurrence(self) -> None:
        self._seek_occurrence(True, Text("No later frame has a finding."))

    def do_previous_occurrence(self) -> None:
        self._seek_occurrence(False, Text("No earlier frame has a finding."))

    def _note_saved(self, frame: int) -> None:
        self._saved_up_to = frame

    def _step(self, step: int) -> None:
        browser = self._browser
        if browser.frame:
            browser.client.ask(frame_beside, browser.frame, step, then=browser.select)

    def _seek_occurrence(self, forward: bool, if_none: Text) -> None:
        browser = self._browser

        def arrive(found: Found | None) -> None:
            if found is None:
                browser.tell(if_none)
                return
            each = found.occurrence
            browser.select(found.position, each.network)
            if each.node is not None:
                self._state.node = each.node
            headline = hedged(RULES[each.rule].headline(each.node), found.is_doubtful)
            browser.tell(Text("Frame {frame}: {headline}", frame=each.frame, headline=headline))

        browser.client.ask(occurrence_beside, browser.frame, forward, None, then=arrive)
