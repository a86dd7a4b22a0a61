"""Gathers a report's exhibits during a run. Only what the report's form shows is paid for.

gatherer = Gatherer("html")
analysis = run_engine(gatherer.open(names), gatherer.listen(options))
write_html(analysis, out, zone, gatherer.exhibits)
"""

from collections.abc import Sequence

from analyzer.capture.files import CaptureFiles, PathName
from analyzer.capture.hashed import HashedFiles
from analyzer.engine.options import Options
from analyzer.jobs.listeners import with_listeners
from analyzer.jobs.token_paths import TokenPaths
from analyzer.report.exhibits import Exhibits


class Gatherer:
    def __init__(self, form: str) -> None:
        self._wants_digests = form in ("html", "junit")
        self._wants_paths = form == "html"
        self._paths = TokenPaths()
        self._digests: dict[str, str] = {}

    def open(self, captures: Sequence[PathName]) -> CaptureFiles:
        if not self._wants_digests:
            return CaptureFiles(captures)
        files = HashedFiles(captures)
        self._digests = files.digests
        return files

    def listen(self, options: Options) -> Options:
        if not self._wants_paths:
            return options
        paths = self._paths
        return with_listeners(options, on_turn=paths.on_turn, on_occurrence=paths.on_occurrence)

    @property
    def exhibits(self) -> Exhibits:
        return Exhibits(self._digests, self._paths.paths)
