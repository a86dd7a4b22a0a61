"""A profile holds its required items, each with a value of its type."""

from collections.abc import Iterator
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from analyzer.findings.check.results import in_a_row
from analyzer.flnet.conformance.consistency.record import Record
from analyzer.flnet.model.transactions import Message
from analyzer.model import Text
from dissectors.flnet.services import Profile
from dissectors.flnet.services.profile import COMMON_ITEMS

_RULE = "consistency.profile"
_INTEGERS, _STRINGS = ("COMVER", "REV"), ("ID", "DVCATEGORY", "VENDOR", "DVMODEL")
_ID = "SYSPARA"
_DATE_RANGES = range(1, 10_000), range(1, 13), range(1, 32)
_UNREAD = Text("It has a form that we do not read, and the standard may allow it.")


class _Flaw(NamedTuple):
    evidence: Text
    doubt: Text | None = None


def judge_profile(record: Record, response: Message, profile: Profile) -> None:
    if profile.beyond_limits:
        return
    if flaw := _worst_flaw(profile):
        record.breach(_RULE, response, *flaw)
    else:
        record.kept[_RULE] += 1


@lru_cache(maxsize=256)  # a node always sends the same profile
def _worst_flaw(profile: Profile) -> _Flaw | None:
    """All the firm ones together, or else the first."""
    flaws = [*_missing_items(profile), *_wrong_values(profile)]
    if Profile(profile.device).get("ID") == _ID:  # we have taken the device's part for the common
        return flaws[0]._replace(doubt=flaws[0].doubt or _UNREAD) if flaws else None
    firm = [flaw.evidence for flaw in flaws if flaw.doubt is None]
    return _Flaw(in_a_row(firm)) if firm else next(iter(flaws), None)


def _missing(profile: Profile) -> tuple[str, ...]:
    return tuple(name for name in COMMON_ITEMS if profile.get(name) is None)


def _missing_items(profile: Profile) -> Iterator[_Flaw]:
    if not (missing := _missing(profile)):
        return
    doubt = None
    if len(profile.common) > len(COMMON_ITEMS) - len(missing):
        doubt = Text("It holds other items, and makers spell these names in several ways.")
    elif set(missing).isdisjoint(_missing(Profile(profile.device))):
        doubt = Text("They stand in the device's own part, and we may misread its layout.")
    yield _Flaw(Text("The common part of its profile lacks {items}.", items=missing), doubt)


def _wrong_values(profile: Profile) -> Iterator[_Flaw]:
    for name in COMMON_ITEMS:
        value = profile.get(name)
        doubt = _UNREAD if isinstance(value, bytes) else None
        if value is None:
            continue
        if name in _INTEGERS and not isinstance(value, int):
            yield _Flaw(Text("{item} is not an integer.", item=name), doubt)
        elif name in _STRINGS and not isinstance(value, str):
            yield _Flaw(Text("{item} is not a string.", item=name), doubt)
        elif name == "ID" and value != _ID:
            is_near = str(value).upper() == _ID
            evidence = Text("ID is '{value}' instead of SYSPARA.", value=value)
            yield _Flaw(evidence, _UNREAD if is_near else None)
        elif name == "REVDATE":
            yield from _wrong_date(profile, doubt)


def _wrong_date(profile: Profile, doubt: Text | None) -> Iterator[_Flaw]:
    if (parts := profile.revision_date) is None:
        # M-System's table shows three integers, and no sequence round them.
        is_flat = sum(not entry.name and isinstance(entry.value, int) for entry in profile.common)
        evidence = Text("REVDATE is not a sequence of year, month and day.")
        yield _Flaw(evidence, _UNREAD if is_flat == 2 else doubt)
        return
    evidence = Text("REVDATE is {date}, which is no date.", date="-".join(map(str, parts)))
    if not all(part in allowed for part, allowed in zip(parts, _DATE_RANGES, strict=True)):
        yield _Flaw(evidence)
        return
    try:
        date(*parts)
    except ValueError:
        yield _Flaw(evidence, Text("Each part is within the range that the manual gives."))
