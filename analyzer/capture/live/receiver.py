"""Listens on one interface for as long as it takes, through lost links and unplugged adapters."""

import sys
import time
from dataclasses import replace

from analyzer.capture.live.adapters import IS_LINUX, Adapter, has_link
from analyzer.capture.live.backends import open_sniffer
from analyzer.capture.live.canbus.naming import CanAdapter, Driver
from analyzer.capture.live.messages import Batch, Order, Totals
from analyzer.capture.live.sniffer import Heard, Sniffer, UnsafeAdapterError
from analyzer.model import MILLISECOND, SECOND, Drops, Gap, InputError, Moment, Text
from analyzer.model.system import awake_ns
from dissectors.can import SOCKETCAN

_BATCH_TIME = 50 * MILLISECOND
_BATCH_PACKETS = 4096
_BUSY_READ = 500
_NAP_SECONDS = 0.005
_REOPEN_EVERY = 250 * MILLISECOND
_CLOCK_JUMP = SECOND // 2
# Asking Npcap is costly, so a packet vouches for the link. dumpcap sends them every 250 ms.
_PROOF_OF_LINK = 0 if IS_LINUX else 600 * MILLISECOND
_SHORTEST_STANDBY = 10 * SECOND


def _may_have_link(adapter: Adapter | CanAdapter) -> bool:
    if isinstance(adapter, Adapter):
        return has_link(adapter) is not False
    is_link = adapter.driver is Driver.SOCKETCAN
    return not is_link or _may_have_link(Adapter(adapter.name, adapter.channel))


class Receiver:
    def __init__(self, order: Order) -> None:
        self._order = order
        self._sniffer: Sniffer | None = open_sniffer(order.adapter, order.backend)
        self._totals = Totals(has_link=_may_have_link(order.adapter))
        self._read_at = self._checked_at = time.time_ns()
        self._checked_awake = awake_ns()
        self._down_since: int | None = None
        self._reopen_at = self._link_proven_until = 0
        self._backlog_from: int | None = None

    @property
    def has_enough(self) -> bool:
        return self._totals.kept == self._order.count

    def listen(self) -> Batch:
        """What arrives in the next moment."""
        batch = Batch()
        due = time.monotonic_ns() + _BATCH_TIME
        while time.monotonic_ns() < due and len(batch.records) < _BATCH_PACKETS:
            heard = self._read()
            self._add(heard, batch)
            if heard.records:
                self._link_proven_until = time.monotonic_ns() + _PROOF_OF_LINK
            self._backlog_from = heard.records[-1][0] if len(heard.records) >= _BUSY_READ else None
            if self._backlog_from is None:
                time.sleep(_NAP_SECONDS)
        self._check_clock(batch)
        self._check_link(batch)
        batch.totals = replace(self._totals)
        return batch

    def is_behind(self, time_ns: int) -> bool:
        """Whether packets from before that time may still be waiting."""
        return self._backlog_from is not None and self._backlog_from < time_ns

    def close(self) -> Batch:
        batch = Batch()
        self._add(self._close_sniffer(), batch)
        batch.totals = replace(self._totals)
        return batch

    def _read(self) -> Heard:
        if self._sniffer is None:
            return Heard()
        try:
            return self._sniffer.read()
        except OSError:
            return self._close_sniffer()

    def _close_sniffer(self) -> Heard:
        sniffer, self._sniffer = self._sniffer, None
        return sniffer.close() if sniffer else Heard()

    def _add(self, heard: Heard, batch: Batch) -> None:
        keep, totals = self._order.keep, self._totals
        kept = [record for record in heard.records if keep(record[1])] if keep else heard.records
        totals.ignored += len(heard.records) - len(kept)
        if self._order.count is not None:
            kept = kept[: self._order.count - totals.kept]
        totals.kept += len(kept)
        totals.note = heard.note or totals.note
        if isinstance(self._order.adapter, CanAdapter):
            for record in kept:
                totals.count_overflow(SOCKETCAN, record[1])
        batch.records += kept
        if not self.has_enough:  # from then on, silence is our own doing
            batch.settled_ns = max(batch.settled_ns, heard.settled_ns)
        before, self._read_at = self._read_at, time.time_ns()
        if heard.dropped:
            totals.dropped += heard.dropped
            # The packets' clock need not be ours.
            times = [before, self._read_at, heard.dropped_since_ns or before]
            times += [record[0] for record in heard.records[-1:]]
            batch.losses.append(Drops(0, heard.dropped, min(times), max(times)))

    def _check_clock(self, batch: Batch) -> None:
        before, awake_before = self._checked_at, self._checked_awake
        now, awake = self._checked_at, self._checked_awake = time.time_ns(), awake_ns()
        has_jumped = (now - before) - (awake - awake_before) > _CLOCK_JUMP
        # Windows' Modern Standby halts programs and adapters, but perhaps no clock.
        if has_jumped or (sys.platform == "win32" and now - before > _SHORTEST_STANDBY):
            reason = Text(
                "This computer slept, or its clock was set forward, from {start} to {end}.",
                start=Moment(before),
                end=Moment(now),
            )
            batch.losses.append(Gap(0, 1, before, now, reason=reason))

    def _check_link(self, batch: Batch) -> None:
        adapter, now = self._order.adapter, time.time_ns()
        is_proven = self._totals.has_link and time.monotonic_ns() < self._link_proven_until
        is_up = self._sniffer is not None and (is_proven or _may_have_link(adapter))
        if self._totals.has_link and not is_up:
            self._down_since = now
            reason = Text(
                "The link on {name} went down at {time}. Listening goes on when it returns.",
                name=adapter.name,
                time=Moment(now),
            )
            batch.losses.append(Gap(0, 1, now, now, reason=reason))
        elif is_up and self._down_since is not None:
            reason = Text(
                "The link on {name} was down from {start} to {end}, so the capture has a gap.",
                name=adapter.name,
                start=Moment(self._down_since),
                end=Moment(now),
            )
            batch.losses.append(Gap(0, 1, self._down_since, now, reason=reason))
            self._down_since = None
        self._totals.has_link = is_up
        if self._sniffer is None:
            batch.settled_ns = now - SECOND
            self._reopen()

    def _reopen(self) -> None:
        adapter = self._order.adapter
        if time.monotonic_ns() < self._reopen_at or not _may_have_link(adapter):
            return
        try:
            self._sniffer = open_sniffer(adapter, self._order.backend)
        except InputError as error:
            if isinstance(error, UnsafeAdapterError):
                self._totals.note = Text("Listening cannot go on yet: {cause}.", cause=error.text)
            self._reopen_at = time.monotonic_ns() + _REOPEN_EVERY
