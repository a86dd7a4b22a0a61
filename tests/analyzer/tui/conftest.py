from contextlib import ExitStack
from datetime import UTC

import pytest

from analyzer.capture.files import CaptureFiles
from analyzer.capture.span import TimeSpan
from analyzer.flnet.conformance.plan.sheet import load_plan
from analyzer.flnet.simulator import Simulation, load_scenario
from analyzer.jobs.browse.client import Client
from analyzer.jobs.browse.session import Source
from analyzer.model.language import current_language
from analyzer.tui.browser import Browser
from analyzer.tui.lines import fit
from analyzer.tui.look import UNICODE, Look
from analyzer.tui.screen import Screen
from analyzer.tui.state import Settings

LINE = """
nodes = 8
duration = 9
[[node]]
number = 1
traffic = [{ to = 3, service = "parameter-read", every = 2 }]
[[node]]
number = 3
name = "溶接ロボ"
[[node]]
number = 7
name = "[b]\\u001b[2J"
[[fault]]
name = "power-cycle"
node = 7
at = 2
[[fault]]
name = "alarm"
node = 5
at = 8
"""


class User:
    """Works the screen by keys, and reads it once the worker has answered."""

    def __init__(self, client, size=(80, 24), glyphs=UNICODE, **settings):
        self.browser = Browser(client, Settings(zone=UTC, **settings), Look(glyphs))
        self.screen = Screen(self.browser)
        self.screen.width, self.screen.height = size
        self.state = self.browser.state
        self.browser.list_only(self.state.display_filter, self.state.only_network)
        self.settle()

    def settle(self):
        browser = self.browser
        for _ in range(3000):
            self.screen.prepare()
            self.lines = [fit(line, self.screen.width) for line in self.screen.draw()]
            status = browser.status
            is_read = status and not status.is_loading and status.filtered is None
            if is_read and browser.client.is_idle and self._has_listed(status):
                return self
            self.screen.take(browser.client.collect(0.01))
        raise AssertionError(f"the screen never settled:\n{self.text}")

    def _has_listed(self, status):
        return (status.filter_text, status.choice) == (
            self.state.display_filter,
            self.state.only_network,
        )

    def press(self, *keys):
        for key in keys:
            if self.screen.prompt:
                self.screen.press_in_prompt(key)
            else:
                self.screen.press(key, key if len(key) == 1 else None)
            self.settle()
        return self

    def type(self, text):
        self.screen.prompt.edit(text, len(text))
        return self.settle()

    def answer(self, key, text):
        return self.press(key).type(text).press("enter")

    def click(self, words, double=False):
        y = next(y for y, row in enumerate(self.rows) if words in row)
        for is_double in (False, True)[: 1 + double]:
            self.screen.click(self.rows[y].index(words) if not is_double else 5, y, is_double)
            self.settle()
        return self

    @property
    def rows(self):
        return ["".join(text for text, _ in line) for line in self.lines]

    @property
    def text(self):
        """With wrapped lines joined, and without the scroll bar."""
        return " ".join(" ".join(row.rstrip("│┃") for row in self.rows).split())

    def styled(self, style):
        """What each line has in that style."""
        rows = ("".join(t for t, names in line if style in names.split()) for line in self.lines)
        return [" ".join(row.split()) for row in rows if row.strip()]


@pytest.fixture(scope="session")
def simulated(tmp_path_factory):
    def write(scenario):
        folder = tmp_path_factory.mktemp("tui")
        (folder / "line.toml").write_text(scenario, encoding="utf-8")
        with (folder / "line.pcapng").open("wb") as stream:
            Simulation(load_scenario(folder / "line.toml")).write(stream)
        return folder / "line.pcapng"

    return write


@pytest.fixture(scope="session")
def line_capture(simulated):
    return simulated(LINE)


@pytest.fixture(scope="session")
def worker_for():
    """One worker a capture, since starting it takes longer than a test."""
    clients = {}
    with ExitStack() as stack:

        def get(path, plan=None):
            key = path, plan, current_language()
            if key not in clients:
                source = Source(
                    CaptureFiles([path]), TimeSpan(zone=UTC), plan=plan and load_plan(plan)
                )
                clients[key] = stack.enter_context(Client(source))
            return clients[key]

        yield get


@pytest.fixture
def open_tui(worker_for, line_capture):
    return lambda path=line_capture, plan=None, **choices: User(worker_for(path, plan), **choices)
