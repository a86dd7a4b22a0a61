"""What the bench changes in a device's rules and coverage: its steps count, and advice differs."""

from collections.abc import Sequence
from dataclasses import replace

from analyzer.findings.check.results import Behaviour, Result, Step
from analyzer.findings.results import Status
from analyzer.flnet.conformance.claims import NEED_MEMORY
from analyzer.flnet.conformance.results import RingDevice
from analyzer.model import Text

_NO_STEP = Text("No step of this run brought it about.")
# These need only the device's own settings or program, so their advice holds.
_UP_TO_THE_DEVICE = (*NEED_MEMORY, "split-data", "declaration.uses.")
# A capture cannot judge these at every device, where a step can.
_STEP_FOR = {"running-join": "bench.join", "message.seq-order": "bench.seq"}


def as_on_bench(device: RingDevice, steps: Sequence[Step]) -> RingDevice:
    judged = {step.id: step for step in steps if step.status in (Status.PASS, Status.FAIL)}
    shown = {subject: judged[step] for subject, step in _STEP_FOR.items() if step in judged}
    return replace(
        device,
        results=tuple(_result(each, shown.get(each.rule)) for each in device.results),
        claims=tuple(map(_result, device.claims)),
        behaviours={
            _behaviour(each): count or int(each.id in shown)
            for each, count in device.behaviours.items()
        },
    )


def _result(result: Result, step: Step | None = None) -> Result:
    if not result.is_untested or result.rule.startswith(_UP_TO_THE_DEVICE):
        return result
    if step and step.status is Status.PASS:
        return replace(result, status=step.status, observed=step.observed, amount=1, advice=None)
    return replace(result, advice=_NO_STEP)


def _behaviour(behaviour: Behaviour) -> Behaviour:
    return behaviour if behaviour.id in _UP_TO_THE_DEVICE else replace(behaviour, how=_NO_STEP)
