"""The dates in logs. None names its zone, so each is taken as this computer's local time."""

import re
from contextlib import suppress
from datetime import UTC, datetime

from analyzer.model import END_OF_TIME, MICROSECOND, SECOND

_ENCODINGS = ("utf-8", "cp932", "cp1252")
_NAMES = "jan feb mar|mär|mrz apr may|mai jun jul aug sep oct|okt nov dec|dez"
_MONTHS = {name: n for n, names in enumerate(_NAMES.split(), 1) for name in names.split("|")}
_TIME = re.compile(r"(\d\d?):(\d\d):(\d\d)(?:[.,](\d{1,6}))?")
_MORNING, _AFTERNOON = re.compile(r"\bam\b|vorm|午前"), re.compile(r"\bpm\b|nachm|午後")
_DAY_FIRST = re.compile(r"\d\.\d\d?\.\d{4}")


def local_ns(moment: datetime) -> int:
    whole = moment.replace(microsecond=0)
    try:
        seconds = whole.timestamp()
    except (OSError, OverflowError):  # Windows has no local time near 1970
        seconds = whole.replace(tzinfo=UTC).timestamp()
    time_ns = int(seconds) * SECOND + moment.microsecond * MICROSECOND
    if time_ns > END_OF_TIME:
        raise ValueError(moment)
    return max(0, time_ns)


def read_date(raw: str) -> int:
    """English, German or Japanese, as Latin-1 shows its bytes. Raises `ValueError`."""
    for encoding in _ENCODINGS:
        with suppress(ValueError):
            return local_ns(_parse(raw.encode("latin-1").decode(encoding).lower()))
    raise ValueError(raw)


def _parse(text: str) -> datetime:
    time = _TIME.search(text)
    if time is None:
        raise ValueError(text)
    hour, minute, second = map(int, time.groups()[:3])
    if _AFTERNOON.search(text):
        hour = hour % 12 + 12
    elif _MORNING.search(text):
        hour %= 12
    date = f"{text[: time.start()]} {text[time.end() :]}"
    (year,) = map(int, re.findall(r"\d{4}", date))
    numbers = [int(digits) for digits in re.findall(r"\d+", date) if len(digits) <= 2]
    named = [_MONTHS[word[:3]] for word in re.findall(r"[a-zä]+", date) if word[:3] in _MONTHS]
    month, day = named[-1:] + (numbers[::-1] if _DAY_FIRST.search(date) else numbers)
    return datetime(year, month, day, hour, minute, second, int((time[4] or "").ljust(6, "0")))
