"""How a finding, an occurrence and a length of time are written in a few cells."""

from analyzer.findings.finding import Finding, Severity
from analyzer.findings.wording import SEVERITY_NAMES
from analyzer.jobs.browse.session import Flag
from analyzer.model import SECOND, Text, milliseconds
from analyzer.protocols import RULES
from analyzer.tui.lines import Span
from analyzer.tui.state import Topology

_RULE_LETTERS = {
    "token.timeout": "T",
    "node.left": "L",
    "node.joined": "J",
    "dnet.timeout": "T",
    "dnet.restarted": "R",
    "dnet.replaced": "R",
}
_SEVERITY_LETTERS = {Severity.ERROR: "X", Severity.WARNING: "!", Severity.NOTE: "i"}
FLAG_LEGENDS = {
    Topology.RING: Text(
        "T timeout  L left  J joined  X error  ! warning  i note  ? doubtful  c capture"
    ),
    Topology.BUS: Text("T timeout  R restarted  X error  ! warning  i note  ? doubtful  c capture"),
}


def is_notable(flag: Flag) -> bool:
    """Of the notes, only those that have a letter of their own."""
    return flag.severity is not Severity.NOTE or flag.rule in _RULE_LETTERS


def flag_mark(flag: Flag) -> Span:
    if flag.doubtful:
        return "?", "note-fill"
    if RULES[flag.rule].about_capture:
        return "c", "faint"
    letter = _RULE_LETTERS.get(flag.rule) or _SEVERITY_LETTERS[flag.severity]
    return letter, f"{flag.severity}-fill"


def severity_word(finding: Finding | Flag) -> Span:
    if finding.doubtful:
        return str(Text("doubtful")), "faint"
    return str(SEVERITY_NAMES[finding.severity]), finding.severity.value


def duration(length_ns: float) -> Text:
    seconds = length_ns / SECOND
    if abs(seconds) < 1:
        return Text("{time:.2f} ms", time=milliseconds(length_ns))
    if seconds < 120:
        return Text("{time:.1f} s", time=seconds)
    if seconds < 7200:
        return Text("{time:.1f} min", time=seconds / 60)
    return Text("{time:.1f} h", time=seconds / 3600)


def rough_duration(length_ns: int) -> Text:
    """In at most seven cells."""
    seconds = length_ns / SECOND
    if seconds < 100:
        return Text("{time:.1f} s", time=seconds)
    if seconds < 6000:
        return Text("{time:.0f} min", time=seconds / 60)
    return Text("{time:.1f} h", time=seconds / 3600)
