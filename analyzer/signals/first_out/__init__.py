"""What changed first before a stop.

`recorder` keeps each sender's data as it was sent, which costs next to nothing. Only at a stop is
any of it read: `lessons` learns what is usual for a signal from the time when the line ran, and
`inquiry` holds the changes before the stop against that.
"""
