"""The table of faults: what each does, what it takes, and what an analyzer should say of it."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Flag, auto

from analyzer.model import Text


class Trait(Flag):
    """A fault with neither `SLAVE` nor `MASTER` is the whole bus's, and takes no node."""

    NONE = 0
    SLAVE = auto()
    MASTER = auto()
    ANY_NODE = SLAVE | MASTER
    BUILT_IN = auto()  # it is there from the beginning, and has no time
    NEEDS_START = auto()  # it shows only against what the start-up told
    NEEDS_SCAN = auto()  # polls or strobes
    NEEDS_DATA = auto()
    NEEDS_FRAGMENTS = auto()


@dataclass(frozen=True)
class FaultKind:
    """All of `rules` should report the fault, and `after_effects` may, at the same node.

    `parameters` holds the defaults. A duration of None lasts to the end.
    """

    name: str
    description: Text
    rules: tuple[str, ...]
    after_effects: tuple[str, ...]
    traits: Trait
    parameters: Mapping[str, float | None]


def _kind(
    name: str, rules: str, description: Text, traits: Trait, **parameters: float | None
) -> FaultKind:
    """After-effects follow a slash in `rules`."""
    own, _, after = rules.partition("/")
    ids = [tuple(f"dnet.{rule}" for rule in part.split()) for part in (own, after)]
    return FaultKind(name, description, ids[0], ids[1], traits, parameters)


# What a slave was in the middle of, and an outage that ends before six timeouts.
_CUT_SHORT = "fragment no-response missed"

# fmt: off
_KINDS = (
    # Power and wiring
    _kind("power-loss", f"timeout / {_CUT_SHORT}",
          Text("The slave loses power"), Trait.SLAVE),
    _kind("power-cycle", f"timeout restarted / {_CUT_SHORT}",
          Text("The slave loses power, returns and is connected again"),
          Trait.SLAVE, duration=1.0),
    _kind("unit-swap", f"timeout replaced / restarted {_CUT_SHORT}",
          Text("Another unit, with a new serial number, replaces the slave"),
          Trait.SLAVE | Trait.NEEDS_START, duration=1.0),
    _kind("pulled-cable", f"timeout / {_CUT_SHORT}",
          Text("The slave runs on with its cable out"), Trait.SLAVE, duration=2.0),
    _kind("missed-polls", "missed",
          Text("The slave leaves some polls or strobes running unanswered"),
          Trait.SLAVE | Trait.NEEDS_SCAN, count=3),
    _kind("lossy-link", "missed / timeout",
          Text("A share of the slave's answers reach nobody"),
          Trait.SLAVE | Trait.NEEDS_SCAN, duration=1.0, loss=0.2),
    _kind("noise", "bus-errors",
          Text("Noise destroys a share of the frames, which are sent again"),
          Trait.NONE, duration=1.0, loss=0.02),
    _kind("overload", "load / drift",
          Text("A node outside the scan list fills the bus with its data"),
          Trait.NONE, duration=None),
    _kind("slowdown", "drift",
          Text("The slave answers each poll or strobe 30 ms later"),
          Trait.SLAVE | Trait.NEEDS_SCAN, duration=None),
    # Settings
    _kind("absent", "absent",
          Text("The slave is in the scan list, but not on the bus"), Trait.SLAVE | Trait.BUILT_IN),
    _kind("wrong-device", "rejected",
          Text("The slave is another product than the scan list has"),
          Trait.SLAVE | Trait.BUILT_IN),
    _kind("wrong-scan-list", "rejected",
          Text("The scan list has another input size than the slave"),
          Trait.SLAVE | Trait.BUILT_IN),
    _kind("duplicate-address", "duplicate",
          Text("A second device with this address is switched on"), Trait.ANY_NODE),
    # The master
    _kind("master-stall", "master-silent / fragment",
          Text("The master sends nothing, and then connects its slaves again"),
          Trait.MASTER | Trait.NEEDS_SCAN, duration=7.0),
    _kind("master-restart", "master-silent restarted / fragment",
          Text("The master loses power, returns and connects its slaves again"),
          Trait.MASTER | Trait.NEEDS_SCAN, duration=5.0),
    _kind("master-cable", "master-silent / fragment",
          Text("The master runs on with its cable out"),
          Trait.MASTER | Trait.NEEDS_SCAN, duration=7.0),
    _kind("idle", "idle",
          Text("The node sends idle data, as a master does when its PLC stops"),
          Trait.ANY_NODE | Trait.NEEDS_DATA, duration=None),
    # Frames
    _kind("wrong-size", "size",
          Text("The node's I/O data is a byte longer or shorter than its connection's size"),
          Trait.ANY_NODE | Trait.NEEDS_DATA | Trait.NEEDS_START, count=3),
    _kind("missing-fragment", "fragment / missed timeout",
          Text("One fragment of the node's I/O data is never sent"),
          Trait.ANY_NODE | Trait.NEEDS_FRAGMENTS, count=3),
    _kind("swapped-fragments", "fragment / missed timeout",
          Text("Two fragments of the node's I/O data change places"),
          Trait.ANY_NODE | Trait.NEEDS_FRAGMENTS, count=3),
    _kind("short-frame", "malformed",
          Text("The node sends an explicit message that ends after its header"),
          Trait.ANY_NODE, count=1),
    # Explicit messages
    _kind("error-response", "refused",
          Text("The slave answers a read with an error"), Trait.SLAVE, count=1),
    _kind("no-response", "no-response",
          Text("The slave never answers a read"), Trait.SLAVE),
    _kind("heartbeat-fault", "fault",
          Text("The slave reports a fault in its heartbeat"), Trait.SLAVE, duration=None),
    _kind("major-fault", "fault",
          Text("The slave reports a major fault in its status"), Trait.SLAVE, duration=None),
    _kind("shutdown", f"fault / timeout {_CUT_SHORT}",
          Text("The slave announces an internal fault, and goes off the bus"), Trait.SLAVE),
    # No fault of the bus
    _kind("zero-outputs", "",
          Text("The PLC stops, and the master sends zeros. No rule can tell"),
          Trait.MASTER, duration=None),
    _kind("release", "",
          Text("The master releases its slaves, and later connects them again. It is no fault"),
          Trait.MASTER, duration=5.0),
)
# fmt: on

FAULTS = {kind.name: kind for kind in _KINDS}
