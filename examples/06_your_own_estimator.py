"""
Your own estimator against the bound
====================================

An estimator is a function of an array, a covariance and a count. A study gives its error beside the
Cramér-Rao bound, healthy and after the worst single failure.
"""

import numpy as np

import rmra


def capon(array, covariance, sources):
    angles = np.linspace(-90, 90, 9001)
    steering = array.steering(angles)
    power = 1 / (steering.conj() * np.linalg.solve(covariance, steering)).sum(axis=0).real
    peaks = np.flatnonzero((power > np.roll(power, 1)) & (power > np.roll(power, -1)))
    return angles[peaks[np.argsort(-power[peaks])[:sources]]]


study = rmra.study(
    {"optimal 8": rmra.design(8).array},
    [-20.31, 35.17],
    snr=[-10, -5, 0, 5, 10],
    snapshots=100,
    trials=20,
    method=capon,
    output="capon.png",
)
print(
    f"At 10 dB: {study.summary[-1].healthy_error:.3f}°, bound {study.summary[-1].healthy_crb:.3f}°"
)
