from dataclasses import dataclass

import pytest

from analyzer.cli.main import main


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
