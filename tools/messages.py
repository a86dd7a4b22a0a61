"""Finds the prose that a translator must see."""

import ast
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import typer

from analyzer.cli.help import paragraphs
from analyzer.cli.main import build_app

ROOT = Path(__file__).parent.parent
PACKAGES = ("analyzer", "dissectors")
_MESSAGE_ARGUMENTS = {
    **dict.fromkeys(("Text", "Excuse", "translate", "translatable"), (0,)),
    "counted": (1, 2),
}


class Message(NamedTuple):
    english: str
    context: str | None
    file: str


def all_messages() -> Iterator[Message]:
    for package in PACKAGES:
        for path in sorted((ROOT / package).rglob("*.py")):
            yield from marked_in(path.read_text("utf-8"), path.relative_to(ROOT).as_posix())
    yield from _help_of(typer.main.get_command(build_app()), "analyzer/cli/main.py")


def marked_in(source: str, file: str) -> Iterator[Message]:
    """Babel's own extractor misses a call inside another call's arguments."""
    calls = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)]
    for call in sorted(calls, key=lambda call: (call.lineno, call.col_offset)):
        name = getattr(call.func, "id", "")
        if name == "in_context":
            context, english = map(ast.literal_eval, call.args)
            yield Message(english, context, file)
        for at in _MESSAGE_ARGUMENTS.get(name, ()):
            for argument in call.args[at : at + 1]:
                yield from (Message(text, None, file) for text in _literals(argument) if text)


def _literals(node: ast.expr) -> list[str]:
    if isinstance(node, ast.IfExp):
        return _literals(node.body) + _literals(node.orelse)
    return [node.value] if isinstance(node, ast.Constant) and isinstance(node.value, str) else []


def _help_of(command: object, file: str) -> Iterator[Message]:
    for part in (command, *getattr(command, "params", ())):
        yield from (Message(text, None, file) for text in paragraphs(getattr(part, "help", None)))
    for name, subcommand in getattr(command, "commands", {}).items():
        yield from _help_of(subcommand, f"analyzer/cli/{name}.py")
