"""Writes a capture again, with each occurrence as a packet comment for Wireshark."""

import sqlite3
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from datetime import tzinfo
from pathlib import Path
from typing import BinaryIO, TypeVar

from analyzer.capture.comments import copy_with_comments, is_annotated_copy
from analyzer.capture.drafts import Author, blaming, replacing
from analyzer.capture.export import refuse_input
from analyzer.findings.doubts import Flaw
from analyzer.findings.finding import Finding, Occurrence
from analyzer.findings.ledger import Losses
from analyzer.findings.places import Places
from analyzer.flnet.ring_files import RingFiles
from analyzer.flnet.rules.doubts import doubt_of
from analyzer.model import (
    END_OF_TIME,
    BulkItem,
    Drops,
    FileStart,
    InputError,
    Merged,
    Records,
    Text,
    counted,
)
from analyzer.model.listeners import EngineOptions, Listener
from analyzer.protocols import RULES
from analyzer.protocols.results import Analysis

_NEAR_A_LOSS = doubt_of(Flaw.LOSS).text
_FRAMES_A_FILE = 2**40

_Row = tuple[int, int, str, str | None, int | None, str, str | None, bool]

_Options = TypeVar("_Options", bound=EngineOptions)


@contextmanager
def annotating(
    captures: Sequence[str], path: Path, zone: tzinfo | None, author: Author | None = None
) -> Iterator["Annotation"]:
    """Refuses an unusable `path` at once. An earlier file stays until the new one is whole."""
    with ExitStack() as stack:
        with blaming(path):
            _refuse_precious(path, captures)
            saving = stack.enter_context(ExitStack())
            draft = saving.enter_context(replacing(path, author))
            out = saving.enter_context(draft.open("wb"))
        spool = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="flnet-")))
        # An unnamed database is a temporary file: there may be millions of occurrences.
        database = stack.enter_context(closing(sqlite3.connect("", check_same_thread=False)))
        annotation = Annotation(_WatchedFiles(captures, spool), out, path, database, zone)
        yield annotation
        with blaming(path):
            out.close()
            if not annotation.is_written:
                draft.unlink()
            saving.close()


class _WatchedFiles(RingFiles):
    def __init__(self, captures: Sequence[str], spool: Path) -> None:
        super().__init__(captures, spool)
        self.places = Places()
        self.drops = Losses()

    def _items(self, in_bulk: bool) -> Iterator[BulkItem]:
        file_began = last_time = 0
        for item in super()._items(in_bulk):
            if isinstance(item, FileStart | Merged):
                self.places.add(item)
            if isinstance(item, FileStart):
                file_began = last_time = 0
            elif isinstance(item, Drops) and item.count:
                self.drops.add(item.start_ns or file_began, item.end_ns or last_time or END_OF_TIME)
            elif isinstance(item, list | Records) and item:
                file_began, last_time = file_began or item[0][1], item[-1][1]
            yield item


class Annotation:
    """Run `files` through an engine that has the `listening` options, then call `write`."""

    def __init__(
        self,
        files: _WatchedFiles,
        out: BinaryIO,
        path: Path,
        database: sqlite3.Connection,
        zone: tzinfo | None,
    ) -> None:
        self.files = files
        self.is_written = False
        self._out, self._path, self._database, self._zone = out, path, database, zone
        self._gaps = Losses()
        self._heard: set[tuple[str, str | None, int | None]] = set()
        database.execute(
            "CREATE TABLE heard (frame, time, rule, network, node, evidence, doubt, sure)"
        )

    def listening(self, options: _Options) -> _Options:
        return options.with_listeners(Listener(Occurrence, self._keep))

    def write(self, analysis: Analysis) -> Text:
        """Comments on what `analysis` holds, which may be one network. Returns what to tell."""
        for finding in analysis.findings:
            if _key(finding) not in self._heard:  # a rule that only counts has no occurrences
                first = finding.first_frame, finding.first_time_ns
                self._keep(Occurrence(*_key(finding), *first, finding.evidence))
        comments = _Comments(self._comments(analysis))
        # An interrupted run is copied only as far as it was analyzed.
        last = analysis.capture.last_frame if analysis.capture.interrupted else END_OF_TIME
        unplaced = 0
        with blaming(self._path):
            files = zip(self.files.plain_paths, self.files.places.files, strict=False)
            for index, (path, file) in enumerate(files):
                comments.before = index * _FRAMES_A_FILE
                unplaced += copy_with_comments(
                    path, self._out, comments.of, last - file.first_number + 1
                )
        self.is_written = True
        count = counted(comments.count - unplaced, "1 comment", "{count:,} comments")
        if unplaced:
            return Text(
                "{path} has {comments}. Left out, as their packets cannot hold one: {unplaced:,}.",
                path=self._path,
                comments=count,
                unplaced=unplaced,
            )
        return Text(
            "{path} has {comments}. In Wireshark, the filter frame.comment finds them.",
            path=self._path,
            comments=count,
        )

    def _keep(self, each: Occurrence) -> None:
        self._heard.add(_key(each))
        # A CAN adapter's overflow is a frame on its bus, and no notice of the file's.
        if each.rule == "capture.gap" or (each.rule == "capture.drops" and each.network):
            self._gaps.add(each.time_ns, each.time_ns)
        doubt = each.doubt.render(self._zone) if each.doubt else None
        evidence = each.evidence.render(self._zone)
        row: _Row = each.frame, each.time_ns, *_key(each), evidence, doubt, each.rules_out_loss
        self._database.execute("INSERT INTO heard VALUES (?, ?, ?, ?, ?, ?, ?, ?)", row)

    def _comments(self, analysis: Analysis) -> Iterator[tuple[int, str]]:
        findings = {_key(finding): finding for finding in analysis.findings}
        places = self.files.places
        indexes = {file.name: index for index, file in enumerate(places.files)}

        def position(frame: int) -> int:
            """In the copy, which has the files one after another even if they were merged."""
            place = places.of(frame)
            return indexes[place.file] * _FRAMES_A_FILE + place.frame if place else frame

        self._database.create_function("position", 1, position)
        rows: Iterable[_Row] = self._database.execute(
            "SELECT * FROM heard ORDER BY position(frame), rowid"
        )
        for frame, time, rule, network, node, evidence, doubt, is_sure in rows:
            if finding := findings.get((rule, network, node)):
                # One occurrence may be doubtful, though another makes the finding firm.
                is_near_loss = self._gaps.cover(time) or self.files.drops.cover(time)
                why = doubt or finding.doubt
                if not (why or is_sure) and is_near_loss and RULES[rule].rests_on_absence:
                    why = _NEAR_A_LOSS
                yield position(frame), _comment(finding, evidence, why).render(self._zone)


class _Comments:
    """Hands out comments in order. One whose frame is no packet goes to the next packet."""

    def __init__(self, comments: Iterator[tuple[int, str]]) -> None:
        self._comments = comments
        self._next = next(comments, None)
        self.before = 0
        """The position of the current file."""
        self.count = 0

    def of(self, number_in_file: int) -> list[str]:
        texts = []
        while self._next is not None and self._next[0] <= self.before + number_in_file:
            texts.append(self._next[1])
            self._next = next(self._comments, None)
        self.count += len(texts)
        return texts


def _key(each: Finding | Occurrence) -> tuple[str, str | None, int | None]:
    return each.rule, each.network, each.node


def _comment(finding: Finding, evidence: str, doubt: Text | str | None) -> Text:
    values = {
        "rule": finding.rule,
        "severity": finding.severity.value,
        "title": RULES[finding.rule].headline(finding.node),
        "evidence": evidence,
    }
    if doubt is None:
        return Text("flnet {rule} ({severity}): {title}. {evidence}", **values)
    return Text(
        "flnet {rule} (doubtful {severity}): {title}. {evidence} {doubt}", doubt=doubt, **values
    )


def _refuse_precious(path: Path, captures: Sequence[str]) -> None:
    if str(path) == "-" or (path.exists() and not path.is_file()):
        raise InputError(Text("--annotate needs the name of a file, such as annotated.pcapng"))
    if path.suffix.lower() in (".pcap", ".cap", ".gz") and not path.exists():
        raise InputError(Text("only pcapng can hold comments: end the name in .pcapng"))
    if not path.exists():
        return
    refuse_input(path, captures)
    if path.stat().st_size and not is_annotated_copy(path):
        raise InputError(
            Text("--annotate would overwrite {path}: choose another name, or delete it", path=path)
        )
