"""Puts one device through the bench's steps, and judges the recording of that."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from analyzer.findings.check.results import CheckReport, Step
from analyzer.findings.results import Status
from analyzer.flnet.bench.client import Client
from analyzer.flnet.bench.outcomes import NotReadyError, untested
from analyzer.flnet.bench.procedure import Procedure, Setup, carry_out
from analyzer.flnet.bench.requests import Answer, answer_of
from analyzer.flnet.bench.rig import Rig
from analyzer.flnet.bench.steps import PROCEDURES
from analyzer.flnet.conformance.claims import SERVICE_JUDGED_BY
from analyzer.flnet.conformance.declaration import Declaration
from analyzer.flnet.ring_files import RingFiles
from analyzer.flnet.station.events import Message
from analyzer.flnet.views.exhibits import Exhibits
from analyzer.jobs.analysis import narrow
from analyzer.jobs.bench.connection import Tell
from analyzer.jobs.checking import run_checks
from analyzer.jobs.reports import gather
from analyzer.model import InputError, Text
from analyzer.model.networks import NetworkChoice
from analyzer.protocols.options import Options
from analyzer.protocols.results import Analysis
from analyzer.report.check.wording import STATUS_WORDS
from analyzer.simulation.records import unknown


def choose_steps(names: Iterable[str]) -> list[Procedure]:
    """In their own order. No name means all."""
    known = {each.name: each for each in PROCEDURES}
    wanted = [name.removeprefix("bench.") for name in names]
    for name in wanted:
        if name not in known:
            raise InputError(unknown(name, tuple(known)))
    return [each for name, each in known.items() if name in wanted or not wanted]


def ask(rig: Rig, client: Client, message: Message) -> Answer:
    if not rig.meet():
        raise InputError(not_heard(rig.device))
    try:
        rig.ring()
        return answer_of(client.await_answer(client.send(message)))
    except NotReadyError as error:
        raise InputError(error.text) from None


def not_heard(device: int) -> Text:
    return Text(
        "Node {node} was not heard, so nothing was sent. Check its number and the cable, and "
        "switch it off and on: a node that has found its number taken stays silent.",
        node=device,
    )


class Run:
    """The steps that were carried out on one connection, and what is known from them."""

    def __init__(
        self,
        rig: Rig,
        options: Options,
        declaration: Declaration | None,
        tell: Tell,
        allow_writes: bool,
        allow_stop: bool,
    ) -> None:
        self._options, self._declaration, self._tell = options, declaration, tell
        stated = declaration or Declaration()
        addresses = stated.byte_address or 0, stated.word_address or 0
        self.client = Client(rig, options.response_timeout_ns)
        self._setup = Setup(rig, self.client, allow_writes, allow_stop, *addresses)
        self._steps: dict[str, Step] = {}
        self._remarks: list[Text] = []
        self.is_interrupted = False

    def carry_out(self, procedures: Sequence[Procedure]) -> None:
        """After Ctrl-C it puts back what was changed, and returns."""
        rig, client = self._setup.rig, self._setup.client
        self._steps, self._remarks, self.is_interrupted = {}, [], False
        try:
            if not rig.meet():
                return
            for number, procedure in enumerate(procedures, 1):
                outcome = carry_out(procedure, self._setup, self._tell)
                self._steps[procedure.id] = procedure.step(rig.device, outcome)
                self._tell(
                    Text(
                        "[{number}/{count}] {title}: {status}",
                        number=number,
                        count=len(procedures),
                        title=procedure.title,
                        status=STATUS_WORDS[outcome.status],
                    )
                )
        except KeyboardInterrupt:
            self.is_interrupted = True
            client.restore()
        finally:
            for what in client.changes:
                remark = Text("NOT put back, so see to it yourself: {what}.", what=what)
                self._remarks.append(remark)
                self._tell(remark)

    def judge(
        self, require_all: bool, form: str = "text"
    ) -> tuple[CheckReport[Analysis], Exhibits]:
        rig = self._setup.rig
        assert rig.tape.recording
        files = RingFiles([rig.tape.recording.flush()])
        exhibits, options = gather(form, files, self._options)
        analysis, checker = run_checks(rig.tape.for_the_rules(files), options, unconfirmed=True)
        analysis = narrow(analysis, NetworkChoice(None), self.is_interrupted)
        left_out = untested(Text("It was not run."))
        steps = [self._steps.get(each.id) or each.step(rig.device, left_out) for each in PROCEDURES]
        steps = _with_rules(steps, checker.finish(analysis, [rig.device], None))
        report = checker.finish(
            *(analysis, [rig.device], None),
            steps=steps,
            remarks=self._remarks,
            declaration=self._declaration,
            require_all=require_all,
        )
        if not rig.tape.last_of_device:
            report = replace(report, summary=not_heard(rig.device))
        elif self.is_interrupted and report.verdict is Status.PASS:
            summary = Text("Nothing failed before the run was interrupted.")
            report = replace(report, verdict=Status.INCONCLUSIVE, summary=summary)
        return report, exhibits


def _with_rules(steps: list[Step], passive: CheckReport[Analysis]) -> list[Step]:
    """A service's step cannot pass on the very response that a rule objects to."""
    network = next((device.network for device in passive.devices), None)
    objections = {
        f"bench.{SERVICE_JUDGED_BY[result.rule]}": result
        for result in passive.results
        if result.rule in SERVICE_JUDGED_BY
    }
    judged = []
    for step in steps:
        result = objections.get(step.id)
        if result and step.status is Status.PASS and set(result.frames) & set(step.frames):
            step = replace(
                step,
                status=result.status,
                observed=result.observed,
                reason=result.reason,
                advice=result.advice,
            )
        judged.append(replace(step, network=network))
    return judged
