"""The sensors, time and memory of default designs, each in a process of its own.

Usage: python benchmarks/design.py [lines | planes | groups | sums | optima]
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
# With the sensors that a simple prototype of the search needed.
GROUPS = {
    "--sites 0:47 --group-size 4": 17,
    "--sites 0:60 --forbid 20,40 --group-size 4": 20,
    "--sites 0:100 --group-size 4": 25,
    "--sites 0:150 --group-size 4": 32,
    "--sites 0:200 --group-size 8": 41,
    "--sites 0:59 --section 20": 16,
    "--sites 0:119 --section 20": 28,
    "--sites 0:127 --section 16": 28,
    "--sites 0:149 --section 25": 31,
}
SUMS = {
    "--sites 0:47 --forbid 11,30 --coarray sum": 22,
    "--sites 0:63 --coarray sum": 26,
    "--sites 0:95 --coarray sum": 35,
    "--sites 0:127 --coarray sum": 41,
}
# The longest apertures of a sum coarray at fold 1, from 2 sensors: OEIS A006638.
APERTURES = "1 2 4 6 8 10 13 16 20 22 27 32 36 40 46 52 58 64 70 76 82 90 98 106 114"
OPTIMA = {f"{n} --coarray sum --fold 1": int(each) for n, each in enumerate(APERTURES.split(), 2)}
TARGETS = GROUPS | SUMS | OPTIMA
CASES = {
    "lines": LINES,
    "planes": [f"--aperture {each}" for each in RECTANGLES.split()],
    "groups": GROUPS,
    "sums": SUMS,
    "optima": OPTIMA,
}


def measure(options: str) -> None:
    start = time.monotonic()
    command = [sys.executable, "-m", "rmra", "design", *options.split(), "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as child:
        assert child.stdout
        found = json.load(child.stdout)
        usage = os.wait4(child.pid, 0)[2]
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    standing = ""
    if target := TARGETS.get(options):
        is_met = found["aperture"] >= target if options in OPTIMA else found["sensors"] <= target
        standing = f", aperture {found['aperture']}: {'meets' if is_met else 'MISSES'} {target}"
    print(
        f"{options:42} {found['sensors']:4} sensors, at least {found['lower_bound']:3}, "
        f"{time.monotonic() - start:5.1f} s, {usage.ru_utime + usage.ru_stime:5.1f} core-s, "
        f"{megabytes:3.0f} MB{standing}",
        flush=True,
    )


if __name__ == "__main__":
    for kind in sys.argv[1:] or CASES:
        for case in CASES[kind]:
            measure(case)
