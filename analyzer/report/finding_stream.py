"""Findings as they happen. A stream is shown all findings so far, and writes what is new."""

import json
import time
from collections.abc import Sequence
from dataclasses import replace
from datetime import tzinfo
from typing import TextIO

from analyzer.findings.finding import Finding
from analyzer.findings.rule import Catalogue
from analyzer.findings.wording import SEVERITY_NAMES, hedged
from analyzer.model import Text, time_of_day, to_datetime
from analyzer.report.analysis_json import finding_json
from analyzer.report.page import SEVERITY_STYLES, Page


class FindingStream:
    """A new finding or a change of doubt is written at once; a mere repeat only now and then."""

    seconds_between_repeats = 1.0

    def __init__(self, out: TextIO, zone: tzinfo | None, rules: Catalogue) -> None:
        self._out = out
        self._zone = zone
        self._rules = rules
        self._written: dict[str, tuple[Finding, float]] = {}

    def update(self, findings: Sequence[Finding]) -> None:
        now = time.monotonic()
        for finding in sorted(findings, key=lambda each: each.last_time_ns):
            earlier, written_at = self._written.get(finding.key, (None, 0.0))
            if (
                earlier is None
                or earlier.doubtful != finding.doubtful
                or (earlier != finding and now - written_at >= self.seconds_between_repeats)
            ):
                self._write(finding, earlier)
                self._written[finding.key] = finding, now
        self.withdraw_all_but(findings)

    def withdraw_all_but(self, findings: Sequence[Finding]) -> None:
        for key in sorted(self._written.keys() - {finding.key for finding in findings}):
            self._withdraw(self._written.pop(key)[0])
        self._out.flush()

    def close(self, findings: Sequence[Finding]) -> None:
        """The report follows, with these findings."""
        self.withdraw_all_but(findings)

    def _write(self, finding: Finding, earlier: Finding | None) -> None:
        raise NotImplementedError

    def _withdraw(self, finding: Finding) -> None:
        raise NotImplementedError


class JsonStream(FindingStream):
    def _write(self, finding: Finding, earlier: Finding | None) -> None:
        self._write_line(finding)

    def _withdraw(self, finding: Finding) -> None:
        self._write_line(replace(finding, count=0), withdrawn=True)

    def _write_line(self, finding: Finding, **more: bool) -> None:
        line = {"type": "finding", **finding_json(finding, self._rules, self._zone), **more}
        self._out.write(json.dumps(line) + "\n")


class TextStream(FindingStream):
    seconds_between_repeats = 10.0

    def __init__(self, out: TextIO, zone: tzinfo | None, rules: Catalogue) -> None:
        super().__init__(out, zone, rules)
        self._page = Page(out, zone)
        self._day = ""
        self._networks: set[str] = set()

    def update(self, findings: Sequence[Finding]) -> None:
        self._networks.update(finding.network for finding in findings if finding.network)
        super().update([finding for finding in findings if finding.rule != "capture.foreign"])

    def close(self, findings: Sequence[Finding]) -> None:
        super().close(findings)
        if self._day:
            self._page.blank()

    def _write(self, finding: Finding, earlier: Finding | None) -> None:
        title = hedged(
            self._rules[finding.rule].headline(finding.node),
            finding.doubtful and (earlier is None or earlier.doubtful),
        )
        if earlier is None:
            self._headline(finding, Text("{title}.", title=title), is_new=True)
            self._detail(finding.evidence)
        elif earlier.doubtful == finding.doubtful:
            if finding.count > earlier.count:
                again = Text("{title}: {count:,} times so far.", title=title, count=finding.count)
                self._headline(finding, again)
            return
        elif finding.doubtful:
            self._headline(finding, Text("Now in doubt: {title}.", title=title))
        else:
            self._headline(finding, Text("Now certain: {title}.", title=title))
            self._detail(finding.evidence)
        if finding.doubt:
            self._detail(Text("Doubtful: {reason}", reason=finding.doubt))

    def _withdraw(self, finding: Finding) -> None:
        self._headline(finding, Text("Withdrawn: the packets that came later do not bear it out."))

    def _headline(self, finding: Finding, text: Text, is_new: bool = False) -> None:
        time_ns = finding.first_time_ns if is_new else finding.last_time_ns
        day = f"{to_datetime(time_ns, self._zone):%Y-%m-%d}"
        if day != self._day:
            self._day = day
            self._page.line((day, "bold"))
        where = f" ({finding.network})" if finding.network and len(self._networks) > 1 else ""
        self._page.paragraph(
            (SEVERITY_NAMES[finding.severity], SEVERITY_STYLES[finding.severity]),
            f" {finding.rule}{where}: ",
            text,
            label=time_of_day(time_ns, self._zone) + " ",
        )

    def _detail(self, text: Text) -> None:
        self._page.paragraph(text, indent=15)
