"""Gathers a report's exhibits during a run. Only what the report's form shows is paid for."""

from analyzer.capture.files import CaptureFiles
from analyzer.findings.finding import Occurrence
from analyzer.flnet.engine.options import Options
from analyzer.flnet.model.turns import TurnRecord
from analyzer.flnet.views.exhibits import Exhibits, TokenPaths
from analyzer.model.listeners import Listener


def gather(form: str, source: object, options: Options) -> tuple[Exhibits, Options]:
    """The exhibits fill up as `source` runs through an engine with the options returned."""
    exhibits = Exhibits()
    if form in ("html", "junit") and isinstance(source, CaptureFiles):
        source.hash_into(exhibits.sha256)
    if form == "html":
        paths = TokenPaths(exhibits.paths)
        options = options.with_listeners(
            Listener(TurnRecord, paths.on_turn), Listener(Occurrence, paths.on_occurrence)
        )
    return exhibits, options
