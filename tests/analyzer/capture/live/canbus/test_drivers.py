import subprocess
import sys
from pathlib import Path


def test_the_drivers_in_a_process_without_scapy():
    cases = Path(__file__).with_name("driver_cases.py")
    command = [sys.executable, "-m", "pytest", "-q", "--noconftest", "-p", "no:cacheprovider"]
    run = subprocess.run([*command, cases], capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stdout + run.stderr
    assert "can" not in sys.modules
