"""What a step is, and how it is run: again if we were late, and again before an absence fails."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto

from analyzer.findings.check.judging import ASK_TEST_HOUSE
from analyzer.findings.check.results import Step
from analyzer.findings.results import Status
from analyzer.flnet.bench.client import Client
from analyzer.flnet.bench.outcomes import LateError, NotReadyError, Outcome, unsure, untested
from analyzer.flnet.bench.rig import Rig
from analyzer.model import Text

_ATTEMPTS = 5

_MEND = Text("Open the recording at these frames, and compare them with what was expected.")
_QUIETER = Text("Close other programs, plug in the power supply, and run the bench again.")


class Need(Enum):
    OWN_RING = auto()
    ANSWERS = auto()
    WRITES = auto()
    STOP = auto()


@dataclass(frozen=True)
class Setup:
    """All that a step works with."""

    rig: Rig
    client: Client
    allows_writes: bool = False
    allows_stop: bool = False
    byte_address: int = 0
    word_address: int = 0


@dataclass(frozen=True)
class Procedure:
    name: str
    title: Text
    expected: Text
    basis: Text
    run: Callable[[Setup], Outcome]
    needs: tuple[Need, ...] = ()

    @property
    def id(self) -> str:
        return f"bench.{self.name}"

    def step(self, node: int, outcome: Outcome) -> Step:
        """Its network is known only once the recording has been read."""
        usual = {Status.FAIL: _MEND, Status.INCONCLUSIVE: ASK_TEST_HOUSE}.get(outcome.status)
        return Step(
            *(self.id, self.title, None, node, outcome.status, self.expected, outcome.observed),
            basis=self.basis,
            frames=outcome.frames,
            reason=outcome.reason,
            advice=outcome.advice or usual,
            applies=outcome.applies,
        )


def carry_out(procedure: Procedure, setup: Setup, on_repeat: Callable[[Text], None]) -> Outcome:
    if obstacle := _obstacle(procedure, setup):
        return obstacle
    first: Outcome | None = None
    for attempt in range(1, _ATTEMPTS + 1):
        if setup.rig.tape.recording:
            setup.rig.tape.recording.remark(f"{procedure.id}, attempt {attempt}")
        outcome = _attempt(procedure, setup)
        if outcome is None:
            on_repeat(Text("This computer was late, so the step is repeated."))
        elif first is not None:
            return _weigh(first, outcome)
        elif outcome.needs_repeat:
            first = outcome
            on_repeat(Text("A lost frame could explain that, so the step is repeated."))
        else:
            return outcome
    reason = Text("This computer was too often late for the step's timing.")
    if first:
        return first._replace(status=Status.INCONCLUSIVE, reason=reason, advice=_QUIETER)
    return unsure(Text("The step could not be judged."), reason)._replace(advice=_QUIETER)


def _attempt(procedure: Procedure, setup: Setup) -> Outcome | None:
    """None if we were late."""
    host = setup.rig.host
    host.was_late = False
    outcome: Outcome | None
    try:
        outcome = procedure.run(setup)
    except NotReadyError as error:
        reason = Text("What the device does in this step is not known.")
        advice = Text("Mend what failed before it, then run the bench again.")
        outcome = unsure(error.text, reason)._replace(advice=advice)
    except LateError:
        outcome = None
    was_late = host.was_late
    setup.client.restore()
    return None if was_late and not setup.client.changes else outcome


def _weigh(first: Outcome, second: Outcome) -> Outcome:
    if second.status is Status.FAIL:
        return second._replace(frames=first.frames + second.frames)
    reason = Text("It did not happen again when the step was repeated.")
    advice = Text("Check the cable, and run the bench several times.")
    return first._replace(status=Status.INCONCLUSIVE, reason=reason, advice=advice)


def _obstacle(procedure: Procedure, setup: Setup) -> Outcome | None:
    needs = procedure.needs
    if needs and setup.rig.has_given_up:
        return untested(Text("Left out, since the device does not run in a ring."))
    if Need.OWN_RING in needs and setup.rig.is_shared:
        return untested(
            Text("Another node is on the bench, so the ring is not ours to disturb."),
            Text("Connect the device alone."),
        )
    if Need.WRITES in needs and not setup.allows_writes:
        return untested(Text("Writes were not allowed."), Text("Add --allow-writes."))
    if Need.STOP in needs and not setup.allows_stop:
        return untested(Text("Stop and start were not allowed."), Text("Add --allow-stop."))
    if Need.ANSWERS in needs and setup.client.is_ignored:
        return untested(Text("Left out, since the device had answered no request."))
    if Need.WRITES in needs and setup.client.changes:
        return untested(Text("Left out, since an earlier change could not be put back."))
    return None
