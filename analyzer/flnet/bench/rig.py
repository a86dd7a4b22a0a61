"""The rest of the ring: which nodes we play, and how the device is brought to where a step begins.

Nobody switches the device off. When we fall silent it finds itself alone, leaves, and sends a
trigger; once that has gone unanswered, it listens as it does after power-on.
"""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager

from analyzer.flnet.bench.host import MOST_LATENESS
from analyzer.flnet.bench.outcomes import NotReadyError
from analyzer.flnet.bench.tape import Match, Seen, Tape, by_device, device_token
from analyzer.flnet.model.memory import Area
from analyzer.flnet.station.events import State
from analyzer.flnet.station.joining import REQUEST_SLOT, REQUEST_WINDOW, TOKEN_DETECTION
from analyzer.flnet.station.policy import Claim, Lapse, Pace, Policy
from analyzer.flnet.station.settings import Advert, Settings
from analyzer.model import MILLISECOND, SECOND, Text
from dissectors.flnet.codes import Tcd
from dissectors.flnet.header import AREA2_WORDS, MAX_MFT, NODE_NUMBERS
from dissectors.flnet.names import Names

GRACE = 300 * MILLISECOND
"""Added to our watchdogs for the device, so that we see what a slow one does, and when."""
USUAL_DELAY = 2 * MILLISECOND
NAMES = Names("BENCH", "FLNET", "BENCH")
_WATCHDOGS = (100, 120, 150, 110)  # they differ, so a device that takes the wrong one shows
_WORDS = 4
_LEAVING = 10 * SECOND  # three rounds of our watchdogs, then the silence before a trigger
_LISTENING = REQUEST_WINDOW + 300 * MILLISECOND, REQUEST_WINDOW + 1400 * MILLISECOND
"""After its trigger, a device that is alone is certain to be listening between these times."""
_WAITS_FOR_LISTENING = 6
_DROPPING = SECOND
_HEALING = 3 * SECOND
_SETTLED_ROTATIONS = 4
_FAILURES_TO_GIVE_UP = 2


class Manners(Policy):
    """Of all our nodes."""

    def __init__(self, device: int, number: int) -> None:
        self.delay = USUAL_DELAY
        self.withholds_acks = False
        self._device, self._number = device, number

    def pace(self, claim: Claim, wait: int, interval: int) -> Pace:
        return max(wait, self.delay), None

    def grace(self, holder: int) -> int:
        waits_for_device = (self._device - holder) % 256 < (self._number - holder) % 256
        return GRACE if waits_for_device else 0

    def strikes(self, name: Lapse) -> bool:
        return name == "withheld-ack" and self.withholds_acks


class Rig:
    def __init__(self, tape: Tape, named: Collection[int], own: int | None = None) -> None:
        """Given its `own` number, it plays that node alone, and leaves the ring as it finds it."""
        self.host, self.tape, self.device = tape.host, tape, tape.device
        self.manners: dict[int, Manners] = {}
        self.numbers: tuple[int, ...] = ()
        """Ours, in the order in which the token reaches them after the device."""
        self.has_run = False
        self._named, self._own = {tape.device, *named}, own
        self._adverts: dict[int, Advert] = {}
        self._settings_of_device = Advert()
        self._never_leaves = False
        self._failed_restarts = self._failed_rings = 0  # in a row

    @property
    def advert(self) -> Advert:
        """The device's, as it first ran."""
        return self._settings_of_device

    @property
    def running(self) -> dict[int, Advert]:
        """Those of our nodes that are switched on."""
        return {number: self._adverts[number] for number in self.host.stations}

    @property
    def slot(self) -> int:
        return self.device * REQUEST_SLOT

    @property
    def is_shared(self) -> bool:
        """Another real node keeps the ring running, or might."""
        return self._own is not None or len(self.host.peers) > 1

    @property
    def has_given_up(self) -> bool:
        return self._failed_rings >= _FAILURES_TO_GIVE_UP

    def meet(self) -> bool:
        """Wait for the device to send, since nothing is sent before. It gets a fresh chance."""
        self.host.catch_up()
        self._never_leaves, self._failed_restarts, self._failed_rings = False, 0, 0
        if self.numbers:
            return True
        first = self.tape.last_of_device or self.tape.wait_for(by_device, 2 * TOKEN_DETECTION)
        if first is None:
            return False
        self._settings_of_device = first.frame.advert
        nearest = self._own_or_nearest()
        self.numbers = tuple(sorted(nearest, key=lambda each: (each - self.device) % 256))
        return True

    def _own_or_nearest(self) -> list[int]:
        free = self.free_numbers()
        if self._own is not None or self.is_shared:
            return [self._own or free[0]]
        return free[: len(_WATCHDOGS)]

    def free_numbers(self) -> list[int]:
        """Nearest to the device first."""
        hosts = (ip & 0xFF for _, ip in self.host.peers.values())
        free = set(NODE_NUMBERS) - {*self._named, *hosts, *self.numbers}
        return sorted(free, key=lambda each: (abs(each - self.device), each))

    def usual(self, number: int) -> Advert:
        """The first two have no areas, so the place of their ACKs cannot be wrong."""
        place = self.numbers.index(number) if number in self.numbers else 0
        advert = Advert(tw=_WATCHDOGS[place], mft=min(self.advert.mft, MAX_MFT))
        spare = self.spare_words()
        if place < 2 or not self.host.encodings.knows_mode or spare.size < 2 * _WORDS:
            return advert
        return advert._replace(area2=Area(spare.address + (place - 2) * _WORDS, _WORDS))

    def spare_words(self) -> Area:
        """The larger part of area 2 that the device leaves."""
        used, words = self.advert.area2, AREA2_WORDS
        below, above = Area(0, min(used.address, words)), Area(used.end, words - used.end)
        return max(below, above, key=lambda part: part.size)

    def add(
        self, number: int, advert: Advert | None = None, listened: int = 0, host: int | None = None
    ) -> None:
        self._adverts[number] = advert or self.usual(number)
        self.manners[number] = Manners(self.device, number)
        settings = Settings(number, self._adverts[number], NAMES)
        self.host.add(settings, self.manners[number], listened=listened, host=host)

    def remove_all(self) -> None:
        self.host.remove(*self.host.stations)

    def expect(self, matches: Match, after: Seen | None = None, patience: int = _HEALING) -> Seen:
        """A frame that is bound to come while the ring runs."""
        if seen := self.tape.wait_for(matches, patience, after):
            return seen
        raise NotReadyError(Text("The ring stopped running before the step could begin."))

    @contextmanager
    def _preparing(self) -> Iterator[None]:
        """Lateness does no harm to a preparation that succeeds."""
        before = self.host.was_late
        yield
        self.host.was_late = before
        self.tape.stop_leaving_out()
        self.tape.clear()

    def fall_silent(self) -> Seen | None:
        """Returns the device's next trigger."""
        self.remove_all()
        if self._never_leaves or self._failed_restarts >= _FAILURES_TO_GIVE_UP:
            return None
        trigger = self.tape.wait_for(_device_trigger, _LEAVING)
        self._failed_restarts = 0 if trigger else self._failed_restarts + 1
        self._never_leaves = trigger is None and self.is_sending()
        return trigger

    def is_sending(self) -> bool:
        return self.host.wire.now() - self.tape.last_heard_at < 2 * SECOND

    def await_trigger(self) -> Seen:
        self.tape.clear()
        if (trigger := self.fall_silent()) is None:
            raise NotReadyError(
                Text("Left alone, the device did not start over, so this step could not begin.")
            )
        return trigger

    def await_listening(self) -> None:
        earliest, latest = _LISTENING
        self.remove_all()
        with self._preparing():
            self.host.catch_up()
            for _ in range(_WAITS_FOR_LISTENING):
                if (age := self._since_unanswered_trigger()) is None or age >= latest:
                    self.await_trigger()
                elif age < earliest:
                    self.host.run(earliest - age)
                else:
                    return
            raise NotReadyError(
                Text("Left alone, it sent one trigger after another, and was never seen to listen.")
            )

    def _since_unanswered_trigger(self) -> int | None:
        trigger = self.tape.last_trigger
        if trigger is None or trigger.number < self.tape.last_of_ours:
            return None
        return self.host.wire.now() - self.tape.last_trigger_at

    def answer_trigger(self, adverts: Mapping[int, Advert], trigger: Seen) -> None:
        for number, advert in adverts.items():
            self.add(number, advert)
        at = self.tape.last_trigger_at
        self.host.was_late |= self.host.wire.now() - at > MOST_LATENESS
        for seen in (trigger, *self.tape.find(by_device, trigger)):
            self.host.deliver(seen.datagram, at)

    def send_trigger(self, adverts: Mapping[int, Advert]) -> None:
        for number, advert in adverts.items():
            is_first = number == min(adverts)
            self.add(number, advert, is_first * (TOKEN_DETECTION + number * REQUEST_SLOT))

    def start_running(
        self, adverts: Mapping[int, Advert], delay: int = USUAL_DELAY, twin_host: int | None = None
    ) -> None:
        """A ring that has long run without the device. Its number among them is a twin."""
        for number, advert in adverts.items():
            self.add(number, advert, host=twin_host if number == self.device else None)
            self.manners[number].delay = delay
        self.host.resume(adverts, rct=0)

    def usual_adverts(self, numbers: Collection[int] | None = None) -> dict[int, Advert]:
        return {each: self.usual(each) for each in (self.numbers if numbers is None else numbers)}

    def ring(self, adverts: Mapping[int, Advert] | None = None) -> None:
        """Have the device run with just these nodes of ours; by default, all as usual."""
        adverts = adverts or self.usual_adverts()
        with self._preparing():
            if self.has_given_up or not (self._mend(adverts) or self._rebuild(adverts)):
                self._failed_rings += len(adverts) == len(self.numbers)
                raise NotReadyError(Text("The device could not be brought into a running ring."))
            self._failed_rings = 0

    def _mend(self, adverts: Mapping[int, Advert]) -> bool:
        stations = self.host.stations
        kept = [each for each in stations if self._adverts[each] == adverts.get(each)]
        if not self.is_shared and not any(stations[each].state is State.MEMBER for each in kept):
            return False
        if len(kept) < len(stations):
            self.host.remove(*stations.keys() - kept)
            self.host.run(_DROPPING)
        for number in adverts.keys() - kept:
            self.add(number, adverts[number])
        for manners in self.manners.values():
            manners.delay, manners.withholds_acks = USUAL_DELAY, False
        return self.goes_round(_LEAVING if self.is_shared else _HEALING) is not None

    def _rebuild(self, adverts: Mapping[int, Advert]) -> bool:
        if self.is_shared:
            return False
        if trigger := self.fall_silent():
            self.answer_trigger(adverts, trigger)
        elif self._never_leaves:
            for number, advert in adverts.items():
                self.add(number, advert)
            self.host.resume({**adverts, self.device: self.advert}, rct=0)
        else:
            self.send_trigger(adverts)
        return self.goes_round(REQUEST_WINDOW + _HEALING) is not None

    def goes_round(
        self, patience: int = _HEALING, rotations: int = _SETTLED_ROTATIONS
    ) -> Seen | None:
        """The device's last token, once one token has gone round all in order so many times."""
        members = sorted({self.device, *self.host.stations})
        following = dict(zip(members, members[1:] + members[:1], strict=True))
        holder, run = 0, 0
        for seen in self.tape.follow(patience + max(members) * REQUEST_SLOT):
            src, dst = seen.frame.src, seen.frame.dst
            if not seen.frame.is_token or src not in following:
                continue
            if self.is_shared:  # the others lie between
                dst = following[src]
            run = run + 1 if (src, dst) == (holder, following[src]) else 0
            holder = dst
            if run >= rotations * len(members) and device_token(seen) and self._is_fresh(seen):
                self.has_run = True
                if not self.advert.data_bytes:  # its request may have left them out
                    self._settings_of_device = seen.frame.advert
                return seen
        return None

    def _is_fresh(self, seen: Seen) -> bool:
        age = self.host.wire.now() - self.tape.last_heard_at
        return seen is self.tape.last_of_device and age < MOST_LATENESS


def _device_trigger(seen: Seen) -> bool:
    return seen.is_device and seen.tcd == Tcd.TRIGGER
