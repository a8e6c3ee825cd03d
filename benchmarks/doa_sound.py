"""`doa` on sound in random rooms, which pyroomacoustics simulates. It needs espeak-ng.

python benchmarks/doa_sound.py sources [ROOMS]    angles, counts, uncertainties and warnings
python benchmarks/doa_sound.py faults [TRIALS]
python benchmarks/doa_sound.py pulses [TRIALS]
python benchmarks/doa_sound.py moving
python benchmarks/doa_sound.py plane [SCENES]     beside its SRP-PHAT and NormMUSIC
"""

import sys
import warnings

import numpy as np
import pyroomacoustics as pra
from sound_scenes import AIR, PITCH, RATE, SPEECH, mix, responses, speak

import rmra

BEST = list(rmra.design(13).positions)
ARRAYS = {"13": BEST, "6": [0, 1, 2, 3, 5, 6], "4": [0, 1, 2, 3]}
SITES = sorted({site for array in ARRAYS.values() for site in array})


def random_room(rng):
    """The sites, three talkers 1 to 3 m from their middle and 15° apart, and their responses."""
    size = rng.uniform([4.5, 4, 2.5], [10, 8, 3.6])
    middle = rng.uniform([size[0] / 2 - 0.7, 0.3, 0.9], [size[0] / 2 + 0.7, 1.6, 1.6])
    sites = middle + np.outer(np.subtract(SITES, 15), [PITCH, 0, 0])
    while True:
        angles, away = np.radians(rng.uniform(-60, 60, 3)), rng.uniform(1, 3, 3)
        above = rng.uniform(-0.1, 0.4, 3)
        talkers = middle + np.transpose([away * np.sin(angles), away * np.cos(angles), above])
        is_inside = (talkers > 0.4).all() and (talkers < size - 0.4).all()
        if is_inside and np.diff(np.sort(angles)).min() > np.radians(15):
            return sites, talkers, responses(size, rng.uniform(0.25, 0.6), sites.T, talkers)


def scene(room, array, signals, rng):
    """The sound, with errors in each sensor, and the true angles."""
    sites, talkers, impulses = room
    rows, count = [SITES.index(site) for site in array], len(signals)
    ways = talkers[:count] - sites[rows].mean(axis=0)
    angles = np.sort(np.degrees(np.arcsin(ways[:, 0] / np.linalg.norm(ways, axis=1))))
    return mix(impulses[:count, rows], signals, rng, rng.uniform(15, 30), True), angles


def sources(count=30):
    rng, voices = np.random.default_rng(10), [speak(*item) for item in SPEECH.items()]
    rooms = [random_room(rng) for _ in range(count)]
    print(
        "| microphones | sources | median (°) | counted | held | right | warned | wrong | warned |"
    )
    cases = [("13", n, "talker") for n in (1, 2, 3)] + [("13", n, "noise") for n in (1, 2)]
    blamed = 0
    for name, number, kind in [*cases, ("6", 2, "talker"), ("4", 1, "talker")]:
        array, trials = ARRAYS[name], []
        for room in rooms:
            signals = [voices[each] for each in rng.permutation(len(voices))[:number]]
            signals = signals if kind == "talker" else rng.standard_normal((number, 4 * RATE))
            sound, angles = scene(room, array, signals, rng)
            found = rmra.doa(array, data=sound, sources="auto", **AIR)
            if not (is_counted := found.sources == number):
                found = rmra.doa(array, data=sound, sources=number, **AIR)
            errors = abs(found.angles - angles) if len(found.angles) == number else angles + 180
            held = np.mean(errors <= np.resize(found.uncertainties, number))
            trials.append((errors.max(), is_counted, held, bool(found.warnings)))
            blamed += bool(found.faults)
        errors, counted, held, warned = np.transpose(trials)
        split = [f"{m.sum()} | {warned[m].sum():.0f}" for m in (errors <= 5, errors > 5)]
        print(
            f"| {name} | {number} {kind} | {np.median(errors):.2f} | {counted.mean():.0%} | "
            f"{held.mean():.0%} | {' | '.join(split)} |",
            flush=True,
        )
    print(f"A healthy array was blamed in {blamed} of {(len(cases) + 2) * count} scenes.")


def spoil(sound, kind, rng):
    """Returns the rows that it spoils."""
    rows = rng.permutation(len(sound))[: {"healthy": 0, "two dead": 2, "swapped": 2}.get(kind, 1)]
    if "dead" in kind:
        sound[rows] = rng.choice([0.03, 0.5]) * rng.standard_normal(sound[rows].shape)
    elif kind == "dropout":
        start = rng.integers(RATE)
        sound[rows, start : start + RATE // 2] = 0.01 * rng.standard_normal(RATE // 2)
    else:
        sound[rows] = sound[rows[::-1]] * (1 if kind == "swapped" else -1)
    return rows


def faults(trials=60):
    """One or two talkers speak for two seconds, in 20 rooms. A dropout lasts half a second."""
    rng, voices = np.random.default_rng(11), [speak(*item)[: 2 * RATE] for item in SPEECH.items()]
    rooms = [random_room(rng) for _ in range(20)]
    print("| microphones | fault | right | two explanations | missed | wrong |")
    for name in ("13", "4"):
        for kind in ("healthy", "dead", "two dead", "dropout", "inverted", "swapped"):
            array, counts = ARRAYS[name], [0] * 4
            for trial in range(trials):
                signals = [voices[each] for each in rng.permutation(len(voices))[: 1 + trial % 2]]
                sound = scene(rooms[trial // 2 % len(rooms)], array, signals, rng)[0]
                true = {(array[row], kind.split()[-1]) for row in spoil(sound, kind, rng)}
                found = rmra.doa(array, data=sound, sources=1, fail="auto", **AIR)
                named = {(fault.position, fault.kind) for fault in found.faults}
                has_rivals = any(each.startswith("Either") for each in found.warnings)
                counts[1 if has_rivals else 0 if named == true else 3 if named else 2] += 1
            print(f"| {name} | {kind} | {' | '.join(map(str, counts))} |", flush=True)


def pulses(trials=50):
    """Eight cycles of 40 kHz in 10 ms, with the noise 20 dB below their peak."""
    rng, rate, pitch = np.random.default_rng(12), 400_000, 0.004
    for name, array in ARRAYS.items():
        errors, held = [], 0
        for angle in rng.uniform(-60, 60, trials):
            leads = np.multiply(array, pitch / 343 * np.sin(np.radians(angle)))[:, None]
            cycles = 40e3 * (np.arange(4000) / rate - rng.uniform(0.002, 0.008) + leads)
            sound = np.cos(np.pi * np.clip(cycles / 8, -0.5, 0.5)) ** 2 * np.sin(2 * np.pi * cycles)
            sound += 0.1 * rng.standard_normal(sound.shape)
            options = AIR | {"sample_rate": rate, "pitch": pitch}
            found = rmra.doa(array, data=sound, sources=1, **options)
            errors.append(abs(found.angles[0] - angle) if found.angles else 180)
            held += errors[-1] <= sum(found.uncertainties)
        print(f"{name}: median {np.median(errors):.2f}°, worst {max(errors):.2f}°, held {held}")


def moving(steps=64):
    """A talker walks from -50° to 50° at 2 m in 8 s, at RT60 0.3 s, as a chain of places."""
    rng, middle = np.random.default_rng(13), np.array([4.1, 2.2, 1.4])
    voice = np.resize(np.concatenate([speak(*item) for item in SPEECH.items()]), 8 * RATE)
    angles = np.radians(np.linspace(-50, 50, steps))
    places = middle + 2 * np.transpose([np.sin(angles), np.cos(angles), 0 * angles])
    sites = middle + np.outer(BEST - np.mean(BEST), [PITCH, 0, 0])
    impulses = responses([8, 6, 3], 0.3, sites.T, places)
    shares = np.linspace(0, steps - 1, len(voice))
    signals = (voice * np.maximum(1 - abs(shares - step), 0) for step in range(steps))
    sound = mix(impulses, signals, rng)
    for window in (0.1, 0.25, 0.5):
        track = rmra.doa(BEST, data=sound, sources=1, window=window, **AIR).track
        heard = [point for point in track if point.angles]
        errors = np.array([abs(point.angles[0] + 50 - 12.5 * point.time) for point in heard])
        print(
            f"{window} s: {len(heard)} of {len(track)} windows, median {np.median(errors):.2f}°, "
            f"held {np.mean(errors <= [point.uncertainties[0] for point in heard]):.0%}"
        )


def plane(scenes=8):
    """Two talkers 2 m from an upright frame of 16 by 4 sites, with one microphone dead."""
    array = [(x, y) for x in range(16) for y in range(4) if x in (0, 15) or y in (0, 3)]
    middle, voices = np.array([4.1, 2.2, 1.4]), [speak(*item) for item in SPEECH.items()][:2]
    sites = middle + PITCH * np.insert(array - np.mean(array, axis=0), 1, 0, axis=1)
    grid = {"azimuth": np.radians(np.r_[30:151:3]), "colatitude": np.radians(np.r_[66:115:3])}
    print("Median error (°) of the worse talker, in azimuth and in elevation.")
    print("| RT60 (s) | rmra | SRP-PHAT | NormMUSIC | held | named | warned |")
    for decay in (0.3, 0.6):
        rng, errors, tally = np.random.default_rng(14), [], np.zeros(3, dtype=int)
        for _ in range(scenes):
            true = rng.uniform([[-55, -20], [10, -20]], [[-10, 20], [55, 20]])
            a, e = np.radians(true.T)
            ways = np.transpose([np.sin(a) * np.cos(e), np.cos(a) * np.cos(e), np.sin(e)])
            sound = mix(responses([8, 6, 3], decay, sites.T, middle + 2 * ways), voices, rng)
            (dead,) = spoil(sound, "dead", rng)
            ours = rmra.doa(array, data=sound, sources=2, fail="auto", **AIR)
            found = [np.transpose([ours.angles, ours.elevations])]
            margins = np.transpose([ours.uncertainties, ours.elevation_uncertainties])
            held = (abs(found[0] - true) <= margins).sum()
            tally += [held, ours.suspect == (array[dead],), bool(ours.warnings)]
            working = np.delete(sites, dead, axis=0).T
            frames = pra.transform.stft.analysis(
                np.delete(sound, dead, 0).T, 256, 128, pra.hann(256)
            )
            for name in ("SRP", "NormMUSIC"):
                finder = pra.doa.algorithms[name](working, RATE, 256, num_src=2, dim=3, **grid)
                finder.locate_sources(frames.transpose(2, 1, 0), freq_range=list(ours.frequencies))
                pairs = 90 - np.degrees([finder.azimuth_recon, finder.colatitude_recon]).T
                found.append(np.resize(pairs[np.argsort(pairs[:, 0])], (2, 2)))
            errors.append(abs(np.array(found) - true).max(axis=1))
        cells = ["{:.2f}, {:.2f}".format(*each) for each in np.median(errors, axis=0)]
        print(f"| {decay} | {' | '.join([*cells, *map(str, tally)])} |", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    run = {each.__name__: each for each in (sources, faults, pulses, moving, plane)}[sys.argv[1]]
    run(*map(int, sys.argv[2:]))
