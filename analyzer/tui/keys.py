"""Every key: what it does, where, and how the key bar and the help name it."""

import unicodedata
from functools import partial
from typing import NamedTuple

from analyzer.model import Text
from analyzer.tui.state import Topology, ViewName

_TITLES = {
    ViewName.OVERVIEW: Text("Overview"),
    ViewName.FINDINGS: Text("Findings"),
    ViewName.PACKETS: Text("Packets"),
    ViewName.RING: Text("Ring"),
    ViewName.MEMORY: Text("Memory"),
    ViewName.MESSAGES: Text("Messages"),
    ViewName.EVENTS: Text("Events"),
    ViewName.SIGNALS: Text("Signals"),
}
_OVERVIEW, _FINDINGS, _PACKETS, _RING, _MEMORY, _MESSAGES, _EVENTS, _SIGNALS = _TITLES
VIEW_TITLES = {Topology.RING: _TITLES, Topology.BUS: _TITLES | {_RING: Text("Scan")}}


class Key(NamedTuple):
    names: str
    """Separated by spaces: the characters, or Textual's names. The first is shown."""
    action: str
    meaning: Text | None = None
    label: Text | None = None
    """For the key bar."""
    view: ViewName | None = None
    topology: Topology | None = None

    @property
    def shown(self) -> str:
        name = self.names.split()[0]
        return _SHOWN_AS.get(name, name.capitalize() if len(name) > 1 else name)


_SHOWN_AS = {"escape": "Esc", "pagedown": "PgDn", "pageup": "PgUp"}
_on_ring, _on_bus = (partial(Key, topology=each) for each in (Topology.RING, Topology.BUS))

KEYS = (  # the first that fits wins
    Key("enter", "open", Text("Open the node's finding, or the problem"), Text("Open"), _OVERVIEW),
    Key("enter", "open", Text("Go to the frame"), Text("Frame"), _FINDINGS),
    Key("n", "next_occurrence", Text("Next occurrence of this finding"), Text("Next"), _FINDINGS),
    Key("p N", "previous_occurrence", Text("Previous occurrence"), Text("Previous"), _FINDINGS),
    Key("/ ctrl+f", "filter", None, Text("Filter"), _PACKETS),
    Key("enter", "open", Text("Open or close a row, or follow its link"), Text("Open"), _PACKETS),
    Key("s ctrl+s", "save", None, Text("Save"), _PACKETS),
    Key("+ = ;", "zoom_in", Text("Zoom in"), Text("In"), _RING),
    Key("- ー", "zoom_out", Text("Zoom out"), Text("Out"), _RING),
    _on_ring("r", "zoom_round", Text("Zoom to one rotation"), Text("Rotation"), _RING),
    _on_bus("r", "zoom_round", Text("Zoom to one scan"), Text("One scan"), _RING),
    _on_bus(">", "next_scan", Text("Next scan"), Text("Next scan"), _RING),
    _on_bus("<", "previous_scan", Text("Previous scan"), None, _RING),
    _on_bus("m", "next_missed", Text("Next unanswered poll"), Text("Missed"), _RING),
    _on_bus("M", "previous_missed", Text("Previous unanswered poll"), None, _RING),
    Key("0", "zoom_whole", Text("Show the whole capture"), Text("Whole"), _RING),
    Key("[ shift+left", "earlier", Text("A screen earlier"), None, _RING),
    Key("] shift+right", "later", Text("A screen later"), None, _RING),
    Key("enter", "open", Text("Go to the frame"), Text("Frame"), _RING),
    Key("a", "address", Text("Choose an address or a tag"), Text("Address"), _MEMORY),
    _on_ring("]", "later", Text("Next change of the chosen word"), Text("Next change"), _MEMORY),
    _on_bus("]", "later", Text("Next change of the chosen byte"), Text("Next change"), _MEMORY),
    _on_ring("[", "earlier", Text("Previous change of the chosen word"), Text("Previous"), _MEMORY),
    _on_bus("[", "earlier", Text("Previous change of the chosen byte"), Text("Previous"), _MEMORY),
    Key("x", "number_form", Text("Hex or decimal"), Text("Hex"), _MEMORY),
    _on_ring("enter", "open", Text("Go to the frame that wrote the word"), None, _MEMORY),
    _on_bus("enter", "open", Text("Go to the frame that carried the byte"), None, _MEMORY),
    Key("enter", "open", Text("Go to the frame"), Text("Frame"), _MESSAGES),
    Key(
        "enter",
        "open",
        Text("Go to the frame; in Downtime, list only that node"),
        Text("Frame"),
        _EVENTS,
    ),
    Key("]", "later", Text("Select the frame at which the event ended"), Text("End"), _EVENTS),
    Key("[", "earlier", Text("Select the frame at which it began"), Text("Start"), _EVENTS),
    Key("a", "signals", Text("Add signals to the chart"), Text("Add"), _SIGNALS),
    Key(
        ">", "next_change", Text("Next change of the chosen signal"), Text("Next change"), _SIGNALS
    ),
    Key("<", "previous_change", Text("Its previous change"), None, _SIGNALS),
    Key("m", "mark", Text("Put cursor B at cursor A, or take it away"), Text("Cursor B"), _SIGNALS),
    Key("+ = ;", "zoom_in", Text("Zoom in"), Text("In"), _SIGNALS),
    Key("- ー", "zoom_out", Text("Zoom out"), Text("Out"), _SIGNALS),
    Key("0", "zoom_whole", Text("Show the whole capture"), Text("Whole"), _SIGNALS),
    Key("[ shift+left", "earlier", Text("A screen earlier"), None, _SIGNALS),
    Key("] shift+right", "later", Text("A screen later"), None, _SIGNALS),
    Key("d delete", "remove", Text("Take the chosen signal out"), None, _SIGNALS),
    Key("enter", "open", Text("Go to the frame"), Text("Frame"), _SIGNALS),
    Key("escape q", "help", None, Text("Close"), ViewName.HELP),
    Key("space", "follow", Text("Live: pause, or follow the newest frame"), Text("Pause")),
    Key("w", "network", Text("Switch network"), Text("Network")),
    Key("tab", "next_pane", Text("Next pane"), Text("Pane")),
    Key("shift+tab", "previous_pane"),
    Key("g ctrl+g", "go_to", Text("Go to a frame or a time"), Text("Go to")),
    Key("n", "next_occurrence", Text("Next frame with a finding"), Text("Next finding")),
    Key("p N", "previous_occurrence", Text("Previous frame with a finding")),
    Key("/ ctrl+f", "filter", Text("Filter the packets, in Wireshark's syntax"), Text("Filter")),
    Key("s ctrl+s", "save", Text("Save the listed packets"), Text("Save")),
    Key("t", "time_mode", Text("Absolute, relative or delta time"), Text("Time")),
    Key("z", "enlarge", Text("Fill the screen with this pane, and back"), Text("Enlarge")),
    Key("backspace alt+left", "back", Text("Back to before the last jump"), Text("Back")),
    Key(". ctrl+down", "next_frame", Text("Next frame")),
    Key(", ctrl+up", "previous_frame", Text("Previous frame")),
    Key("escape", "cancel", Text("Stop saving or searching, or clear the filter")),
    Key("? f1", "help", Text("This help")),
    Key("q ctrl+q ctrl+c", "quit", Text("Quit")),
    Key("up k", "up"),
    Key("down j", "down"),
    Key("left h", "left"),
    Key("right l", "right"),
    Key("pageup", "page_up"),
    Key("pagedown", "page_down"),
    Key("home", "first"),
    Key("end", "last"),
    *(Key(str(number), f"view {view}") for number, view in enumerate(_TITLES, 1)),
)


def keys_of(view: ViewName | None, topology: Topology) -> list[Key]:
    return [key for key in KEYS if key.view in (view, None) and key.topology in (topology, None)]


def action_for(keys: list[Key], name: str, character: str | None) -> str | None:
    # A Japanese input method types full-width letters and digits.
    typed = {name, unicodedata.normalize("NFKC", character or "")}
    return next((key.action for key in keys if typed & set(key.names.split())), None)
