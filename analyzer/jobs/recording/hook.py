"""`--on-event COMMAND`: runs a program for each announcement, and never holds up the watch."""

import os
import shlex
import shutil
import signal
import subprocess
import sys
import threading
import time
from collections import Counter, deque
from collections.abc import Callable
from contextlib import suppress
from datetime import tzinfo
from json import dumps

from analyzer.model import InputError, Text, counted, system_cause
from analyzer.report.announcements import Announcement, announcement_json

MOST_WAITING = 1000
LONGEST_RUN = 30.0
LAST_SECONDS = 10.0
"""What still waits at the end has this long."""
_BETWEEN_COMPLAINTS = 60.0
_SHELL_WORDS = frozenset({"|", "||", "&", "&&", ";", "<", ">", ">>", "2>", "2>&1"})

_Source = tuple[str | None, int | None]


def parse_command(text: str) -> list[str]:
    """Quotation marks group words. On Windows, a backslash is part of a path."""
    lexer = shlex.shlex(text, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    lexer.escape = "" if sys.platform == "win32" else lexer.escape
    try:
        words = [text] if shutil.which(text) else list(lexer)
    except ValueError:
        raise InputError(Text("--on-event has a quotation mark that is not closed")) from None
    if not words:
        raise InputError(Text("--on-event takes a program, and perhaps its arguments"))
    if found := next((word for word in words if word in _SHELL_WORDS), None):
        raise InputError(
            Text("--on-event runs no shell, so '{word}' has no effect: use a script", word=found)
        )
    if (program := shutil.which(words[0])) is None:
        raise InputError(
            Text(
                "--on-event: '{name}' is no program that can be run. For a script, "
                "name its interpreter first",
                name=words[0],
            )
        )
    return [program, *words[1:]]


class Hook:
    """One run at a time. Nodes take turns, so that one's storm does not delay another's news."""

    def __init__(
        self, command: list[str], tell: Callable[[Text], None], zone: tzinfo | None = None
    ) -> None:
        self._command, self._tell, self._zone = command, tell, zone
        self._waiting: dict[_Source, deque[Announcement]] = {}
        self.waiting = 0
        self.outcomes = Counter({"ok": 0, "failed": 0, "timeout": 0, "skipped": 0})
        self._skips_passed_on = 0
        self._complained_at: dict[str, float] = {}
        self._changed = threading.Condition()
        self._is_closing = False
        self._process: subprocess.Popen[bytes] | None = None
        self._killed: subprocess.Popen[bytes] | None = None
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()

    def offer(self, told: Announcement) -> None:
        """From any thread."""
        with self._changed:
            self._waiting.setdefault((told.network, told.node), deque()).append(told)
            if is_full := self.waiting >= MOST_WAITING:
                self._take(max(self._waiting, key=lambda source: len(self._waiting[source])))
            self.waiting += 1
            self._changed.notify()
        if is_full:
            self._count("skipped", Text("--on-event cannot keep up, and events are skipped."))

    def close(self) -> None:
        with self._changed:
            self._is_closing = True
            self._changed.notify()
        try:
            self._thread.join(LAST_SECONDS)
        finally:
            with self._changed:
                self.outcomes["skipped"] += self.waiting
                self._waiting, self.waiting = {}, 0
                if self._process:
                    self._kill(self._process)
            self._thread.join(1)

    def describe(self) -> Text:
        outcomes = self.outcomes
        return Text(
            "--on-event: {ok:,} delivered, {failed:,} failed, {timeout:,} timed out, "
            "{skipped:,} skipped.",
            ok=outcomes["ok"],
            failed=outcomes["failed"],
            timeout=outcomes["timeout"],
            skipped=outcomes["skipped"],
        )

    def _take(self, source: _Source) -> Announcement:
        """Its oldest. It then goes to the back."""
        own = self._waiting.pop(source)
        if len(own) > 1:
            self._waiting[source] = own
        self.waiting -= 1
        return own.popleft()

    def _work(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._waiting or self._is_closing)
                if not self._waiting:
                    return
                told = self._take(next(iter(self._waiting)))
                skipped = self.outcomes["skipped"] - self._skips_passed_on
                self._skips_passed_on += skipped
            line = {**announcement_json(told, self._zone), "skipped_before": skipped}
            self._count(*self._run(f"{dumps(line)}\n".encode()))

    def _run(self, line: bytes) -> tuple[str, Text | None]:
        try:  # in a group of its own, Ctrl-C does not reach it, and its children die with it
            self._process = process = subprocess.Popen(
                self._command,
                stdin=subprocess.PIPE,
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        except OSError as error:
            return "failed", Text("--on-event cannot start: {cause}.", cause=system_cause(error))
        began = time.monotonic()
        timer = threading.Timer(LONGEST_RUN, self._kill, [process])  # the write may block too
        timer.daemon = True
        timer.start()
        process.communicate(line)
        timer.cancel()
        self._process, seconds = None, time.monotonic() - began
        if process.returncode == 0:
            return "ok", None
        if process is self._killed:
            return "timeout", Text("--on-event was stopped after {time:.0f} s.", time=seconds)
        return "failed", Text("--on-event ended with status {status}.", status=process.returncode)

    def _count(self, outcome: str, complaint: Text | None) -> None:
        with self._changed:
            self.outcomes[outcome] += 1
            now, last = time.monotonic(), self._complained_at.get(outcome)
            if complaint is None or (last is not None and now - last < _BETWEEN_COMPLAINTS):
                return
            self._complained_at[outcome] = now
            times = counted(self.outcomes[outcome], "once", "{count:,} times")
        self._tell(Text("{complaint} So far: {times}.", complaint=complaint, times=times))

    def _kill(self, process: "subprocess.Popen[bytes]") -> None:
        self._killed = process  # on Windows, its status does not show it
        with suppress(OSError):
            if sys.platform == "win32":
                process.kill()
            elif process.returncode is None:
                os.killpg(process.pid, signal.SIGKILL)
