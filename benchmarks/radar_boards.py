"""The sidelobes that `mimo design --board` reaches, against the lowest that were known before.

Usage: python benchmarks/radar_boards.py [SECONDS [SEED]]
"""

import resource
import sys

from timing import rmra, run

# Antennas, board, antenna size, resolution, field of view; known levels in dB at folds 2 and 1.
BOARDS = (
    ("3 4", "16", "1", "7", "60", -5.26, -12.25),
    ("4 4", "24", "2", "4.5", "60", -6.88, -11.6),
    ("6 8", "50", "1", "2", "60", -12.24, -17.32),
    ("6 8", "24x12", "1x3", "4x12", "60x15", -8.69, -12.27),
    ("12 16", "53x20", "1x4", "1.5x7", "60x15", -13.32, -15.62),
)


def core_seconds() -> float:
    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime


def main(seconds: str = "20", seed: str = "0") -> int:
    missed = 0
    for antennas, board, size, resolution, fov, *known in BOARDS:
        options = f"{antennas} --board {board} --antenna-size {size} --resolution {resolution}"
        options += f" --fov {fov} --time-limit {seconds} --seed {seed} --threads 2 --json"
        for fold, level in zip((2, 1), known, strict=True):
            before = core_seconds()
            found = run(rmra("mimo", "design", *options.split(), "--fold", fold)).json
            reached = round(found["worst_failure_sidelobe" if fold == 2 else "peak_sidelobe"], 2)
            missed += reached > level
            print(
                f"{antennas:6} on {board:6} fold {fold}: {reached:6.2f} dB, known {level:6.2f}, "
                f"{found['rounds']:2} rounds, {core_seconds() - before:4.1f} core-s",
                flush=True,
            )
    return missed


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
