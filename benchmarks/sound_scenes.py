"""Speech and simulated rooms for the benchmarks on sound. Speech needs espeak-ng."""

import io
import subprocess

import numpy as np
import pyroomacoustics as pra
import soundfile
from scipy.signal import fftconvolve, resample_poly

PITCH, RATE = 0.04, 16_000
AIR = {"sample_rate": RATE, "pitch": PITCH, "medium": "air"}
SPEECH = {
    "en-us": "The harbour was quiet that morning, and nobody noticed the small boat leaving.",
    "en+f3": "Please bring seven yellow folders and a fresh box of chalk to the meeting.",
    "de": "Am Dienstag fahren wir mit dem Zug nach Hamburg und besuchen den alten Hafen.",
    "fr+f2": "Demain matin, nous irons au marché pour acheter des pommes et du fromage frais.",
    "es+m3": "El tren de las nueve llegó tarde porque la nieve cubría todas las vías del norte.",
}


def speak(voice, text):
    command = ["espeak-ng", "-v", voice, "--stdout", text]
    samples, rate = soundfile.read(io.BytesIO(subprocess.check_output(command)))
    speech = resample_poly(samples / samples.std(), RATE, rate)[: 4 * RATE]
    return np.pad(speech, (0, 4 * RATE - len(speech)))


def responses(size, decay, microphones, talkers):
    """For each talker, a row for each microphone. An RT60 `decay` of 0 is free field."""
    room = pra.AnechoicRoom(3, RATE)
    if decay:
        absorption, order = pra.inverse_sabine(decay, size)
        room = pra.ShoeBox(size, RATE, materials=pra.Material(absorption), max_order=min(order, 30))
    room.add_microphone_array(microphones)
    for talker in talkers:
        room.add_source(talker)
    room.compute_rir()
    length = max(len(each) for row in room.rir for each in row)
    padded = [[np.pad(each, (0, length - len(each))) for each in row] for row in room.rir]
    return np.swapaxes(padded, 0, 1)


def mix(impulses, signals, rng, snr=30, has_errors=False):
    """At unit power, with white noise, and perhaps errors of ±1 dB and ±10° in each sensor."""
    pairs = zip(impulses, signals, strict=True)
    sound = sum(fftconvolve(impulse, signal[None], axes=1) for impulse, signal in pairs)
    sound = sound[:, : sound.shape[1] // 4000 * 4000]  # A length that is quick to transform.
    if has_errors:
        gains, phases = rng.uniform(-1, 1, (2, len(sound), 1))
        errors = 10 ** (gains / 20) * np.exp(1j * np.radians(10) * phases)
        sound = np.fft.irfft(errors * np.fft.rfft(sound))
    return sound / sound.std() + 10 ** (-snr / 20) * rng.standard_normal(sound.shape)
