"""The manual as web pages, since Windows has no viewer for Markdown."""

import html
import re
from pathlib import Path

from markdown_it import MarkdownIt
from mdit_py_plugins.anchors import anchors_plugin

_LINK_TO_PAGE = re.compile(r'(href="[^":#]*)\.md(?=["#])')
_PAGE = """\
<!doctype html>
<html lang="{language}">
<meta charset="utf-8">
<title>{title}</title>
<style>
body {{ font: 16px/1.55 system-ui, sans-serif; max-width: 60em; margin: 2em auto; padding: 0 1em }}
pre {{ background: #f4f4f4; padding: .8em; overflow-x: auto }}
code {{ font-family: Consolas, "MS Gothic", monospace }}
table {{ border-collapse: collapse }}
th, td {{ border: 1px solid #ccc; padding: .3em .6em; text-align: left; vertical-align: top }}
img {{ max-width: 100% }}
</style>
{body}</html>
"""


def render(folder: Path) -> None:
    """Each page is written beside its source, so the links stay as they are but for the suffix."""
    markdown = MarkdownIt().enable("table").use(anchors_plugin, max_level=6)
    for pattern in ("*.md", "docs/*.md", "captures/*.md"):
        for source in folder.glob(pattern):
            text = source.read_text("utf-8")
            page = _PAGE.format(
                language="ja" if source.stem.endswith(".ja") else "en",
                title=html.escape(text.partition("\n")[0].lstrip("# ")),
                body=_LINK_TO_PAGE.sub(r"\1.html", markdown.render(text)),
            )
            source.with_suffix(".html").write_text(page, "utf-8")
