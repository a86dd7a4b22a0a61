"""Simulated rings, as files or already checked."""

import io

from analyzer.capture.formats import open_reader
from analyzer.flnet.simulator import Scenario, Simulation, uniform_nodes
from analyzer.jobs.checking import run_checks
from analyzer.protocols.options import Options


def ring(*faults, count=4, duration=1.0, nodes=None, **more):
    return Scenario(nodes or uniform_nodes(count, mft=20), duration=duration, faults=faults, **more)


def save(scenario, path):
    with path.open("wb") as stream:
        Simulation(scenario).write(stream)
    return path


def check(scenario, nodes=(), plan=None):
    file = io.BytesIO()
    Simulation(scenario).write(file)
    file.seek(0)
    analysis, checker = run_checks(open_reader(file, "simulated", 1), Options())
    return checker.finish(analysis, nodes, plan)


def flagged(report):
    return {
        (result.rule, result.node, result.status)
        for result in report.results
        if result.status in ("fail", "inconclusive")
    }


def result_of(report, rule, node):
    (result,) = (each for each in report.results if (each.rule, each.node) == (rule, node))
    return result
