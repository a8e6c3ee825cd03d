"""How often `doa` is right on snapshots: its angles, its faults and its count of sources.

python benchmarks/doa_rates.py bound|angles|faults|radar|count|planar [TRIALS] [PART OF A ROW NAME]
python benchmarks/doa_rates.py measured realData_demo.mat
"""

import sys
import time
import warnings

import numpy as np
from doa_scenes import BEST_13, Scene, gaussian

import rmra

USUAL = (1, 10)  # Errors in dB and degrees.
FOUR, SIX, NESTED = (0, 1, 2, 3), (0, 1, 2, 3, 5, 6), (0, 1, 2, 3, 4, 9, 14, 19, 24, 29)
UNIFORM, LARGE = tuple(range(16)), rmra.design(40).positions
RADAR, OVERLAPPED = ((0, 4, 8), (0, 1, 2, 3)), ((0, 2, 9, 16), (0, 1, 2, 4, 7))
PLANE = (
    "oo..oooo....oooo",
    "o.o..o.o.....o.o",
    "o...o........o.o",
    "oo..oo......oooo",
)  # Robust on 16 by 4 sites.

# Each scene with the error, in degrees, up to which a source counts as placed.
ANGLES = {
    "4 sources, no errors": (Scene(4), 1),
    "4 over 20 dB, ±5°": (Scene(4, 20, spread=20, errors=(1, 5)), 2),
    "18 sources": (Scene(18, errors=USUAL), 1),
    "2 sources at −10 dB": (Scene(2, -10, 200, errors=USUAL), 1),
    "4 coherent, 200 snapshots": (Scene(4, 10, 200, errors=USUAL, is_coherent=True), 1),
    "3 in one snapshot, a dead sensor": (Scene(3, 20, 1, errors=USUAL), 1),
    "3 in 20 snapshots": (Scene(3, 10, 20, errors=USUAL), 1),
    "1 on 4 sensors, ±2 dB, ±20°": (Scene(1, 20, errors=(2, 20), array=FOUR), 5),
    "2 over 10 dB on 6 sensors": (Scene(2, 20, spread=10, errors=USUAL, array=SIX), 3),
    "6 over 10 dB on 10 nested": (Scene(6, 20, spread=10, errors=USUAL, array=NESTED), 1),
    "3 coherent on 16 uniform": (Scene(3, 10, 200, 0, USUAL, True, UNIFORM), 1),
    "10 over 20 dB on 40 sensors": (Scene(10, 20, 1000, 20, USUAL, array=LARGE), 0.1),
}
FAULTS = {
    "13, 10 dB, 1,000": Scene(range(2, 9), 10, 1000, errors=USUAL),
    "13, 10 dB, 200": Scene(range(2, 9), 10, 200, errors=USUAL),
    "13, 0 dB, 200": Scene(range(2, 9), 0, 200, errors=USUAL),
    "13, one source": Scene(1, 10, 1000, errors=USUAL),
    "13, coherent": Scene(range(2, 4), 10, 200, errors=USUAL, is_coherent=True),
    "16 uniform": Scene(range(2, 6), 10, 1000, errors=USUAL, array=UNIFORM),
    "6 sensors": Scene(range(1, 4), 10, 1000, errors=USUAL, array=SIX),
    "4 sensors": Scene(range(1, 3), 10, 1000, errors=USUAL, array=FOUR),
}
RADARS = {
    "3 × 4, one snapshot": Scene(2, 20, 1, errors=(0.5, 5), array=RADAR),
    "3 × 4, 200": Scene(3, 10, 200, errors=(0.5, 5), array=RADAR),
    "3 × 4, 200, coherent": Scene(2, 10, 200, 0, (0.5, 5), True, RADAR),
    "4 × 5, overlaps, one snapshot": Scene(3, 20, 1, errors=(0.5, 5), array=OVERLAPPED),
    "4 × 5, overlaps, 200": Scene(6, 10, 200, errors=(0.5, 5), array=OVERLAPPED),
}
# Each kind of fault, with the kind that `doa` should give it and the sensors that it strikes.
KINDS = {
    "dead": ("dead", 1),
    "two dead": ("dead", 2),
    "dropout": ("dropout", 1),
    "inverted": ("inverted", 1),
    "swapped": ("swapped", 2),
    "±6 dB": ("gain", 1),
    "±60°": ("phase", 1),
}


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def percent(values):
    return f"{100 * np.mean(values):.3g}" if len(values) else "-"


def chosen(scenes):
    return [(name, scene) for name, scene in scenes.items() if "".join(sys.argv[3:]) in name]


def errors(result, truth):
    found = np.array(result.angles)
    return np.abs(found - truth) if len(found) == len(truth) else np.full(len(truth), 180.0)


def held(result, truth):
    """For each source, whether its uncertainty holds the truth."""
    return list(
        errors(result, truth) <= (result.uncertainties if len(result.angles) == len(truth) else 0)
    )


def bound(trials):
    row("sources", "SNR (dB)", "MUSIC / bound", "ml / bound", "truth held")
    for sources in (4, 10, 18):
        for snr in (10, 30):
            scene = Scene(sources, snr, angles=tuple(np.linspace(-50, 55, sources)))
            rng, squares, holds = np.random.default_rng(0), {"smoothing": [], "ml": []}, []
            for _ in range(trials):
                truth, _, signal, noise = scene.draw(rng)
                for method, found in squares.items():
                    result = rmra.doa(BEST_13, data=signal + noise, sources=sources, method=method)
                    found.append(errors(result, truth) ** 2)
                holds += held(result, truth)
            least = np.mean(np.square(rmra.crb(BEST_13, scene.angles, snr=snr)))
            ratios = (f"{np.sqrt(np.mean(each) / least):.2f}" for each in squares.values())
            row(sources, snr, *ratios, percent(holds))


def angles(trials):
    heads = ("MUSIC placed", "placed", "truth held", "right but warned", "wrong unwarned")
    row("scene", *heads, "counted", "power error (dB)", "CPU ms")
    for name, (scene, limit) in chosen(ANGLES):
        rng, seconds = np.random.default_rng(0), 0
        music, placed, holds, warned, counted, levels = [], [], [], [], [], []
        for _ in range(trials):
            truth, powers, signal, noise = scene.draw(rng)
            if "dead" in name:
                signal[rng.integers(len(signal))] = 0
            options = {"data": signal + noise, "sources": len(truth), "fail": "auto"}
            seconds -= time.process_time()
            result = rmra.doa(scene.array, **options)
            seconds += time.process_time()
            placed.append(errors(result, truth).max() < limit)
            holds += held(result, truth)
            warned.append(bool(result.warnings))
            levels += list(np.abs(result.powers - powers)) if placed[-1] else []
            is_music = result.method == "smoothing"
            by_music = result if is_music else rmra.doa(scene.array, method="smoothing", **options)
            music.append(errors(by_music, truth).max() < limit)
            count = rmra.doa(scene.array, **options | {"sources": "auto"}).sources
            counted.append(count == len(truth))
        placed, warned = np.array(placed), np.array(warned)
        rates = (music, placed, holds, placed & warned, ~placed & ~warned, counted)
        row(name, *map(percent, rates), f"{np.median(levels):.1f}", f"{1e3 * seconds / trials:.0f}")


def spoilt(fault, rows, signal, noise, rng):
    signal, length = signal.copy(), signal.shape[1]
    if fault in ("dead", "two dead"):  # Its own noise is left, at any level.
        signal[rows] = rng.choice([0, signal.std()]) * gaussian(rng, len(rows), length)
    elif fault == "dropout":  # For a tenth to a half of the time.
        gap = rng.integers(length // 10, length // 2)
        signal[rows, (start := rng.integers(length - gap)) : start + gap] = 0
    elif fault == "swapped":
        signal[rows] = signal[rows[::-1]]
    elif fault == "±6 dB":
        return (signal + noise) * np.where(np.arange(len(signal)) == rows, rng.choice([0.5, 2]), 1)[
            :, None
        ]
    else:
        signal[rows] *= -1 if fault == "inverted" else np.exp(rng.choice([-1j, 1j]) * np.pi / 3)
    return signal + noise


def faults(trials):
    row("sensors, SNR, snapshots", *KINDS, "wrong sensor", "healthy blamed")
    for name, scene in chosen(FAULTS):
        rng, named, wrong, blamed = np.random.default_rng(0), {each: [] for each in KINDS}, [], []
        for _ in range(trials):
            truth, _, signal, noise = scene.draw(rng)
            for fault, (kind, count) in {**KINDS, "healthy": (None, 0)}.items():
                rows = rng.choice(len(signal), count, replace=False)
                data = spoilt(fault, rows, signal, noise, rng) if count else signal + noise
                try:
                    found = rmra.doa(scene.array, data=data, sources=len(truth), fail="auto").faults
                except rmra.RmraError:  # Too few sensors are left. Without "auto" they are named.
                    found = rmra.doa(scene.array, data=data, sources=len(truth)).faults
                struck = {scene.array[each] for each in rows}
                (wrong if count else blamed).append(any(f.position not in struck for f in found))
                if count:
                    named[fault].append(
                        {(f.position, f.kind) for f in found} == {(p, kind) for p in struck}
                    )
        row(name, *map(percent, (*named.values(), wrong, blamed)))


def radar(trials):
    row(
        "radar, snapshots",
        "antenna named",
        "wrong antenna",
        "healthy blamed",
        "within 2°",
        "truth held",
    )
    for name, scene in chosen(RADARS):
        rng, (tx, rx) = np.random.default_rng(0), scene.array
        named, wrong, blamed, placed, holds = [], [], [], [], []
        for _ in range(trials):
            truth, _, signal, noise = scene.draw(rng)
            signal, noise = (each.reshape(len(tx), len(rx), -1) for each in (signal, noise))
            options = {"tx": tx, "rx": rx, "sources": len(truth)}
            result = rmra.doa(data=signal + noise, **options)
            blamed.append(bool(result.faults))
            holds += held(result, truth)
            if (at := rng.integers(len(tx) + len(rx))) < len(tx):
                signal[at], expected = 0, ((tx[at],), ())
            else:
                signal[:, at - len(tx)], expected = 0, ((), (rx[at - len(tx)],))
            result = rmra.doa(data=signal + noise, **options)
            named.append((result.suspect_tx, result.suspect_rx) == expected)
            wrong.append(not named[-1] and bool(result.suspect_tx + result.suspect_rx))
            placed.append(errors(result, truth).max() < 2)
            holds += held(result, truth)
        row(name, *map(percent, (named, wrong, blamed, placed, holds)))


def count(trials):
    counts = (1, 2, 4, 8, 13, 18, 24)
    row("SNR (dB)", "snapshots", "spread (dB)", *counts)
    for setting in [(10, 2000, 0), (10, 200, 0), (-10, 2000, 0), (-10, 200, 0), (20, 2000, 20)]:
        rng, rates = np.random.default_rng(0), []
        for sources in counts:
            data = (sum(Scene(sources, *setting).draw(rng)[2:]) for _ in range(trials))
            found = [rmra.doa(BEST_13, data=each, sources="auto").sources for each in data]
            rates.append(percent(np.equal(found, sources)))
        row(*setting, *rates)


def planar(trials):
    """Directions at random within ±50° of azimuth and ±40° of elevation, 0.3 apart in sines."""
    array = [(x, y) for y, line in enumerate(PLANE) for x, site in enumerate(line) if site == "o"]
    rng, worst, named, holds = np.random.default_rng(0), [], [], []
    for trial in range(trials):
        sines = np.zeros((3, 2))
        while min(np.linalg.norm(sines - np.roll(sines, 1, axis=0), axis=1)) < 0.3:
            truth = np.c_[np.sort(rng.uniform(-50, 50, 3)), rng.uniform(-40, 40, 3)]
            a, e = np.radians(truth).T
            sines = np.c_[np.sin(a) * np.cos(e), np.sin(e)]
        signal = np.exp(1j * np.pi * (array @ sines.T)) @ gaussian(rng, 3, 1000)
        signal[dead := trial % len(array)] = 0
        data = signal + 10**-0.5 * gaussian(rng, len(array), 1000)
        result = rmra.doa(array, data=data, sources=3, fail="auto")
        apart = np.abs(np.c_[result.angles, result.elevations][:, None] - truth)
        off = apart[range(3), apart.sum(axis=2).argmin(axis=1)]
        worst.append(apart.max(axis=2).min(axis=0).max())
        named.append(result.suspect == (array[dead],))
        holds += list(off < np.c_[result.uncertainties, result.elevation_uncertainties])
    row("sensors", "worst error (°)", "dead sensor named", "truth held")
    row(len(array), f"{max(worst):.3f}", percent(named), percent(holds))


def measured(file):
    """The optimal 10 sensors at each place along the radar's 86 elements, with each one failed."""
    data, array, truth = rmra.read_recording(file).ravel(), rmra.design(10).positions, (-0.05, 7.03)
    row("first element", "worst error (°)", "truth held", "warned")
    for first in range(0, 86 - max(array), 11):
        options = {"data": data, "recorded_at": range(-first, 86 - first), "sources": 2}
        results = [rmra.doa(array, fail=failed, **options) for failed in ((), *array)]
        worst = max(errors(each, truth).max() for each in results)
        holds = [held(each, truth) for each in results]
        row(first, f"{worst:.2f}", percent(holds), percent([bool(r.warnings) for r in results]))


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    if sys.argv[1] == "measured":
        measured(sys.argv[2])
    else:
        tables = {each.__name__: each for each in (bound, angles, faults, radar, count, planar)}
        tables[sys.argv[1]](int(sys.argv[2]) if sys.argv[2:] else 100)
