"""Prose as a template plus values, so that it can be translated and put in a time zone later."""

import unicodedata
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo

from analyzer.model.units import SECOND
from dissectors.language import Translatable, listed, translate

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
# Controls, invisible formatting (which can reorder a line), surrogates and line separators.
_UNPRINTABLE_CATEGORIES = frozenset({"Cc", "Cf", "Cs", "Zl", "Zp"})


@dataclass(frozen=True)
class Moment:
    """A capture time inside a `Text`; it is rendered as a time of day."""

    time_ns: int


class DatedZone(tzinfo):
    """A zone, or the local one, in which each `Moment` carries its date."""

    def __init__(self, zone: tzinfo | None) -> None:
        self.zone = zone

    def utcoffset(self, moment: datetime | None) -> timedelta | None:
        return self._in_zone(moment).utcoffset()

    def dst(self, moment: datetime | None) -> timedelta | None:
        return self._in_zone(moment).dst()

    def tzname(self, moment: datetime | None) -> str | None:
        return self._in_zone(moment).tzname()

    def _in_zone(self, moment: datetime | None) -> datetime:
        return (moment or _EPOCH).replace(tzinfo=self.zone).astimezone(self.zone)


class Text:
    """A `str.format` template with its values: texts, translatable names, moments or tuples too."""

    __slots__ = ("template", "values")

    def __init__(self, template: str, /, **values: object) -> None:
        self.template = template
        self.values = values

    def render(self, zone: tzinfo | None = None) -> str:
        """In the chosen language, with times in `zone` (default: local) and no controls."""
        values = {name: _render_value(value, zone) for name, value in self.values.items()}
        return translate(self.template).format(**values)

    def __str__(self) -> str:
        return self.render()

    def __repr__(self) -> str:
        return f"Text({self.render(UTC)!r})"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Text):
            return NotImplemented
        return (self.template, self.values) == (other.template, other.values)

    def __hash__(self) -> int:
        return hash(self.template)


def _render_value(value: object, zone: tzinfo | None) -> object:
    if isinstance(value, Text):
        return value.render(zone)
    if isinstance(value, Moment):
        day = f"{to_datetime(value.time_ns, zone):%m-%d} " if isinstance(zone, DatedZone) else ""
        return day + time_of_day(value.time_ns, zone)
    if isinstance(value, tuple):
        return listed(str(_render_value(item, zone)) for item in value)
    if isinstance(value, int | float):
        return value
    return printable(translate(value) if isinstance(value, Translatable) else str(value))


def counted(count: int, one: str, many: str) -> Text:
    """Pick the singular or the plural template; both may use `{count}`."""
    return Text(one if count == 1 else many, count=count)


_last_second: tuple[int | None, tzinfo | None, str] = None, None, ""


def printable(text: str) -> str:
    """Spell out whatever a terminal would act on, so that foreign text stays text."""
    if text.isprintable():
        return text
    return "".join(
        char.encode("unicode_escape").decode()
        if unicodedata.category(char) in _UNPRINTABLE_CATEGORIES
        else char
        for char in text
    )


def to_datetime(time_ns: int, zone: tzinfo | None) -> datetime:
    moment = _EPOCH + timedelta(microseconds=time_ns // 1000)
    try:
        return moment.astimezone(zone.zone if isinstance(zone, DatedZone) else zone)
    except (OSError, OverflowError, ValueError):  # Windows has no local time near 1970
        return moment


def time_of_day(time_ns: int, zone: tzinfo | None, digits: int = 3) -> str:
    global _last_second  # a list has hundreds of lines in each, and the zone's rules are slow
    second, fraction = divmod(time_ns, SECOND)
    known, known_zone, text = _last_second
    if second != known or zone is not known_zone:
        _last_second = second, zone, (text := f"{to_datetime(time_ns, zone):%H:%M:%S}")
    return f"{text}.{f'{fraction:09d}'[:digits]}"


def epoch_text(time_ns: int) -> str:
    """Seconds since 1970 with nine decimals; a float would lose the nanoseconds."""
    return f"{time_ns // SECOND}.{time_ns % SECOND:09d}"
