import subprocess
import sys

import pytest

import steady_harness as sh


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def waits():
    """Delays in an M/M/1 queue, with mean 1 and 0.9-quantile 2 log 5."""
    values = sh.simulate("mm1", 400_000, arrival_rate=0.5, service_rate=1)
    values.flags.writeable = False
    return values


@pytest.fixture(scope="session")
def harness():
    """Runs the command line, and gives what it printed."""

    def run(line, stdin=None):
        command = [sys.executable, "-m", "steady_harness", *line.split()]
        done = subprocess.run(command, input=stdin, capture_output=True, text=True, timeout=300)
        assert done.returncode in (0, 3), done.stderr
        return done.stdout

    return run
