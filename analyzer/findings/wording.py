"""The words for verdicts, severities and doubt, in every report and in the TUI."""

from analyzer.findings.finding import Severity
from analyzer.findings.results import Verdict
from analyzer.model import Text

SEVERITY_NAMES = {
    Severity.ERROR: Text("error"),
    Severity.WARNING: Text("warning"),
    Severity.NOTE: Text("note"),
}
VERDICT_WORDS = {
    Verdict.HEALTHY: Text("HEALTHY"),
    Verdict.WARNING: Text("WARNING"),
    Verdict.FAULT: Text("FAULT"),
    Verdict.UNSURE: Text("CANNOT TELL"),
    Verdict.NO_FLNET: Text("NO FL-NET"),
}


def hedged(headline: Text, is_doubtful: bool) -> Text:
    return Text("Possibly: {story}", story=headline) if is_doubtful else headline
