"""Who is in the ring, as which device, with which settings. It may ask `evidence`."""
