"""Time and memory of `beam` and `report` off a grid: microphones scattered within half a metre.

python benchmarks/beam_anywhere.py
"""

import tempfile
from pathlib import Path

import numpy as np
from timing import rmra, run


def main(folder):
    file, band = folder / "array.csv", ("--sound-band", "250:8kHz", "--medium", "air")
    jobs = {
        "beam": ("beam", "--frequency", "8kHz", "--medium", "air"),
        "band, drawn": ("beam", *band, "-o", folder / "beam.png"),
        "report": ("report", *band, "--fail", "1,2", "-o", folder / "page.html"),
    }
    print("| axes | microphones |", " | ".join(jobs), "|")
    for axes in (1, 2, 3):
        for count in (8, 80):
            rows = np.random.default_rng(0).uniform(0, 0.5 / np.sqrt(axes), (count, axes))
            heading = ",".join(f"{axis}_m" for axis in "xyz"[:axes])
            np.savetxt(file, rows, delimiter=",", header=heading, comments="")
            runs = [run(rmra(*words, "--file", file)) for words in jobs.values()]
            cells = (f"{each.seconds:.1f} s, {each.megabytes:.0f} MB" for each in runs)
            print(f"| {axes} | {count} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
