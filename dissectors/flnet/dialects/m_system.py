"""M-System's R3 remote I/O, from the R3-GFL1 manual."""

from dissectors.language import translatable

BLOCK_ERRORS = {
    -1: translatable("invalid parameter"),
    -2: translatable("the I/O module is missing or has failed"),
}
