"""
A circle of microphones
=======================

Eight microphones lie on a table, 10 cm from its centre. A fan hums at 130°, and the third
microphone is dead. Find both.
"""

import numpy as np

import rmra

turns = np.radians(np.arange(0, 360, 45))
circle = rmra.Array.from_metres(0.1 * np.column_stack([np.cos(turns), np.sin(turns)]))

# %%
# This stands in for ``rmra.read_recording("room.wav")``: a second of noise that reaches each
# microphone in its turn.

rng, rate = np.random.default_rng(0), 16000
leads = circle.metres[:, :2] @ [np.cos(np.radians(130)), np.sin(np.radians(130))] / 343
shifts = np.exp(2j * np.pi * np.outer(leads, np.fft.rfftfreq(rate, 1 / rate)))
sound = np.fft.irfft(np.fft.rfft(rng.normal(size=rate)) * shifts)
sound[2] = 0
sound += rng.normal(0, 0.1, sound.shape)

found = rmra.doa(
    circle, data=sound, sample_rate=rate, medium="air", sources=1, fail="auto", horizontal=True
)
print(found)
rmra.plot(found, "fan.png")
