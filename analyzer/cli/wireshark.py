"""`flnet wireshark`"""

import os
from enum import StrEnum
from typing import Annotated

import typer

from analyzer.capture.files import as_regular_files
from analyzer.capture.sources import expand_wildcards
from analyzer.cli.exit_status import FAILED
from analyzer.cli.output import open_output, warn
from analyzer.flnet.wireshark import installation
from analyzer.flnet.wireshark.verification import LIMITS, describe, verify
from analyzer.model import InputError, Text


class Action(StrEnum):
    INSTALL = "install"
    UNINSTALL = "uninstall"
    VERIFY = "verify"


def wireshark(
    action: Annotated[Action, typer.Argument(metavar="ACTION", help="What to do.")],
    captures: Annotated[
        list[str] | None,
        typer.Argument(metavar="CAPTURE", help="What to verify, each file by itself."),
    ] = None,
    count: Annotated[
        int | None,
        typer.Option("-c", "--count", min=1, metavar="N", help="Verify only the first N packets."),
    ] = None,
) -> None:
    """Install the Wireshark plug-in, or cross-check a capture with it.

    install and uninstall change only flnet.lua in your personal plug-in folder. verify reads a
    capture through pyshark and tshark, and exits with status 1 if their reading differs from ours.
    """
    if action is Action.VERIFY:
        _verify(expand_wildcards(captures or []), count)
    elif captures or count:
        raise InputError(Text("only 'flnet wireshark verify' takes a capture or --count"))
    elif action is Action.INSTALL:
        print(Text("Installed {path}. Restart Wireshark to use it.", path=installation.install()))
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            warn(
                Text(
                    "This is root's folder, and Wireshark 4.4 and later load no plug-in from it. "
                    "Install it, and run Wireshark, as an ordinary user, without sudo."
                )
            )
    elif path := installation.uninstall():
        print(Text("Removed {path}.", path=path))
    else:
        print(Text("There is no plug-in at {path}.", path=installation.installed_path()))


def _verify(captures: list[str], count: int | None) -> None:
    if not captures:
        raise InputError(Text("name a capture: flnet wireshark verify CAPTURE"))
    if installation.is_outdated():
        warn(
            Text(
                "tshark will use the installed plug-in, which is not this version's. "
                "'flnet wireshark install' renews it."
            )
        )
    differs = False
    with open_output(None, has_verdict=True) as out:
        for name, path in as_regular_files(captures):
            result = verify(path, name, count)
            print(*describe(result, name), sep="\n", file=out, flush=True)
            differs |= bool(result.counts)
        print(LIMITS, file=out)
    if differs:
        raise typer.Exit(FAILED)
