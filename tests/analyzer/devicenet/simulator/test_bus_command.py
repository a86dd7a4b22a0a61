import gzip
import io
import re

import pytest

from analyzer.capture.formats import open_reader
from analyzer.devicenet.simulator import (
    FAULTS,
    Fault,
    Io,
    MasterSpec,
    Observer,
    Scenario,
    Simulation,
    SlaveSpec,
    Start,
    usual_slaves,
)
from tests.paths import ROOT

GUIDE = (ROOT / "docs/simulator.md").read_text("utf-8").partition("\n## DeviceNet\n")[2]


@pytest.fixture
def simulate(flnet, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda arguments: flnet("simulate", "--protocol", "devicenet", *arguments.split())


def written(scenario):
    stream = io.BytesIO()
    Simulation(scenario).write(stream)
    return stream.getvalue()


def test_options_describe_the_same_bus_as_the_api(simulate, tmp_path):
    run = simulate(
        "--nodes 3 --bitrate 125k --seed 7 --duration 3.5 --cold-start --messages --loss 0.1"
        " --report-drops --late-start 0.5 --fault missed-polls:2@3,count=2 -o a.log.gz"
    )
    scenario = Scenario(
        *(usual_slaves(3), 7, 3.5, 125_000, Start.COLD, MasterSpec(messages=True)),
        faults=(Fault("missed-polls", 2, 3, count=2),),
        observer=Observer(start=0.5, loss=0.1, report_drops=True),
    )
    assert (run.status, run.err) == (0, "")
    assert gzip.decompress((tmp_path / "a.log.gz").read_bytes()) == written(scenario)


def test_every_format_holds_the_same_frames(simulate, tmp_path):
    read = []
    for name in ("a.log", "a.pcap", "a.pcapng"):
        simulate(f"--duration 0.5 --fault noise@0,loss=0.1 -o {name}")
        with (tmp_path / name).open("rb") as stream:
            batches = [item for item in open_reader(stream, name, 1) if isinstance(item, list)]
        read.append([(each[1], each[2].link_type, each[3]) for batch in batches for each in batch])
    assert read[0] == read[1] == read[2] != []
    assert b"Simulated DeviceNet bus (seed 0)" in (tmp_path / "a.pcapng").read_bytes()[:100]


def test_a_log_may_go_to_standard_output(simulate):
    lines = simulate("--duration 0.1 --format log --other-traffic 100").out.splitlines()
    line = re.compile(r"\(\d{10}\.\d{6}\) (sim[01]) ([0-9A-F]{3}|[0-9A-F]{8})#([0-9A-F]{2})*")
    assert {line.fullmatch(each)[1] for each in lines} == {"sim0", "sim1"}


def test_the_guides_scenario_file(simulate, tmp_path):
    (tmp_path / "bus.toml").write_text(re.search("```toml\n(.*?)```", GUIDE, re.S)[1])
    assert simulate("--scenario bus.toml --seed 3 -o a.log").err == ""
    slaves = [SlaveSpec(number, output_size=0) for number in (1, 2)]
    scenario = Scenario(
        (*slaves, SlaveSpec(10, Io.COS, 20, 0, ucmm=True, name="GAUGE")),
        *(3, 4, 250_000, Start.COLD, MasterSpec(63, epr_ms=75)),
        faults=(Fault("missing-fragment", 10, 3),),
        observer=Observer(bunch=0.004),
    )
    assert (tmp_path / "a.log").read_bytes() == written(scenario)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('protocol = "flnet"', "protocol: the file is for 'flnet'"),
        ("nodes = 2\nmode = 'attached'", "mode: 'mode' is unknown"),
        ("nodes = 2\nbitrate = 100", "bitrate: choose from 125000"),
        ("nodes = 2\n[master]\nnumber = 2", "node 2: the master has this number"),
        ("nodes = 2\n[defaults]\ninput_size = 128", "defaults.input_size: 128 is not between"),
        ("[[node]]\nnumber = 1\nio = 'pol'", "did you mean poll?"),
        ("[[node]]\nnumber = 1\nname = 'プレス'", "node 1: name: it must fit 32 characters"),
        ("", "nodes: there are none"),
    ],
)
def test_a_bad_scenario_file_names_its_key(simulate, tmp_path, text, message):
    (tmp_path / "bus.toml").write_text(text, "utf-8")
    run = simulate("--scenario bus.toml -o a.log")
    assert (run.status, message in run.err) == (2, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--nodes 64", "--nodes: 64 is not between 1 and 63"),
        ("--bitrate 1M", "--bitrate takes 125k"),
        ("--tw 0", "--tw is only for --protocol flnet"),
        ("--switch-port", "--switch-port is only for --protocol flnet"),
        ("--protocol flnet --bitrate 125k", "--bitrate is only for --protocol devicenet"),
        ("--format asc", "--format: 'asc' is unknown"),
        ("-o new.asc", "writes only .log, .pcap and .pcapng"),
        ("--format pcap --other-traffic 5", "pcap holds one interface only"),
        ("--fault late-token:1", "'late-token' is unknown"),
        ("--fault idle:9", "the bus has no node 9"),
        ("--fault idle", "node: it is missing"),
        ("--fault idle:1,peer=2", "'peer' is unknown"),
        ("--fault idle:4", "node 4 sends no I/O data"),
        ("--fault noise:1", "this fault takes only"),
        ("--fault power-loss:0", "it needs a slave"),
        ("--fault master-stall:1", "it needs the master, which is node 0"),
        ("--fault missed-polls:6", "node 6 has no poll or strobe connection"),
        ("--fault missing-fragment:1", "no I/O data of over 8 bytes"),
        ("--fault overload --nodes 63", "it needs a free address"),
    ],
)
def test_a_bad_argument_leaves_the_output_alone(simulate, tmp_path, arguments, message):
    old = tmp_path / "old.log"
    old.write_text("precious")
    run = simulate(f"-o old.log {arguments}")
    assert (run.status, message in run.err) == (2, True)
    assert (list(tmp_path.iterdir()), old.read_text()) == ([old], "precious")


@pytest.mark.parametrize(
    ("arguments", "warning"),
    [
        ("--loss 1 --duration 0.1", "the observer missed every packet"),
        ("--cold-start --duration 0.005", "no node sent in that time"),
        ("--clock-step 2 --duration 0.1", "The clock does not step"),
        ("--cold-start --fault idle:1@0,duration=1 --duration 2", "never took effect"),
        ("--cold-start --fault power-loss:1 --duration 2", "before the scan had begun"),
        ("--fault wrong-size:1@0.1 --duration 1", "add --cold-start"),
        ("--fault no-response:1@0.1 --duration 1", "so near the end"),
        ("--fault short-frame:1@0.1 --late-start 0.3 --duration 1", "before the first packet"),
    ],
)
def test_it_says_why_something_may_not_show(simulate, arguments, warning):
    (said,) = simulate(f"--nodes 2 {arguments} -o a.log").err.splitlines()
    assert warning in said


def test_every_fault_is_listed_and_in_the_guide(simulate):
    listed = simulate("--list").out
    assert "missed-polls:NODE@SECONDS[,count=3]" in listed
    for name, kind in FAULTS.items():
        assert str(kind.description) in listed
        assert f"| `{name}` | {kind.description}" in GUIDE
