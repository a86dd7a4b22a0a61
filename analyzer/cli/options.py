"""The arguments that several commands share, so that they mean the same everywhere."""

import re
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from analyzer.capture.span import TimeSpan
from analyzer.findings.ignoring import parse_ignoring
from analyzer.flnet.model.makers import parse_vendors
from analyzer.model import SECOND, InputError, Text
from analyzer.model.listeners import DEFAULT_RESPONSE_TIMEOUT
from analyzer.model.spelling import keyword
from analyzer.model.times import parse_time, parse_zone
from analyzer.protocols import RULES
from analyzer.protocols.options import Options
from analyzer.report.rows import RowFormat
from dissectors.devicenet.identifiers import BIT_RATES

_A_DAY = 86400
RESPONSE_TIMEOUT = DEFAULT_RESPONSE_TIMEOUT / SECOND


class ListFormat(StrEnum):
    TEXT = "text"
    JSON = "json"


CAPTURES = typer.Argument(
    metavar="CAPTURE",
    help="Capture files, folders or zips, read as one capture; - is standard input.",
)
Captures = Annotated[list[str], CAPTURES]
Output = Annotated[
    Path | None, typer.Option("-o", "--output", metavar="FILE", help="Write to this file.")
]
From = Annotated[
    str | None,
    typer.Option(
        "--from",
        metavar="TIME",
        help='Start here: 10:42:07, "2026-03-01 10:42", or seconds from the first packet.',
    ),
]
To = Annotated[str | None, typer.Option("--to", metavar="TIME", help="End here.")]
Zone = Annotated[
    str | None,
    typer.Option("--tz", metavar="ZONE", help="Such as Asia/Tokyo, UTC or +09:00. Default: local."),
]
Network = Annotated[
    str | None,
    typer.Option(
        "--network", metavar="ID", help='One network: its id, or a part such as "vlan 10".'
    ),
]
Vendors = Annotated[
    list[str] | None,
    typer.Option(
        "--vendor",
        metavar="NODE=MAKER",
        help="Read this node's messages in the dialect of sharp, hitachi or m-system.",
    ),
]
Bitrate = Annotated[
    str | None,
    typer.Option("--bitrate", metavar="RATE", help="Of the DeviceNet bus: 125k, 250k or 500k."),
]
Ignore = Annotated[
    list[str] | None,
    typer.Option(
        "--ignore",
        metavar="RULE[:NODE]",
        help="Leave out what is known, such as message.failed:7. May be repeated.",
    ),
]
RowFormatOption = Annotated[RowFormat, typer.Option("--format", help="The list's form.")]
ListFormatOption = Annotated[ListFormat, typer.Option("--format", help="The list's form.")]
ResponseTimeout = Annotated[
    float,
    typer.Option(
        "--response-timeout", metavar="SECONDS", help="How long a node may take to respond."
    ),
]


def time_span(start: str | None, end: str | None, zone_name: str | None) -> TimeSpan:
    zone = parse_zone(zone_name)
    return TimeSpan(
        None if start is None else parse_time(start, zone),
        None if end is None else parse_time(end, zone),
        zone,
    )


def parse_bitrate(text: str | None) -> int | None:
    if text is None:
        return None
    typed = re.fullmatch(r"(\d{3})(?:,?000|k)?(?:bit/s|bits?|bps|baud|b)?", keyword(text))
    if typed is None or int(typed[1]) * 1000 not in BIT_RATES:
        raise InputError(Text("--bitrate takes 125k, 250k or 500k, not '{text}'", text=text))
    return int(typed[1]) * 1000


def engine_options(
    vendors: list[str] | None,
    response_timeout: float,
    bitrate: str | None = None,
    ignore: list[str] | None = None,
) -> Options:
    if not 0 < response_timeout <= _A_DAY:
        raise InputError(Text("--response-timeout must be above 0 and at most 86400 seconds"))
    makers = parse_vendors(vendors or ())
    return Options(
        round(response_timeout * SECOND),
        makers,
        bitrate=parse_bitrate(bitrate),
        ignoring=parse_ignoring(ignore or (), RULES),
    )
