"""What the engine knows of the headers in some records, as tables by a header's index."""

from collections.abc import Iterable
from typing import cast

import numpy as np

from analyzer.flnet.engine.intake import stamps
from analyzer.flnet.engine.membership.members import Members
from analyzer.flnet.engine.node.node import BoundShape
from analyzer.flnet.model.headers import Headers
from analyzer.model.records import Column
from dissectors.flnet.header import FIELD_BY_NAME
from dissectors.inet import IP_ID_OFFSET

_UNKNOWN = (0,) * 6


class Known:
    def __init__(self, headers: Headers, shapes: list[BoundShape | None]) -> None:
        self.of_row = headers.of_row
        self.shapes = [*shapes, None]
        table = np.array([_facts(shape) if shape else _UNKNOWN for shape in self.shapes]).T
        self.is_token, self.is_message, self.is_unicast = table[:3] > 0
        self.end, link_ends, starts = table[3:]
        self.id_at = link_ends + IP_ID_OFFSET
        self.seq_at, self.rct_at = (starts + FIELD_BY_NAME[name].offset for name in ("seq", "rct"))

    def shapes_of(self, headers: "Column | list[int]") -> Iterable[BoundShape]:
        """They must be known."""
        indexes = headers if isinstance(headers, list) else headers.tolist()
        return cast(Iterable[BoundShape], map(self.shapes.__getitem__, indexes))

    def least_steps(self, members: Members) -> Column:
        return np.array([stamps.least_step(each, members) if each else 1 for each in self.shapes])


def _facts(shape: BoundShape) -> tuple[int, ...]:
    kind = shape.is_token, shape.is_message, shape.is_unicast
    return *kind, shape.end, shape.frame.link.end, shape.frame.start
