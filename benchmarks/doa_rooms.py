"""Two talkers in rooms that pyroomacoustics simulates, beside its SRP-PHAT and NormMUSIC.

python benchmarks/doa_rooms.py [SCENES]      It needs espeak-ng, for the speech.
"""

import sys
import warnings

import numpy as np
import pyroomacoustics as pra
from sound_scenes import AIR, PITCH, RATE, SPEECH, mix, responses, speak

import rmra

ARRAY, FRAME = rmra.design(13).positions, 1024
ROOM, CENTRE = [8, 6, 3], np.array([4.1, 2.2, 1.4])


def record(microphones, angles, voices, decay, distance, rng):
    """With white noise 30 dB below the speech."""
    ways = np.transpose([np.sin(np.radians(angles)), np.cos(np.radians(angles)), 0 * angles])
    return mix(responses(ROOM, decay, microphones, CENTRE + distance * ways), voices, rng)


def theirs(name, microphones, sound, band):
    frames = pra.transform.stft.analysis(sound.T, FRAME, FRAME // 2, win=pra.hann(FRAME))
    azimuths = np.radians(np.arange(0, 180.1, 0.5))
    finder = pra.doa.algorithms[name](microphones[:2], RATE, FRAME, num_src=2, azimuth=azimuths)
    finder.locate_sources(frames.transpose(2, 1, 0), freq_range=list(band))
    return np.sort(90 - np.degrees(finder.azimuth_recon))


def main(scenes):
    voices = [speak(*item) for item in list(SPEECH.items())[:2]]
    microphones = rmra.coordinates(ARRAY, pitch=PITCH)
    microphones += (CENTRE - microphones.mean(axis=1))[:, None]
    print("Median and largest error of the worse talker, with one microphone dead.")
    print("| RT60 (s) | m | rmra (°) | SRP-PHAT | NormMUSIC | range (%) | held | named | warned |")
    for decay, distance in ((0, 200), (0, 3), (0.15, 3), (0.3, 3), (0.6, 1), (0.6, 3)):
        rng, errors, held, named, warned = np.random.default_rng(0), [], 0, 0, 0
        for scene in range(scenes):
            angles = np.array([rng.uniform(-60, -5), rng.uniform(5, 60)])
            sound = record(microphones, angles, voices, decay, distance, rng)
            dead = scene % len(ARRAY)
            sound[dead] = 10**-1.5 * rng.standard_normal(sound.shape[1])
            ours = rmra.doa(ARRAY, data=sound, sources=2, fail="auto", **AIR)
            named += [(each.position, each.kind) for each in ours.faults] == [(ARRAY[dead], "dead")]
            warned += bool(ours.warnings)
            held += (abs(ours.angles - angles) <= ours.uncertainties).sum()
            working = np.delete(microphones, dead, axis=1), np.delete(sound, dead, axis=0)
            found = [theirs(name, *working, ours.frequencies) for name in ("SRP", "NormMUSIC")]
            ranges = np.array(ours.ranges or [None], dtype=float)  # NaN where it is "far".
            errors.append(
                [abs(f - angles).max() if len(f) == 2 else 90 for f in (ours.angles, *found)]
                + [100 * abs(ranges / distance - 1).max()]
            )
        cells = (f"{np.median(each):.2f}, {each.max():.2f}" for each in np.transpose(errors))
        row = (decay, distance, *cells, held, named, warned)
        print(f"| {' | '.join(map(str, row))} |", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    main(int(sys.argv[1]) if sys.argv[1:] else len(ARRAY))
