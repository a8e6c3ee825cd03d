"""The tests for faults that come before any fit, in the order in which each clears the next."""

from dataclasses import replace

import numpy as np

from rmra._doa.data import Measurement
from rmra._doa.diagnosis import outliers, wavefront, wiring
from rmra._doa.diagnosis.direct import dead_rows, dropout_rows
from rmra._doa.diagnosis.fault import ASSUMED_SNAPSHOTS, FEWEST_SNAPSHOTS, Diagnosis, Part, covering
from rmra._doa.diagnosis.redundancy import Redundancy

_FAINT = 0.02  # Of the median channel's power. What is left is crosstalk.
_SAME_LEVEL = 1.5  # A ratio of powers that calibration explains.


def diagnose(measured: Measurement, spacing: float, sources: int | None) -> Diagnosis:
    """Dead channels and dropouts first. The rest are then judged by whether their lags agree."""
    if measured.worth is not None and measured.worth < FEWEST_SNAPSHOTS:
        return Diagnosis(fits=False)
    parts, powers = measured.channels.parts, measured.covariance.diagonal().real
    snapshots = np.array([float(measured.worth or ASSUMED_SNAPSHOTS)])
    silent = dead_rows(measured.covariance[None], snapshots)
    silent += np.flatnonzero(powers < _FAINT * np.median(powers)).tolist()
    dead = covering(parts, set(silent))
    dropping = set() if measured.block_powers is None else set(dropout_rows(measured.block_powers))
    dropouts = covering(parts, dropping.difference(silent))
    by_lags = _by_lags(measured, [*dead, *dropouts])
    if dead and not by_lags.fits:  # Coherent sources can cancel at a healthy sensor.
        confirmed = wavefront.should_hear(measured.observation(spacing), dead, sources)
    else:
        confirmed = [part for part in dead if sources == 1 or _is_contradicted(measured, part)]
    if len(confirmed) < len(dead):
        by_lags = _by_lags(measured, [*confirmed, *dropouts])
    direct = [part.fault("dead") for part in confirmed] + [
        part.fault("dropout") for part in dropouts
    ]
    return replace(by_lags, faults=(*direct, *by_lags.faults))


def _by_lags(measured: Measurement, left_out: list[Part]) -> Diagnosis:
    alive = measured.channels.alive
    keep = np.setdiff1d(np.arange(len(alive)), [row for part in left_out for row in part.rows])
    if len(keep) < 3:
        return Diagnosis()
    covariance, positions = measured.covariance[np.ix_(keep, keep)], [alive[row] for row in keep]
    snapshots = None if measured.worth is None else np.array([float(measured.worth)])
    found = outliers.diagnose(covariance[None], positions, snapshots)
    if not measured.channels.is_one_per_sensor:
        return Diagnosis(fits=found == Diagnosis())
    return wiring.diagnose(covariance, positions, measured.worth or ASSUMED_SNAPSHOTS) or found


def _is_contradicted(measured: Measurement, part: Part) -> bool:
    """Whether its level, or other pairs at its lags, show that it should be coherent.

    Uncorrelated sources can cancel at every lag that one sensor has.
    """
    powers, row = measured.covariance.diagonal().real, part.rows[0]
    if abs(np.log(powers[row] / np.median(np.delete(powers, row)))) > np.log(_SAME_LEVEL):
        return True
    pairs = Redundancy(measured.channels.alive)
    strength = np.abs(pairs.entries(measured.covariance)) ** 2
    is_own = (pairs.upper == row) | (pairs.lower == row)
    others = pairs.lag_sum(strength * ~is_own)[is_own]
    return bool(is_own.any() and others.mean() > 0.2 * strength[~is_own].mean())
