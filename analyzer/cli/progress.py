"""A progress bar on standard error, once reading has taken long enough to need one."""

import sys
import time
from collections.abc import Generator, Iterator

from analyzer.capture.files import CaptureFiles
from analyzer.model import BulkItem, Records, translate
from analyzer.model.system import is_terminal

_SECONDS_BEFORE_SHOWN = 0.7
_SECONDS_BETWEEN_UPDATES = 0.2


def with_progress(files: CaptureFiles) -> Generator[BulkItem, None, None]:
    items = files.in_bulk()
    due = time.monotonic() + _SECONDS_BEFORE_SHOWN
    for item in items:
        yield item
        if time.monotonic() > due and is_terminal(sys.stderr):
            yield from _with_bar(files, items)


def _with_bar(files: CaptureFiles, items: Iterator[BulkItem]) -> Iterator[BulkItem]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeRemainingColumn

    columns = ("{task.description}", BarColumn(), TaskProgressColumn(), TimeRemainingColumn())
    with Progress(
        *columns,
        console=Console(stderr=True),
        auto_refresh=False,  # a drawing thread would compete with the engine
        transient=True,
        redirect_stdout=False,
    ) as progress:
        task = progress.add_task("", total=files.total_bytes or None)
        due = 0.0
        for item in items:
            yield item
            if isinstance(item, list | Records) and time.monotonic() > due:
                due = time.monotonic() + _SECONDS_BETWEEN_UPDATES
                description = translate("Reading frame {frame:,}", frame=item[-1][0])
                progress.update(task, completed=files.bytes_read, description=description)
                progress.refresh()
