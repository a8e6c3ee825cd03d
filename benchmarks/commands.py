"""Time and memory of everything but the exact search, against starting Python with NumPy."""

import sys
import tempfile
from pathlib import Path

from timing import medians, rmra, run

TRIALS = """
import numpy, rmra
array, angles = rmra.design(13), numpy.linspace(-50, 55, 18)
for seed in range(1000):
    rmra.doa(array, simulate=angles, snapshots=2000, fail=array.positions[1 + seed % 11], seed=seed)
"""

with tempfile.TemporaryDirectory() as folder:
    files = {size: Path(folder, f"{size}.json") for size in (100, 5000)}
    for size, file in files.items():
        file.write_text(run(rmra("design", size, "--json")).output)
    many = ("--simulate", "linspace(-60,60,200)", "--snapshots", 2000)
    listing = ("search", 16, "--aperture", 28, "--all", "-o", Path(folder, "arrays.txt"))
    quick = {
        "python with NumPy": [sys.executable, "-c", "import numpy"],
        "--help": rmra("--help"),
        "check, 6 sensors": rmra("check", 0, 1, 2, 3, 5, 6),
        "check, 5,000 sensors": rmra("check", "--file", files[5000]),
        "design 10000": rmra("design", 10_000),
        "search 18": rmra("search", 18),
        "family paper --validate 8:500": rmra("family", "paper", "--validate", "8:500"),
    }
    slow = {
        "1,000 doa trials": [sys.executable, "-c", TRIALS],
        "doa, 100 sensors, 200 sources": rmra("doa", "--file", files[100], *many),
        "10,000 arrays to a file": rmra(*listing, "--limit", 10_000),
        "1,000,000 arrays to a file": rmra(*listing, "--limit", 1_000_000),
    }
    runs = medians(list(quick.values()), 5) + medians(list(slow.values()), 1)

for name, each in zip(quick | slow, runs, strict=True):
    ratio = each.seconds / runs[0].seconds
    print(f"{name:32}{each.seconds:7.2f} s{ratio:8.1f}x{each.megabytes:6.0f} MB")
