"""Plain decoders for the bodies of message frames."""

from dissectors.flnet.services.bodies import (
    SELECTOR_NAMES,
    BlockData,
    BlockRead,
    BlockWrite,
    Body,
    CutShort,
    Echo,
    ErrorResponse,
    Log,
    Misfit,
    MisfitReason,
    NoData,
    Opaque,
    Parameters,
    ParameterWrite,
)
from dissectors.flnet.services.decode import decode_body, misfit_between
from dissectors.flnet.services.log import LOG_COUNTERS, LOG_VALUES, LogCounter
from dissectors.flnet.services.profile import Profile, ProfileEntry, decode_profile, encode_profile

__all__ = [
    "LOG_COUNTERS",
    "LOG_VALUES",
    "SELECTOR_NAMES",
    "BlockData",
    "BlockRead",
    "BlockWrite",
    "Body",
    "CutShort",
    "Echo",
    "ErrorResponse",
    "Log",
    "LogCounter",
    "Misfit",
    "MisfitReason",
    "NoData",
    "Opaque",
    "ParameterWrite",
    "Parameters",
    "Profile",
    "ProfileEntry",
    "decode_body",
    "decode_profile",
    "encode_profile",
    "misfit_between",
]
