"""What the consistency checks share."""

from collections import Counter
from collections.abc import Callable

from analyzer.findings.finding import Occurrence
from analyzer.flnet.model.memory import Area, areas_of, areas_stated
from analyzer.flnet.model.transactions import Message
from analyzer.model import Text
from dissectors.flnet.header import Header
from dissectors.flnet.services import Parameters, ParameterWrite
from dissectors.flnet.status import LKS_OVERLAP

Areas = tuple[Area, Area]


def areas_in(source: Header | Parameters | ParameterWrite) -> Areas:
    """The address of an empty area means nothing, so it is dropped."""
    first, second = areas_of(source) if isinstance(source, Header) else areas_stated(source)
    return first if first.size else Area(), second if second.size else Area()


def name_area(area: Area, number: int) -> Text | str:
    return area.label(number) if area.size else Text("none")


def has_given_up_areas(header: Header) -> bool:
    return bool(header.lks & LKS_OVERLAP)


class Record:
    """How often one node kept each rule, and where it broke one."""

    def __init__(self, network: str, node: int, on_breach: Callable[[Occurrence], None]) -> None:
        self.network = network
        self.node = node
        self.kept: Counter[str] = Counter()
        self._on_breach = on_breach

    def breach(self, rule: str, at: Message, evidence: Text, doubt: Text | None = None) -> None:
        self._on_breach(
            Occurrence(rule, self.network, self.node, at.frame, at.time_ns, evidence, doubt)
        )
