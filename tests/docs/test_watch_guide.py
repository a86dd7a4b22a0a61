"""The files that the guide to the long watch offers, checked with the programs that read them."""

import json
import re
import shlex
import subprocess

import typer

from analyzer.cli.main import build_app
from analyzer.jobs.recording.metrics import HELP
from tests.namespaces import need
from tests.paths import ROOT

UNIT, ALERTS = ROOT / "docs/watch/flnet.service", ROOT / "docs/watch/alerts.yml"
NODE = 'network="ring",node="3"'
# A value a minute. Each alert has the series that set it off, in place of the healthy ones.
HEALTHY = {
    'up{job="flnet"}': "1x20",
    "flnet_updated_timestamp_seconds": "0+60x20",
    "flnet_last_frame_timestamp_seconds": "0+60x20",
    "flnet_link_up": "1x20",
    "flnet_dropped_packets_total": "7x20",
    "flnet_unanalyzed_packets_total": "0x20",
    "flnet_adapter_overflows_total": "0x20",
    "flnet_unsaved_incidents_total": "0x20",
    'flnet_hook_events_total{outcome="ok"}': "0+1x20",
    'flnet_hook_events_total{outcome="timeout"}': "0x20",
    "flnet_disk_budget_bytes": "100x20",
    "flnet_disk_free_bytes": "20x20",
    'flnet_disk_used_bytes{use="recording"}': "50x20",
    'flnet_disk_used_bytes{use="incidents"}': "40x20",
    f'flnet_timeouts_total{{{NODE},doubtful="false"}}': "3x20",
    f'flnet_timeouts_total{{{NODE},doubtful="true"}}': "0+1x20",
    f'flnet_lasting_events{{{NODE},kind="out",doubtful="true"}}': "1x20",
    f"flnet_hold_watchdog_ratio{{{NODE}}}": "0.1x17 0.9x2",
}
TROUBLES = [
    ("FlnetTimeouts", f'flnet_timeouts_total{{{NODE},doubtful="false"}}', "0x18 1x2"),
    ("FlnetNodeOut", f'flnet_lasting_events{{{NODE},kind="out",doubtful="false"}}', "1x20"),
    ("FlnetDiffersFromPlan", 'flnet_plan_differences{doubtful="false"}', "1x20"),
    ("FlnetSilence", 'flnet_lasting_events{kind="silence",doubtful="false"}', "1x20"),
    ("FlnetHoldNearWatchdog", f"flnet_hold_watchdog_ratio{{{NODE}}}", "0.9x20"),
    ("FlnetWatchStopped", "flnet_updated_timestamp_seconds", "0x20"),
    ("FlnetWatchStopped", 'up{job="flnet"}', "0x20"),
    ("FlnetNoLink", "flnet_link_up", "0x20"),
    ("FlnetNoFrames", "flnet_last_frame_timestamp_seconds", "0x20"),
    ("FlnetNoFrames", "flnet_last_frame_timestamp_seconds", "_x20"),
    ("FlnetMissesPackets", "flnet_unanalyzed_packets_total", "0+5x20"),
    ("FlnetHookFails", 'flnet_hook_events_total{outcome="timeout"}', "0+1x20"),
    ("FlnetIncidentNotSaved", "flnet_unsaved_incidents_total", "0x10 1x10"),
    ("FlnetDiskTooSmall", "flnet_disk_free_bytes", "5x20"),
]


def case(series, firing):
    samples = [{"labels": f'{{alertname="{name}"}}', "value": 1} for name in firing]
    query = 'count by (alertname) (ALERTS{alertstate="firing"})'
    return {
        "interval": "1m",
        "input_series": [{"series": name, "values": values} for name, values in series.items()],
        "promql_expr_test": [{"expr": query, "eval_time": "20m", "exp_samples": samples}],
    }


def test_each_trouble_sets_off_its_own_alert_and_no_other(tmp_path):
    need("promtool")
    assert {each[0] for each in TROUBLES} == set(
        re.findall(r"alert: (\w+)", ALERTS.read_text("utf-8"))
    )
    cases = [case(HEALTHY | {name: values}, [alert]) for alert, name, values in TROUBLES]
    path = tmp_path / "cases.yml"
    path.write_text(json.dumps({"rule_files": [str(ALERTS)], "tests": [case(HEALTHY, []), *cases]}))
    run = subprocess.run(["promtool", "test", "rules", path], capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr


def test_the_alerts_use_real_metrics_and_the_guide_lists_them_all():
    assert set(re.findall(r"flnet_(\w+)", ALERTS.read_text("utf-8"))) <= set(HELP)
    guide = (ROOT / "docs/watch.md").read_text("utf-8")
    assert {name for name in HELP if f"`{name}`" not in guide} == set()


def test_systemd_accepts_the_unit_and_flnet_its_arguments():
    command = re.search(r"ExecStart=\S+ flnet (.*)", UNIT.read_text().replace("\\\n", ""))[1]
    name, *arguments = shlex.split(command)
    context = typer.main.get_command(build_app()).commands[name].make_context(name, arguments)
    assert context.params["resumes"]
    need("systemd-analyze")
    run = subprocess.run(["systemd-analyze", "verify", UNIT], capture_output=True, text=True)
    assert (run.returncode, "flnet" in run.stderr) == (0, False), run.stderr
