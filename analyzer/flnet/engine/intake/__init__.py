"""Mends the capture before the trackers see it. Of them, it reads only `membership`."""
