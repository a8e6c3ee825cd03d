"""`doa`: estimate directions of arrival from data or from a simulation."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from rmra._base.errors import RmraError, whole_number
from rmra._base.public import public
from rmra._base.result import Result
from rmra._base.spelling import arg
from rmra._base.summary import Block, Table, Text, listing
from rmra._core.coupling import Coupling
from rmra._core.positions import ArrayInput, Positions, failed_sensors
from rmra._doa import model
from rmra._doa.bound import crb, has_bound
from rmra._doa.data import working_covariance
from rmra._doa.music import Augmentation, Estimator, Music, spectrum

DEFAULT_SNR, DEFAULT_SNAPSHOTS = 10.0, 1000


@dataclass(frozen=True)
class DoaResult(Result):
    """Angles in degrees from broadside, ascending. The last three fields need a simulation."""

    angles: tuple[float, ...]
    sources: int
    max_sources: int
    positions: Positions
    failed: Positions
    method: str
    estimator: str
    snapshots: int | None
    notes: tuple[str, ...]
    true_angles: tuple[float, ...] | None
    rms_error: float | None
    crb: float | None
    _polynomial: model.Complexes = field(repr=False, compare=False)

    def spectrum(self) -> tuple[model.Floats, model.Floats]:
        """Angles in degrees, and the MUSIC spectrum at each in dB below its peak."""
        return spectrum(self._polynomial)

    def _summary(self) -> Iterator[Block]:
        yield Text("\n".join(self.notes))
        columns = {"estimate (°)": self.angles}
        if self.true_angles and self.rms_error is not None:
            errors = tuple(np.subtract(self.angles, self.true_angles))
            columns |= {"true (°)": self.true_angles, "error (°)": errors}
        rows = zip(*columns.values(), strict=True)
        yield Table(list(columns), [[f"{value:8.3f}" for value in row] for row in rows])
        facts = [("method", f"coarray MUSIC: {self.method}, {self.estimator}")]
        for label, value in (("RMS error", self.rms_error), ("Cramér-Rao bound", self.crb)):
            facts += [] if value is None else [(label, f"{value:.3g}°")]
        yield Table((), facts)


@public
def doa(
    array: ArrayInput,
    *,
    data: ArrayLike | None = None,
    covariance: ArrayLike | None = None,
    simulate: Iterable[float] | float | None = None,
    sources: int | None = None,
    fail: Iterable[int] | int = (),
    snr: float | None = None,
    snapshots: int | None = None,
    coupling: Coupling | None = None,
    seed: int = 0,
    method: Augmentation = "smoothing",
    estimator: Estimator = "auto",
) -> DoaResult:
    """Estimate the angles of uncorrelated sources with coarray MUSIC.

    Give one of `data` (a row of snapshots per sensor, in the order of `array`), its `covariance`,
    or angles to `simulate` with `snr` in dB (10), `snapshots` (1,000), `coupling` and `seed`.
    The rows of the sensors in `fail` are ignored.
    """
    positions = model.sensor_positions(array)
    failed = failed_sensors(positions, fail)
    alive = [position for position in positions if position not in failed]
    if sum(source is not None for source in (data, covariance, simulate)) != 1:
        raise RmraError(
            f"give exactly one of {arg('data')}, {arg('covariance')} and {arg('simulate')}"
        )
    truth = None if simulate is None else model.source_angles(simulate)
    if truth is None and (snr, snapshots, coupling) != (None, None, None):
        raise RmraError(
            f"{arg('snr')}, {arg('snapshots')} and the coupling options "
            f"go only with {arg('simulate')}"
        )
    if sources is None and truth is None:
        raise RmraError(f"say how many sources to look for, with {arg('sources')}")
    sources = len(truth) if sources is None and truth is not None else sources
    sources = whole_number(sources, arg("sources"), 1)
    music = Music(alive, method, estimator)
    capacity = capacity_note(music, failed)
    if sources > music.lags:
        raise RmraError(f"{sources} sources are too many: {capacity}")

    bound = None
    if truth is None:
        given = covariance if data is None else data
        assert given is not None
        matrix, snapshots = working_covariance(given, positions, failed, data is None)
    else:
        snr = DEFAULT_SNR if snr is None else snr
        snapshots = model.snapshot_count(DEFAULT_SNAPSHOTS if snapshots is None else snapshots)
        rng = np.random.default_rng(whole_number(seed, arg("seed"), 0))
        mixing = model.response(positions, truth, coupling)[~np.isin(positions, failed)]
        matrix = model.simulate_covariance(mixing, model.noise_power(snr), snapshots, rng)
        bound = rms_bound(alive, truth, snr, snapshots)

    polynomial = music.null_polynomial(matrix, sources)
    angles = music.angles(polynomial, sources)
    notes = [f"{capacity[0].upper()}{capacity[1:]}."]
    if len(angles) < sources:
        notes.append(f"The spectrum has only {len(angles)} peaks for {sources} sources.")
    if snapshots is not None and 1 < sources > snapshots / 10:
        notes.append(
            f"With so few snapshots ({snapshots}) the sources look correlated, which coarray "
            "MUSIC assumes they are not; do not trust these angles."
        )
    return DoaResult(
        angles=tuple(angles.tolist()),
        sources=sources,
        max_sources=music.lags,
        positions=positions,
        failed=failed,
        method=music.method,
        estimator=music.estimator,
        snapshots=snapshots,
        notes=tuple(notes),
        true_angles=None if truth is None else tuple(truth.tolist()),
        rms_error=rms(angles - truth) if truth is not None and len(truth) == len(angles) else None,
        crb=bound,
        _polynomial=polynomial,
    )


def capacity_note(music: Music, failed: Positions) -> str:
    cause = f"after the failure of sensor {listing(failed, separator=', ')}, " if failed else ""
    return f"{cause}{music.limit_reason}, so it can resolve at most {music.lags:,} sources"


def rms(values: ArrayLike) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def rms_bound(
    positions: list[int], angles: model.Floats, snr: float, snapshots: int
) -> float | None:
    """The bound on the RMS error over all sources, if it is finite."""
    bound = rms(crb(positions, angles, snr=snr, snapshots=snapshots)) if has_bound(snr) else np.inf
    return bound if np.isfinite(bound) else None
