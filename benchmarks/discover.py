"""The core-seconds that `discover` takes to reach an aperture, from the families alone.

Usage: python benchmarks/discover.py [OTHER_PYTHON [SECONDS]]

With the Python of another installed version, it also gives that version's time, and the ratio. A
run is given up after SECONDS, 20 by default.
"""

import subprocess
import sys

CASES = [(2, 22, 88), (2, 23, 95), (2, 24, 102), (2, 26, 122)]  # Fold, sensors, aperture.
CASES += [(3, 34, 130), (3, 34, 138), (3, 42, 182), (3, 42, 200)]
RUN = """
import sys, time, rmra
fold, sensors, goal, limit = map(int, sys.argv[1:])
discover, start = rmra.discover, time.process_time()
def watch(text, _):
    if int(text.split()[-1]) >= goal or time.process_time() - start > limit:
        raise KeyboardInterrupt
found = discover(sensors, fold=fold, rounds=10**6, threads=1, progress=watch)
print(found.aperture, time.process_time() - start)
"""


def run(python: str, *numbers: int) -> tuple[int, float]:
    aperture, seconds = subprocess.check_output([python, "-c", RUN, *map(str, numbers)]).split()
    return int(aperture), float(seconds)


if __name__ == "__main__":
    limit = int(sys.argv[2]) if len(sys.argv) > 2 else 20
    for fold, sensors, goal in CASES:
        reached, seconds = run(sys.executable, fold, sensors, goal, limit)
        line = f"fold {fold}, N = {sensors}, goal {goal}: {reached} in {seconds:.2f} s"
        if len(sys.argv) > 1:
            other, taken = run(sys.argv[1], fold, sensors, goal, limit)
            ratio = f"{'over ' * (other < goal)}{taken / seconds:.1f}"
            line += f"; the other {other} in {taken:.2f} s, {ratio} times as long"
        print(line, flush=True)
