import sys
import time

import pytest

from analyzer.capture.live.adapters import Adapter
from analyzer.capture.live.sniffer import QuietClock, explain_refusal
from analyzer.model.units import MILLISECOND, SECOND


@pytest.mark.parametrize(
    ("platform", "said", "remedy"),
    [
        ("win32", "Unable to load Npcap (wpcap.dll)", "install it from https://npcap.com"),
        ("win32", "Error opening adapter: Access is denied. (5)", "as administrator"),
        ("win32", "Error opening adapter: アクセスが拒否されました。 (5)", "no permission"),
        ("win32", "No such device exists: ", "or Npcap was refused permission"),
        ("win32", 'There is no device named "device".', "as administrator"),
        ("win32", "Error opening adapter: 指定されたデバイスが見つかりません。 (20)", "refused"),
        ("linux", "No such device exists", "cannot open Ethernet 2: No such device exists"),
        ("darwin", "/dev/bpf0: Permission denied", "ChmodBPF"),
        ("linux", "something\nelse", "cannot open Ethernet 2: something else"),
    ],
)
def test_a_refusal_gets_its_systems_remedy(monkeypatch, platform, said, remedy):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", platform)
        error = explain_refusal(Adapter("Ethernet 2", "device"), said)
    assert remedy in str(error.text)


def test_a_stall_of_our_own_is_not_counted_as_silence(monkeypatch):
    now = [0]
    monkeypatch.setattr(time, "monotonic_ns", lambda: now[0])
    clock = QuietClock(SECOND)
    assert clock.settled(50 * SECOND) == 49 * SECOND
    now[0] += 20 * MILLISECOND
    assert clock.settled(None) == 49_020 * MILLISECOND
    now[0] += 30 * SECOND
    assert clock.settled(None) == 49_120 * MILLISECOND
