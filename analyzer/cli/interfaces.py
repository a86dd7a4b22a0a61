"""`flnet interfaces`"""

import json
import sys
from typing import Annotated

import typer

from analyzer.capture.live.adapters import list_adapters
from analyzer.cli import live_options, options
from analyzer.jobs.live.survey import Hearing, survey
from analyzer.model import InputError, Text, counted
from analyzer.report.page import Page, Part

_LONGEST_LISTEN = 60


def interfaces(
    duration: Annotated[
        str, typer.Option("--duration", metavar="SECONDS", help="How long to listen.")
    ] = "2",
    backend: live_options.BackendOption = None,
    output_format: options.ListFormatOption = options.ListFormat.TEXT,
) -> None:
    """List the network interfaces, and listen for FL-net on each. Nothing is sent."""
    seconds = live_options.parse_seconds(duration, "--duration") or 0
    if seconds > _LONGEST_LISTEN:
        raise InputError(Text("--duration is 60 seconds at most here"))
    hearings = survey(sorted(list_adapters()), backend, seconds)
    tried = [hearing for hearing in hearings if hearing.has_link is not False]
    errors = [hearing.error for hearing in tried if hearing.error]
    could_listen = len(errors) < len(tried) or not errors
    if output_format is options.ListFormat.JSON:
        print(json.dumps({"schema": 1, "interfaces": list(map(_json, hearings))}, indent=2))
    else:
        _write_table(hearings, errors if could_listen else None)
    if not could_listen:
        raise InputError(errors[0])


def _json(hearing: Hearing) -> dict[str, object]:
    return {
        **hearing.adapter._asdict(),
        "link": hearing.has_link,
        "packets": hearing.packets,
        "frames": hearing.frames,
        "networks": {network: sorted(nodes) for network, nodes in hearing.nodes.items()},
        "error": hearing.error and str(hearing.error),
    }


def _write_table(hearings: list[Hearing], errors: list[Text] | None) -> None:
    page = Page(sys.stdout)
    page.table(
        [Text("Interface"), Text("Addresses"), Text("Heard"), Text("Adapter")],
        [
            [h.adapter.name, " ".join(h.adapter.addresses) or "-", _heard(h), h.adapter.description]
            for h in hearings
        ],
    )
    if errors is None:
        return
    page.blank()
    for error in errors:
        page.paragraph(error, label="-  ")
    found = [hearing.adapter.name for hearing in hearings if hearing.frames]
    for name in found:
        quoted = name if name.isascii() and name.isalnum() else f'"{name}"'
        page.line(Text("To watch the ring: flnet analyze -i {name}", name=quoted))
    if not found:
        page.paragraph(
            Text(
                "No FL-net was heard. Plug a wired adapter into the ring's hub or switch, and "
                "check its link LED. A node that is alone sends only every few seconds: "
                "try --duration 10."
            )
        )


def _heard(hearing: Hearing) -> Part:
    if hearing.frames:
        rings = tuple(
            Text(
                "{nodes} on {network}",
                nodes=counted(len(nodes), "1 node", "{count} nodes"),
                network=network,
            )
            for network, nodes in hearing.nodes.items()
        )
        return Text("FL-net: {rings}", rings=rings), "bold green"
    if hearing.has_link is False:
        return Text("no link")
    if hearing.error:
        return Text("could not listen")
    return Text("other traffic only") if hearing.packets else Text("nothing")
