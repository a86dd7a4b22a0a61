"""Questions that are answered with a line of text."""

import os
import re
import unicodedata
from collections.abc import Callable
from pathlib import Path

from analyzer.capture.drafts import is_among
from analyzer.filters.completion import complete, completion_start
from analyzer.filters.errors import FilterError
from analyzer.jobs.browse.saving import save_listed
from analyzer.model import InputError, Text, cannot_write, counted, printable, to_datetime
from analyzer.model.spelling import common_start, fold
from analyzer.model.times import parse_time
from analyzer.protocols import compile_filter, filter_fields
from analyzer.protocols.addresses import parse_ends
from analyzer.signals.chart import require_few
from analyzer.signals.selection import pick
from analyzer.tui.browser import Browser
from analyzer.tui.lines import Line, wrap
from analyzer.tui.state import Topology, ViewName
from analyzer.tui.views.values import Values

_SHOWN_COMPLETIONS = 40
_AROUND_ERROR = 24
_LONGEST_NUMBER = 18
_ADDRESS_HINTS = {
    Topology.RING: Text(
        "A word (CW0040), a bit (CB0028-15), a node's own word (7:MW0003), or a tag."
    ),
    Topology.BUS: Text("A slave's byte (2:IN0 or 2:OUT3), a bit (2:IN0-5), or a tag."),
}


class Prompt:
    label: Text
    hint: Text
    completes = False
    is_suggestion = False
    """Typing replaces the text that it opens with."""

    def __init__(self, browser: Browser) -> None:
        self.browser = browser
        self.text = ""
        self.cursor = 0
        self.error: InputError | None = None
        self._cycle: list[str] = []

    def edit(self, text: str, cursor: int) -> None:
        if (text, cursor) != (self.text, self.cursor):
            self._cycle = []
        if text != self.text:
            self.error = None
        self.text, self.cursor = text, cursor

    def submit(self) -> None:
        """Raises `InputError` to stay open."""
        raise NotImplementedError

    def press(self, key: str) -> None:
        """Tab, up or down."""
        if key == "tab":
            self._complete()

    def completions(self) -> tuple[int, list[str]]:
        """Names that could replace the text from that place up to the cursor."""
        return 0, []

    def advice(self, width: int) -> list[Line]:
        if self.error:
            return wrap(self.browser.say(self.error.text), width, "error")
        return wrap(self.browser.say(self.hint), width, "faint")

    def offer(self, width: int) -> list[Line]:
        names = (self._cycle or self.completions()[1])[:_SHOWN_COMPLETIONS]
        text = printable("  ".join(names))
        return wrap(text, width, "accent", [("Tab ", "key")])[:2] if names else []

    def _complete(self) -> None:
        """As far as all names agree; after that, one name after another."""
        start, names = self.completions()
        if not (names := self._cycle or names):
            return
        common = common_start(names)
        cycles = bool(self._cycle) or len(common) <= self.cursor - start
        name = names[0] if cycles else common
        self.edit(self.text[:start] + name + self.text[self.cursor :], start + len(name))
        self._cycle = [*names[1:], name] if cycles and len(names) > 1 else []


class FilterPrompt(Prompt):
    label = Text("Filter:")
    hint = Text("An empty filter lists every packet.")
    completes = True

    def __init__(self, browser: Browser, history: list[str]) -> None:
        super().__init__(browser)
        self._history, self._recalled = history, len(history)
        self._hints: tuple[Text, ...] = ()
        self.edit(browser.state.display_filter, len(browser.state.display_filter))

    def edit(self, text: str, cursor: int) -> None:
        super().edit(text, cursor)
        self.error = None
        try:
            settings = self.browser.settings
            self._hints = compile_filter(text, settings.zone, settings.tags).hints
        except FilterError as error:
            self.error, self._hints = error, ()

    def submit(self) -> None:
        if self.error:
            raise self.error
        text, state = self.text.strip(), self.browser.state
        if text:
            self._history[:] = [*(each for each in self._history if each != text), text]
        state.view = ViewName.PACKETS
        self.browser.list_only(text, state.only_network)

    def press(self, key: str) -> None:
        super().press(key)
        if key != "tab" and self._history:
            step = -1 if key == "up" else 1
            self._recalled = max(0, min(self._recalled + step, len(self._history)))
            text = [*self._history, ""][self._recalled]
            self.edit(text, len(text))

    def advice(self, width: int) -> list[Line]:
        lines = super().advice(width) if self.error or not self.text else []
        if isinstance(self.error, FilterError) and self.error.start < self.error.end < self.cursor:
            lines.insert(0, self._place_of(self.error))
        for hint in self._hints:
            lines += wrap(self.browser.say(hint), width, "warning")
        return lines + self.offer(width)

    def completions(self) -> tuple[int, list[str]]:
        return completion_start(self.text, self.cursor), complete(
            self.text, self.cursor, filter_fields()
        )

    def _place_of(self, error: FilterError) -> Line:
        before = self.text[max(0, error.start - _AROUND_ERROR) : error.start]
        wrong, after = self.text[error.start : error.end], self.text[error.end :]
        parts = (before, "faint"), (wrong, "error-fill link"), (after[:_AROUND_ERROR], "faint")
        return [(printable(text), style) for text, style in parts]


class GoToPrompt(Prompt):
    label = Text("Go to:")
    hint = Text("A frame number (412), a time (10:42:07.5), or seconds from the start (12.5s).")

    def submit(self) -> None:
        browser, status = self.browser, self.browser.status
        if status is None or status.first is None or status.last is None:
            raise InputError(Text("No packet has arrived yet."))
        first, last = status.first, status.last
        digits = unicodedata.normalize("NFKC", self.text).strip().replace(",", "")
        if digits.isdecimal():
            if len(digits) > _LONGEST_NUMBER or not first.frame <= int(digits) <= last.frame:
                raise InputError(
                    Text("Frames {first} to {last} are here.", first=first.frame, last=last.frame)
                )
            browser.jump(int(digits))
            return
        time = parse_time(self.text, browser.settings.zone).resolve(status.origin_ns)
        browser.remember()
        browser.select_time(time)
        capture = status.analysis.capture
        if not (capture.start_ns or 0) <= time <= (capture.end_ns or 0):
            browser.tell(Text("That time is outside the capture; this frame is the nearest."))


class AddressPrompt(Prompt):
    label = Text("Address:")

    def __init__(self, browser: Browser, values: Values) -> None:
        super().__init__(browser)
        self._values, self.hint = values, _ADDRESS_HINTS[browser.topology]
        names = (item.name for item in values.tags)
        self._tags = {name: fold(name) for name in names if name == printable(name)}

    def submit(self) -> None:
        self._values.item = self._values.find(self.text.strip())

    def advice(self, width: int) -> list[Line]:
        return super().advice(width) + self.offer(width)

    def completions(self) -> tuple[int, list[str]]:
        begun = fold(self.text[: self.cursor])
        return 0, [name for name, folded in self._tags.items() if folded.startswith(begun)]


class SignalsPrompt(Prompt):
    label = Text("Add signals:")
    hint = Text("Tags, addresses or ranges, with commas between them; * and ? are wildcards.")
    completes = True

    def submit(self) -> None:
        state, tags = self.browser.state, self.browser.settings.tags
        is_one = tags is not None and tags.find(self.text)
        names = [self.text] if is_one else re.split("[,、，]", self.text)
        picked = pick([name.strip() for name in names if name.strip()], tags, parse_ends)
        signals = {item.name: item for item in (*state.signals, *picked.items)}
        require_few(len(signals))
        state.signals = tuple(signals.values())

    def advice(self, width: int) -> list[Line]:
        return super().advice(width) + self.offer(width)

    def completions(self) -> tuple[int, list[str]]:
        begun = self.text[: self.cursor].rpartition(",")[2].lstrip()
        names = (tag.name for tag in self.browser.settings.tags or ())
        return self.cursor - len(begun), [it for it in names if fold(it).startswith(fold(begun))]


class SavePrompt(Prompt):
    label = Text("Save as:")
    is_suggestion = True

    def __init__(self, browser: Browser, on_saved: Callable[[], None]) -> None:
        super().__init__(browser)
        self._on_saved = on_saved
        self._confirmed: Path | None = None
        state = browser.state
        self._is_whole = not (state.display_filter or state.only_network)
        self.hint = (
            Text("All packets are saved, as pcapng, or as pcap if the name ends in .pcap.")
            if self._is_whole
            else Text("The filtered packets are saved, as pcapng, or as pcap for a name in .pcap.")
        )
        moment = to_datetime(state.selected.time_ns, browser.settings.zone)
        name = f"flnet-{moment:%Y%m%d-%H%M%S}.pcapng"
        self.edit(name, len(name))

    def submit(self) -> None:
        browser = self.browser
        # Windows puts quotes round a copied path.
        path = Path(os.path.expanduser(self.text.strip().strip('"'))).absolute()  # noqa: PTH111
        self._check(path)

        def saved(outcome: tuple[int, list[Text]]) -> None:
            count, remarks = outcome
            packets = counted(count, "1 packet", "{count:,} packets")
            news = Text("Saved {packets} to {path}", packets=packets, path=path)
            for remark in remarks:
                news = Text("{title}. {evidence}", title=news, evidence=remark)
            browser.tell(news, "good")
            if self._is_whole:
                self._on_saved()

        settings = browser.settings
        browser.client.ask(save_listed, path, settings.inputs, settings.follows, then=saved)

    def _check(self, path: Path) -> None:
        try:
            if not path.parent.is_dir():
                raise InputError(Text("There is no folder {folder}.", folder=path.parent))
            if not path.exists():
                return
            if not path.is_file():
                raise InputError(Text("{path} is not a file: add a file name.", path=path))
            if is_among(path, self.browser.settings.inputs):
                raise InputError(Text("That file is being read: choose another name."))
        except OSError as error:
            raise cannot_write(path, error) from None
        except ValueError:
            raise InputError(Text("That is no file name.")) from None
        if path != self._confirmed:
            self._confirmed = path
            raise InputError(Text("{name} exists. Enter again replaces it.", name=path.name))
