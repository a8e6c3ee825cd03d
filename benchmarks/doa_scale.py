"""`doa` at 130 sensors against another installation, and on a long WAV file (0.9 GB of scratch).

python benchmarks/doa_scale.py sensors OTHER_PYTHON
python benchmarks/doa_scale.py wav
"""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np
import soundfile
from timing import rmra, run

RATE, MINUTES, PITCH, TALKERS = 48_000, 10, 0.04, (-25, 40)


def sensors(other, folder):
    array = run(rmra("design", 130, "--json")).json["positions"]
    rng, file = np.random.default_rng(0), folder / "x.npy"
    print("| sources | seconds | other | ratio | MB | other | largest difference (°) |")
    for sources in (10, 200):
        a = np.exp(1j * np.pi * np.outer(array, np.linspace(-0.85, 0.8, sources)))
        signals, noise = (rng.standard_normal((n, 4000)).view(complex) for n in a.shape[::-1])
        np.save(file, a @ signals + 0.3 * noise)
        command = rmra("doa", *array, "--data", file, "--sources", sources, "--json")
        ours, theirs = run(command), run([other, "-m", "rmra", *command[1:]])
        apart = abs(np.subtract(ours.json["angles"], theirs.json["angles"])).max()
        print(
            f"| {sources} | {ours.seconds:.1f} | {theirs.seconds:.1f} | "
            f"{theirs.seconds / ours.seconds:.0f} | {ours.megabytes:.0f} | {theirs.megabytes:.0f} "
            f"| {apart:.0e} |"
        )


def wav(folder):
    """Two noise sources, and one inverted channel."""
    array, rng = run(rmra("design", 16, "--json")).json["positions"], np.random.default_rng(0)
    delays = np.multiply.outer(np.sin(np.radians(TALKERS)), array) * PITCH / 343
    turns = np.exp(2j * np.pi * delays[..., None] * np.fft.rfftfreq(RATE, 1 / RATE))
    turns[:, 5] *= -1
    with soundfile.SoundFile(file := folder / "x.wav", "w", RATE, len(array)) as stream:
        for _ in range(60 * MINUTES):
            spectra = np.fft.rfft(rng.standard_normal((2, 1, RATE)))
            stream.write(0.1 * np.fft.irfft((turns * spectra).sum(axis=0)).T)
    options = ("--pitch", PITCH, "--medium", "air", "--sources", "auto", "--fail", "auto")
    for window in ((), ("--window", 1)):
        done = run(rmra("doa", *array, "--data", file, *options, *window, "--json"))
        print(
            f"{len(done.json['track'])} windows: {done.seconds:.1f} s, "
            f"{60 * MINUTES / done.seconds:.1f} times real time, {done.megabytes:.0f} MB; "
            f"angles {done.json['angles']}, faults {done.json['faults']}",
            flush=True,
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        {"sensors": sensors, "wav": wav}[sys.argv[1]](*sys.argv[2:], Path(scratch))
    print(f"load average {os.getloadavg()[0]:.1f}")
