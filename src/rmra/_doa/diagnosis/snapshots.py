"""The tests for faults in snapshots, in the order in which each clears the next."""

from collections.abc import Callable
from functools import partial

import numpy as np

from rmra._doa.diagnosis import by_lags, by_wavefronts
from rmra._doa.diagnosis.outliers import off_level, outlier
from rmra._doa.diagnosis.repair import Diagnosis, Verdict
from rmra._doa.diagnosis.silence import dead_rows, dropout_rows, faint_dropouts
from rmra._doa.manifold import ASSUMED_SNAPSHOTS, Observation
from rmra._doa.recording.channels import Defect, Part
from rmra._doa.recording.recording import Recording
from rmra._doa.redundancy import Redundancy
from rmra._doa.request import Request
from rmra._doa.sources import Sources

# Empirical, checked by `doa_rates.py faults`.
_FAINT = 0.02  # Of the median channel's power. What is left is crosstalk.
_SAME_LEVEL = 1.5  # A ratio of powers that calibration explains.
_MOST_CANCELLED = 3  # Sensors, at all of whose lags uncorrelated sources may cancel.
_COHERENT_LAGS = 0.2  # Of the usual squared correlation: at such lags, sources do not cancel.


def diagnose_snapshots(
    request: Request, recording: Recording, fit: Callable[[Recording], Sources]
) -> Diagnosis[Recording]:
    """Where the lags cannot judge, the wavefronts that `fit` gives may."""
    diagnosis, sources = Diagnosis(recording, request.remarks), request.sources
    if not recording.observation.is_brief:
        diagnosis.run(partial(_silent, sources=sources))
        diagnosis.pairs_agree = diagnosis.run(_by_lags).fits
        if not (diagnosis.pairs_agree or diagnosis.is_unresolved):
            diagnosis.run(_faint_dropout)
    for _ in range(2):  # A second fault shows after a first.
        if diagnosis.pairs_agree or diagnosis.is_unresolved:
            break
        if not diagnosis.run(lambda r: by_wavefronts.misfitting(r, sources, fit(r))).defects:
            break
    return diagnosis


def _silent(recording: Recording, sources: int | None) -> Verdict:
    """The dead channels, and those that drop out."""
    channels, observation = recording.channels, recording.observation
    powers = observation.covariance.diagonal().real
    snapshots = np.array([observation.snapshots or ASSUMED_SNAPSHOTS], dtype=float)
    silent = dead_rows(recording.covariances, snapshots)
    live = np.delete(np.arange(len(powers)), silent)  # The median channel may be a dead one.
    silent += live[powers[live] < _FAINT * np.median(powers[live])].tolist()
    dropping = set(live[dropout_rows(recording.block_powers[live])].tolist()).difference(silent)
    dropouts = [Defect("dropout", tuple(dropping))] if dropping else []
    if not silent:
        return Verdict(tuple(dropouts))
    dead = channels.covering(silent)
    rest = recording.using(channels.mended([Defect("dead", tuple(silent)), *dropouts]))
    # Coherent sources can cancel at a healthy sensor, but not at most of them.
    if 2 * len(silent) <= len(powers) and not _by_lags(rest).fits:
        dead = by_wavefronts.should_hear(observation, dead, sources)
    elif sources != 1 and len(dead) <= _MOST_CANCELLED:
        dead = [part for part in dead if _is_contradicted(observation, part)]
    return Verdict((*(Defect("dead", part.members) for part in dead), *dropouts))


def _faint_dropout(recording: Recording) -> Verdict:
    products = recording.block_products
    rows = [] if products is None or recording.channels.radar else faint_dropouts(products)
    return Verdict(tuple(Defect("dropout", (row,)) for row in rows))


def _by_lags(recording: Recording) -> Verdict:
    if not recording.channels.manifold.is_lattice:
        return Verdict(off_level(recording.covariances), fits=False)
    if len(recording.channels.working) < 3:
        return Verdict()
    if recording.channels.radar:  # Its errors are those of antennas, and single out no channel.
        return Verdict(fits=outlier(recording) == Verdict())
    return by_lags.miswired(recording.observation, recording.channels.parts) or outlier(recording)


def _is_contradicted(observation: Observation, part: Part) -> bool:
    """Whether its level, or other pairs at its lags, show that it should be coherent.

    Uncorrelated sources can cancel at every lag that one sensor has.
    """
    powers, row = observation.covariance.diagonal().real, part.members[0]
    if abs(np.log(powers[row] / np.median(np.delete(powers, row)))) > np.log(_SAME_LEVEL):
        return True
    pairs = Redundancy(observation.manifold.numbers)
    strength = np.abs(pairs.entries(observation.covariance)) ** 2
    is_own = (pairs.upper == row) | (pairs.lower == row)
    others = pairs.lag_sum(strength * ~is_own)[is_own]
    return bool(is_own.any() and others.mean() > _COHERENT_LAGS * strength[~is_own].mean())
