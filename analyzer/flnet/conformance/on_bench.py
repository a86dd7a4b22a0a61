"""The advice for a device on the bench, whose user has no second node and switches nothing off."""

from dataclasses import replace

from analyzer.findings.check.results import Behaviour, Result
from analyzer.flnet.conformance.claims import NEED_MEMORY
from analyzer.flnet.conformance.results import RingDevice
from analyzer.model import Text

_NO_STEP = Text("No step of this run brought it about.")
# These need only the device's own settings or program, so their advice holds.
_UP_TO_THE_DEVICE = (*NEED_MEMORY, "split-data", "declaration.uses.")


def with_bench_advice(device: RingDevice) -> RingDevice:
    return replace(
        device,
        results=tuple(map(_result, device.results)),
        claims=tuple(map(_result, device.claims)),
        behaviours={_behaviour(each): count for each, count in device.behaviours.items()},
    )


def _result(result: Result) -> Result:
    if result.is_untested and not result.rule.startswith(_UP_TO_THE_DEVICE):
        return replace(result, advice=_NO_STEP)
    return result


def _behaviour(behaviour: Behaviour) -> Behaviour:
    return behaviour if behaviour.id in _UP_TO_THE_DEVICE else replace(behaviour, how=_NO_STEP)
