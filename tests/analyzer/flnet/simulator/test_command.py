import gzip
import io
import sys

import pytest
import typer
from typer.testing import CliRunner

from analyzer.cli.simulate import simulate
from analyzer.flnet.simulator import (
    FAULTS,
    Fault,
    Mode,
    Observer,
    Scenario,
    Simulation,
    uniform_nodes,
)
from analyzer.model.errors import InputError

app = typer.Typer()
app.command()(simulate)


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def flnet_simulate(arguments):
    return CliRunner().invoke(app, arguments.split(), catch_exceptions=False)


def written(scenario):
    stream = io.BytesIO()
    Simulation(scenario).write(stream)
    return stream.getvalue()


def test_options_describe_the_same_ring_as_the_api():
    result = flnet_simulate(
        "--nodes 3 --area1 0 --area2 9 --mode attached --seed 7 --duration 0.5 --loss 0.1"
        " --late-start 0.1 --report-drops --fault stalled-node:2@0.2,count=2 --fault blackout@0.4"
    )
    faults = Fault("stalled-node", 2, 0.2, count=2), Fault("blackout", at=0.4)
    observer = Observer(start=0.1, loss=0.1, report_drops=True)
    scenario = Scenario(
        uniform_nodes(3, 0, 9), 7, 0.5, Mode.ATTACHED, faults=faults, observer=observer
    )
    assert result.stdout_bytes == written(scenario)
    assert b"Simulated FL-net ring (seed 7)" in result.stdout_bytes[:100]


def test_options_override_a_scenario_file(tmp_path):
    (tmp_path / "ring.toml").write_text("nodes = 2\nseed = 5\nduration = 0.1")
    result = flnet_simulate("--scenario ring.toml --seed 0")
    assert result.stdout_bytes == written(Scenario(uniform_nodes(2), 0, 0.1))


@pytest.mark.parametrize(
    ("name", "option", "magic"),
    [
        ("a.PCAP", "", "4d3cb2a1"),
        ("a.pcapng", "", "0a0d0d0a"),
        ("a.bin", "--format pcap", "4d3cb2a1"),
    ],
)
def test_the_format_follows_the_extension(tmp_path, name, option, magic):
    flnet_simulate(f"--duration 0.1 --messages -o {name} {option}")
    assert [path.name for path in tmp_path.iterdir()] == [name]
    assert (tmp_path / name).read_bytes()[:4].hex() == magic


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--nodes 0", "--nodes: 0 is not between 1 and 254"),
        ("--area2 2000", "--area2: 8 nodes share 8192 words, so each can have 1024 at most"),
        ("--duration inf", "--duration: inf is not between"),
        ("--mode both", "--mode: 'both' is unknown"),
        ("--format json", "--format: 'json' is unknown"),
        ("--snap-length 3", "--snap-length: 3 is not between"),
        ("--late-start 3 --duration 2", "--late-start: 3.0 s is not before the end"),
        ("--report-drops", "pcap has no drop counter"),
        ("--fault stop:9", "fault stop: node: the ring has no node 9"),
        ("--fault stop:1@soon", "at must be a number"),
        ("--fault stop@1:2", "write NAME:NODE@SECONDS"),
        ("--fault stop:1,cuont=2", "did you mean count?"),
        ("--scenario none.toml", "none.toml: cannot read it"),
        ("--scenario none.toml --nodes 3", "--nodes: with --scenario"),
        ("--scenario old.pcap", "this is the scenario file"),
        ("-o missing/new.pcap", "cannot write missing/new.pcap"),
        ("-o .", "cannot write ."),
    ],
)
def test_a_bad_argument_leaves_the_output_alone(tmp_path, arguments, message):
    old = tmp_path / "old.pcap"
    old.write_text("nodes = 2")
    with pytest.raises(InputError) as refusal:
        flnet_simulate(f"-o old.pcap {arguments}")
    assert message in str(refusal.value.text).replace("missing\\", "missing/")
    assert (list(tmp_path.iterdir()), old.read_text()) == ([old], "nodes = 2")


def test_an_interrupted_run_leaves_the_output_alone(tmp_path, monkeypatch):
    def interrupted(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Simulation, "packets", interrupted)
    old = tmp_path / "old.pcap"
    old.write_text("precious")
    assert flnet_simulate("-o old.pcap").exit_code != 0
    assert (list(tmp_path.iterdir()), old.read_text()) == ([old], "precious")


def test_it_refuses_to_write_to_a_terminal(monkeypatch):
    monkeypatch.setattr("analyzer.simulation.output.is_terminal", lambda out: out is sys.stdout)
    with pytest.raises(InputError) as refusal:
        simulate()
    assert "give -o FILE" in str(refusal.value.text)


def test_it_warns_of_an_empty_capture_and_an_idle_fault():
    warnings = flnet_simulate("--fault late-request:2 --duration 2 -o a.pcap").stderr
    assert "The capture is empty" in warnings
    assert "late-request never took effect" in warnings


@pytest.mark.parametrize(
    ("arguments", "warning"),
    [
        ("--loss 1 --duration 0.1", "the observer missed every packet"),
        ("--tw 1 --duration 0.1", "Is the TW too short"),
        ("--clock-step 2 --duration 0.1", "The clock does not step"),
        ("--cold-start --fault power-loss:3 --duration 3.1", "came before the first packet"),
        ("--fault no-response:3@0.1 --duration 1", "so near the end"),
        ("--cold-start --fault overlap:2@0.2,peer=5 --duration 3.1", ""),
        ("--cold-start --fault duplicate-request:3@0.2 --duration 3.1", ""),
    ],
)
def test_it_says_why_something_may_not_show(arguments, warning):
    said = flnet_simulate(f"{arguments} -o a.pcap").stderr
    assert warning in said
    assert len(said.splitlines()) == bool(warning)


def test_a_name_in_gz_is_compressed_and_a_duration_takes_a_unit(tmp_path):
    flnet_simulate("--duration 0.6 -o a.pcap")
    flnet_simulate("--duration 0.01m -o a.pcap.gz")
    unpacked = gzip.decompress((tmp_path / "a.pcap.gz").read_bytes())
    assert unpacked == (tmp_path / "a.pcap").read_bytes()


def test_list():
    listed = flnet_simulate("--list").stdout
    assert "stalled-node:NODE@SECONDS[,count=1]" in listed
    assert all(str(kind.description) in listed for kind in FAULTS.values())
