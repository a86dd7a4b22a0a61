"""Finds English prose in Japanese output."""

import html
import re

from analyzer.cli.main import COMMANDS
from tools.catalogue import load

_WORD = re.compile(r"(?<![\w.|:/-])[A-Za-z][a-z]{2,}(?![\w|/-]|\.\w)", re.ASCII)
_DATA = {"ethernet", "little", "html", "jsonl", "junit"}


def _words(text):
    return {word.lower() for word in _WORD.findall(text.replace("\\", "/"))}


# What the translator kept, such as "pcapng" or "Wireshark", is meant.
_KEPT = _words(" ".join(entry.string for entry in load() if entry.id)) | {*COMMANDS} | _DATA


def english_in(text):
    return _words(html.unescape(text)) - _KEPT
