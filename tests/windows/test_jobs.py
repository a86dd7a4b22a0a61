"""The three jobs, from the bundle. Wine's wpcap.dll stands in for Npcap."""

import json
import shutil
import threading
import time
from contextlib import contextmanager

import pytest

from tests.analyzer.jobs.live.namespaces.socket_device import switched_on
from tests.namespaces import ip
from tests.paths import ROOT
from tests.ring_packets import frames, read
from tests.waiting import wait_until
from tools.bundle.runtime import SITE

SAMPLE = "captures/node-loses-power.pcapng"
CTRL_BREAK = """
import dataclasses, signal
from analyzer.jobs.live.interface import LiveCapture

def press(packet):
    signal.raise_signal(signal.SIGBREAK)
    return True

def listen():
    source = LiveCapture("laptop")
    source.order = dataclasses.replace(source.order, keep=press)
    list(source)
    print(source.totals.kept > 0)
"""


@contextmanager
def ring_on(cable):
    """A healthy ring, if slower than simulated."""
    stop = threading.Event()

    def play():
        for frame in frames(30):
            if stop.wait(0.001):
                return
            cable.send([frame])

    (player := threading.Thread(target=play)).start()
    try:
        yield
    finally:
        stop.set()
        player.join()


@pytest.mark.parametrize(
    "command",
    [
        f"analyze {SAMPLE}",
        "analyze captures/devicenet-slave-dies.log",
        "signals captures/press-line.pcapng --first-out falls('CB0000-0')",
        "check captures/device-skips-neighbour.pcapng",
    ],
)
def test_a_capture_is_explained_and_judged_as_on_linux(wine, flnet, monkeypatch, command):
    monkeypatch.chdir(ROOT)
    words = *command.split(), "--format", "json", "--tz", "Asia/Tokyo"
    here, there = flnet(*words), wine.run("flnet.exe", *words)
    assert there.returncode == here.status, there.stderr
    assert json.loads(there.stdout.replace("captures\\\\", "captures/")) == json.loads(here.out)


def test_a_large_capture_is_read_in_bulk_as_on_linux(wine, flnet, monkeypatch):
    monkeypatch.chdir(wine.drive)
    faults = "--fault", "power-loss:3@30"
    flnet("simulate", "--nodes", 8, "--duration", 60, *faults, "-o", "large.pcapng")
    words = "analyze", "large.pcapng", "--format", "json", "--tz", "UTC"
    python = wine.folder / "python/python.exe", "-X", "importtime", "-m", "analyzer"
    there = wine.run(*python, *words, cwd=wine.drive)
    assert "numpy" in there.stderr
    assert json.loads(there.stdout) == json.loads(flnet(*words).out)


def test_it_speaks_the_systems_language_and_ignores_another_python(wine):
    (wine.folder.parent / "typer.py").write_text("raise SystemExit(9)")
    others = {"PYTHONHOME": "C:\\nowhere", "PYTHONPATH": "."}
    program = wine.folder / "flnet.exe"
    done = wine.run(program, "demo", japanese=True, env=others, cwd=wine.folder.parent)
    assert done.stdout.startswith("異常: ノード7が")


def test_a_dropped_capture_opens_in_the_browser(wine):
    capture = wine.drive / "users/Public/R&D^1 ライン 5%.pcapng"
    shutil.copyfile(ROOT / SAMPLE, capture)
    browser = wine.drive / "browser.py"
    browser.write_text("import shutil, sys; shutil.copyfile(sys.argv[1], 'C:/shown.html')")
    python = f"C:\\{wine.folder.relative_to(wine.drive)}/python/python.exe".replace("/", "\\")
    for key, value in (
        (".html", "Page"),
        ("Page\\shell\\open\\command", f'"{python}" C:\\browser.py "%1"'),
    ):
        assert wine.run("reg", "add", f"HKCR\\{key}", "/ve", "/d", value, "/f").returncode == 0
    name = f"C:\\users\\Public\\{capture.name}"
    done = wine.run(
        wine.folder / "open-report.exe", name, japanese=True, cwd=wine.drive / "windows"
    )
    assert done.returncode == 0, done.stdout + done.stderr
    report, shown = capture.with_name(f"{capture.name}-report.html"), wine.drive / "shown.html"
    wait_until(lambda: shown.exists() and shown.read_bytes() == report.read_bytes())
    assert '<html lang="ja"' in shown.read_text() and "token.timeout" in shown.read_text()


def test_the_launchers_window_waits_after_an_error(console):
    console.open("open-report.exe", "LICENSE")
    console.expect("Press Enter")
    console.expect("not a pcap or pcapng capture")
    console.press("Enter")
    wait_until(lambda: not console.is_open())


def test_the_prompt_finds_flnet_and_the_tui_starts_and_ends_in_it(console):
    """Wine's console does not know escape sequences, so the picture is in disorder."""
    console.open("cmd", "/c", "flnet-prompt.cmd")
    console.expect("flnet>")
    console.type("cd captures")
    console.expect("captures>")
    console.type("flnet tui node-loses-power.pcapng")
    console.expect("silent")
    console.press("q")
    console.expect("captures>")


def test_the_ring_is_found_and_recorded_and_nothing_is_sent(wine, cable):
    with ring_on(cable):
        found = json.loads(wine.run("flnet.exe", "interfaces", "--format", "json").stdout)
        table = wine.run("flnet.exe", "interfaces", "--duration", "0.5")
    (laptop,) = (each for each in found["interfaces"] if each["name"] == "laptop")
    assert laptop["link"] and laptop["networks"] == {"192.168.250.0/24": [1, 2, 3, 4]}
    assert table.returncode == 0 and "flnet analyze -i laptop" in table.stdout
    ring, path = frames(), wine.folder / "記録.pcapng"
    words = "capture", "-i", "laptop", "-w", path.name, "--count", len(ring), "--duration", 60
    with wine.start("flnet.exe", *words) as process:
        process.stderr.readline()
        cable.send(ring)
        assert process.wait() == 0
    assert [packet[3] for packet in read(path)] == ring
    assert cable.sent_by_laptop() == 0


def test_a_pulled_cable_is_a_gap_and_blames_nobody(wine, cable, console):
    console.open("flnet.exe", "analyze", "-i", "laptop", "--format", "json", "-o", "watch.json")
    with ring_on(cable):
        console.expect("4 nodes")
    ip("link set plant down")
    console.expect("The link on laptop went down")
    time.sleep(2)  # long enough for a silent ring
    ip("link set plant up")
    console.expect("so the capture has a gap")
    console.press("C-c")
    wait_until(lambda: not console.is_open())
    findings = json.loads((wine.folder / "watch.json").read_text())["findings"]
    assert "capture.drops" in {each["rule"] for each in findings}
    assert not [each for each in findings if each["severity"] == "error" and not each["doubtful"]]


def test_ctrl_break_ends_the_capture_process_in_good_order(wine, cable):
    """Wine has no such key, so the process raises the signal itself, at its first packet."""
    (wine.folder / "python" / SITE / "ctrl_break.py").write_text(CTRL_BREAK)
    with ring_on(cable):
        done = wine.run("python/python.exe", "-c", "import ctrl_break; ctrl_break.listen()")
    assert (done.returncode, done.stdout) == (0, "True\n"), done.stderr


def test_an_npcap_that_is_restricted_and_refuses_is_named(wine):
    """Under wine everybody is an administrator, and Npcap's loopback adapter never opens."""
    key = r"HKLM\SYSTEM\CurrentControlSet\Services\npcap\Parameters"
    wine.run("reg", "add", key, "/v", "AdminOnly", "/t", "REG_DWORD", "/d", 1, "/f")
    as_user = (
        "import ctypes; ctypes.windll.shell32.IsUserAnAdmin = bool; import analyzer.cli.main as m; "
        "raise SystemExit(m.main(['interfaces']))"
    )
    refused = wine.run("python/python.exe", "-c", as_user)
    assert refused.returncode == 2 and "permission was not given" in refused.stderr
    assert wine.run("flnet.exe", "interfaces", "--duration", 0.1).returncode == 0


def test_without_npcap_one_line_says_so(wine, cable):
    hidden = {"WINEDLLOVERRIDES": wine.environment()["WINEDLLOVERRIDES"] + ";wpcap="}
    done = wine.run("flnet.exe", "analyze", "-i", "laptop", env=hidden)
    (line,) = done.stderr.splitlines()
    assert done.returncode == 2 and line.startswith("flnet: Npcap is not installed")


def test_nothing_is_sent_without_a_link(wine, cable):
    ip("link set plant down")
    done = wine.run("flnet.exe", "replay", SAMPLE, "-i", "laptop", "--send")
    assert done.returncode == 2 and "nothing was sent on laptop: it has no link" in done.stderr


def test_the_bench_fails_a_devices_lapse_and_passes_the_rest(wine, cable):
    steps = "--step", "echo", "--step", "repeated-seq", "--format", "json"
    with switched_on("served-twice"):
        done = wine.run("flnet.exe", "bench", "-i", "laptop", "--send", "--device", 2, *steps)
    assert done.returncode == 1 and done.stdout, done.stderr
    results = {each["rule"]: each["status"] for each in json.loads(done.stdout)["results"]}
    assert [rule for rule, status in results.items() if status == "fail"] == ["bench.repeated-seq"]
    assert results["bench.echo"] == "pass"
