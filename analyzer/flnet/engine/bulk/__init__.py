"""Takes runs of ordinary turns as arrays. It knows no rule: it only finds where nothing happens.

A *run* is a row of whole turns that `Network.receive` would take by its hot path, and report
nothing of. It leaves every tracker as those frames would have, one by one. Only messages, ACKs and
the ends of rotations are handed to their trackers on the way.

So whoever changes the hot path changes this too. `test_bulk.py` holds the two equal.
"""
