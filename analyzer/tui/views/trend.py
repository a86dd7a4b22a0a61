"""The chosen value along time."""

from analyzer.jobs.browse.trends import Trend, trend_of
from analyzer.model import Text, printable
from analyzer.signals.values import Kind
from analyzer.tui.browser import Browser, Fetch
from analyzer.tui.chart import SCALE_WIDTH, column_chart, time_axis
from analyzer.tui.lines import Line
from analyzer.tui.panes import Pane
from analyzer.tui.views.values import Values, value_text


class TrendChart(Pane):
    takes_keys = False

    def __init__(self, browser: Browser, values: Values) -> None:
        super().__init__(browser)
        self._values = values
        self._trend: Fetch[Trend] = Fetch(browser, trend_of)

    def ask(self) -> None:
        browser, columns = self.browser, max(1, self.width - SCALE_WIDTH)
        if (network := browser.network_id) and (item := self._values.item):
            order = browser.settings.byte_order
            self._trend.want(network, self._values.frame, item, order, columns)

    def title(self) -> Line:
        values, item = self._values, self._values.item
        if values.position is None or item is None:
            return []
        reading, name = values.read(item), printable(item.name)
        if reading.writer is None:
            return [(str(Text("{name}: never received by this frame", name=name)), "")]
        value = f"{name} = {value_text(reading.value)} {printable(item.unit)}".rstrip()
        if item.kind is Kind.UNSIGNED and item.words == 1 and item.scale is None and reading.value:
            value += f" = 0b{reading.value:0{10 * item.size - 1}_b}"
        source = values.source_of(reading.writer)
        if reading.has_changed:
            source = Text("was {old}; {source}", old=value_text(reading.before), source=source)
        return [(value, ""), (f"  {source}", "faint")]

    def draw(self) -> list[Line]:
        trend = self._trend.value
        if trend is None or not trend.columns:
            return []
        low = min(least for least, _ in trend.columns.values())
        high = max(most for _, most in trend.columns.values())
        shares: list[float | None] = [None] * trend.window.columns
        shown = low
        fresh = self._values.fresh_ns(trend.item.address.node)
        reach = fresh * trend.window.columns // trend.window.span_ns
        for at, (least, most) in sorted(trend.columns.items()):
            # The further end of its range, so that a short pulse shows, up or down.
            shown = least if shown - least > most - shown else most
            # A receiver holds the value until it is sent again.
            for held in range(at, min(at + reach + 1, len(shares))):
                shares[held] = (shown - low) / (high - low or 1)
        position = self._values.position
        cursor = trend.window.column_of(position.time_ns) if position else None
        labels = f"{low:.8g}", f"{high:.8g}" if high > low else ""
        chart = column_chart(self.browser, shares, self.height - 1, labels, cursor)
        return [*chart, time_axis(self.browser, trend.window)]

    def click(self, x: int, y: int) -> None:
        if (trend := self._trend.value) and x >= SCALE_WIDTH:
            self.browser.select_time(trend.window.time_of(x - SCALE_WIDTH))
