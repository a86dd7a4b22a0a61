"""Typer's refusals in our own words, so that they can be translated."""

import re
import sys
from collections.abc import Sequence
from difflib import get_close_matches
from typing import Any

from analyzer.cli.parameters import parameters_of
from analyzer.model import Text

_EXTRA = re.compile(r"Got unexpected extra argument\S* \((.*)\)", re.DOTALL)
_TSHARK_HABITS = {
    "-r": Text("there is no option -r: name the capture by itself"),
    "-T": Text("there is no option -T: -e alone prints fields, and --format chooses the form"),
    "-c": Text('there is no option -c: use a filter such as -Y "frame.number <= 100"'),
}


def with_quoting_advice(cause: Text, arguments: Sequence[str]) -> Text:
    """Where the shell has evidently taken a filter apart, or left its quotation marks on."""
    if sys.platform == "win32" and any(each.count('"') == 1 for each in arguments):
        return Text(
            "{cause}. If a folder's name ends in a backslash before the closing quotation mark, "
            "leave that backslash out",
            cause=cause,
        )
    depths = [each.count("(") - each.count(")") for each in arguments]
    is_split = any(depths) and not sum(depths)
    if is_split or (sys.platform == "win32" and any(each.startswith("'") for each in arguments)):
        return Text(
            "{cause}. Put double quotation marks round a filter or a name, and single ones inside "
            "it, as in \"falls('Line ready')\"",
            cause=cause,
        )
    return cause


def unknown_command(name: str, commands: tuple[str, ...]) -> Text:
    if near := get_close_matches(name, commands, 1):
        return Text("there is no command '{name}': did you mean {near}?", name=name, near=near[0])
    return Text("there is no command '{name}': 'flnet --help' lists them", name=name)


def explain(error: Any, command: Any) -> Text:
    """The errors' classes are not public, so they are told apart by what they carry."""
    message = " ".join(error.format_message().split())
    parameters = parameters_of(command)
    if name := getattr(error, "option_name", None):
        option = next((each for each in parameters if name in each.typer.opts), None)
        if option is None and not message.endswith("take a value."):
            if command.name == "show" and name in _TSHARK_HABITS:
                return _TSHARK_HABITS[name]
            return _unknown_option(name, getattr(error, "possibilities", None))
        if option is None or option.kind is bool:
            return Text("{name} takes no value", name=name)
        return Text("{name} needs a value: {name} {value}", name=name, value=option.placeholder)
    record = getattr(error, "param", None)
    if parameter := next((each for each in parameters if each.typer is record), None):
        name, wanted = parameter.name, parameter.wanted
        if message.startswith("Missing") and not parameter.choices:
            return Text("{name} is missing: --help shows the usage", name=name)
        if wanted:
            return Text("{name} must be {wanted}", name=name, wanted=wanted)
        return Text("{name} names a file that cannot be read", name=name)
    if extra := _EXTRA.fullmatch(message):
        return Text("too many arguments: {extra}", extra=extra[1])
    return Text("{cause}", cause=message)


def _unknown_option(name: str, near: list[str] | None) -> Text:
    if near:
        return Text("there is no option {name}: did you mean {near}?", name=name, near=near[0])
    return Text("there is no option {name}: --help lists them", name=name)
