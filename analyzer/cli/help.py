"""`--help`. Typer's own is English, shows Python's types, and cannot wrap Japanese."""

import io
import shutil
from collections.abc import Iterable, Mapping
from typing import Any

from rich.cells import cell_len

from analyzer.cli.commands import JOBS
from analyzer.cli.language_option import OPTION as LANGUAGE_OPTION
from analyzer.cli.parameters import Parameter, parameters_of
from analyzer.model import Text, translate
from analyzer.report.page import PLAIN_WIDTH, Page

_Row = tuple[str, Text | str]
_WIDEST_TERM = 26
_COMMON_OPTIONS = (
    (f"{LANGUAGE_OPTION} en|ja", Text("English or Japanese. Default: the system's language.")),
    ("-h, --help", Text("Show this help.")),
)


def paragraphs(docstring: str | None) -> list[str]:
    """As the catalogue holds them."""
    return [" ".join(part.split()) for part in (docstring or "").split("\n\n") if part.strip()]


def help_text(command: Any, path: str) -> str:
    out = io.StringIO()
    page = Page(out)
    page.width = max(40, min(shutil.get_terminal_size().columns, PLAIN_WIDTH))
    parameters = parameters_of(command)
    arguments = [each for each in parameters if not each.is_option]
    commands: Mapping[str, Any] = getattr(command, "commands", {})
    words = ["COMMAND"] * bool(commands) + ["[OPTIONS]", *map(_in_usage, arguments)]
    page.line(Text("Usage: {command}", command=" ".join([path, *words])))
    for paragraph in paragraphs(command.help):
        page.blank()
        page.paragraph(translate(paragraph), indent=2)
    summaries = {name: translate(paragraphs(each.help)[0]) for name, each in commands.items()}
    for job, names in JOBS:
        listed = [(name, summaries[name]) for name in names if name in summaries]
        _write_section(page, job, listed, max(map(len, summaries), default=0))
    _write_section(page, Text("Arguments:"), map(_row, arguments))
    panels: dict[str, list[_Row]] = {"": []}
    for option in (each for each in parameters if each.is_option):
        panels.setdefault(option.typer.rich_help_panel or "", []).append(_row(option))
    _write_section(page, Text("Options:"), [*panels.pop(""), *_COMMON_OPTIONS])
    for title, rows in panels.items():
        _write_section(page, translate(title), rows)
    return out.getvalue().rstrip("\n")


def _in_usage(argument: Parameter) -> str:
    name = argument.name if argument.typer.required else f"[{argument.name}]"
    return f"{name}..." if argument.typer.nargs < 0 else name


def _row(parameter: Parameter) -> _Row:
    record = parameter.typer
    meaning: Text | str = translate(record.help or "")
    if not parameter.is_option:
        return "|".join(parameter.choices) or parameter.name, meaning
    if record.required:
        meaning = Text("{meaning} Required.", meaning=meaning)
    elif record.default and record.show_default:
        default = f"{record.default:g}" if parameter.kind is float else record.default
        meaning = Text("{meaning} Default: {default}.", meaning=meaning, default=default)
    names = ", ".join([*sorted(record.opts, key=len), *record.secondary_opts])
    return f"{names} {parameter.placeholder}".rstrip(), meaning


def _write_section(
    page: Page, title: Text | str, rows: Iterable[_Row], least_width: int = 0
) -> None:
    if not (rows := list(rows)):
        return
    page.blank()
    page.paragraph(title)
    width = min(
        _WIDEST_TERM, page.width // 3, max(least_width, *(cell_len(term) for term, _ in rows))
    )
    for term, meaning in rows:
        if cell_len(term) > width:
            page.line(f"  {term}")
            term = ""
        page.paragraph(meaning, label=f"  {term:<{width}}  ")
