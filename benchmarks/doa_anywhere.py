"""`doa` off a grid, for near talkers and beside walls. The rooms need espeak-ng.

python benchmarks/doa_anywhere.py bound|faults|rooms|heights|near|walls [TRIALS] [SEED]
python benchmarks/doa_anywhere.py scale
"""

import sys
import time
import tracemalloc
import warnings

import numpy as np
import pyroomacoustics as pra
from doa_rates import KINDS, percent, row, spoilt
from doa_scenes import BEST_13, gaussian
from sound_scenes import RATE, SPEECH, mix, responses, speak

import rmra

WAVE = {"frequency": 343, "medium": 343}  # A metre is a wavelength.
AIR = {"sample_rate": RATE, "medium": 343}


def circle(count, diameter):
    turns = 2 * np.pi * np.arange(count) / count
    return diameter / 2 * np.c_[np.cos(turns), np.sin(turns), 0 * turns]


def spiral(count, diameter):
    turns = np.arange(count) * np.pi * (3 - np.sqrt(5))
    radii = diameter / 2 * np.sqrt((np.arange(count) + 0.5) / count)
    return np.c_[radii * np.cos(turns), radii * np.sin(turns), 0 * turns]


def towards(azimuths, elevations):
    a, e = np.radians(azimuths), np.radians(elevations)
    return np.transpose([np.cos(a) * np.cos(e), np.sin(a) * np.cos(e), np.sin(e) + 0 * a])


def turn(first, second):
    return np.abs((np.subtract(first, second) + 180) % 360 - 180)


def nearest(result, azimuths):
    """For each true azimuth: its error, and the index of its estimate."""
    if len(result.angles) < len(azimuths):
        return np.full(len(azimuths), 180.0), np.zeros(len(azimuths), dtype=int)
    apart = turn(np.c_[azimuths], result.angles)
    return apart.min(axis=1), apart.argmin(axis=1)


def spread_out(rng, count):
    """Azimuths at least 40° apart."""
    free = np.sort(rng.uniform(0, 360 - 40 * count, count))
    return (free + 40 * np.arange(count) + rng.uniform(0, 360)) % 360


def geometries(rng):
    """Places in wavelengths, the range of the sources' elevations, and their number."""
    corners = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])
    tilt = np.array([[0.8, 0, 0.6], [0, 1, 0]])
    return {
        "circle of 6, level sources": (circle(6, 0.9), (0, 0), 2),
        "circle of 8": (circle(8, 1.2), (20, 60), 3),
        "circle of 16": (circle(16, 2.5), (20, 60), 5),
        "random plane of 12": (rng.uniform(0, 3, (12, 3)) * [1, 1, 0], (20, 60), 3),
        "tilted plane of 12": (rng.uniform(0, 3, (12, 2)) @ tilt, (55, 75), 2),
        "tetrahedron": (0.15 * corners, (-60, 60), 1),
        "random solid of 12": (rng.uniform(0, 2, (12, 3)), (-60, 60), 3),
    }


def bound(trials=200, seed=1):
    """At 10 dB with 200 snapshots, and new directions in each trial."""
    rng = np.random.default_rng(seed)
    row("array", "sources", "error / bound", "truth held", "counted", "blamed", "warned")
    for name, (places, heights, count) in geometries(rng).items():
        array, ratios, tallies = rmra.Array.from_metres(places), [], []
        options = WAVE | {"horizontal": True}
        for _ in range(trials):
            truth = np.c_[spread_out(rng, count), rng.uniform(*heights, count)]
            data = np.exp(2j * np.pi * places @ towards(*truth.T).T) @ gaussian(rng, count, 200)
            data += 10**-0.5 * gaussian(rng, len(places), 200)
            result = rmra.doa(array, data=data, sources="auto", **options)
            if not (is_counted := result.sources == count):
                result = rmra.doa(array, data=data, sources=count, **options)
            at = nearest(result, truth[:, 0])[1]
            errors = turn(np.c_[result.angles, result.elevations][at], truth)
            margins = np.c_[result.uncertainties, result.elevation_uncertainties][at]
            least = np.reshape(rmra.crb(array, truth, snapshots=200, **options), (-1, 2))
            ratios += list((errors / least)[np.isfinite(least)])
            held = np.mean(errors <= margins)
            tallies.append((held, is_counted, bool(result.faults), bool(result.warnings)))
        ratio = np.sqrt(np.mean(np.square(ratios)))
        row(name, count, f"{ratio:.2f}", *map(percent, np.transpose(tallies)))


def faults(trials=50, seed=1):
    """At 10 dB with 1,000 snapshots, and errors of ±1 dB and ±10° in each sensor."""
    rng = np.random.default_rng(seed)
    row("array", "sources", *KINDS, "wrong sensor", "healthy blamed")
    chosen = {name: each for name, each in geometries(rng).items() if len(each[0]) > 4}
    for name, (places, heights, most) in chosen.items():
        array, named, wrong, blamed = rmra.Array.from_metres(places), {}, [], []
        for trial in range(trials):
            count = 1 + trial % most
            ways = towards(spread_out(rng, count), rng.uniform(*heights, count))
            gains = np.exp(rng.uniform(-1, 1, (len(places), 2)) @ [0.115, 0.175j])[:, None]
            signal = gains * np.exp(2j * np.pi * places @ ways.T) @ gaussian(rng, count, 1000)
            noise = 10**-0.5 * gaussian(rng, len(places), 1000)
            for fault, (kind, struck) in {**KINDS, "healthy": (None, 0)}.items():
                rows = rng.choice(len(places), struck, replace=False)
                data = spoilt(fault, rows, signal, noise, rng) if struck else signal + noise
                found = rmra.doa(array, data=data, sources=count, fail="auto", **WAVE).faults
                (wrong if struck else blamed).append(any(f.position - 1 not in rows for f in found))
                is_named = {(f.position - 1, f.kind) for f in found} == {(r, kind) for r in rows}
                named.setdefault(fault, []).append(is_named)
        row(name, f"1 to {most}", *map(percent, (*map(named.get, KINDS), wrong, blamed)))


def talk(rng, voices, size, microphones, talkers, decays=(0.3, 0.6)):
    """The first talker alone, and then with the second. The microphones have the usual errors."""
    impulses = responses(size, rng.uniform(*decays), microphones.T, talkers)
    signals = [voices[each] for each in rng.permutation(len(voices))]
    counts = range(1, len(talkers) + 1)
    return [mix(impulses[:n], signals[:n], rng, rng.uniform(15, 30), True) for n in counts]


def inside(size, draw):
    while True:
        places = draw()
        if (places > 0.3).all() and (places < size - 0.3).all():
            return places


def theirs(name, microphones, sound, count, band):
    """On a grid of 0.5° in azimuth."""
    frames = pra.transform.stft.analysis(sound.T, 256, 128, win=pra.hann(256)).transpose(2, 1, 0)
    finder = pra.doa.algorithms[name](microphones[:, :2].T, RATE, 256, num_src=count, n_grid=720)
    finder.locate_sources(frames, freq_range=list(band))
    return np.degrees(finder.azimuth_recon)


def rooms(trials=20, seed=1):
    """Circles on a table, with talkers 1 to 2.5 m away and 0.2 to 0.7 m above it."""
    rng, voices = np.random.default_rng(seed), [speak(*item) for item in SPEECH.items()]
    circles = [(6, 0.09), (8, 0.09), (16, 0.09), (8, 0.2), (12, 0.2), (16, 0.3)]
    places, table = [circle(*each) for each in circles], {}
    starts = np.cumsum([0, *map(len, places)])
    for _ in range(trials):
        size = rng.uniform([5.5, 5, 2.5], [9, 7, 3.4])
        middle = np.append(size[:2] / 2 + rng.uniform(-0.7, 0.7, 2), 0.8)

        def draw(middle=middle):
            ways = towards(spread_out(rng, 2), 0) * rng.uniform(1, 2.5, (2, 1))
            return middle + ways + np.outer(rng.uniform(0.2, 0.7, 2), [0, 0, 1])

        talkers = inside(size, draw)
        truth = np.degrees(np.arctan2(*(talkers - middle).T[1::-1]))
        for count, whole in enumerate(
            talk(rng, voices, size, middle + np.vstack(places), talkers), 1
        ):
            for name, own, start in zip(circles, places, starts, strict=False):
                sound, array = whole[start : start + len(own)], rmra.Array.from_metres(own)
                options = AIR | {"data": sound, "horizontal": True}
                ours = rmra.doa(array, sources="auto", **options)
                if not (is_counted := ours.sources == count):
                    ours = rmra.doa(array, sources=count, **options)
                errors, at = nearest(ours, truth[:count])
                cells = [errors.max()]
                for method in ("SRP", "NormMUSIC"):
                    for band in (ours.frequencies, (300, 4000)):
                        found = theirs(method, own, sound, count, band)
                        cells.append(turn(np.c_[truth[:count]], found).min(axis=1).max())
                held = np.mean(errors <= np.resize(ours.uncertainties, 9)[at])
                cells += [held, is_counted, bool(ours.faults), bool(ours.warnings)]
                table.setdefault((count, *name), []).append(cells)
    print("Median and mean error (°) of the worse talker. Each rival has the better of two bands.")
    heads = ("rmra", "SRP-PHAT", "NormMUSIC", "held", "counted", "blamed", "warned")
    row("talkers", "microphones", "diameter (m)", *heads)
    for key, cells in sorted(table.items()):
        columns = np.transpose(cells)
        medians, means = np.median(columns, axis=1), columns.mean(axis=1)
        parts = (slice(0, 1), slice(1, 3), slice(3, 5))
        errors = (f"{medians[each].min():.1f}, {means[each].min():.1f}" for each in parts)
        row(*key, *errors, *map(percent, columns[5:]))


def heights(trials=20, seed=1):
    """Both angles of one talker, from solids and from a circle, in the rooms of `rooms`."""
    rng, voices = np.random.default_rng(seed), [speak(*item) for item in SPEECH.items()]
    corners = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])
    shapes = {
        "tetrahedron, 7 cm": 0.025 * corners,
        "random solid of 10, 20 cm": rng.uniform(-0.1, 0.1, (10, 3)),
        "circle of 8, 20 cm": circle(8, 0.2),
        "circle of 6, 9 cm": circle(6, 0.09),
    }
    starts, table = np.cumsum([0, *map(len, shapes.values())]), {}
    for _ in range(trials):
        size = rng.uniform([5.5, 5, 2.5], [9, 7, 3.4])
        middle, truth = np.append(size[:2] / 2, 1), rng.uniform([0, 0], [360, 30])
        talker = middle + rng.uniform(1, 2.2) * towards(*truth)
        (whole,) = talk(rng, voices, size, middle + np.vstack([*shapes.values()]), [talker])
        for (name, own), start in zip(shapes.items(), starts, strict=False):
            x, y, z = talker - middle - own.mean(axis=0)
            truth = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
            options = AIR | {"data": whole[start : start + len(own)], "horizontal": True}
            found = rmra.doa(rmra.Array.from_metres(own), sources=1, **options)
            errors = turn(found.angles + found.elevations, truth)
            margins = found.uncertainties + found.elevation_uncertainties
            table.setdefault(name, []).append([errors, margins, errors <= margins])
    row("array", "median errors (°)", "median uncertainties (°)", "held")
    for name, cells in table.items():
        medians = ("{:.1f}, {:.1f}".format(*each) for each in np.median(cells, axis=0)[:2])
        row(name, *medians, ", ".join(map(percent, np.transpose(cells)[:, 2])))


def near(trials=20, seed=1):
    """A talker before the optimal 12 at a pitch of 3 cm, which are placed within a millimetre."""
    rng, voices = np.random.default_rng(seed), [speak(*item) for item in SPEECH.items()]
    array = rmra.design(12).positions
    line = np.outer(np.subtract(array, np.mean(array)), [0.03, 0, 0])
    row("distance (m)", "median, worst (°)", "range (%)", "held", "blamed", "warned", "fault named")
    for distance in (0.08, 0.16, 0.3, 0.5):
        table = []
        for trial in range(trials):
            size = rng.uniform([4, 4, 2.5], [7, 6, 3.2])
            middle, angle = size * rng.uniform(0.3, 0.5, 3), rng.uniform(-60, 60)
            talker = middle + distance * towards(90 - angle, 0)
            microphones = middle + line + rng.uniform(-1e-3, 1e-3, line.shape)
            (sound,) = talk(rng, voices, size, microphones, [talker], (0.4, 0.8))
            options = AIR | {"pitch": 0.03, "sources": 1, "fail": "auto"}
            found = rmra.doa(array, data=sound, **options)
            error = abs(found.angles[0] - angle)
            off = abs((found.ranges[0] or np.inf) / distance - 1) if found.ranges else np.inf
            at, kind = rng.integers(len(array)), ("dead", "inverted")[trial % 2]
            sound[at] = 0.05 * rng.standard_normal(len(sound[at])) if kind == "dead" else -sound[at]
            faults = [(f.position, f.kind) for f in rmra.doa(array, data=sound, **options).faults]
            flags = error <= found.uncertainties[0], found.faults, found.warnings
            table.append((error, off, *map(bool, flags), faults == [(array[at], kind)]))
        errors, offs, *rates = np.transpose(table)
        cells = f"{np.median(errors):.2f}, {errors.max():.2f}", f"{100 * np.median(offs):.1f}"
        row(distance, *cells, *map(percent, rates))


def walls(trials=20, seed=1):
    """The array, or else the talker, is 5 to 50 cm from a wall."""
    rng, voices = np.random.default_rng(seed), [speak(*item) for item in SPEECH.items()]
    lines = {f"line of {len(a)}": a for a in (BEST_13, (0, 1, 2, 3, 5, 6), (0, 1, 2, 3))}
    shapes = {name: np.outer(np.subtract(a, np.mean(a)), [0.04, 0, 0]) for name, a in lines.items()}
    shapes |= {"circle of 6": circle(6, 0.09), "circle of 12": circle(12, 0.2)}
    starts, table = np.cumsum([0, *map(len, shapes.values())]), {}
    for case in ("behind the array", "beside the array", "beside the talker") * trials:
        size, gap = rng.uniform([5, 4.5, 2.5], [8, 7, 3.2]), rng.uniform(0.05, 0.5)
        middle = np.array([rng.uniform(1.2, 2.2), rng.uniform(1, 1.5), rng.uniform(0.9, 1.4)])
        middle[:2] = {"behind the array": (middle[0], gap + 0.1)}.get(case, middle[:2])
        is_at_end = case == "beside the array"
        moved = [each - [each[:, 0].min() if is_at_end else 0, 0, 0] for each in shapes.values()]
        middle[0] = gap if is_at_end else middle[0]

        def draw(middle=middle):
            away = rng.uniform(1, 3) * towards(rng.uniform(30, 150), 0)
            return middle + away + [0, 0, rng.uniform(0, 0.4)]

        talker = inside(size, draw)
        talker[0] = gap if case == "beside the talker" else talker[0]
        (whole,) = talk(rng, voices, size, middle + np.vstack(moved), [talker])
        for name, own, start in zip(shapes, moved, starts, strict=False):
            way, is_line = talker - middle - own.mean(axis=0), name in lines
            truth = np.arcsin(way[0] / np.linalg.norm(way)) if is_line else np.arctan2(*way[1::-1])
            array = rmra.Array(lines[name], pitch=0.04) if is_line else rmra.Array.from_metres(own)
            sound = whole[start : start + len(own)]
            found = rmra.doa(array, data=sound, sources=1, horizontal=not is_line, **AIR)
            error, margin = turn(found.angles[0], np.degrees(truth)), found.uncertainties[0]
            cells = error, margin, error <= margin, bool(found.faults)
            table.setdefault((case, name), []).append(cells)
    row("wall", "array", "median error (°)", "median uncertainty (°)", "held", "blamed")
    for key, cells in table.items():
        errors, margins, *rates = np.transpose(cells)
        row(*key, f"{np.median(errors):.2f}", f"{np.median(margins):.2f}", *map(percent, rates))


def scale():
    """Two sources: 1,000 snapshots at 4 kHz, and four seconds of speech in free field."""
    rng, voices = np.random.default_rng(1), [speak(*item) for item in list(SPEECH.items())[:2]]
    row("spiral", "data", "CPU seconds", "MB", "worst error (°)")
    for count, diameter in ((8, 0.15), (8, 0.15), (80, 1.0)):  # The first loads the modules.
        places, truth = spiral(count, diameter), np.array([[40, 30], [200, 50]])
        array, ways = rmra.Array.from_metres(places), towards(*truth.T)
        waves = np.exp(2j * np.pi * 4000 / 343 * places @ ways.T)
        snapshots = waves @ gaussian(rng, 2, 1000) + 0.3 * gaussian(rng, count, 1000)
        sound = mix(responses(None, 0, places.T, 5 * ways), voices, rng)
        narrow = {"data": snapshots, "frequency": 4000, "medium": 343}
        for name, options in (("snapshots", narrow), ("sound", AIR | {"data": sound})):
            start = time.process_time()
            found = rmra.doa(array, sources=2, horizontal=True, **options)
            seconds = time.process_time() - start
            tracemalloc.start()
            rmra.doa(array, sources=2, horizontal=True, **options)
            megabytes = tracemalloc.get_traced_memory()[1] / 1e6
            tracemalloc.stop()
            error = np.abs(np.c_[found.angles, found.elevations] - truth).max()
            row(count, name, f"{seconds:.2f}", f"{megabytes:.0f}", f"{error:.2f}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    tables = {each.__name__: each for each in (bound, faults, rooms, heights, near, walls, scale)}
    tables[sys.argv[1]](*map(int, sys.argv[2:]))
