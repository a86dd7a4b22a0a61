"""Writes a ring's traffic frame by frame, for cases that need exact control."""

import struct
from dataclasses import dataclass
from random import Random

from analyzer.jobs.analysis import run_engine
from analyzer.model.packets import Interface
from analyzer.protocols.options import Options
from dissectors.flnet.acks import Ack, encode_acks
from dissectors.flnet.codes import port_for
from dissectors.flnet.header import Header, encode_header, node_address
from dissectors.flnet.names import Names, encode_names

MS = 1_000_000
START = 1_767_225_600 * 1000 * MS  # 2026-01-01 00:00:00 UTC
ETHERNET = Interface(0, 1, resolution_ns=1000)


def udp_packet(payload, node=1, port=55000, ip_id=0, mac=None, subnet=250, vlan=None, to=255):
    udp = struct.pack(">HHHH", 55003, port, 8 + len(payload), 0) + payload
    ip = struct.pack(">BBHHHBBH", 0x45, 0, 20 + len(udp), ip_id & 0xFFFF, 0, 64, 17, 0)
    ip += bytes([192, 168, subnet, node, 192, 168, subnet, to])
    tag = b"" if vlan is None else struct.pack(">HH", 0x8100, vlan)
    return b"\xff" * 6 + (mac or bytes([2, 0, 0, 0, 0, node])) + tag + b"\x08\x00" + ip + udp


def arp_packet(node, mac):
    address = bytes([192, 168, 250, node])
    body = struct.pack(">HHBBH", 1, 0x0800, 6, 4, 1) + mac + address + bytes(6) + address
    return b"\xff" * 6 + mac + b"\x08\x06" + body


def pcap_bytes(records, link_type=1):
    parts = [struct.pack("<IHHiIII", 0xA1B23C4D, 2, 4, 0, 0, 65535, link_type)]
    for time, data in records:
        parts.append(struct.pack("<IIII", *divmod(time, 1000 * MS), len(data), len(data)) + data)
    return b"".join(parts)


@dataclass
class Device:
    number: int
    area1: tuple
    area2: tuple
    tw: int = 50
    mft: int = 10
    uls: int = 0x8000
    lks: int = 0x60
    v_seq: int = 7
    mac: bytes | None = None
    host: int | None = None
    subnet: int = 250
    ip_id: int = 100
    turns: int = 0
    last_tick: int = START // (4 * MS)

    @property
    def size(self):
        return 2 * (self.area1[1] + self.area2[1])


class Script:
    """Frames are about `gap` ms apart. Each word of a turn's data is the number of that turn."""

    def __init__(
        self, numbers=(1, 2, 3, 4), mode="separate", ids="counting", words=8, vlan=None, gap=1.2
    ):
        self.mode, self.ids, self.vlan, self.gap = mode, ids, vlan, gap
        self.ring = list(numbers)
        self.devices = {
            number: Device(number, (2 * index, 2), (words * index, words))
            for index, number in enumerate(numbers)
        }
        for device in self.devices.values():
            device.mft = min(10, int(10 * gap))
        self.records = []
        self.now = START
        self.position = 0
        self.recording = True

    def __getitem__(self, number):
        return self.devices.setdefault(number, Device(number, (500, 2), (8000, 8)))

    @property
    def holder(self):
        return self.ring[self.position]

    def after(self, number):
        return next((other for other in self.ring if other > number), self.ring[0])

    def wait(self, milliseconds):
        self.now += int(milliseconds * MS)

    def raw(self, data, gap=None):
        self.now += int((self.gap if gap is None else gap) * MS) + len(self.records) * 7 % 23 * 1000
        if self.recording:
            self.records.append((self.now, data))

    def send(self, number, tcd, to=255, data=b"", port=None, gap=None, cut=None, **fields):
        device = self[number]
        device.ip_id += self._id_step(device)
        header = Header(
            sa=node_address(number),
            da=node_address(to),
            v_seq=device.v_seq,
            uls=device.uls,
            mft=device.mft,
            tcd=tcd,
            c_ad1=device.area1[0],
            c_sz1=device.area1[1],
            c_ad2=device.area2[0],
            c_sz2=device.area2[1],
            cbn=1,
            tbn=1,
            bsize=64 + len(data),
            lks=device.lks,
            tw=device.tw,
        )._replace(**fields)
        payload = (encode_header(header) + data)[:cut]
        host, port = device.host or number, port or port_for(tcd)
        self.raw(
            udp_packet(payload, host, port, device.ip_id, device.mac, device.subnet, self.vlan), gap
        )

    def _id_step(self, device):
        if self.ids == "linux":  # one more for some of the 4 ms ticks that it idled
            idled, device.last_tick = self.now // (4 * MS) - device.last_tick, self.now // (4 * MS)
            return 1 + Random(len(self.records)).randrange(max(1, idled))
        return {"counting": 1, "constant": 0, "random": 40503 + 7 * len(self.records)}[self.ids]

    def blocks(self, number):
        device = self[number]
        data = struct.pack("<H", device.turns + 1) * (device.size // 2)
        pieces = [data[at : at + 1024] for at in range(0, len(data), 1024)]
        return [(index, len(pieces), piece) for index, piece in enumerate(pieces, 1)]

    def turn(self, number=None, to=None, blocks=None, acks=(), unseen=(), mode=None, **options):
        """`unseen` lists the frames of the turn, from 0, that the capture misses."""
        number = number or self.holder
        to = self.after(number) if to is None else to
        blocks = self.blocks(number) if blocks is None else list(blocks)
        if acks:
            cbn, tbn, data = blocks.pop() if blocks else (1, 1, b"")
            blocks.append((cbn, tbn, encode_acks([Ack(*ack) for ack in acks]) + data))
        frames = [(65001, *block) for block in blocks]
        if (mode or self.mode) == "attached" and frames:
            frames[-1] = (65000, *blocks[-1])
        else:
            frames.append((65000, 1, 1, b""))
        was_recording = self.recording
        for index, (tcd, cbn, tbn, data) in enumerate(frames):
            self.recording = (
                was_recording and index not in unseen and index - len(frames) not in unseen
            )
            self.send(number, tcd, to, data, cbn=cbn, tbn=tbn, **options)
        self.recording = was_recording
        self[number].turns += 1
        if to in self.ring:
            self.position = self.ring.index(to)

    def rotate(self, count=1):
        for _ in range(count * len(self.ring)):
            self.turn()
        return self

    def until(self, number):
        """Go on until this node has just been given the token."""
        while self.holder != number:
            self.turn()
        return self

    def time_out(self, *numbers):
        self.until(numbers[0])
        self.wait(sum(self[number].tw for number in numbers))
        self.position = self.ring.index(self.after(numbers[-1]))

    def set_ring(self, numbers):
        holder = self.holder
        self.ring = sorted(numbers)
        self.position = self.ring.index(holder)

    def die(self, *numbers):
        for _ in range(3):
            self.time_out(*numbers)
        self.set_ring(set(self.ring) - set(numbers))

    def request(self, number, names=Names(), tcd=65002, gap=0.3):  # noqa: B008
        self.send(number, tcd, data=encode_names(names) + bytes(2), gap=gap)

    def cold_start(self, late=None, starter=None):
        self.request(self.ring[-1], tcd=65012)
        trigger = self.now
        times = {number: 4 * number + (late or {}).get(number, 0) for number in self.ring}
        for number in sorted(times, key=times.get):
            self.now = trigger + times[number] * MS
            self.request(number, gap=0)
        self.now = trigger + 1199 * MS
        self.position = self.ring.index(starter or self.ring[0])
        return self

    def message(self, number, to, tcd, seq, data=b"", acks=(), **fields):
        """A whole turn that opens with a message."""
        self.until(number)
        self.send(number, tcd, to, data, seq=seq, **fields)
        self.turn(acks=acks)

    def exchange(self, client, server, tcd, seq, asked=b"", answer=b"", result=0, **fields):
        self.message(client, server, tcd, seq, asked, **fields)
        ack = (tcd, 1, node_address(client), 7, seq)
        self.message(server, client, tcd + 200, 1000 + seq, answer, [ack], m_rlt=result, **fields)

    def packets(self):
        return [
            (number, time, ETHERNET, data, len(data), 0)
            for number, (time, data) in enumerate(self.records, 1)
        ]

    def analyze(self, *notices, **options):
        return run_engine([self.packets(), *notices], Options(**options))

    def save(self, path):
        path.write_bytes(pcap_bytes(self.records))
        return path

    def faults(self, *notices, **options):
        """Errors and warnings as `rule:node` to count; a doubtful one ends in `?`."""
        return tally(self.analyze(*notices, **options), ("error", "warning"))

    def notes(self):
        return tally(self.analyze(), ("note",))


def tally(analysis, severities):
    counts = {}
    for finding in analysis.findings:
        node = "" if finding.node is None else f":{finding.node}"
        if finding.severity in severities:
            counts[finding.rule + node + "?" * finding.doubtful] = finding.count
    return counts
