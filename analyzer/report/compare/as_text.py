"""A comparison as text."""

from datetime import tzinfo
from typing import TextIO

from analyzer.findings.compare.answer import Report
from analyzer.findings.compare.pairs import Answer
from analyzer.model import Text
from analyzer.report.compare.tables import ANSWER_WORDS, sections, title_of
from analyzer.report.html.sources import describe_extent
from analyzer.report.page import Page


def write_text(report: Report, out: TextIO, zone: tzinfo | None) -> None:
    page = Page(out, zone)
    word = Text("{verdict}: ", verdict=ANSWER_WORDS[report.answer])
    colour = "green" if report.answer is Answer.SAME else "yellow"
    page.paragraph((word, f"bold {colour}"), (report.summary, "bold"))
    for remark in report.remarks:
        page.paragraph(remark)
    for pair in report.pairs:
        if len(report.pairs) > 1:
            page.heading(title_of(pair))
        for section in sections(pair):
            page.heading(section.title)
            for remark in section.remarks:
                page.paragraph(remark)
            if section.rows:
                rows = [[(c, "bold" * row.differs) for c in row.cells] for row in section.rows]
                page.table(section.headers, rows, section.numeric)
    page.blank()
    for title, capture in zip((Text("Before"), Text("After")), report.captures, strict=True):
        page.paragraph(Text("{label}: {text}", label=title, text=capture.files))
        page.paragraph(describe_extent(capture, zone), indent=2)
