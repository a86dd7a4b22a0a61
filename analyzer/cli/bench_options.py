"""The arguments of the commands that send."""

from collections.abc import Collection
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Annotated

import typer

from analyzer.capture.live.backends import Backend
from analyzer.cli.following import stopping_on_signal
from analyzer.flnet.bench.encodings import AckPlace, Switches
from analyzer.flnet.bench.host import Host
from analyzer.flnet.bench.nodes import parse_integer
from analyzer.flnet.station.settings import Mode
from analyzer.model import InputError, Text
from analyzer.simulation.records import check_range

Send = Annotated[
    bool,
    typer.Option("--send", help="TRANSMIT on -i. For a test bench only: it can move machines."),
]
Interfaces = Annotated[
    list[str] | None,
    typer.Option("-i", "--interface", metavar="IFACE", help="The bench's interface."),
]
BenchNodes = Annotated[
    list[int] | None,
    typer.Option(
        "--bench-node", min=1, max=254, metavar="N", help="A device that is on the bench."
    ),
]
SendingBackend = Annotated[
    Backend | None, typer.Option("--backend", help="How to send: af-packet or scapy.")
]
RecordingFile = Annotated[
    Path | None,
    typer.Option(
        "-w", "--write", metavar="FILE", help="Record the frames in this new pcapng file."
    ),
]
TokenMode = Annotated[
    Mode | None, typer.Option("--token-mode", help="Of our nodes. Default: as the device's.")
]
AckPlaceOption = Annotated[
    AckPlace | None,
    typer.Option("--ack-place", help="Our ACKs, against the data. Default: as the device's."),
]
ModeWord = Annotated[
    str | None,
    typer.Option("--mode-word", metavar="VALUE", help="Our MODE field. Default: as the device's."),
]
MCtl = Annotated[
    str | None,
    typer.Option(
        "--m-ctl",
        metavar="ALL:ONE:ACK",
        help="Our M_CTL in frames to all, in 1:1 messages and with ACKs. Default: as the device's.",
    ),
]


def require_send(send: bool) -> None:
    if not send:
        raise InputError(
            Text("nothing was sent: this command transmits, so it needs --send and a test bench")
        )


def refuse_own_numbers(own: Collection[int], named: Collection[int]) -> None:
    if both := set(own) & set(named):
        raise InputError(Text("node {node} is a real device, so we cannot be it", node=min(both)))


def switches_of(
    token_mode: Mode | None, ack_place: AckPlace | None, mode_word: str | None, m_ctl: str | None
) -> Switches:
    word = None if mode_word is None else parse_integer(mode_word)
    check_range("--mode-word", word or 0, 0, 0xFFFF)
    if m_ctl is None:
        return Switches(token_mode, ack_place, word)
    match [parse_integer(each) for each in m_ctl.replace(",", ":").split(":")]:
        case [everyone, one, acks] if all(0 <= each < 2**32 for each in (everyone, one, acks)):
            return Switches(token_mode, ack_place, word, (everyone, one, acks))
    raise InputError(Text("--m-ctl takes three 32-bit values: 0x1000000:0x2000000:0x9000000"))


def interrupting(host: Host) -> AbstractContextManager[None]:
    """Ctrl-C takes effect between two packets."""

    def interrupt() -> None:
        host.is_interrupted = True

    return stopping_on_signal(interrupt)
