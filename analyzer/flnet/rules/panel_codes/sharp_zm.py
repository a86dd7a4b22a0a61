"""Sharp ZM touch panels with the ZM-80NU unit: the number after "Error:" on the screen."""

from analyzer.findings.rule import PanelCode
from analyzer.model import Text, translatable
from dissectors.grade import Grade

_DEVICE = translatable("Sharp ZM-80NU")
_SOURCE = Text("Sharp ZM-80NU manual, the tables of error numbers.")


def _inferred(number: str, meaning: Text, *rules: str) -> PanelCode:
    """Our copy of the table lists four numbers apart from their rows; we pair them rising."""
    hedged = Text(
        "{meaning} (Unconfirmed: our copy of the manual does not show which of 401, 410, 421 and "
        "1201 has which meaning.)",
        meaning=meaning,
    )
    return PanelCode(_DEVICE, number, hedged, rules, _SOURCE, Grade.UNCONFIRMED)


CODES = (
    PanelCode(
        _DEVICE, "135", Text("The FL-net settings in the screen data are wrong."), (), _SOURCE
    ),
    PanelCode(
        _DEVICE,
        "400",
        Text("FL-net communication has stopped. Check that the other nodes are running."),
        ("node.left", "ring.silence"),
        _SOURCE,
    ),
    _inferred(
        "401",
        Text(
            "A message got no response. Check the address that the screen reads, and give the "
            "panel a timeout of at least 100 ms."
        ),
        "message.no-response",
    ),
    _inferred(
        "410",
        Text(
            "The screen uses a relative address (Sharp's MB or MW) past the end of a node's part."
        ),
    ),
    _inferred(
        "421",
        Text("The other node lacks the service; the panel needs word block read and write."),
        "message.unsupported",
    ),
    _inferred(
        "1201",
        Text("The other node could not take a message. Check that it supports messages at all."),
        "message.ack-error",
    ),
)
