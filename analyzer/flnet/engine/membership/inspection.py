"""Checks a frame whose headers are new, and takes over what they say of its sender."""

from collections.abc import Callable

from analyzer.flnet.engine.frame_checks import LASTING_FAULTS
from analyzer.flnet.engine.membership import settings
from analyzer.flnet.engine.membership.compatibility import Compatibility
from analyzer.flnet.engine.membership.identity import Identities
from analyzer.flnet.engine.membership.members import Members
from analyzer.flnet.engine.membership.validity import Validity
from analyzer.flnet.engine.node.node import BoundShape, Node
from analyzer.flnet.engine.reporter import Reporter, Tracker
from analyzer.flnet.model.shapes import JOIN_KINDS
from analyzer.flnet.model.transactions import Message
from analyzer.flnet.model.turns import SettingsChange
from dissectors.flnet.names import decode_names


class Inspection(Tracker):
    def __init__(
        self,
        report: Reporter,
        members: Members,
        on_restart: Callable[[Node], None],
        take_stop_request: Callable[[Node], Message | None],
        on_settings: Callable[[SettingsChange], None] | None,
    ) -> None:
        super().__init__(report)
        self._members = members
        self._on_restart = on_restart
        self._on_settings = on_settings
        self._settings = settings.SettingsWatch(report, take_stop_request)
        self.identities = Identities(report)
        self.compatibility = Compatibility(members, report)
        self.validity = Validity(report)

    def accepts(self, shape: BoundShape, packet: bytes, has_floor: bool) -> bool:
        """Check a shape that is new, or new since its sender changed. False for a twin's frame."""
        node = shape.node
        node.settings.first_frame = node.settings.first_frame or self._clock.frame
        self._report_faults(shape)
        if node.can_exist and not self.identities.accepts(node, shape, has_floor):
            return False
        tells_settings = shape.is_token or shape.is_block or shape.kind in JOIN_KINDS
        if tells_settings and node.can_exist and settings.differs(node, shape):
            self._adopt_settings(shape)
        if shape.kind in JOIN_KINDS:
            node.settings.learn_names(decode_names(shape.data(packet)))
            self.validity.start_afresh(node)
            return True
        if tells_settings and shape.in_turn:
            self.validity.hear(node, shape)
        if shape.in_turn and not shape.is_message:
            shape.epoch = node.epoch
        return True

    def has_no_news(self, shape: BoundShape) -> bool:
        """Whether it is a message in which `accepts` would find nothing.

        Addresses and sizes give messages ever new headers, so nothing rests on having seen one.
        """
        node = shape.node
        is_known = shape.is_message and shape.in_turn and node.settings.first_frame
        if not (is_known and self.identities.is_sole(node, shape)):
            return False
        if not (shape.faults or self._lasting):
            return True
        lasting = {setting for setting in LASTING_FAULTS if self._has(node, setting)}
        return {fault.setting for fault in shape.faults if fault.setting} == lasting

    def repeat(self, shape: BoundShape) -> None:
        """For a frame whose headers have been accepted, and are faulty each time."""
        for fault in shape.own_faults:
            self._report(fault.rule, shape.node.number, fault.evidence)

    def _report_faults(self, shape: BoundShape) -> None:
        node = shape.node
        wrong_settings = {fault.setting for fault in shape.faults}
        for setting in LASTING_FAULTS:
            if self._has(node, setting) and setting not in wrong_settings:
                self._begins(node, setting, False)
                node.recheck_shapes()
        for fault in shape.faults:
            if fault.setting is None or self._begins(node, fault.setting):
                self._report(fault.rule, node.number, fault.evidence)
                if fault.setting:
                    node.recheck_shapes()

    def _adopt_settings(self, shape: BoundShape) -> None:
        node = shape.node
        is_first = node.settings.header is None
        if settings.has_restarted(node, shape):
            node.ids.restart()
            self._on_restart(node)
            self.validity.start_afresh(node)
        self._settings.adopt(node, shape, quietly=self.identities.is_contested(node))
        if is_first and shape.in_turn and not self._members.are_known:
            node.settings.areas_since = node.settings.areas_set_at = 0
        self.compatibility.check_flag(node)
        if self._on_settings is not None:
            self._on_settings(
                SettingsChange(self._report.network, *self._report.here(), shape.header)
            )
        if node.membership.is_member:
            self._members.refresh()
