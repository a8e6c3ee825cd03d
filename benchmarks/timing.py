"""What the benchmarks share: timing whole processes, side by side."""

import json
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import Any, NamedTuple


class Run(NamedTuple):
    seconds: float
    megabytes: float
    output: str

    @property
    def json(self) -> Any:
        return json.loads(self.output)


def rmra(*arguments: object) -> list[str]:
    """The command line of the rmra that is installed beside this Python."""
    return [str(Path(sys.executable).with_name("rmra")), *map(str, arguments)]


def run(command: list[str], **environment: str) -> Run:
    start = time.perf_counter()
    pipes: dict[str, Any] = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    with subprocess.Popen(command, env=os.environ | environment, **pipes) as process:
        assert process.stdout
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"failed: {' '.join(command)}")
    return Run(time.perf_counter() - start, usage.ru_maxrss / 1024, output)


def medians(commands: list[list[str]], repeats: int) -> list[Run]:
    """Run the commands in turn, so that a slow spell of the machine falls on all of them."""
    rounds = [[run(command) for command in commands] for _ in range(repeats)]
    return [statistics.median_low(runs) for runs in zip(*rounds, strict=True)]
