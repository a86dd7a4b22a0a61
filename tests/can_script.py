"""Writes a DeviceNet bus frame by frame, apart from both the engine and the simulator."""

from analyzer.jobs.analysis import run_engine
from analyzer.model import FileStart, Interface
from analyzer.model.listeners import Listener
from analyzer.protocols.options import Options

START = 1_767_225_600 * 10**9
CAN0 = Interface(0, 227, "can0", 1000)
MASTER = 10
OVERFLOW = 0x20000004, "0001000000000000"


def fragments(data):
    if len(data) <= 8:
        return [data]
    parts = [data[at : at + 7] for at in range(0, len(data), 7)]
    middle = (0x40 + n % 64 for n in range(1, len(parts) - 1))
    marks = [0, *middle, 0x80 + (len(parts) - 1) % 64]
    return [bytes([mark]) + part for mark, part in zip(marks, parts, strict=True)]


class Bus:
    """`slaves` gives each one's input and output size."""

    def __init__(self, slaves=None, interface=CAN0):
        self.slaves = {2: (2, 2), 5: (20, 12), 7: (1, 0)} if slaves is None else slaves
        self.interface = interface
        self.now = START
        self.frames = []

    def send(self, can_id, data=b""):
        data = bytes.fromhex(data) if isinstance(data, str) else data
        self.now += 300_000
        self.frames.append((self.now, can_id, data))
        return self

    def wait(self, ms):
        self.now += round(ms * 10**6)
        return self

    def ask(self, slave, request, response=None, message_id=4):
        self.send(0x400 + 8 * slave + message_id, f"{MASTER:02x}{request}")
        return self if response is None else self.send(0x403 + 8 * slave, f"{MASTER:02x}{response}")

    def allocate(self, slave, choice=0x03, is_answered=True):
        request = f"4b0301{choice:02x}{MASTER:02x}"
        return self.ask(slave, request, "cb00" if is_answered else None, message_id=6)

    def connect(self, slave, epr=75, choice=0x03, instance=2):
        produced, consumed = (n.to_bytes(2, "little").hex() for n in self.slaves[slave])
        rate = epr.to_bytes(2, "little").hex()
        self.allocate(slave, choice).ask(slave, "0e010101", "8e2f00")
        self.ask(slave, f"0e05{instance:02x}07", f"8e{produced}")
        if instance == 2:
            self.ask(slave, "0e050208", f"8e{consumed}")
        return self.ask(slave, f"1005{instance:02x}09{rate}", f"90{rate}")

    def start_up(self, epr=75):
        for slave in self.slaves:
            self.connect(slave, epr)
        return self

    def check_address(self, node, serial=1, is_response=False, vendor=47):
        data = bytes([0x80 * is_response]) + vendor.to_bytes(2, "little")
        return self.send(0x407 + 8 * node, data + serial.to_bytes(4, "little"))

    def scan(self, count=1, silent=(), unpolled=(), inputs=None, outputs=None, period=20):
        """`inputs` and `outputs` replace a slave's frames."""
        for _ in range(count):
            began = self.now
            for slave, (produced, consumed) in self.slaves.items():
                if slave in unpolled:
                    continue
                for data in (outputs or {}).get(slave) or fragments(bytes([0x11] * consumed)):
                    self.send(0x405 + 8 * slave, data)
                answer = (inputs or {}).get(slave) or fragments(
                    bytes(n % 256 for n in range(1, produced + 1))
                )
                for data in () if slave in silent else answer:
                    self.send(0x3C0 + slave, data)
            self.now = max(self.now, began + round(period * 10**6))
        return self

    def packets(self, first=1):
        return [
            (number, time, self.interface, packed, len(packed), 0)
            for number, (time, can_id, data) in enumerate(self.frames, first)
            for packed in [can_id.to_bytes(4) + bytes([len(data), 0, 0, 0]) + data]
        ]

    def log(self):
        return "".join(
            f"({time // 10**9}.{time // 1000 % 10**6:06}) {self.interface.name} "
            f"{can_id:0{3 if can_id < 0x800 else 8}X}#{data.hex().upper()}\n"
            for time, can_id, data in self.frames
        )

    def analyze(self, *notices, batch=None, **options):
        packets = self.packets()
        size = batch or len(packets)
        batches = [packets[at : at + size] for at in range(0, len(packets), size)]
        return run_engine([FileStart("bus.log", 1), *batches, *notices], Options(**options))

    def findings(self, *notices, **options):
        """The same at any batch size, and the verdict agrees."""
        whole = self.analyze(*notices, **options)
        assert self.analyze(*notices, batch=1, **options) == whole
        return found_in(whole)

    def heard(self, kind):
        events = []
        self.analyze(listeners=(Listener(kind, events.append),))
        return events

    def episodes(self):
        return [
            (each.kind, each.node, each.end_ns and round((each.end_ns - each.start_ns) / 10**6))
            for each in self.analyze().episodes
        ]


def found_in(analysis):
    """Such as `dnet.missed:2x3`, with `?` after a doubtful one."""
    return sorted(
        f.rule.removeprefix("dnet.")
        + ("" if f.node is None else f":{f.node}")
        + (f"x{f.count}" if f.count > 1 else "")
        + "?" * f.doubtful
        for f in analysis.findings
    )


def running(**options):
    return Bus(**options).start_up().scan(10)
