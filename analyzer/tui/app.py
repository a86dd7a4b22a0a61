"""The Textual application: a canvas for the screen's lines, and a box to type in."""

import asyncio
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial

from rich.cells import cell_len
from rich.segment import Segment
from textual import events
from textual.app import App, ComposeResult
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget
from textual.widgets import Input

from analyzer.model import InputError, printable
from analyzer.protocols import compile_filter
from analyzer.tui.lines import Line, fit
from analyzer.tui.look import BACKGROUND, BAR, FOREGROUND, WRONG, Look
from analyzer.tui.prompts import Prompt
from analyzer.tui.screen import PROMPT_ROW, Screen

_WARM_UP_SECONDS = 0.3
_PROMPT_KEYS = frozenset({"enter", "escape", "ctrl+c", "tab", "up", "down"})


class _Canvas(Widget):
    ALLOW_SELECT = False

    def __init__(self, look: Look) -> None:
        super().__init__()
        self._look = look
        self.lines: list[Line] = []

    def show(self, lines: list[Line]) -> None:
        old, self.lines = self.lines, lines
        if len(old) != len(lines):
            self.refresh()
        elif changed := [y for y, line in enumerate(lines) if line != old[y]]:
            self.refresh(*(Region(0, y, self.size.width, 1) for y in changed))

    def render_line(self, y: int) -> Strip:
        line = fit(self.lines[y] if y < len(self.lines) else [], self.size.width)
        return Strip(Segment(text, self._look.style(names)) for text, names in line if text)


class Tui(App[None], inherit_bindings=False):
    ENABLE_COMMAND_PALETTE = False
    AUTO_FOCUS = None
    CSS = f"""
    Screen {{ layers: canvas box; background: {BACKGROUND}; overflow: hidden; }}
    _Canvas {{ layer: canvas; width: 100%; height: 100%; }}
    Input, Input:focus {{
        layer: box; display: none; height: 1; padding: 0; border: none;
        color: {FOREGROUND}; background: {BAR}; background-tint: transparent;
    }}
    Input.wrong, Input.wrong:focus {{ background: {WRONG}; }}
    Input:nocolor > .input--cursor, Input:nocolor > .input--selection {{ text-style: reverse; }}
    """

    def __init__(self, screen: Screen) -> None:
        super().__init__(ansi_color=not screen.browser.look.has_colour)
        self.title = "flnet"
        self.content = screen
        self.canvas = _Canvas(screen.browser.look)
        self.error: InputError | None = None
        self._box = Input(select_on_focus=False)
        self._prompt: Prompt | None = None

    def compose(self) -> ComposeResult:
        yield from (self.canvas, self._box)

    def on_mount(self) -> None:
        loop = asyncio.get_running_loop()

        def wake() -> None:
            with suppress(RuntimeError):  # the loop has ended
                loop.call_soon_threadsafe(self.call_later, self._take_news)

        self.content.browser.client.on_news = wake
        self.content.width, self.content.height = self.size
        self._update()
        self._take_news()
        # The first filter builds the parser, which would hold up a key.
        warm_up = threading.Thread(target=compile_filter, args=("frame",), daemon=True)
        self.set_timer(_WARM_UP_SECONDS, warm_up.start)
        if sys.platform != "win32" and not self.is_headless:
            for number in (signal.SIGTERM, signal.SIGHUP, signal.SIGINT, signal.SIGQUIT):
                loop.add_signal_handler(number, partial(self.exit, return_code=128 + number))

    def on_resize(self, event: events.Resize) -> None:
        with self._user_acts():
            self.content.width, self.content.height = event.size

    async def on_event(self, event: events.Event) -> None:
        # Keys are taken here, in order, so that none typed ahead reaches the wrong place.
        if not isinstance(event, events.Key | events.Paste) or event.is_forwarded:
            await super().on_event(event)
        elif self._prompt is not None:
            await self._type(self._prompt, event)
        elif isinstance(event, events.Key):
            with self._user_acts():
                self.content.press(event.key, event.character)

    def on_click(self, event: events.Click) -> None:
        if event.widget is not self._box:
            with self._user_acts():
                self.content.click(event.screen_x, event.screen_y, event.chain == 2)

    def on_mouse_scroll_down(self, event: events.MouseScrollDown) -> None:
        with self._user_acts():
            self.content.wheel(event.screen_x, event.screen_y, 1)

    def on_mouse_scroll_up(self, event: events.MouseScrollUp) -> None:
        with self._user_acts():
            self.content.wheel(event.screen_x, event.screen_y, -1)

    async def _type(self, prompt: Prompt, event: events.Key | events.Paste) -> None:
        box = self._box
        with self._user_acts():
            if isinstance(event, events.Key) and event.key in _PROMPT_KEYS:
                self.content.press_in_prompt(event.key)
                return
            if isinstance(event, events.Paste):
                box.replace(" ".join(map(printable, event.text.splitlines())), *box.selection)
            elif event.is_printable and event.character:
                box.replace(event.character, *box.selection)
            else:
                await self._check_bindings(event.key)
            prompt.edit(box.value, box.cursor_position)

    @contextmanager
    def _user_acts(self) -> Iterator[None]:
        self.content.browser.is_user_acting = True
        yield
        self._update()
        self.content.browser.is_user_acting = False

    def _take_news(self) -> None:
        client = self.content.browser.client
        if not client.has_news:
            return
        try:
            self.content.take(client.collect())
        except InputError as error:
            self.error = error
            self.exit()
        else:
            self._update()

    def _update(self) -> None:
        if self.content.has_quit:
            self.exit()
            return
        self.content.prepare()
        self.canvas.show(self.content.draw())
        self._update_box(self.content.prompt)

    def _update_box(self, prompt: Prompt | None) -> None:
        box, is_new, self._prompt = self._box, prompt is not self._prompt, prompt
        if is_new:
            box.display = prompt is not None
            self.screen.set_focus(box if prompt else None)
        if prompt is None:
            return
        indent = cell_len(str(prompt.label)) + 1
        box.styles.offset, box.styles.width = (indent, PROMPT_ROW), self.content.width - indent
        box.set_class(prompt.error is not None, "wrong")
        if is_new or box.value != prompt.text:
            box.value, box.cursor_position = prompt.text, prompt.cursor
            if is_new and prompt.is_suggestion:
                box.select_all()
