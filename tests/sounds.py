"""Recordings for the tests of `doa` on sound, made without the package's own model."""

import numpy as np
import pytest

import rmra

RATE = 16_000
AIR = {"sample_rate": RATE, "pitch": "4cm", "medium": "air"}


def talker(seed, seconds=2):
    """A gliding harmonic voice in syllables."""
    rng, t = np.random.default_rng(seed), np.arange(seconds * RATE) / RATE
    pitch = rng.uniform(100, 220) * (1 + 0.2 * np.sin(rng.uniform(4, 9) * t))
    voice = sum(np.sin(2 * np.pi * k * np.cumsum(pitch) / RATE) / k for k in range(1, 28))
    return voice * np.maximum(np.sin(rng.uniform(15, 25) * t), 0)


def far_field(array, angles, signals, transit=0.04 / 343):
    length = len(signals[0])
    delays = transit * np.multiply.outer(np.sin(np.radians(angles)), array)
    turns = np.exp(2j * np.pi * delays[..., None] * np.fft.rfftfreq(length, 1 / RATE))
    sound = np.fft.irfft((turns * np.fft.rfft(signals)[:, None]).sum(axis=0), length)
    return sound + 0.01 * np.random.default_rng(0).normal(size=sound.shape)


def near_field(array, places, signals, noise=0.01):
    """`places` are in metres from the array's middle, which lies along x, or in the xy plane."""
    sensors = 0.04 * np.subtract(array, np.mean(array, axis=0)).reshape(len(array), -1)
    sensors = np.pad(sensors, ((0, 0), (0, 3 - sensors.shape[1])))
    away = np.linalg.norm(places, axis=1)[:, None]
    paths = np.linalg.norm(np.array(places)[:, None] - sensors, axis=2)
    hertz = np.fft.rfftfreq(len(signals[0]), 1 / RATE)
    turns = np.exp(2j * np.pi * np.multiply.outer(away - paths, hertz) / 343)
    spectra = turns * (away / paths)[..., None] * np.fft.rfft(signals)[:, None]
    sound = np.fft.irfft(spectra.sum(axis=0))
    return sound + noise * np.random.default_rng(0).normal(size=sound.shape)


def place(azimuth, metres, elevation=0):
    a, e = np.radians([azimuth, elevation])
    return metres * np.array([np.sin(a) * np.cos(e), np.sin(e), np.cos(a) * np.cos(e)])


def with_errors(sound, seed=0):
    """Up to ±1 dB and ±10° in each channel."""
    gains, phases = np.random.default_rng(seed).uniform(-1, 1, (2, len(sound), 1))
    errors = 10 ** (gains / 20) * np.exp(1j * np.radians(10) * phases)
    return np.fft.irfft(errors * np.fft.rfft(sound))


def pulse(array, angle, length, at=0.5, pitch=0.004):
    """Eight cycles of 40 kHz, sampled at 400 kHz."""
    leads = np.multiply(array, pitch / 343 * np.sin(np.radians(angle)))[:, None]
    cycles = 40e3 * ((np.arange(length) - at * length) / 400e3 + leads - leads.mean())
    sound = np.cos(np.pi * np.clip(cycles / 8, -0.5, 0.5)) ** 2 * np.sin(2 * np.pi * cycles)
    return sound + 0.03 * np.random.default_rng(round(at * length)).normal(size=sound.shape)


def room(array, angles, echo, signals=None, absorption=0.0):
    pra = pytest.importorskip("pyroomacoustics")
    scene = pra.AnechoicRoom(2, RATE)
    if echo:
        scene = pra.ShoeBox([8, 6], RATE, max_order=6, materials=pra.Material(absorption))
    microphones = rmra.coordinates(array, pitch=0.04)[:2] + np.c_[[3, 1]]
    scene.add_microphone_array(microphones)
    for seed, azimuth in enumerate(np.radians(90 - np.array(angles))):
        away = (3 if echo else 200) * np.array([np.cos(azimuth), np.sin(azimuth)])
        scene.add_source(
            microphones.mean(axis=1) + away,
            signal=talker(seed) if signals is None else signals[seed],
        )
    scene.simulate()
    return scene.mic_array.signals / abs(scene.mic_array.signals).max()
