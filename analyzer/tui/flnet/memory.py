"""Common memory as it was at the selected frame."""

from analyzer.flnet.memory.addresses import Address
from analyzer.flnet.memory.selection import select
from analyzer.jobs.browse.memory import MemoryAt, memory_at, next_change
from analyzer.jobs.browse.session import Position
from analyzer.model import Text
from analyzer.signals.values import item_for
from analyzer.tui.browser import Browser, Fetch
from analyzer.tui.flnet.memory_map import Map
from analyzer.tui.flnet.memory_panes import TagList, Words
from analyzer.tui.flnet.memory_state import MemoryState
from analyzer.tui.flnet.memory_trend import TrendChart
from analyzer.tui.flnet.memory_words import MemoryWords
from analyzer.tui.flnet.shown import shown_ring
from analyzer.tui.panes import WIDE, Box, Pane, View, stacked
from analyzer.tui.state import ViewName

_MAP_HEIGHT = 3


class Memory(View):
    def __init__(self, browser: Browser) -> None:
        memory = self._memory = MemoryState(item=next(iter(browser.settings.tags or ()), None))
        self._map, self._words = Map(browser, memory), Words(browser, memory)
        self._tags, self._trend = TagList(browser, memory), TrendChart(browser, memory)
        self._fetch: Fetch[MemoryAt] = Fetch(browser, memory_at, self._receive)
        super().__init__(browser, self._tags if browser.settings.tags else self._words)

    def arrange(self, width: int, height: int) -> dict[Pane, Box]:
        trend = max(4, height // 4)
        middle, tags = height - _MAP_HEIGHT - trend, len(self.browser.settings.tags or ())
        places = stacked(
            width, 0, (self._map, _MAP_HEIGHT), (self._words, middle), (self._trend, trend)
        )
        if tags and width >= WIDE:
            left = width * 2 // 5
            places[self._tags] = Box(0, _MAP_HEIGHT, left, middle)
            places[self._words] = Box(left + 1, _MAP_HEIGHT, width - left - 1, middle)
        elif tags:
            top = min(tags + 1, middle // 2)
            places |= stacked(width, _MAP_HEIGHT, (self._tags, top), (self._words, middle - top))
        return places

    def enter(self) -> None:
        """At the first frame, nothing has been received yet."""
        state, status = self.browser.state, self.browser.status
        if not state.has_chosen and status and status.last:
            state.selected = status.last

    def ask(self) -> None:
        if self.browser.status and not self.browser.status.is_loading:
            self.enter()
        if network := shown_ring(self.browser):
            self._fetch.want(network.id, self.browser.frame)
        super().ask()

    def choose(self, name: str) -> None:
        """An address or a tag, as typed."""
        tags = self.browser.settings.tags
        item = select([name], [], tags).items[0]
        self._memory.item = (tags.find(name) if tags else None) or item_for(item.address)

    def do_number_form(self) -> None:
        self._memory.in_hex = not self._memory.in_hex

    def do_earlier(self) -> None:
        self._go_to_change(forward=False)

    def do_later(self) -> None:
        self._go_to_change(forward=True)

    def do_open(self) -> None:
        words, item = self._memory.words, self._memory.item
        if words and item and (writer := words.read(item).writer):
            self.browser.jump(writer.frame, ViewName.PACKETS)

    def _receive(self, memory: MemoryAt) -> None:
        words = self._memory.words = MemoryWords(memory, self.browser.settings.byte_order)
        if self._memory.item is None and words.runs:
            self._memory.item = item_for(Address(words.runs[0].area, words.runs[0].words.start))

    def _go_to_change(self, forward: bool) -> None:
        browser, item = self.browser, self._memory.item
        if item is None or browser.network_id is None:
            return

        def arrive(position: Position | None) -> None:
            browser.notice = None
            if position:
                browser.select(position)
            elif forward:
                browser.tell(Text("{name} does not change after this frame.", name=item.name))
            else:
                browser.tell(Text("{name} does not change before this frame.", name=item.name))

        browser.tell(Text("Looking for a change of {name}. Esc stops.", name=item.name))
        where = browser.network_id, browser.frame, item, browser.settings.byte_order
        browser.client.ask(next_change, *where, forward, then=arrive)
