"""Tests for a dead channel and for a dropout, which need no redundancy and no model."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rmra._doa.directions import Complexes, Floats
from rmra._doa.manifold import FEWEST_SNAPSHOTS

# Empirical, checked by `doa_rates.py faults` and `doa_sound.py faults`.
DEAD = 0.3  # Of the usual live channel's coherence.
_DEVIATIONS = 5.0  # By which it must pass chance.
_DROPOUT = 0.5  # Of a channel's usual share. Chance must be far smaller too.
_DEEPER, _STEEPER = 2.5, 7.5  # A dropout's dip over the others', and over its own usual change.
_PAUSE = 1.5  # The logarithm of the least fall in level that is a pause.
_MOST_FOLLOWED = 200  # Channels: a limit on time.
# A logarithm. Chance gives it to one of 5,000 gaps in 20 channels once in 1,000 recordings.
_GAP_ODDS = 18.4
_WIDTHS, _FEWEST_WINDOWS = (2, 4, 8), 6  # Blocks in a window, and windows in the recording.


def dead_rows(covariances: Complexes, snapshots: Floats) -> list[int]:
    """The channels that share no signal with the others, in a stack with a covariance per bin.

    A dead channel lies far below the usual live one, and by more than chance. Most channels may be
    dead, so those count as live that come near the second best: a signal takes two to share.
    """
    size = covariances.shape[-1]
    if size < 3 or snapshots.sum() < FEWEST_SNAPSHOTS:
        return []
    pairs, share = squared_coherences(covariances, snapshots)
    coherence = pairs.sum(axis=1) / (size - 1)
    usual, least_live = np.median(coherence), DEAD**2 * np.sort(coherence)[-2]
    if usual < least_live and least_live > 0:
        usual = np.median(coherence[coherence >= least_live])
    # The variance of a squared coherence c from T snapshots is about 2c/T + 1/T².
    floor = share**2 @ snapshots**-2.0
    chance = np.sqrt((2 * max(usual, 0) * share**2 @ (1 / snapshots) + floor) / (size - 1))
    is_dead = (coherence < DEAD**2 * usual) & (usual - coherence > _DEVIATIONS * chance)
    # Far from a near talker, a channel holds mostly echo, which only its neighbours share.
    partner = pairs[:, ~is_dead].max(axis=1)
    is_dead &= partner < max(DEAD**2 * usual, 2 * _DEVIATIONS * np.sqrt(floor))
    return np.flatnonzero(is_dead & (usual > _DEVIATIONS * chance)).tolist()


def squared_coherences(covariances: Complexes, snapshots: Floats) -> tuple[Floats, Floats]:
    """For each two channels |R_ij|² / (R_ii·R_jj), less the 1/T that T snapshots give by chance.

    It is a mean over the bins, whose shares come with it. Those follow their coherence, as a bin
    that holds only noise can show no fault.
    """
    power = np.maximum(np.einsum("bii->bi", covariances).real, 1e-150)
    squared = (covariances.real**2 + covariances.imag**2) / power[:, :, None] / power[:, None, :]
    squared = (squared - 1 / snapshots[:, None, None]) * (1 - np.eye(power.shape[1]))
    share = np.maximum(squared.mean(axis=(1, 2)), 1e-12)
    share /= share.sum()
    return np.tensordot(share, squared, 1), share


def dropout_rows(block_powers: Floats, has_echo: bool = False) -> list[int]:
    """The channels that fall silent for a while, from a row for each with its power by block.

    A channel's share is its power over the median channel's, so pauses of the source cancel. Its
    dip is the logarithm of its lowest share over a few blocks, against its usual one. It drops out
    if the share falls by half, and the dip is far deeper both than the others' dips and than its
    own usual change from one window to the next, which is large if it hears little but noise.

    Beside a talker, a channel loses its lead whenever only echo is left. So with `has_echo` it must
    also fall to half of the median channel.
    """
    size, blocks = block_powers.shape
    if size < 3 or not blocks:
        return []
    loudness = np.quantile(block_powers, 0.9, axis=1) + 1e-300
    powers = block_powers / loudness[:, None] + 1e-12
    leads = np.maximum(np.log(loudness / np.median(loudness)), 0) if has_echo else 0
    # A channel in a null of coherent sources is mostly noise, whose share swings by chance.
    steeper = _STEEPER * np.where(loudness < DEAD * np.median(loudness), 1.5, 1)
    drops_out = np.zeros(size, dtype=bool)
    for width in (width for width in _WIDTHS if _FEWEST_WINDOWS * width <= blocks):
        levels = np.log(sliding_window_view(powers, width, axis=1).mean(axis=2))
        median = np.quantile(levels, 0.5, axis=0, method="higher")
        # In a pause the channels hold their noise, which need not have the shares of their signal.
        quiet, loud = np.quantile(median, [0.02, 0.9])
        is_active = median >= min((quiet + loud) / 2, loud - _PAUSE)
        shares = levels - median
        dips = np.quantile(shares[:, is_active], 0.8, axis=1) - shares[:, is_active].min(axis=1)
        others = np.array([np.median(np.delete(dips, row)) for row in range(size)])
        own = np.median(np.abs(shares[:, width:] - shares[:, :-width]), axis=1)
        drops_out |= (
            (dips - leads > -np.log(_DROPOUT)) & (dips > _DEEPER * others) & (dips > steeper * own)
        )
    return np.flatnonzero(drops_out).tolist()


def faint_dropouts(block_products: Complexes) -> list[int]:
    """The one channel, if any, that loses its share of a coherent signal for a while.

    Near a null its power is mostly noise, but it still holds a steady multiple of the loudest
    channel. With correlations c and that channel's energy e, a multiple explains |Σc|²/Σe of its
    energy. A gap is the run of blocks without which it explains most.
    """
    size, blocks = block_products.shape
    if not 3 <= size <= _MOST_FOLLOWED or blocks < 2 * _FEWEST_WINDOWS:
        return []
    # The loudest channel's own row is real. It may have been left out since.
    own = block_products[np.abs(np.angle(block_products)).sum(axis=1).argmin()]
    energy = own.real
    if energy.min() <= 0 or np.abs(own.imag).max() > 1e-9 * energy.max():
        return []
    steps = np.abs(np.diff(block_products / energy)) ** 2 / (1 / energy[1:] + 1 / energy[:-1])
    sums = np.cumsum(np.pad(np.vstack([block_products, energy]), ((0, 0), (1, 0))), axis=1)
    starts, stops = np.triu_indices(blocks + 1, 1)
    is_short = stops - starts < 0.7 * blocks
    rest = sums[:, -1:] - sums[:, stops[is_short]] + sums[:, starts[is_short]]
    explained = (np.abs(rest[:-1]) ** 2 / rest[-1].real).max(axis=1)
    gains = explained - np.abs(sums[:-1, -1]) ** 2 / energy.sum()
    odds = gains / (steps.mean(axis=1) + 1e-9 * energy.mean())
    # Sources that move, or take turns, change the multiples of several channels.
    return [int(odds.argmax())] if odds.max() > _GAP_ODDS > 2 * np.sort(odds)[-2] else []
