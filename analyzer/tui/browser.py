"""What every view can reach: the shared state, the latest result, and the worker."""

from collections.abc import Callable
from typing import Generic, TypeVar

from analyzer.findings.results import dated_for
from analyzer.jobs.browse.client import Client
from analyzer.jobs.browse.lanes import Window
from analyzer.jobs.browse.matches import Reading
from analyzer.jobs.browse.packets import frame_at_time
from analyzer.jobs.browse.session import Position, Session, Status
from analyzer.jobs.browse.tasks import Job
from analyzer.model import SECOND, Text, printable, time_of_day, to_datetime
from analyzer.tui.keys import Key, keys_of
from analyzer.tui.lines import cut_names, first_words
from analyzer.tui.look import Look
from analyzer.tui.state import Settings, TimeMode, Topology, ViewName, ViewState

_LONGEST_TRAIL = 100
_Answer = TypeVar("_Answer")


class Browser:
    def __init__(self, client: Client, settings: Settings, look: Look) -> None:
        self.client = client
        self.settings = settings
        self.look = look
        self.glyphs = look.glyphs
        self.state = ViewState(is_following=settings.follows)
        self.status: Status | None = None
        self.notice: tuple[Text, str] | None = None
        """Shown, in that style, until the next key."""
        self.listing = 0
        """Rises whenever the lists are to hold other rows."""
        self.is_user_acting = False

    @property
    def frame(self) -> int:
        return self.state.selected.frame

    @property
    def network_id(self) -> str | None:
        rings = self.status.analysis.networks if self.status else ()
        ids = [*self.running_networks, *(ring.id for ring in rings)]
        return self.state.network if self.state.network in ids else next(iter(ids), None)

    @property
    def running_networks(self) -> list[str]:
        """A node on a wrong subnet makes a ring of its own, which must not hide the others."""
        if self.status is None:
            return []
        rings, buses = self.status.analysis.networks, self.status.analysis.buses
        return [*(ring.id for ring in rings if ring.rotation.count), *(bus.id for bus in buses)]

    @property
    def topology(self) -> Topology:
        return self.topology_of(self.network_id)

    @property
    def keys(self) -> list[Key]:
        return keys_of(self.state.view, self.topology)

    def topology_of(self, network: str | None) -> Topology:
        if self.status is None:
            return Topology.RING
        if network is None:
            return Topology.BUS if self.status.begins_with_can else Topology.RING
        is_bus = any(bus.id == network for bus in self.status.analysis.buses)
        return Topology.BUS if is_bus else Topology.RING

    @property
    def has_many_networks(self) -> bool:
        return self.status is not None and len(self.status.networks) > 1

    def say(self, text: Text) -> str:
        capture = self.status.analysis.capture if self.status else None
        return text.render(dated_for(capture, self.settings.zone))

    def tell(self, text: Text, style: str = "accent") -> None:
        self.notice = text, style

    def names(self, width: int) -> dict[tuple[str | None, int], str]:
        """A slave whose name was not read goes by its vendor's."""
        if self.status is None:
            return {}
        rings, buses = self.status.analysis.networks, self.status.analysis.buses
        names = {(ring.id, n.node): n.name for ring in rings for n in ring.nodes}
        names |= {
            (bus.id, n.node): n.name or first_words(n.vendor or "", width)
            for bus in buses
            for n in bus.nodes
        }
        return cut_names({node: printable(name or "") for node, name in names.items()}, width)

    def time_text(self, time_ns: int, digits: int = 6, delta_ns: int | None = None) -> str:
        """Where no row lies above, delta time falls back to relative time."""
        mode = self.state.time_mode
        if mode is TimeMode.ABSOLUTE:
            return time_of_day(time_ns, self.settings.zone, digits)
        if mode is TimeMode.DELTA and delta_ns is not None:
            return f"{delta_ns / SECOND:+.{digits}f}"
        return f"{(time_ns - (self.status.origin_ns if self.status else 0)) / SECOND:.{digits}f}"

    def day_text(self, time_ns: int) -> str:
        """To stand before a time of day, if the capture passes midnight."""
        whole, zone = self.whole_capture(1), self.settings.zone
        days = {to_datetime(time, zone).date() for time in (whole.start_ns, whole.end_ns - 1)}
        is_dated = len(days) > 1 and self.state.time_mode is TimeMode.ABSOLUTE
        return f"{to_datetime(time_ns, zone):%m-%d} " if is_dated else ""

    def dated_text(self, time_ns: int, digits: int = 3) -> str:
        return self.day_text(time_ns) + self.time_text(time_ns, digits)

    def whole_capture(self, columns: int) -> Window:
        capture = self.status.analysis.capture if self.status else None
        start, end = (capture.start_ns or 0, capture.end_ns or 0) if capture else (0, 0)
        return Window(start, max(0, end - start) + 1, max(1, columns))

    def network_mark(self, network: str | None) -> str:
        """Its number, where there are several."""
        networks = self.status.networks if self.status and self.has_many_networks else ()
        return f"[{networks.index(network) + 1}]" if network in networks else ""

    def select(self, position: Position, network: str | None = None) -> None:
        state = self.state
        state.selected, state.network = position, network or state.network
        state.has_chosen, state.is_following, state.seeks_match = True, False, False

    def select_time(self, time_ns: int) -> None:
        self.client.ask(frame_at_time, time_ns, then=self.select)

    def jump(self, frame: int, view: ViewName | None = None, network: str | None = None) -> None:
        """Select a frame whose time we do not know yet, and leave a way back."""
        if not self.frame:
            return
        self.remember()
        self.select(self.state.selected._replace(frame=frame), network)
        self.state.view = view or self.state.view

        def arrive(position: Position) -> None:
            if self.frame == frame:
                self.state.selected = position
            if position.frame != frame:
                self.tell(Text("Frame {frame} is not among those at hand.", frame=frame), "warning")

        self.client.ask(Session.position, frame, then=arrive)

    def remember(self) -> None:
        state = self.state
        state.trail = [*state.trail[-_LONGEST_TRAIL:], (state.view, state.selected)]

    def list_only(self, display_filter: str, network: str | None) -> None:
        state = self.state
        state.display_filter, state.only_network, state.seeks_match = display_filter, network, True
        self.listing += 1
        tags = self.settings.tags if "(" in display_filter else None  # they may be many
        reading = Reading(tags, self.settings.byte_order)
        self.client.ask(Session.choose, display_filter, network, reading, then=lambda _: None)


class Fetch(Generic[_Answer]):
    """Keeps the answer to one job up to date."""

    def __init__(
        self, browser: Browser, job: Job, then: Callable[[_Answer], None] | None = None
    ) -> None:
        self._browser = browser
        self._job = job
        self._then = then
        self._asked: tuple[object, Status | None] = None, None
        self.value: _Answer | None = None

    def want(self, *arguments: object) -> None:
        browser = self._browser
        question = arguments, browser.listing
        is_new = question != self._asked[0]
        if is_new or browser.status is not self._asked[1]:
            self._asked = question, browser.status
            patient = not (is_new and browser.is_user_acting)
            browser.client.ask(self._job, *arguments, then=self._receive, patient=patient)

    def _receive(self, answer: _Answer) -> None:
        self.value = answer
        if self._then:
            self._then(answer)
