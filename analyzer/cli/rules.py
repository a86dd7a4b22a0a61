"""`flnet rules`"""

import json
from typing import Annotated

import typer

from analyzer.cli import options
from analyzer.cli.output import open_output
from analyzer.findings.rule import find_rules
from analyzer.protocols import PROTOCOLS, RULES
from analyzer.report import rules_text
from analyzer.report.page import Page


def rules(
    words: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="ID",
            help="A rule (token.timeout), a family (token), or a panel code (NDBL, D9).",
        ),
    ] = None,
    verbose: Annotated[bool, typer.Option("-V", "--verbose", help="Explain every rule.")] = False,
    output_format: options.ListFormatOption = options.ListFormat.TEXT,
    output: options.Output = None,
) -> None:
    """Explain a rule, or a code on a device's display."""
    name = " ".join(words) if words else None
    codes = [code for each in PROTOCOLS for code in each.find_panel_codes(name or "")]
    chosen = list(RULES.values()) if name is None else [] if codes else find_rules(name, RULES)
    with open_output(output) as out:
        if output_format is options.ListFormat.JSON:
            document = {
                "schema": 1,
                "rules": [rules_text.rule_json(rule) for rule in chosen],
                "panel_codes": [rules_text.panel_code_json(code) for code in codes],
            }
            out.write(json.dumps(document, indent=2) + "\n")
        elif name is None and not verbose:
            rules_text.write_rule_list(Page(out), chosen)
        else:
            rules_text.write_explanations(Page(out), chosen, codes, RULES)
