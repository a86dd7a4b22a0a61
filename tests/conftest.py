import os
import signal
from dataclasses import dataclass

import pytest

from analyzer.cli.main import main
from analyzer.model.language import Language, use_language

pytest.register_assert_rewrite("tests.scrubbing")

# Tests expect English on a Japanese machine too, also from the processes that they start.
os.environ["LANGUAGE"] = "en"
# A shell's background job inherits an ignored Ctrl-C, and some tests press it.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True, scope="session")
def cache_of_our_own(tmp_path_factory):
    for variable in ("XDG_CACHE_HOME", "WIN_PD_OVERRIDE_LOCAL_APPDATA"):
        os.environ[variable] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(autouse=True)
def english_afterwards():
    yield
    use_language(Language.ENGLISH)


@dataclass
class Run:
    status: int
    out: str
    err: str


@pytest.fixture
def flnet(capsys):
    """Runs the command in this process."""

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        captured = capsys.readouterr()
        return Run(status, captured.out, captured.err)

    return run
