import json

import pytest

ALLOW = "--allow-writes", "--allow-stop"


class Report(dict):
    def having(self, status):
        return {each["rule"] for each in self["results"] if each["status"] == status}

    def of(self, rule):
        return next(each for each in self["results"] if each["rule"] == rule)


@pytest.fixture
def bench(flnet, monkeypatch, tmp_path):
    """Runs `flnet bench` on a virtual cable, with every change allowed unless told otherwise."""
    monkeypatch.chdir(tmp_path)

    def run(cable, *steps, options=ALLOW):
        cable.plug_in(monkeypatch)
        chosen = [word for step in steps for word in ("--step", step)]
        done = flnet(
            *("bench", "-i", "virtual", "--send", "--device", cable.number, "-w", "run.pcapng"),
            *("--format", "json", *chosen, *options),
        )
        report = Report(json.loads(done.out) if done.out else {})
        report.status, report.err = done.status, done.err
        return report

    return run
