"""The two status fields: ULS tells of the controller, LKS of its FL-net link."""

from dissectors.language import translatable

ULS_RUN = 0x8000
ULS_ALARM = 0x4000
ULS_WARNING = 0x2000
ULS_CODE = 0x0FFF

LKS_SIGNAL_ERROR = 0x10
LKS_DATA_VALID = 0x20
LKS_CONFIGURED = 0x40
LKS_OVERLAP = 0x80

LKS_NAMES = {
    LKS_SIGNAL_ERROR: translatable("upper-layer signal error"),
    LKS_DATA_VALID: translatable("data valid"),
    LKS_CONFIGURED: translatable("memory configured"),
    LKS_OVERLAP: translatable("address overlap"),
}


def uls_states(uls: int) -> tuple[str, ...]:
    """RUN or STOP, then ALARM or WARNING if either is set. ALARM wins over WARNING."""
    running = "RUN" if uls & ULS_RUN else "STOP"
    if uls & ULS_ALARM:
        return running, "ALARM"
    if uls & ULS_WARNING:
        return running, "WARNING"
    return (running,)


def lks_flags(lks: int) -> tuple[str, ...]:
    return tuple(name for bit, name in LKS_NAMES.items() if lks & bit)
