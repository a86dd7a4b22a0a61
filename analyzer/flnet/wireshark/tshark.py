"""Runs tshark through pyshark, with our plug-in, and leaves no process behind."""

import asyncio
import subprocess
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from threading import Event
from typing import Any

from analyzer.capture.tools import INSTALL_WIRESHARK, complaint, find_tool
from analyzer.flnet.wireshark.plugin import plugin_source
from analyzer.model import InputError, Text

_LAYERS = "frame eth sll vlan ip udp flnet"  # parsing is slow, so tshark leaves out the rest
_SETTINGS = ("-o", "ip.defragment:TRUE", "--enable-protocol", "flnet", "-J", _LAYERS)
_SECONDS_BETWEEN_LOOKS = 0.2  # an endless wait cannot be interrupted on Windows


def require_tshark() -> str:
    tshark = find_tool("tshark")
    if tshark is None:
        raise InputError(Text("tshark was not found: {remedy}", remedy=INSTALL_WIRESHARK))
    return tshark


def read_with_plugin(path: Path, on_packet: Callable[[Any], None], count: int | None) -> str | None:
    """Calls `on_packet` in another thread. Returns tshark's complaint, if it failed."""
    tshark = require_tshark()
    if find_spec("pyshark") is None:
        raise InputError(Text("pyshark is missing: run 'python -m pip install pyshark'"))
    with tempfile.TemporaryDirectory(prefix="flnet-") as folder:
        plugin = Path(folder, "flnet.lua")
        plugin.write_bytes(plugin_source().encode())
        loading = ["-X", f"lua_script:{plugin}"]
        _require_plugin(tshark, loading, Path(folder))
        unwanted = Event()
        reading = _read(tshark, path.absolute(), [*loading, *_SETTINGS], on_packet, count, unwanted)
        # pyshark fails inside a running event loop, so it gets a thread and a loop of its own.
        with ThreadPoolExecutor(1) as pool:
            future = pool.submit(asyncio.run, reading)
            try:
                while not future.done():
                    wait([future], _SECONDS_BETWEEN_LOOKS)
            finally:
                unwanted.set()
        return future.result()


def _require_plugin(tshark: str, loading: list[str], folder: Path) -> None:
    """tshark ignores a script silently where it may not run it; a filter on our field shows it."""
    empty = folder / "empty.pcap"
    empty.touch()
    command = [tshark, "-n", *loading, "-Y", "flnet.tcd", "-r", str(empty)]
    run = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=False)
    if run.returncode:
        raise InputError(
            Text(
                "tshark did not load the plug-in. It must be built with Lua, and some builds run "
                "no script for root. It says: {cause}",
                cause=complaint(run.stderr),
            )
        )


async def _read(
    tshark: str,
    path: Path,
    parameters: list[str],
    on_packet: Callable[[Any], None],
    count: int | None,
    unwanted: Event,
) -> str | None:
    from pyshark import FileCapture
    from pyshark.capture.capture import TSharkCrashException

    capture = FileCapture(
        path,
        keep_packets=False,
        eventloop=asyncio.get_running_loop(),
        custom_parameters=parameters,
    )
    # Its own search obeys, or trips over, any config.ini in the current folder.
    capture._get_tshark_path = lambda: tshark
    task = asyncio.create_task(capture.packets_from_tshark(on_packet, count, close_tshark=False))
    try:
        while not (unwanted.is_set() or task.done()):
            await asyncio.wait([task], timeout=_SECONDS_BETWEEN_LOOKS)
        task.cancel()
        with suppress(asyncio.CancelledError):
            await task
    except TSharkCrashException as error:
        return str(error)
    finally:
        failed = await _end_processes(capture)
    return complaint((capture._last_error_line or "").encode()) if failed else None


async def _end_processes(capture: Any) -> bool:
    """pyshark kills tshark even at the end of its output, which loses the exit status."""
    failed = False
    while capture._running_processes:
        process = capture._running_processes.pop()
        if not process.stdout.at_eof():
            with suppress(ProcessLookupError):
                process.kill()
            await process.stdout.read()  # asyncio waits for the pipe too
            await process.wait()
        elif await process.wait():
            failed = True
    await capture.close_async()
    return failed
