"""Reads a source to its end. While packets are still arriving, findings are written at once."""

import signal
import sys
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, nullcontext
from dataclasses import replace
from datetime import tzinfo
from pathlib import Path
from typing import TextIO

from analyzer.capture.drafts import growing
from analyzer.capture.files import CaptureFiles
from analyzer.capture.span import TimeSpan
from analyzer.cli.live_options import with_bitrate_of
from analyzer.cli.output import author
from analyzer.cli.progress import with_progress
from analyzer.cli.status_line import StatusLine
from analyzer.jobs.analysis import narrow, run_engine
from analyzer.jobs.interrupts import UntilInterrupted
from analyzer.jobs.live.interface import LiveCapture
from analyzer.jobs.live.piped import Pipe
from analyzer.jobs.live.watch import PipeWatch, Watch, describe_watch
from analyzer.model import Drops, Gap, Item, counted
from analyzer.model.networks import NetworkChoice
from analyzer.model.system import STOP_SIGNALS
from analyzer.protocols import RULES
from analyzer.protocols.options import Options
from analyzer.protocols.results import Analysis
from analyzer.report.finding_stream import FindingStream, JsonStream, TextStream


@contextmanager
def stopping_on_signal(stop: Callable[[], None], outlives_terminal: bool = False) -> Iterator[None]:
    """Ctrl-C is the ordinary way to end a live capture. A second one does not wait."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def on_signal(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        stop()

    previous = {number: signal.signal(number, on_signal) for number in STOP_SIGNALS}
    hangup = getattr(signal, "SIGHUP", None)  # as when an ssh session drops
    if hangup and signal.getsignal(hangup) is not signal.SIG_IGN:
        previous[hangup] = signal.signal(hangup, signal.SIG_IGN if outlives_terminal else on_signal)
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


def items_of(
    source: CaptureFiles | LiveCapture,
    zone: tzinfo | None,
    read: Callable[[CaptureFiles], Iterator[Item]] = iter,
) -> Iterator[Item]:
    """For a command without findings. On an interface, it tells of losses and ends on Ctrl-C."""
    if isinstance(source, CaptureFiles):
        with stopping_on_signal(source.stop) if isinstance(source, Pipe) else nullcontext():
            yield from read(source)
        return
    note = source.on_note = StatusLine(zone).note
    with stopping_on_signal(source.stop), closing(iter(source)) as items:
        for item in items:
            if isinstance(item, Drops) and not isinstance(item, Gap):
                note(
                    counted(item.count, "1 packet was dropped.", "{count:,} packets were dropped.")
                )
            yield item


def arriving(source: LiveCapture | Pipe, zone: tzinfo | None) -> Generator[Item, None, None]:
    """What follows `-i`. An empty batch says that a pipe has gone quiet."""
    if isinstance(source, Pipe):
        source.tells_pauses = True
    yield from items_of(source, zone)


def streamed(out: TextIO, path: Path | None, resources: ExitStack) -> TextIO:
    """For lines that are read as they come. `out` takes the place of `path` only at the end."""
    if path and out is not sys.stdout and (path.is_file() or not path.exists()):
        resources.enter_context(growing(path, author()))
        return resources.enter_context(path.open("w", encoding="utf-8"))
    return out


class Follower:
    """`out` gets the report later, in the form `output_format`; `path` is the name after `-o`."""

    def __init__(
        self,
        out: TextIO,
        path: Path | None,
        output_format: str,
        choice: NetworkChoice,
        zone: tzinfo | None,
    ) -> None:
        self._out, self._path, self._format = out, path, output_format
        self._choice = choice
        self._zone = zone
        self._status = StatusLine(zone)
        self._stream: FindingStream | None = None
        self._resources = ExitStack()

    def analyze(
        self, source: CaptureFiles | LiveCapture, span: TimeSpan, settings: Options
    ) -> Analysis:
        if isinstance(source, LiveCapture):
            return self._listen(source, settings)
        if source.total_bytes:
            with closing(with_progress(source)) as read:
                items = UntilInterrupted(span.select(read))
                return narrow(run_engine(items, settings), self._choice, items.interrupted)
        watch = PipeWatch(settings, self._show, span.end is None)
        if isinstance(source, Pipe):
            with stopping_on_signal(source.stop):
                return narrow(self._follow(watch, source), self._choice)
        piped = UntilInterrupted(span.select(source))
        return narrow(self._follow(watch, piped), self._choice, piped.interrupted)

    def analyze_paced(self, source: Iterable[Item], settings: Options) -> Analysis:
        items = UntilInterrupted(source)
        analysis = self._follow(Watch(settings, self._show), items)
        return narrow(analysis, self._choice, items.interrupted)

    def _listen(self, source: LiveCapture, settings: Options) -> Analysis:
        source.on_note = self._status.note
        with stopping_on_signal(source.stop), closing(iter(source)) as items:
            analysis = self._follow(Watch(with_bitrate_of(source, settings), self._show), items)
        if not source.has_heard:  # the engine cannot know what was left out, or of the link
            summary = source.explain_silence()
            diagnosis = replace(analysis.diagnosis, summary=summary, remarks=())
            return replace(analysis, diagnosis=diagnosis)
        return narrow(analysis, self._choice)

    def _follow(self, watch: Watch, items: Iterable[Item]) -> Analysis:
        with self._resources, closing(self._status):
            analysis = watch.run(items)
            self._status.clear()
            if self._stream:
                self._stream.close(analysis.findings)
        return analysis

    def _show(self, analysis: Analysis) -> None:
        matches = self._choice.matches
        findings = [f for f in analysis.findings if f.network is None or matches(f.network)]
        if findings or self._stream:
            self._stream = self._stream or self._open_stream()
            self._status.clear()
            self._stream.update(findings)
        self._status.show(describe_watch(analysis, self._choice))

    def _open_stream(self) -> FindingStream:
        out, path = self._out, self._path
        if self._format != "jsonl":
            is_in_view = self._format == "text" and out is sys.stdout
            return TextStream(out if is_in_view else sys.stderr, self._zone, RULES)
        return JsonStream(streamed(out, path, self._resources), self._zone, RULES)
