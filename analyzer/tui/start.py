"""Starts the worker, then the application, and ends both."""

import gc
import os
import sys
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from analyzer.capture.sources import STANDARD_INPUT
from analyzer.capture.span import TimeSpan
from analyzer.jobs.browse.client import Client
from analyzer.jobs.browse.session import Source
from analyzer.jobs.live.interface import LiveCapture
from analyzer.jobs.live.piped import Pipe
from analyzer.model import InputError, Item, Text
from analyzer.protocols.options import Options
from analyzer.protocols.plans import AnyPlan, with_plan
from analyzer.tui import terminal
from analyzer.tui.state import Settings

DEFAULT_DISK_BUDGET = 500_000_000
_SECONDS_TO_OPEN = 0.7
_SECONDS_BEFORE_HINT = 3
_THREAD_SECONDS = 0.001  # a key passes several threads, and may wait this long at each


def launch(
    source: Iterable[Item],
    settings: Settings,
    span: TimeSpan,
    options: Options,
    *,
    plan: AnyPlan | None = None,
    ascii_only: bool | None = None,
    disk_budget: int = DEFAULT_DISK_BUDGET,
    inputs: Sequence[str | Path] = (),
    piped: int | None = None,
) -> int:
    """Show a picklable source until the user quits. Returns the exit status.

    A source that `settings` follows keeps only its newest `disk_budget` bytes. `inputs`
    are never saved over. If `-` is among them, the source gets our standard input, or else the
    file descriptor `piped`. Raises `InputError`.
    """
    terminal.require_terminal()
    redirected = terminal.take_piped_input()
    if piped is None and STANDARD_INPUT in inputs:
        if redirected is None:
            raise InputError(Text("'-' reads a capture from a pipe, but nothing is piped in"))
        piped = redirected
    follows = settings.follows
    settings = replace(
        settings,
        is_only_copy=isinstance(source, LiveCapture | Pipe) or (follows and piped is not None),
        inputs=tuple(Path(name).absolute() for name in inputs),
    )
    reading = Source(source, span, with_plan(options, plan), disk_budget if follows else None, plan)
    with Client(reading, piped) as client:
        return _show(
            client, settings, not terminal.draws_boxes() if ascii_only is None else ascii_only
        )


def _show(client: Client, settings: Settings, ascii_only: bool) -> int:
    # Imported while the worker starts.
    from analyzer.tui.app import Tui
    from analyzer.tui.browser import Browser
    from analyzer.tui.look import ASCII, UNICODE, Look
    from analyzer.tui.screen import Screen

    look = Look(ASCII if ascii_only else UNICODE, has_colour="NO_COLOR" not in os.environ)
    screen = Screen(Browser(client, settings, look))
    _wait_for_input(client)
    screen.take(client.collect(_SECONDS_TO_OPEN))  # most bad input is refused without a flicker
    app = Tui(screen)
    gc.freeze()  # or each full collection would walk all that was imported, and delay a key
    sys.setswitchinterval(_THREAD_SECONDS)
    app.run()
    if app.error:
        raise app.error
    return app.return_code or 0


def _wait_for_input(client: Client) -> None:
    """Until the pipe flows, the terminal may be in use: `sudo tcpdump` asks for a password."""
    if not client.has_input.wait(_SECONDS_BEFORE_HINT):
        print(f"\nflnet: {Text('waiting for the piped capture to begin')}", file=sys.stderr)
    while not client.has_input.wait(_SECONDS_TO_OPEN):  # on Windows, Ctrl-C ends no endless wait
        pass
