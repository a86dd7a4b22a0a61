"""Picks a network by what the user typed after `--network`."""

import re
import unicodedata
from collections.abc import Iterable

from analyzer.model.errors import InputError
from analyzer.model.text import Text

_LISTED_NETWORKS = 8


class NetworkChoice:
    """A whole id picks that network. A part of one, such as `vlan 10`, picks all that have it."""

    def __init__(self, text: str | None) -> None:
        self._text = text
        self._wanted = " ".join(unicodedata.normalize("NFKC", text or "").lower().split())

    def __bool__(self) -> bool:
        return self._text is not None

    def matches(self, network_id: str) -> bool:
        return not self or self._wanted in (network_id.lower(), *_parts(network_id))

    def require_among(self, network_ids: Iterable[str]) -> None:
        ids = list(network_ids)
        if self and ids and not any(map(self.matches, ids)):
            raise InputError(
                Text(
                    "no network has the id '{text}': the capture has {ids}",
                    text=self._text,
                    ids=tuple(f"'{each}'" for each in ids[:_LISTED_NETWORKS]),
                )
            )


def _parts(network_id: str) -> list[str]:
    address = network_id.partition("/")[0]
    parts = [address, address.removesuffix(".0"), *re.findall(r"[a-z]+ [\d.]+", network_id)]
    if vlan := re.search(r"vlan ([\d.]+)", network_id):
        parts += [vlan[1], f"vlan{vlan[1]}"]
    return parts
