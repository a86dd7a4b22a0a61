"""Opens the bench's interface behind the guard, and the file that records it."""

import gc
import os
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

from analyzer.capture.drafts import blaming
from analyzer.capture.live.backends import Backend
from analyzer.flnet.bench import wire
from analyzer.flnet.bench.encodings import Encodings, Switches
from analyzer.flnet.bench.host import Host
from analyzer.flnet.bench.tape import Recording, Tape
from analyzer.model import InputError, Text

Tell = Callable[[Text], None]
_FILE_BUFFER = 1 << 20


@dataclass(frozen=True)
class Connection:
    """How `bench`, `node` and `request` reach the wire."""

    interfaces: Sequence[str]
    named: Collection[int] = ()
    """The real nodes that may be heard."""
    backend: Backend | None = None
    switches: Switches = field(default_factory=Switches)
    recording: Path | None = None
    subnet: int | None = None


@contextmanager
def connect(connection: Connection, tell: Tell, device: int = 0) -> Iterator[Tape]:
    """Nothing has been sent yet, but the guard has listened."""
    path = connection.recording
    if path and os.path.lexists(path):
        raise InputError(Text("{path} exists already: choose another name", path=path))
    with ExitStack() as stack:
        stream = stack.enter_context(_new_file(path)) if path else None
        named = {*connection.named, device} - {0}
        cable = stack.enter_context(
            wire.open_wire(connection.interfaces, connection.backend, named, tell)
        )
        host = Host(cable, Encodings(connection.switches), connection.subnet)
        gc.freeze()  # a full collection of all that is imported would make a node late
        stack.callback(gc.unfreeze)
        yield Tape(host, device, Recording(stream, path) if stream and path else None)


@contextmanager
def _new_file(path: Path) -> Iterator[BinaryIO]:
    """It is made before we listen, so that a bad name is refused at once, and kept once used."""
    with blaming(path), path.open("xb", _FILE_BUFFER) as stream:
        try:
            yield stream
        finally:
            if not stream.tell():
                stream.close()
                path.unlink()
