"""The bench for a maker's own tests."""

import tempfile
from collections.abc import Collection
from contextlib import ExitStack
from pathlib import Path
from typing import Self

from analyzer.capture.sources import PathName
from analyzer.findings.check.results import CheckReport
from analyzer.flnet.bench.requests import Answer, build_request
from analyzer.flnet.bench.rig import Rig
from analyzer.flnet.conformance.declaration import read_declaration
from analyzer.jobs.analysis import options_of
from analyzer.jobs.bench.connection import Connection, connect
from analyzer.jobs.bench.run import Run, ask, choose_steps
from analyzer.model import SECOND, InputError, Text
from analyzer.model.listeners import DEFAULT_RESPONSE_TIMEOUT
from analyzer.protocols.results import Analysis
from analyzer.simulation.records import check_range
from dissectors.flnet.header import NODE_NUMBERS


class Bench:
    """`flnet bench` and `flnet request` on one connection. It TRANSMITS: never use it in a plant.

    Use it in a `with` block, which first listens for 6 s. It raises `InputError` without
    `send=True`, and whenever a node is heard that is neither `device` nor among `bench_nodes`. The
    other arguments are the command's options. Our nodes run only during a call, so after a long
    pause the next call first listens and forms the ring again.
    """

    def __init__(
        self,
        interface: str,
        device: int,
        *,
        send: bool = False,
        bench_nodes: Collection[int] = (),
        allow_writes: bool = False,
        allow_stop: bool = False,
        declaration: PathName | None = None,
        recording: PathName | None = None,
        response_timeout: float = DEFAULT_RESPONSE_TIMEOUT / SECOND,
    ) -> None:
        if send is not True:
            raise InputError(Text("nothing was sent: a Bench transmits, so it needs send=True"))
        check_range("device", device, NODE_NUMBERS[0], NODE_NUMBERS[-1])
        self._interface, self._device, self._named = interface, device, tuple(bench_nodes)
        self._allowed = allow_writes, allow_stop
        self._declaration = None if declaration is None else read_declaration(declaration)
        self._recording = None if recording is None else Path(recording)
        self._options = options_of(None, response_timeout, None)
        self._resources = ExitStack()
        self._connected: tuple[Rig, Run] | None = None

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            path = self._recording or folder / "bench.pcapng"
            connection = Connection([self._interface], self._named, recording=path)
            rig = Rig(stack.enter_context(connect(connection, _quiet, self._device)), self._named)
            self._connected = (
                rig,
                Run(rig, self._options, self._declaration, _quiet, *self._allowed),
            )
            self._resources = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._connected = None
        self._resources.close()

    def run(self, *steps: str, require_all: bool = False) -> CheckReport[Analysis]:
        """Carry out the named steps, or all. The rules judge all that was recorded so far."""
        _, run = self._connection()
        run.carry_out(choose_steps(steps))
        if run.is_interrupted:
            raise KeyboardInterrupt
        return run.judge(require_all)[0]

    def request(
        self,
        service: str,
        *,
        address: int | None = None,
        size: int | None = None,
        data: bytes | None = None,
        name: str | None = None,
        areas: str | None = None,
        code: int | None = None,
    ) -> Answer:
        """Ask for one service, named as in `flnet request`. A write is sent, and not put back."""
        rig, run = self._connection()
        message = build_request(
            *(self._device, service),
            address=address,
            size=size,
            code=code,
            data=data,
            name=name,
            areas=areas,
        )
        return ask(rig, run.client, message)

    def _connection(self) -> tuple[Rig, Run]:
        if self._connected is None:
            raise InputError(Text("nothing was sent: use a Bench in a 'with' block"))
        return self._connected


def _quiet(_: Text) -> None:
    pass
