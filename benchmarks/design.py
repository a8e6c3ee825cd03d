"""The sensors, time and memory of default designs, each in a process of its own.

Usage: python benchmarks/design.py [lines | planes]
"""

import json
import os
import subprocess
import sys
import time

LINES = (
    "--sites 0:60 --fold 3 --forbid 20,40",
    "--require 0,1,3,6,13,20,27,31,35,36",
    "--sites 0:63 --forbid 5,17,40",
    "--sites 0:300 --forbid 95:105,195:205",
    "--sites 0:1000 --forbid 320:340,660:680",
    "--sites 0:3000 --forbid 1400:1599",
)
RECTANGLES = "6x6 7x3 7x6 7x7 11x4 15x3 23x5 19x9 31x7 15x15 23x23 31x31"
CASES = {"lines": LINES, "planes": [f"--aperture {each}" for each in RECTANGLES.split()]}


def measure(options: str) -> None:
    start = time.monotonic()
    command = [sys.executable, "-m", "rmra", "design", *options.split(), "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as child:
        assert child.stdout
        found = json.load(child.stdout)
        usage = os.wait4(child.pid, 0)[2]
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(
        f"{options:42} {found['sensors']:4} sensors, at least {found['lower_bound']:3}, "
        f"{time.monotonic() - start:5.1f} s, {usage.ru_utime + usage.ru_stime:5.1f} core-s, "
        f"{megabytes:3.0f} MB",
        flush=True,
    )


if __name__ == "__main__":
    for kind in sys.argv[1:] or CASES:
        for case in CASES[kind]:
            measure(case)
