import json
import signal
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from rmra import _kernel
from rmra._cli.app import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@dataclass
class Run:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Run the command line in this process: cli("check", "0 1 2 3", "--json").json"""

    def run(*args):
        with pytest.raises(SystemExit) as stop:
            main([str(arg) for arg in args])
        return Run(stop.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture(params=_kernel.PATHS)
def code_path(request, monkeypatch):
    """Each of the kernel's code paths in turn."""
    monkeypatch.setenv("RMRA_KERNEL", request.param)


@pytest.fixture
def samples():
    """Files as released versions wrote them. They must open for ever, so never regenerate one."""
    return Path(__file__).with_name("samples")


@pytest.fixture(autouse=True)
def ctrl_c_is_handled():
    """A background job ignores Ctrl-C, and so would the tests and the processes that they start."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


@pytest.fixture
def spawn():
    """Start the command as a process of its own, and make sure that it ends with the test."""
    started = []

    def start(*args, module="rmra", **options):
        command = [sys.executable, "-m", module, *map(str, args)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        started.append(subprocess.Popen(command, **pipes | options))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()


@pytest.fixture
def wait_until():
    def wait(condition):
        deadline = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < deadline, "gave up waiting"
            time.sleep(0.01)

    return wait
