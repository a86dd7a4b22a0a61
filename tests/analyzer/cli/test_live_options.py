import pytest

from analyzer.cli.live_options import parse_bytes, parse_seconds

CAPTURE = "capture", "-i", "no-such-interface", "-w", "line.pcapng"


def test_times_and_sizes_are_read_as_people_write_them():
    times = ["30", "0.5s", "10 min", "８ｈ", "2d"]
    assert [parse_seconds(text, "--x") for text in times] == [30, 0.5, 600, 28_800, 172_800]
    sizes = ["50MB", "2g", "1.5 KiB"]
    assert [parse_bytes(text, "--x") for text in sizes] == [50_000_000, 2_000_000_000, 1536]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("analyze",), "name a capture file, or an interface with -i"),
        (("analyze", "a.pcap", "-i", "no-such-interface"), "not both"),
        (("analyze", "a.pcap", "--duration", "3"), "need -i"),
        (("analyze", "-i", "no-such-interface", "--to", "3"), "do not go with -i"),
        ((*CAPTURE, "--duration", "0"), "takes a time"),
        ((*CAPTURE, "--duration", "nan"), "takes a time"),
        ((*CAPTURE, "--budget", "500"), "takes a size"),
        ((*CAPTURE, "--budget", "5kB"), "at least 1MB"),
        ((*CAPTURE, "--budget", "10MB", "--rotate-size", "6MB"), "half of the --budget"),
        ((*CAPTURE, "--before", "5"), "need --trigger"),
        ((*CAPTURE[:-1], "."), "the name of a file"),
        (("replay", "-", "--loop"), "need a file"),
    ],
)
def test_unusable_arguments_get_one_line(flnet, arguments, words):
    run = flnet(*arguments)
    assert (run.status, run.err.count("\n")) == (2, 1)
    assert words in run.err
