"""What the bundle's `open-report.exe` does with the captures that are dropped on it."""

import os
import sys
import tempfile
import webbrowser
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from analyzer.capture.drafts import try_writing
from analyzer.cli.exit_status import UNUSABLE
from analyzer.cli.main import main
from analyzer.cli.streams import prepare_streams
from analyzer.model import Text, printable
from analyzer.model.language import system_language, use_language
from analyzer.model.system import is_terminal


def open_report(captures: Sequence[str]) -> int:
    use_language(system_language())
    prepare_streams()
    if not captures:
        _say(Text("Drop a capture, a CAN log or a folder of them on this program's icon."))
        return _hold_window(UNUSABLE)
    report = _place_for_report(Path(min(captures)).absolute(), len(captures) - 1)
    _say(Text("Analyzing. The report will be saved as {path}", path=report))
    if status := main(["analyze", "--format", "html", "-o", str(report), "--", *captures]):
        return _hold_window(status)
    if not _open(report):
        _say(Text("No browser started. Open the report yourself."))
        return _hold_window(UNUSABLE)
    return 0


def _place_for_report(capture: Path, others: int) -> Path:
    """Beside the capture, unless that is on a read-only share or stick."""
    name = f"{capture.name}+{others}-report.html" if others else f"{capture.name}-report.html"
    try:
        try_writing(capture.parent)
    except OSError:
        return Path(tempfile.gettempdir(), name)
    return capture.parent / name


def _open(report: Path) -> bool:
    if sys.platform == "win32":
        with suppress(OSError):  # no program is registered for HTML
            os.startfile(report)  # as a URL, a Japanese name may not survive
            return True
    return webbrowser.open(report.as_uri())


def _say(text: Text) -> None:
    print(printable(str(text)), flush=True)


def _hold_window(status: int) -> int:
    """Explorer's window closes as soon as we end."""
    if is_terminal(sys.stdin):
        with suppress(EOFError, KeyboardInterrupt):
            input(str(Text("Press Enter to close this window.")))
    return status
