"""The Linux back end: a packet socket with kernel timestamps, VLAN tags and drop counts."""

import errno
import socket
import struct
import sys
import time

from analyzer.capture.live.adapters import Adapter
from analyzer.capture.live.sniffer import (
    BUFFER_BYTES,
    MOST_IN_A_READ,
    Heard,
    NoPermissionError,
    Record,
    explain_refusal,
    not_ethernet,
    switched_off,
)
from analyzer.model import MILLISECOND, SECOND

assert sys.platform == "linux"

_ETH_P_ALL = 3
_SOL_PACKET, _ADD_MEMBERSHIP, _STATISTICS, _AUXDATA, _PROMISCUOUS = 263, 1, 6, 8, 1
_SO_RCVBUFFORCE, _SO_TIMESTAMPNS = 33, 35
_ETHERNET, _LOOPBACK = 1, 772
_VLAN_VALID, _TPID_VALID = 0x10, 0x40
_TIMESPEC = struct.Struct("ll")
_AUXILIARY = struct.Struct("II8xHH")
_TAG = struct.Struct(">HH")
_SNAP_LENGTH = 65535
_CONTROL_BYTES = 128
# The kernel stamps a packet a little before it queues it for us.
_QUEUEING_DELAY = 250 * MILLISECOND


class PacketSocket:
    def __init__(self, adapter: Adapter) -> None:
        self._error: OSError | None = None
        try:
            # With protocol 0 it hears nothing, from any interface, until it is bound.
            self._socket = socket.socket(socket.AF_PACKET, socket.SOCK_RAW, 0)
        except PermissionError:
            raise NoPermissionError(adapter) from None
        except OSError as error:
            raise explain_refusal(adapter, str(error)) from None
        try:
            self._bind(adapter)
        except BaseException as error:
            self._socket.close()
            if isinstance(error, OSError):
                raise explain_refusal(adapter, str(error)) from None
            raise

    def _bind(self, adapter: Adapter) -> None:
        handle = self._socket
        try:
            handle.setsockopt(socket.SOL_SOCKET, _SO_RCVBUFFORCE, BUFFER_BYTES)
        except PermissionError:
            handle.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, BUFFER_BYTES)
        handle.setsockopt(socket.SOL_SOCKET, _SO_TIMESTAMPNS, 1)
        handle.setsockopt(_SOL_PACKET, _AUXDATA, 1)
        handle.setblocking(False)
        handle.bind((adapter.device, _ETH_P_ALL))
        if handle.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR) == errno.ENETDOWN:
            raise switched_off(adapter)
        hardware = handle.getsockname()[3]
        if hardware not in (_ETHERNET, _LOOPBACK):
            raise not_ethernet(adapter)
        self.is_loopback: bool = hardware == _LOOPBACK
        # Messages between other stations are unicast.
        membership = struct.pack("iHH8x", socket.if_nametoindex(adapter.device), _PROMISCUOUS, 0)
        handle.setsockopt(_SOL_PACKET, _ADD_MEMBERSHIP, membership)

    def read(self) -> Heard:
        receive, is_loopback = self._socket.recvmsg, self.is_loopback
        records: list[Record] = []
        began, settled = time.time_ns(), 0
        try:
            for _ in range(MOST_IN_A_READ):
                data, control, _, address = receive(_SNAP_LENGTH, _CONTROL_BYTES)
                if is_loopback and address[2] == socket.PACKET_OUTGOING:
                    continue  # it also comes in
                seconds, nanoseconds = _TIMESPEC.unpack(control[0][2])
                status, length, tag, tag_type = _AUXILIARY.unpack(control[1][2])
                if status & _VLAN_VALID:  # the kernel has taken the tag out
                    tag_type = tag_type if status & _TPID_VALID else 0x8100
                    data = data[:12] + _TAG.pack(tag_type, tag) + data[12:]
                    length += _TAG.size
                records.append((seconds * SECOND + nanoseconds, data, length))
        except BlockingIOError:
            settled = began - _QUEUEING_DELAY
            if self._error and not records:
                raise self._error from None
        except OSError as error:
            self._error = error  # what is still queued comes first
        return Heard(records, self._dropped(), 0 if self._error else settled)

    def close(self) -> Heard:
        self._socket.close()
        return Heard()

    def _dropped(self) -> int:
        """Reading the counter resets it."""
        dropped: int = struct.unpack("4xI", self._socket.getsockopt(_SOL_PACKET, _STATISTICS, 8))[0]
        return dropped
