"""Starts and stops the capture process.

It is a plain subprocess, because a daemonic `multiprocessing` worker may have no children.
"""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, cast

from analyzer.capture.live.messages import Batch, End, Order
from analyzer.model import InputError, Text
from analyzer.model.system import decode_message

_SECONDS_TO_END = 10
# On Windows, Ctrl-Break reaches every process of a console, so it gets a hidden one of its own.
_APART = sum(
    getattr(subprocess, f"CREATE_{flag}", 0) for flag in ("NEW_PROCESS_GROUP", "NO_WINDOW")
)


class CaptureProcess:
    def __init__(self, order: Order) -> None:
        self._said = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the process)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "analyzer.capture.live.child"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._said,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            # Ctrl-C is for us alone: the order of stopping matters.
            start_new_session=True,
            creationflags=_APART,
        )
        self._input = cast(IO[bytes], self._process.stdin)
        self._output = cast(IO[bytes], self._process.stdout)
        with suppress(OSError):  # if it has died, reading says so
            pickle.dump(order, self._input)
            self._input.flush()

    def __iter__(self) -> Iterator[Batch]:
        while isinstance(message := self._next_message(), Batch):
            yield message
        if message.error:
            raise InputError(message.error)

    def stop(self) -> None:
        """Ask it to finish. What it has captured can still be read."""
        with suppress(OSError, ValueError, RuntimeError):  # it has ended, or is being stopped
            self._input.write(b".")  # a forked process may hold the pipe open
            self._input.close()

    def close(self) -> None:
        self.stop()
        self._output.close()
        try:
            self._process.wait(_SECONDS_TO_END)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        self._said.close()

    def _next_message(self) -> Batch | End:
        try:
            return cast(Batch | End, pickle.load(self._output))
        except (EOFError, pickle.UnpicklingError):
            status = self._process.wait()
        self._said.seek(0)
        lines = decode_message(self._said.read()).strip().splitlines()
        cause = lines[-1] if lines else Text("exit status {status}", status=status)
        return End(Text("the capture process ended unexpectedly: {cause}", cause=cause))
