"""Notes what a node does because another told it to: it stops, or leaves for new areas."""

from analyzer.flnet.engine.node.node import Node
from analyzer.flnet.engine.reporter import Reporter, Tracker
from analyzer.flnet.model.memory import areas_stated
from analyzer.flnet.model.services import SETTLING_TIME, Service
from analyzer.flnet.model.transactions import Message
from analyzer.flnet.rules.doubts import Reason
from dissectors.flnet.services import ParameterWrite


class Commands(Tracker):
    def __init__(self, report: Reporter) -> None:
        super().__init__(report)
        self._stops: dict[Node, Message] = {}
        self._relocations: dict[Node, Message] = {}
        """Requests for new areas, until they are refused or the node asks to join again."""

    def note(self, server: Node, request: Message, service: Service) -> None:
        body = request.body
        areas = areas_stated(body) if isinstance(body, ParameterWrite) and body.sets_areas else None
        if service.is_stop:
            self._stops[server] = request
        elif areas is not None and areas != server.settings.areas:
            self._relocations[server] = request
            span = request.time_ns, request.time_ns
            values = {"client": request.header.src, "frame": request.frame}
            self._report.doubts.open(Reason.NEW_AREAS, [server.number], span, **values)

    def end_relocation(self, server: Node) -> None:
        self._relocations.pop(server, None)
        self._report.doubts.close(Reason.NEW_AREAS, server.number)

    def note_refusal(self, server: Node, request: Message) -> None:
        if self._relocations.get(server) is request:
            self.end_relocation(server)
        if self._stops.get(server) is request:
            del self._stops[server]

    def take_stop_request(self, node: Node) -> Message | None:
        request = self._stops.pop(node, None)
        is_recent = request and abs(self._clock.now - request.time_ns) <= SETTLING_TIME
        return request if is_recent else None
