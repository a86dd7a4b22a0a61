"""Plants secrets in a capture, scrubs it, and compares what the commands say of both files."""

import json
import re
from random import Random

_WINDOW = 6
_QUOTED = re.compile(r"(?:(?<=bytes:)|(?<=byte:))( [0-9a-f]{2})+")


class Secrets:
    """Called with a size, it gives that many random bytes, and remembers them."""

    def __init__(self, seed):
        self._random, self.planted = Random(seed), []

    def __call__(self, size):
        self.planted.append(self._random.randbytes(size))
        return self.planted[-1]

    def text(self):
        self.planted.append(self._random.randbytes(8).hex().encode())
        return self.planted[-1].decode()

    def found_in(self, data):
        starts = {each[:_WINDOW] for each in self.planted if len(each) >= _WINDOW}
        starts |= {each[-_WINDOW:] for each in self.planted if len(each) >= _WINDOW}
        return starts & {data[at : at + _WINDOW] for at in range(len(data))}


def scrub(flnet, path, *options):
    copy = path.with_name(f"{path.name}-scrubbed.pcapng")
    run = flnet("show", path, "-w", copy, "--scrub", *options)
    assert run.status == 0, run.err
    return copy


def assert_keeps_secrets(flnet, folder, write, seed):
    """`write(secrets)` gives a file's bytes. With other secrets, the copy must be the same to the
    last bit, so not even one byte or a checksum tells of them. Returns a capture and its copy."""
    copies = []
    for name in "ab":
        secrets, path = Secrets(f"{seed}/{name}"), folder / name
        path.write_bytes(write(secrets))
        copy = scrub(flnet, path)
        copies.append(copy.read_bytes())
        assert secrets.found_in(path.read_bytes()) or path.read_bytes().isascii()
        assert not secrets.found_in(copies[-1])
    assert copies[0] == copies[1]
    return path, copy


def report(flnet, command, path):
    """The exit status and all of the JSON, but for the file's name and for quoted data."""
    run = flnet(command, path, "--format", "json")
    text = _QUOTED.sub("", run.out.replace(json.dumps(str(path)), '""'))
    return run.status, json.loads(text)


def assert_same_reports(flnet, path, copy=None):
    copy = copy or scrub(flnet, path)
    for command in ("analyze", "check"):
        assert report(flnet, command, copy) == report(flnet, command, path)
