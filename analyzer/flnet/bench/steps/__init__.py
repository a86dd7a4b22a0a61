"""The steps, in their order. What may leave a device without areas, or silent, comes last."""

from analyzer.flnet.bench.steps import changes, delivery, joining, reads, token

PROCEDURES = (
    *(joining.COLD_START_LOWEST, joining.ALONE, joining.COLD_START, joining.JOIN, joining.NEWCOMER),
    *token.STEPS,
    joining.SKIPPED,
    *reads.STEPS,
    *delivery.STEPS,
    *changes.STEPS,
    *(delivery.ALIVE, joining.OVERLAP, joining.TWIN),
)
