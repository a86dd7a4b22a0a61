"""The lines of logs that could not be read, told in one sentence."""

from analyzer.model import MAX_NAMED_LINES, Text, Unreadable


class UnreadableLines:
    def __init__(self) -> None:
        self.count = 0
        self._first: Unreadable | None = None
        self._numbers: list[int] = []
        self._in_other_files = 0

    def add(self, notice: Unreadable) -> None:
        self._first = self._first or notice
        self.count += notice.line_count
        if notice.file == self._first.file:
            self._numbers += notice.lines[: MAX_NAMED_LINES - len(self._numbers)]
        else:
            self._in_other_files += notice.line_count

    def describe(self) -> Text | None:
        if self._first is None:
            return None
        file, excerpt = self._first.file, self._first.excerpt
        count = self.count - self._in_other_files
        if count == 1:
            text = Text(
                'Line {line} of {file} cannot be read: "{excerpt}".',
                line=self._numbers[0],
                file=file,
                excerpt=excerpt,
            )
        else:
            more = (Text("and more"),) if count > len(self._numbers) else ()
            text = Text(
                '{count:,} lines of {file} cannot be read: {lines}. The first is "{excerpt}".',
                count=count,
                file=file,
                lines=(*self._numbers, *more),
                excerpt=excerpt,
            )
        if self._in_other_files:
            return Text(
                "{text} Other files have {count:,} more.", text=text, count=self._in_other_files
            )
        return text
