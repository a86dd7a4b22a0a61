"""What laptops do to a script's records. It shares no code with the simulator's observer."""

from tests.script import MS, Script

DEATH = {"token.timeout:21": 3, "node.left:21": 1}


def fast_ring(mode, ids, dies, rotations=12):
    """Frames are 0.4 ms apart. Node 3 polls node 90, and node 21 may die half-way."""
    script = Script((3, 20, 21, 90, 254), mode, ids, gap=0.4).rotate(rotations)
    for seq in range(1, 4):
        script.exchange(3, 90, 65015, seq, b"ping", b"ping")
    if dies:
        script.die(21)
    return script.rotate(rotations)


def shifted(records, ms):
    return [(time + round(ms * MS), data) for time, data in records]


def stalled(records, first, ms):
    ends = records[first][0] + ms * MS
    held = [data for time, data in records[first:] if time < ends]
    burst = [(ends - 2000 * (len(held) - place), data) for place, data in enumerate(held)]
    return [*records[:first], *burst, *records[first + len(held) :]]


def swapped(records, first, keeps_stamps):
    one, other = records[first : first + 2]
    pair = [other, one] if keeps_stamps else [(one[0], other[1]), (other[0], one[1])]
    return [*records[:first], *pair, *records[first + 2 :]]


def about_nodes(faults):
    return {key: count for key, count in faults.items() if not key.startswith("capture.")}
