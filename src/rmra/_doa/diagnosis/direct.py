"""Tests for a dead channel and for a dropout, which need no redundancy and no model."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rmra._doa.diagnosis.fault import FEWEST_SNAPSHOTS
from rmra._doa.model import Complexes, Floats

_DEAD = 0.3  # Of the median channel's coherence.
_DEVIATIONS = 5.0
_DROPOUT = 0.5  # Of a channel's usual share. Chance must be far smaller too.
_DROPOUT_DEVIATIONS = 8.0
_FEWEST_BLOCKS = 8


def dead_rows(covariances: Complexes, snapshots: Floats) -> list[int]:
    """The channels that share no signal with the others, in a stack with a covariance per bin.

    A channel's squared coherence is the mean of |R_ij|² / (R_ii·R_jj) over the other channels,
    less the 1/T that T snapshots give by chance. Its variance is about (2c/T + 1/T²) / (N - 1)
    at the value c. A dead channel lies far below the median channel, and by more than chance.
    """
    size = covariances.shape[-1]
    if size < 3 or snapshots.sum() < FEWEST_SNAPSHOTS:
        return []
    power = np.maximum(np.einsum("bii->bi", covariances).real, 1e-150)
    squared = np.abs(covariances / np.sqrt(power[:, :, None] * power[:, None, :])) ** 2
    by_bin = (squared.sum(axis=2) - 1) / (size - 1) - 1 / snapshots[:, None]
    # A bin counts by its coherence, as one that holds only noise can show no fault.
    usual = np.maximum(np.median(by_bin, axis=1), 1e-12)
    share = usual / usual.sum()
    coherence, median = share @ by_bin, np.median(share @ by_bin)
    chance = np.sqrt(share**2 @ (2 * usual / snapshots + snapshots**-2.0) / (size - 1))
    is_dead = (coherence < _DEAD**2 * median) & (median - coherence > _DEVIATIONS * chance)
    return np.flatnonzero(is_dead & (median > _DEVIATIONS * chance)).tolist()


def dropout_rows(block_powers: Floats) -> list[int]:
    """The channels that fall silent for a while, from a row for each with its power by block.

    A channel's share is its power over the median channel's, so pauses of the source cancel. It
    drops out if for two blocks in a row its share is under half of its usual one, and its
    logarithm is lower by eight times the spread that all channels show.
    """
    size, blocks = block_powers.shape
    if size < 3 or blocks < _FEWEST_BLOCKS:
        return []
    floor = 1e-12 * block_powers.mean(axis=1, keepdims=True) + 1e-300
    shares = np.log(block_powers + floor)
    shares -= np.quantile(shares, 0.9, axis=1, keepdims=True)
    shares -= np.quantile(shares, 0.5, axis=0, method="higher")
    shares -= np.quantile(shares, 0.8, axis=1, keepdims=True)
    # Among few channels one is often the median itself, so the spread is taken between pairs.
    differences = shares - np.roll(shares, 1, axis=0)
    differences -= np.median(differences, axis=1, keepdims=True)
    spread = np.quantile(np.abs(differences).mean(axis=1), 0.25) * np.sqrt(np.pi) / 2
    lowest = sliding_window_view(shares, 2, axis=1).max(axis=2).min(axis=1)
    return np.flatnonzero(lowest < min(np.log(_DROPOUT), -_DROPOUT_DEVIATIONS * spread)).tolist()
