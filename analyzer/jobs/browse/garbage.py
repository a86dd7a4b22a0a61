"""Keeps Python's garbage collector from holding up a key.

A full collection walks all of the worker's caches, which takes longer than a key may wait. They
hold no cycles and need no collector, so whatever survives one collection is hidden from the next.
"""

import gc
import sys

_OBJECTS_BETWEEN_COLLECTIONS = 10_000
_BLOCKS_BETWEEN_SWEEPS = 1_000_000  # of Python's allocator: about 60 MB


class Collector:
    def __init__(self) -> None:
        gc.freeze()
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        self._blocks_after_sweep = sys.getallocatedblocks()

    def collect(self) -> None:
        """Call it between tasks: what a task has in hand would be hidden, and soon be garbage."""
        # Some hidden cycles do die, such as a network's trackers when it starts afresh.
        sweeps = sys.getallocatedblocks() > self._blocks_after_sweep + _BLOCKS_BETWEEN_SWEEPS
        if sweeps:
            gc.unfreeze()
        gc.collect()
        gc.freeze()
        if sweeps:
            self._blocks_after_sweep = sys.getallocatedblocks()
