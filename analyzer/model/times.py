"""Times and time zones as users type them."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta, timezone, tzinfo
from decimal import Decimal
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from analyzer.model.errors import InputError
from analyzer.model.text import Text, to_datetime
from analyzer.model.units import SECOND

_ZONE_ALIASES = {"JST": "+09:00", "UTC": "+00:00", "GMT": "+00:00", "Z": "+00:00"}
_OFFSET = re.compile(r"(?:UTC|GMT)?([+-])([01]?\d|2[0-3])(?::?([0-5]\d))?")
_SECONDS = re.compile(r"\+?(\d{1,10}(?:\.\d*)?)s?")
_DATE_AND_TIME = re.compile(
    r"(?:(?P<year>\d{4})[-/](?P<month>\d\d?)[-/](?P<day>\d\d?)(?:[T ]+|$))?"
    r"(?:(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d{1,9}))?)?)?"
    r" ?(?P<zone>Z|UTC|GMT|JST|[+-]\d\d:?\d\d)?"
)
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_WIRESHARK_DATE = re.compile(rf"({'|'.join(_MONTHS)}) +(\d\d?), *(\d{{4}})")
_FIRST_EPOCH_SECOND = 10**9  # as an offset, it would be 31 years
_HALF_A_DAY = 12 * 3600 * SECOND


def parse_zone(text: str | None) -> tzinfo | None:
    """None is the computer's own zone."""
    name = unicodedata.normalize("NFKC", text or "local").strip()
    if name.lower() == "local":
        return None
    if offset := _OFFSET.fullmatch(_ZONE_ALIASES.get(name.upper(), name.upper())):
        sign, hours, minutes = offset.groups("0")
        return timezone(int(sign + "1") * timedelta(hours=int(hours), minutes=int(minutes)))
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(
            Text("unknown time zone '{name}': use a form like Asia/Tokyo, UTC or +09:00", name=text)
        ) from None


@dataclass(frozen=True)
class UserTime:
    """A time that may need the capture's start to become a timestamp."""

    nanoseconds: int
    clock: datetime | time | None = None
    """What `nanoseconds` count from; None is the capture's first packet."""
    zone: tzinfo | None = None

    def resolve(self, capture_start: int) -> int:
        if self.clock is None:
            return capture_start + self.nanoseconds
        if isinstance(self.clock, datetime):
            return self._timestamp(self.clock)
        moment = datetime.combine(to_datetime(capture_start, self.zone).date(), self.clock)
        # A night's capture runs past midnight.
        if self._timestamp(moment) < capture_start - _HALF_A_DAY:
            moment += timedelta(days=1)
        return self._timestamp(moment)

    def _timestamp(self, moment: datetime) -> int:
        try:
            seconds = moment.replace(tzinfo=self.zone).timestamp()
        except (OSError, OverflowError, ValueError):  # outside the system's local time table
            seconds = moment.replace(tzinfo=UTC).timestamp()
        return int(seconds) * SECOND + self.nanoseconds


def parse_time(text: str, zone: tzinfo | None) -> UserTime:
    """A time of day, a date and time, seconds from the first packet, or seconds since 1970."""
    typed = unicodedata.normalize("NFKC", text).strip()
    if seconds := _SECONDS.fullmatch(typed):
        nanoseconds = int(Decimal(seconds[1]) * SECOND)
        if nanoseconds >= _FIRST_EPOCH_SECOND * SECOND:
            return UserTime(nanoseconds, datetime(1970, 1, 1), UTC)
        return UserTime(nanoseconds)
    typed = _WIRESHARK_DATE.sub(
        lambda date: f"{date[3]}-{_MONTHS.index(date[1]) + 1}-{date[2]}", typed.upper()
    )
    parts = _DATE_AND_TIME.fullmatch(typed.replace("東京 (標準時)", "JST"))  # Japanese Windows
    try:
        if parts and (parts["year"] or parts["hour"]):
            return _clock_time(parts, zone)
    except ValueError:
        pass
    raise InputError(
        Text(
            "cannot read the time '{text}': use 10:42:07, \"2026-03-01 10:42:07\", or seconds from "
            "the first packet such as 12.5",
            text=text,
        )
    )


def _clock_time(parts: re.Match[str], zone: tzinfo | None) -> UserTime:
    hour, minute, second = (int(parts[name] or 0) for name in ("hour", "minute", "second"))
    clock: datetime | time = time(hour, minute, second)
    if parts["year"]:
        year, month, day = (int(parts[name]) for name in ("year", "month", "day"))
        clock = datetime(year, month, day, hour, minute, second)
    nanoseconds = int((parts["fraction"] or "").ljust(9, "0"))
    return UserTime(nanoseconds, clock, parse_zone(parts["zone"]) if parts["zone"] else zone)
