"""`flnet rules`"""

import json
from enum import StrEnum
from typing import Annotated

import typer

from analyzer.cli import options
from analyzer.cli.output import open_output
from analyzer.report.page import Page
from analyzer.report.rules_text import rule_json, write_rule, write_rule_list
from analyzer.rules.catalogue import RULES, find_rules


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"


def rules(
    name: Annotated[
        str | None,
        typer.Argument(metavar="[ID]", help="A rule such as token.timeout, or a family: token."),
    ] = None,
    verbose: Annotated[bool, typer.Option("-V", "--verbose", help="Explain every rule.")] = False,
    output_format: Annotated[
        Format, typer.Option("--format", help="The list's form.")
    ] = Format.TEXT,
    output: options.Output = None,
) -> None:
    """Explain what each rule means, what it rests on, and what to do about it."""
    chosen = list(RULES.values()) if name is None else find_rules(name)
    with open_output(output) as out:
        page = Page(out)
        if output_format is Format.JSON:
            document = {"schema": 1, "rules": [rule_json(rule) for rule in chosen]}
            out.write(json.dumps(document, indent=2) + "\n")
        elif name is None and not verbose:
            write_rule_list(page, chosen)
        else:
            for index, rule in enumerate(chosen):
                if index:
                    page.blank()
                write_rule(page, rule)
