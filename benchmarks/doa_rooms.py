"""Two talkers in rooms that pyroomacoustics simulates, beside its SRP-PHAT and MUSIC.

python benchmarks/doa_rooms.py [SCENES]      It needs espeak-ng, for the speech.
"""

import io
import subprocess
import sys
import warnings

import numpy as np
import pyroomacoustics as pra
import soundfile
from scipy.signal import resample_poly

import rmra

ARRAY, PITCH, RATE, FRAME = rmra.design(13).positions, 0.04, 16_000, 1024
ROOM, CENTRE = [8, 6, 3], np.array([4.1, 2.2, 1.4])
SPEECH = {
    "en-us": "The harbour was quiet that morning, and nobody noticed the small boat leaving.",
    "en+f3": "Please bring seven yellow folders and a fresh box of chalk to the meeting.",
}


def speak(voice, text):
    command = ["espeak-ng", "-v", voice, "--stdout", text]
    samples, rate = soundfile.read(io.BytesIO(subprocess.check_output(command)))
    return resample_poly(samples / samples.std(), RATE, rate)[: 4 * RATE]


def record(microphones, angles, voices, decay, distance, rng):
    """With white noise 30 dB below the speech."""
    room = pra.AnechoicRoom(3, RATE)
    if decay:
        absorption, order = pra.inverse_sabine(decay, ROOM)
        room = pra.ShoeBox(ROOM, RATE, materials=pra.Material(absorption), max_order=min(order, 30))
    room.add_microphone_array(microphones)
    for azimuth, voice in zip(np.radians(90 - angles), voices, strict=True):
        room.add_source(CENTRE + distance * np.array([np.cos(azimuth), np.sin(azimuth), 0]), voice)
    room.simulate()
    sound = room.mic_array.signals[:, : 5 * RATE]
    return sound / sound.std() + 10**-1.5 * rng.standard_normal(sound.shape)


def theirs(name, microphones, sound, band):
    frames = pra.transform.stft.analysis(sound.T, FRAME, FRAME // 2, win=pra.hann(FRAME))
    azimuths = np.radians(np.arange(0, 180.1, 0.5))
    finder = pra.doa.algorithms[name](microphones[:2], RATE, FRAME, num_src=2, azimuth=azimuths)
    finder.locate_sources(frames.transpose(2, 1, 0), freq_range=list(band))
    return np.sort(90 - np.degrees(finder.azimuth_recon))


def main(scenes):
    voices = [speak(*item) for item in SPEECH.items()]
    microphones = rmra.coordinates(ARRAY, pitch=PITCH)
    microphones += (CENTRE - microphones.mean(axis=1))[:, None]
    print("Median and largest error (°) of the worse talker, with one microphone dead.")
    print("| RT60 (s) | distance (m) | rmra | SRP-PHAT | MUSIC | NormMUSIC | named | warned |")
    for decay, distance in ((0, 200), (0, 3), (0.15, 3), (0.3, 3), (0.6, 3)):
        rng, errors, named, warned = np.random.default_rng(0), [], 0, 0
        for scene in range(scenes):
            angles = np.array([rng.uniform(-60, -5), rng.uniform(5, 60)])
            sound = record(microphones, angles, voices, decay, distance, rng)
            dead = scene % len(ARRAY)
            sound[dead] = 10**-1.5 * rng.standard_normal(sound.shape[1])
            options = {"sample_rate": RATE, "pitch": PITCH, "medium": "air"}
            ours = rmra.doa(ARRAY, data=sound, sources=2, fail="auto", **options)
            named += ours.suspect == (ARRAY[dead],)
            warned += bool(ours.warnings)
            working = np.delete(microphones, dead, axis=1), np.delete(sound, dead, axis=0)
            found = [theirs(n, *working, ours.frequencies) for n in ("SRP", "MUSIC", "NormMUSIC")]
            errors.append(
                [abs(f - angles).max() if len(f) == 2 else 90 for f in (ours.angles, *found)]
            )
        cells = (f"{np.median(each):.2f}, {max(each):.2f}" for each in np.transpose(errors))
        print(f"| {decay} | {distance} | {' | '.join(cells)} | {named} | {warned} |", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    main(int(sys.argv[1]) if sys.argv[1:] else len(ARRAY))
