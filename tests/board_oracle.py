"""A radar's sidelobes by brute force: every virtual element, summed in every direction."""

import numpy as np


def pairs(side):
    return [place if np.ndim(place) else (place, 0) for place in side]


def sidelobe(tx, rx, resolution, fov, samples=1500):
    """In dB. `resolution` and `fov` have one angle each for azimuth alone, or two."""
    lobe, far = np.sin(np.radians(resolution)), np.minimum(2 * np.sin(np.radians(fov)), 1)
    if len(lobe) == 1:
        u = np.linspace(lobe[0], far[0], samples)
        v = 0 * u
    else:
        u, v = np.meshgrid(*(np.linspace(-end, end, samples // 5) for end in far))
        turn = np.linspace(0, 2 * np.pi, samples)
        outside = (u / lobe[0]) ** 2 + (v / lobe[1]) ** 2 >= 1
        u, v = np.r_[u[outside], lobe[0] * np.cos(turn)], np.r_[v[outside], lobe[1] * np.sin(turn)]
        u, v = (each[(abs(u) <= far[0]) & (abs(v) <= far[1])] for each in (u, v))
    virtual = [np.add(t, r) for t in pairs(tx) for r in pairs(rx)]
    total = sum(np.exp(1j * np.pi * (x * u + y * v)) for x, y in virtual)
    return 20 * np.log10(abs(total).max() / len(virtual))


def after_failures(tx, rx, resolution, fov, groups=None, **options):
    """The sidelobe after the failure of each antenna, or of each group."""
    labels = groups or range(len(tx) + len(rx))
    levels = []
    for dead in dict.fromkeys(labels):
        left_tx = [t for t, label in zip(tx, labels, strict=False) if label != dead]
        left_rx = [r for r, label in zip(rx, labels[len(tx) :], strict=True) if label != dead]
        levels.append(sidelobe(left_tx, left_rx, resolution, fov, **options))
    return levels
