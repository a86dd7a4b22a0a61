"""Random access to a capture while it loads, for the TUI.

A worker process (`worker`) feeds the engine and indexes what it reads (`index`). The TUI holds a
`client`, through which it has the functions of `packets`, `detail`, `trends` and `saving` run in
that process; for FL-net also those of `ring` and `memory`, and for DeviceNet of `scan` and
`io_data`. A slow one is a generator that yields between short steps, so that other questions are
answered meanwhile and a newer question can replace it.
"""
