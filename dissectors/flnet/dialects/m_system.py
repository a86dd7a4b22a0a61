"""M-System's R3 remote I/O, from the R3-GFL1 manual."""

BLOCK_ERRORS = {
    -1: "invalid parameter",
    -2: "the I/O module is missing or has failed",
}
