"""Simulated buses, as files or already checked."""

import io
import json
from functools import cache

from analyzer.devicenet.simulator import (
    MasterSpec,
    Observer,
    Scenario,
    Simulation,
    Start,
    usual_slaves,
)


@cache
def log(*faults, slaves=None, cold=False, seconds=None, observer=None):
    """Slaves 1 and 2 are plain, and 3 has fragments both ways. A cold start is over by 2.7 s."""
    scenario = Scenario(
        slaves or usual_slaves(3),
        duration=seconds or (4.5 if cold else 1.5),
        start=Start.COLD if cold else Start.RUNNING,
        master=MasterSpec(pause_ms=30),
        faults=faults,
        observer=observer or Observer(),
    )
    file = io.BytesIO()
    Simulation(scenario).write(file, "log")
    return file.getvalue().decode()


class Bench:
    """Runs a command on a log, and on a scan list, each given as text."""

    def __init__(self, flnet, folder):
        self._flnet, self._folder = flnet, folder

    def file(self, name, text):
        (self._folder / name).write_text(text, "utf-8")
        return self._folder / name

    def run(self, command, capture, *arguments, plan=None):
        files = [self.file("bus.log", capture)] if capture else []
        planned = ["--plan", self.file("list.csv", plan)] if plan else []
        return self._flnet(command, *files, *planned, *arguments)

    def text(self, command, capture, *arguments, plan=None):
        return " ".join(self.run(command, capture, *arguments, plan=plan).out.split())

    def json(self, command, capture, *arguments, plan=None):
        run = self.run(command, capture, *arguments, "--format", "json", plan=plan)
        return {"status": run.status, **json.loads(run.out)}


def flagged(report):
    return {
        (result["rule"], result["node"], result["status"])
        for result in report["results"]
        if result["status"] in ("fail", "inconclusive")
    }


def result_of(report, rule, node):
    (result,) = (each for each in report["results"] if (each["rule"], each["node"]) == (rule, node))
    return result
