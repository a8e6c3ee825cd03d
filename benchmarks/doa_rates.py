"""How often `doa` names a faulty sensor, blames a healthy one, and counts the sources right.

python benchmarks/doa_rates.py faults|count [TRIALS]
"""

import sys
import warnings

import numpy as np

import rmra

ARRAY = rmra.design(13).positions
FAULTS = {
    "dead": lambda row, rng: 0 * row,
    "stuck": lambda row, rng: 0 * row + row[0],
    "noise": lambda row, rng: row.std() * gaussian(rng, len(row)),
    "inverted": lambda row, rng: -row,
    "6 dB": lambda row, rng: row * rng.choice([0.5, 2]),
    "45°": lambda row, rng: row * np.exp(rng.choice([-1j, 1j]) * np.pi / 4),
}
SETTINGS = [(10, 2000), (10, 200), (10, 50), (0, 2000), (0, 200), (-10, 2000), (-10, 200)]


def gaussian(rng, *shape):
    return rng.standard_normal((*shape, 2)).view(complex)[..., 0] / np.sqrt(2)


def record(rng, sources, snr, snapshots, spread=0):
    """Sources within ±60°, their sines at least 0.04 apart, and up to `spread` dB weaker."""
    slack = np.sqrt(3) - 0.04 * (sources - 1)
    sines = np.sort(rng.uniform(0, slack, sources)) + 0.04 * np.arange(sources) - np.sqrt(3) / 2
    a = np.exp(1j * np.pi * np.outer(ARRAY, sines)) * 10 ** (-rng.uniform(0, spread, sources) / 20)
    noise = 10 ** (-snr / 20) * gaussian(rng, len(ARRAY), snapshots)
    return a @ gaussian(rng, sources, snapshots) + noise


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def faults(trials):
    row("SNR (dB)", "snapshots", *FAULTS, "wrong sensor", "healthy blamed")
    for snr, snapshots in SETTINGS:
        rng, named, wrong, blamed = np.random.default_rng(0), dict.fromkeys(FAULTS, 0), 0, 0
        for _ in range(trials):
            sources, at = int(rng.integers(2, 9)), rng.integers(len(ARRAY))
            data = record(rng, sources, snr, snapshots)
            options = {"sources": sources, "fail": "auto", "estimator": "spectrum"}
            blamed += bool(rmra.doa(ARRAY, data=data, **options).suspect)
            for name, spoil in FAULTS.items():
                spoilt = data.copy()
                spoilt[at] = spoil(data[at], rng)
                suspect = rmra.doa(ARRAY, data=spoilt, **options).suspect
                named[name] += suspect == (ARRAY[at],)
                wrong += bool(set(suspect) - {ARRAY[at]}) / len(FAULTS)
        row(snr, snapshots, *(f"{100 * n / trials:.3g}" for n in (*named.values(), wrong, blamed)))


def count(trials):
    counts = (1, 2, 4, 8, 13, 18, 24)
    row("SNR (dB)", "snapshots", "spread (dB)", *counts)
    for setting in [(10, 2000, 0), (10, 200, 0), (-10, 2000, 0), (-10, 200, 0), (20, 2000, 20)]:
        rng, rates = np.random.default_rng(0), []
        for sources in counts:
            found = (
                rmra.doa(
                    ARRAY, data=record(rng, sources, *setting), sources="auto", estimator="spectrum"
                )
                for _ in range(trials)
            )
            rates.append(f"{100 * sum(each.sources == sources for each in found) / trials:.0f}")
        row(*setting, *rates)


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    {"faults": faults, "count": count}[sys.argv[1]](int(sys.argv[2]) if sys.argv[2:] else 100)
