import json
import signal
import subprocess
import time

from tests.namespaces import ip, missing, need
from tests.ring_packets import OTHER, frames, read
from tests.waiting import wait_until


def is_listening():
    return "promiscuity 0" not in ip("-details link show laptop")


def line_with(process, words):
    return next(line for line in process.stdout if words in line)


def test_capture_ends_on_ctrl_c_with_everything_that_had_arrived(cable, start, tmp_path):
    process = start("capture", "-i", "laptop", "-w", tmp_path / "line.pcapng")
    assert "Recording from laptop" in process.stderr.readline()
    cable.send([*frames(), OTHER])
    process.send_signal(signal.SIGINT)
    assert process.wait() == 0
    assert f"Recorded {len(frames())} packets; 0 were dropped." in process.stderr.read()
    packets = read(tmp_path / "line.pcapng")
    assert [packet[3] for packet in packets] == frames()
    assert packets[0][2].name == "laptop"
    assert cable.sent_by_laptop() == 0


def test_after_a_kill_the_file_opens_and_the_capture_process_ends(cable, start, flnet, tmp_path):
    path = tmp_path / "line.pcapng"
    process = start("capture", "-i", "laptop", "-w", path, "--all")
    process.stderr.readline()
    cable.send([*frames(), OTHER])
    process.kill()
    wait_until(lambda: not is_listening())
    assert len(read(path)) == len(frames()) + 1
    assert "capture.truncated" not in flnet("analyze", path).out


def test_an_existing_file_is_replaced_only_when_asked(flnet, tmp_path):
    path = tmp_path / "line.pcapng"
    path.write_text("precious")
    arguments = "capture", "-i", "laptop", "-w", path, "--duration", "0.1"
    run = flnet(*arguments)
    assert (run.status, path.read_text()) == (2, "precious")
    assert "add --overwrite" in run.err
    run = flnet(*arguments, "--overwrite")
    assert (run.status, read(path)) == (0, [])
    assert "laptop hears nothing" in run.err


def test_show_never_replaces_a_recording(flnet, tmp_path):
    path = tmp_path / "line.pcapng"
    path.write_bytes(b"precious")
    assert flnet("show", "-i", "laptop", "-w", path, "--duration", "0.1").status == 2
    assert path.read_bytes() == b"precious"


def test_a_full_disk_leaves_a_whole_file(cable, start, flnet, tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    mount = f"mount -t tmpfs -o size=64k none {disk}"
    script = f'{mount} && "$@"; status=$?; cp {disk}/* {tmp_path}; exit $status'
    prefix = "unshare", "--mount", "sh", "-c", script, "sh"
    process = start("capture", "-i", "laptop", "-w", disk / "line.pcapng", prefix=prefix)
    if "Recording" not in process.stderr.readline():
        missing("cannot mount a small disk")
    while process.poll() is None:
        cable.send(frames()[:40])
        time.sleep(0.03)
    assert process.returncode == 2
    assert "the disk is full" in process.stderr.read()
    assert read(tmp_path / "line.pcapng")
    assert "capture.truncated" not in flnet("analyze", tmp_path / "line.pcapng").out


def test_the_recorder_keeps_the_moment_that_the_ring_fell_silent(cable, start, tmp_path):
    path = tmp_path / "line.pcapng"
    process = start(
        "capture", "-i", "laptop", "-w", path, "--budget", "1MB", "--trigger", "ring.silence"
    )
    process.stderr.readline()
    cable.send(frames())
    assert "set off by ring.silence" in process.stderr.readline()
    process.terminate()
    assert process.wait() == 0
    (incident,) = tmp_path.glob("line-incidents/*.pcapng")
    assert [packet[3] for packet in read(incident)] == frames()
    assert "The whole ring went silent" in incident.with_suffix(".txt").read_text("utf-8-sig")


def test_a_lost_link_is_noted_in_the_file(start, flnet, tmp_path):
    path = tmp_path / "line.pcapng"
    process = start("capture", "-i", "laptop", "-w", path)
    process.stderr.readline()
    ip("link set plant down")
    assert any("went down" in line for line in process.stderr)
    assert b"The link on laptop went down" in path.read_bytes()
    assert "capture.drops" in flnet("analyze", path).out


def test_analyze_tells_of_a_silent_wire_at_once(cable, start):
    process = start("analyze", "-i", "laptop", "--format", "jsonl", "--fail-on", "warning")
    wait_until(is_listening)
    cable.send(frames())
    finding = json.loads(line_with(process, '"ring.silence"'))
    assert (finding["type"], finding["key"]) == ("finding", "ring.silence|192.168.250.0/24|")
    assert not finding["doubtful"]
    process.send_signal(signal.SIGINT)
    summary = json.loads(line_with(process, '"type": "summary"'))
    assert summary["capture"]["frames"] == len(frames())
    assert process.wait() == 1
    assert cable.sent_by_laptop() == 0


def test_show_lists_packets_as_they_arrive(cable, start):
    process = start("show", "-i", "laptop", "-Y", "flnet.src == 2", "-e", "flnet.dst")
    wait_until(is_listening)
    cable.send(frames()[:8])
    assert process.stdout.readline() == "3\n"
    process.send_signal(signal.SIGINT)
    assert process.wait() == 0
    assert cable.sent_by_laptop() == 0


def test_analyze_follows_tcpdump(cable, start):
    need("tcpdump")
    command = ["tcpdump", "-i", "laptop", "-U", "-w", "-"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as tcpdump:
        try:
            assert any(b"listening on" in line for line in tcpdump.stderr)
            process = start("analyze", "-", stdin=tcpdump.stdout)
            cable.send(frames())
            assert "Possibly: " in line_with(process, "ring.silence")
        finally:
            tcpdump.terminate()
    assert "CANNOT TELL" in process.stdout.read()


def test_interfaces_marks_where_flnet_is_heard(cable, start):
    ip("address add 192.168.250.250/24 dev laptop")
    process = start("interfaces", "--duration", "0.5")
    while process.poll() is None:
        cable.send(frames()[:16])
        time.sleep(0.05)
    rows = [" ".join(line.split()) for line in process.stdout]
    assert "laptop 192.168.250.250 FL-net: 4 nodes on 192.168.250.0/24" in rows
    assert "lo - no link" in rows
    assert cable.sent_by_laptop() == 0


def test_no_permission_gets_its_remedy(start):
    need("setpriv")
    prefix = "setpriv", "--bounding-set=-net_raw", "--inh-caps=-net_raw"
    process = start("analyze", "-i", "laptop", prefix=prefix)
    assert process.wait() == 2
    (line,) = process.stderr
    assert line.startswith("flnet: no permission to use laptop: run it as 'sudo ")


def test_a_deleted_recording_is_reported_though_the_terminal_has_gone(cable, start, tmp_path):
    path = tmp_path / "line.pcapng"
    process = start("capture", "-i", "laptop", "-w", path)
    process.stderr.readline()
    process.stderr.close()
    process.send_signal(signal.SIGHUP)
    cable.send(frames())
    wait_until(lambda: len(read(path)) == len(frames()))
    path.unlink()
    wait_until(path.exists)
    cable.send(frames()[:5])
    process.terminate()
    assert (process.wait(), len(read(path))) == (2, 5)
