"""The program `flnet`, also as `python -m analyzer`: what signals do to it.

It imports next to nothing, since Ctrl-C may come during the imports.
"""

import gc
import os
import signal
from typing import NoReturn

from analyzer.cli.exit_status import INTERRUPTED

_OBJECTS_BETWEEN_COLLECTIONS = 10_000  # more than a batch of packets, which needs no collector


class _Terminated(BaseException):
    """Unwinds the command, which removes its drafts and temporary files on the way."""


def _quit(*_: object) -> NoReturn:
    os._exit(INTERRUPTED)  # an exception within an import may be swallowed or become another


def _terminate(number: int, _: object) -> NoReturn:
    signal.signal(number, signal.SIG_IGN)
    raise _Terminated(number)


def _take_signals() -> None:
    if signal.getsignal(signal.SIGINT) is _quit:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    for name in ("SIGTERM", "SIGHUP", "SIGBREAK"):
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) is signal.SIG_DFL:  # nohup's choice stands
            signal.signal(number, _terminate)


def run() -> int:
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _quit)
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # NumPy would start one for each core
    from analyzer.cli.main import main

    try:
        return main(on_ready=_take_signals)
    except _Terminated as stop:
        number: int = stop.args[0]
    finally:
        signal.signal(signal.SIGINT, _quit)
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)  # so that our parent sees what ended us
    return 128 + number


if __name__ == "__main__":
    raise SystemExit(run())
