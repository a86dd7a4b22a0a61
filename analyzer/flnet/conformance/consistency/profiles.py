"""A profile holds its required items."""

from functools import lru_cache

from analyzer.flnet.conformance.consistency.record import Record
from analyzer.flnet.model.transactions import Message
from analyzer.model import Text
from dissectors.flnet.services import Profile

_RULE = "consistency.profile"
_REQUIRED = ("COMVER", "ID", "REV", "REVDATE", "DVCATEGORY", "VENDOR", "DVMODEL")


def judge_profile(record: Record, response: Message, profile: Profile) -> None:
    if profile.beyond_limits:
        return
    missing = _missing(profile)
    if not missing:
        record.kept[_RULE] += 1
        return
    doubt = None
    if len(profile.common) > len(_REQUIRED) - len(missing):
        doubt = Text("It holds other items, and makers spell these names in several ways.")
    elif set(missing).isdisjoint(_missing(Profile(profile.device))):
        doubt = Text("They stand in the device's own part, and we may misread its layout.")
    evidence = Text("The common part of its profile lacks {items}.", items=missing)
    record.breach(_RULE, response, evidence, doubt)


@lru_cache(maxsize=256)  # a node always sends the same profile
def _missing(profile: Profile) -> tuple[str, ...]:
    return tuple(name for name in _REQUIRED if profile.get(name) is None)
