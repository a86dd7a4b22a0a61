"""The findings, each with its explanation, evidence and advice."""

from analyzer.findings.finding import Finding
from analyzer.findings.results import Story, causes_of
from analyzer.jobs.browse.occurrences import Subject
from analyzer.jobs.browse.packets import Found, occurrence_beside
from analyzer.jobs.browse.session import Position
from analyzer.model import Text, counted, printable
from analyzer.protocols import RULES
from analyzer.report.rules_text import describe_panel_codes
from analyzer.tui.browser import Browser
from analyzer.tui.lines import Line, length, pad, right, squeezed, wrap
from analyzer.tui.marks import severity_word
from analyzer.tui.panes import WIDE, Box, Pane, TextPane, View, nearest, stacked
from analyzer.tui.state import ViewName
from dissectors.grade import Grade

_WIDEST_PROSE = 110
_ROOM_FOR_NETWORKS = 110


def _in_story_order(browser: Browser) -> list[tuple[Finding, Story | None]]:
    if browser.status is None:
        return []
    analysis = browser.status.analysis
    told = {f.key: (f, story) for story in analysis.diagnosis.stories for f in story.findings}
    return [*told.values(), *((f, None) for f in analysis.findings if f.key not in told)]


def _network_label(browser: Browser, finding: Finding, is_brief: bool = False) -> str:
    mark = browser.network_mark(finding.network)
    return mark if is_brief or not mark else f"{mark} {printable(finding.network or '')}"


class _List(Pane):
    has_ruled_title = False

    @property
    def cursor(self) -> int:
        keys = [finding.key for finding, _ in _in_story_order(self.browser)]
        chosen = self.browser.state.finding
        return keys.index(chosen) if chosen in keys else 0

    @property
    def chosen(self) -> tuple[Finding, Story | None] | None:
        findings = _in_story_order(self.browser)
        return findings[self.cursor] if findings else None

    def title(self) -> Line:
        words = [str(each) for each in (Text("Severity"), Text("Count"), Text("First"))]
        columns = f"{pad(words[0], 10)}{right(words[1], 7)} {pad(words[2], 12)}"
        return [(f"{columns} {Text('Finding')}", "")]

    def draw(self) -> list[Line]:
        findings = _in_story_order(self.browser)
        if not findings:
            return [[(self.browser.say(Text("No findings.")), "good")]]
        return self.listed(findings, self.cursor, lambda told: self._row(*told))

    def move(self, rows: int) -> None:
        if findings := _in_story_order(self.browser):
            finding = nearest(findings, self.cursor + rows)[0]
            self.browser.state.finding, self.browser.state.node = finding.key, finding.node
            position = Position(finding.first_frame, finding.first_time_ns)
            self.browser.select(position, finding.network)

    def click(self, x: int, y: int) -> None:
        self.move(self.top + y - self.cursor)

    def _row(self, finding: Finding, story: Story | None) -> Line:
        browser, (word, style) = self.browser, severity_word(finding)
        is_effect = story is not None and finding not in causes_of(story)
        line = [
            (pad("  " * is_effect + word, 10), style),
            (f"{finding.count:>7} {browser.time_text(finding.first_time_ns, 3):>12} ", "faint"),
        ]
        headline = "  " * is_effect + browser.say(RULES[finding.rule].headline(finding.node))
        words = [(headline, "")]
        if label := _network_label(browser, finding, is_brief=self.width < _ROOM_FOR_NETWORKS):
            words.append((f"  {label}", "faint"))
        line += squeezed(words, self.width - length(line) - 1)
        if length(line) + len(finding.rule) + 2 < self.width:
            line.append((f"  {finding.rule}", "faint"))
        return line


class _Explanation(TextPane):
    def __init__(self, browser: Browser, findings: _List) -> None:
        super().__init__(browser)
        self._findings = findings
        self._shown = ""
        self.found: Found | None = None

    def title(self) -> Line:
        chosen = self._findings.chosen
        return [(chosen[0].rule, "")] if chosen else []

    def draw(self) -> list[Line]:
        if (chosen := self._findings.chosen) is None:
            return []
        finding, story = chosen
        if finding.key != self._shown:
            self._shown, self.top = finding.key, 0
        rule, say = RULES[finding.rule], self.browser.say
        width = min(self.width - 1, _WIDEST_PROSE)
        lines = wrap(say(story.headline if story else rule.headline(finding.node)), width, "strong")
        where, evidence, doubt = self._occurrence(finding)
        basis, network = rule.basis, None
        if name := _network_label(self.browser, finding):
            network = Text("{network}", network=name)
        if rule.grade is Grade.UNCONFIRMED:
            basis = Text("Unconfirmed. {basis}", basis=basis)
        for label, text, style in (
            (Text("Network"), network, ""),
            (Text("When"), where, ""),
            (Text("Evidence"), evidence, ""),
            (Text("Doubtful"), doubt, "warning"),
            (Text("What to do"), rule.advice, ""),
            (Text("Meaning"), rule.meaning, ""),
            (Text("On panels"), describe_panel_codes(rule), ""),
            (Text("Rests on"), basis, "faint"),
        ):
            if text is not None:
                lines += [[]] * (self.height > 24)
                lines += wrap(say(text), width, style, [(pad(say(label), 11), "accent")])
        return self.listed(lines)

    def current(self, finding: Finding) -> Found | None:
        """The occurrence that was stepped to, while it is still the selected frame."""
        found = self.found
        if found is None or found.position.frame != self.browser.frame:
            return None
        return found if Subject.of(found.occurrence) == Subject.of(finding) else None

    def _occurrence(self, finding: Finding) -> tuple[Text, Text, Text | None]:
        time_text = self.browser.dated_text
        if found := self.current(finding):
            where = Text(
                "Occurrence {number:,} of {count:,}, at {time} in frame {frame}.",
                number=max(1, finding.count - found.later),
                count=finding.count,
                time=time_text(found.position.time_ns, 3),
                frame=found.position.frame,
            )
            return where, found.occurrence.evidence, finding.doubt or found.occurrence.doubt
        first, last = time_text(finding.first_time_ns, 3), time_text(finding.last_time_ns, 3)
        times = counted(finding.count, "Once", "{count:,} times")
        if finding.first_frame == finding.last_frame:
            where = Text(
                "{times}, at {time} in frame {frame}.",
                times=times,
                time=first,
                frame=finding.first_frame,
            )
        else:
            where = Text(
                "{times}, from {first} (frame {start}) to {last} (frame {end}).",
                times=times,
                first=first,
                start=finding.first_frame,
                last=last,
                end=finding.last_frame,
            )
        return where, finding.evidence, finding.doubt


class Findings(View):
    def __init__(self, browser: Browser) -> None:
        self._list = _List(browser)
        self._explanation = _Explanation(browser, self._list)
        super().__init__(browser, self._list)

    def arrange(self, width: int, height: int) -> dict[Pane, Box]:
        if width >= WIDE:
            left = width * 11 // 20
            return {
                self._list: Box(0, 0, left, height),
                self._explanation: Box(left + 1, 0, width - left - 1, height),
            }
        top = min(max(1, len(_in_story_order(self.browser))) + 1, height * 2 // 5)
        return stacked(width, 0, (self._list, top), (self._explanation, height - top))

    def do_open(self) -> None:
        if chosen := self._list.chosen:
            finding = chosen[0]
            is_at_one = self._explanation.current(finding) or self._is_at_end_of(finding)
            frame = self.browser.frame if is_at_one else finding.first_frame
            self.browser.state.node = finding.node
            self.browser.jump(frame, ViewName.PACKETS, finding.network)

    def do_next_occurrence(self) -> None:
        self._step(forward=True)

    def do_previous_occurrence(self) -> None:
        self._step(forward=False)

    def _is_at_end_of(self, finding: Finding) -> bool:
        return self.browser.frame in (finding.first_frame, finding.last_frame)

    def _step(self, forward: bool) -> None:
        browser = self.browser
        if (chosen := self._list.chosen) is None:
            return
        finding = chosen[0]

        def arrive(found: Found | None) -> None:
            # Of notes on the capture, such as mirror copies, only the first and last are known.
            end = (
                Position(finding.last_frame, finding.last_time_ns)
                if forward
                else Position(finding.first_frame, finding.first_time_ns)
            )
            if found is None and browser.frame == end.frame:
                browser.tell(
                    Text("This is its last occurrence.")
                    if forward
                    else Text("This is its first occurrence.")
                )
                return
            self._explanation.found, browser.state.node = found, finding.node
            browser.select(found.position if found else end, finding.network)

        browser.client.ask(
            occurrence_beside, browser.frame, forward, Subject.of(finding), then=arrive
        )
