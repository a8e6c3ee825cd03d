"""`study`: Monte Carlo direction finding under each single failure."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice, product
from numbers import Number

import numpy as np

from rmra._base.errors import RmraError, whole_number
from rmra._base.progress import Progress
from rmra._base.public import public
from rmra._base.result import Result
from rmra._base.spelling import arg
from rmra._base.summary import Block, Table, Text, listing
from rmra._core.coupling import Coupling
from rmra._core.positions import ArrayInput, Positions
from rmra._doa import model
from rmra._doa.doa import DEFAULT_SNAPSHOTS, DEFAULT_SNR, capacity_note, rms, rms_bound
from rmra._doa.music import Augmentation, Estimator, Music

MAX_TRIALS = 100_000
MAX_ARRAYS = 8
_WIDEST_TOLERANCE = 5.0


@dataclass(frozen=True)
class Case:
    """One array, failure and SNR. `failed` is None for the healthy array; errors are in degrees."""

    array: str
    failed: int | None
    snr: float
    max_sources: int
    rms_error: float | None
    resolved: float
    crb: float | None
    note: str | None


@dataclass(frozen=True)
class StudyResult(Result):
    """A trial resolves the sources when every estimate is within `tolerance` degrees of its own."""

    arrays: Mapping[str, Positions]
    angles: tuple[float, ...]
    snapshots: int
    trials: int
    tolerance: float
    cases: tuple[Case, ...]

    def _summary(self) -> Iterator[Block]:
        yield Text(
            f"{len(self.angles)} sources, {self.snapshots:,} snapshots, {self.trials:,} trials per "
            f"row. Resolved: every estimate is within {self.tolerance:.3g}° of its source."
        )
        header = ("SNR (dB)", "failed", "max sources", "RMS error", "bound", "resolved", "")
        for name, positions in self.arrays.items():
            yield Text(f"{name}: {listing(positions)}")
            yield Table(header, [_row(case) for case in self.cases if case.array == name])


def _row(case: Case) -> tuple[object, ...]:
    error, bound = (
        "-" if value is None else f"{value:.3g}°" for value in (case.rms_error, case.crb)
    )
    failed = "none" if case.failed is None else case.failed
    resolved = f"{case.resolved:.0%}"
    return f"{case.snr:g}", failed, case.max_sources, error, bound, resolved, case.note or ""


@public
def study(
    arrays: Iterable[ArrayInput] | Mapping[str, ArrayInput],
    simulate: Iterable[float] | float,
    *,
    snr: Iterable[float] | float = DEFAULT_SNR,
    snapshots: int = DEFAULT_SNAPSHOTS,
    trials: int = 50,
    coupling: Coupling | None = None,
    seed: int = 0,
    method: Augmentation = "smoothing",
    estimator: Estimator = "auto",
    progress: Progress | None = None,
) -> StudyResult:
    """Error, rate of resolution and bound for each array: healthy, and with each sensor failed.

    `arrays` is a list of arrays, or a mapping from names to arrays. `simulate` holds the angles.
    """
    named = _named(arrays)
    angles, levels = model.source_angles(simulate), sorted(set(model.numbers(snr)))
    if not levels or not all(map(model.noise_power, levels)):
        raise RmraError("a study needs at least one SNR, and each must be finite")
    snapshots = model.snapshot_count(snapshots)
    trials = whole_number(trials, arg("trials"), 1, MAX_TRIALS)
    seed = whole_number(seed, arg("seed"), 0)
    tolerance = float(np.min(np.diff(angles) / 2, initial=_WIDEST_TOLERANCE))

    cases: list[Case] = []
    for index, ((name, positions), level) in enumerate(product(named.items(), levels)):
        failures = [_Failure(positions, f, method, estimator) for f in (None, *sorted(positions))]
        mixing, noise = model.response(positions, angles, coupling), model.noise_power(level)
        rng = np.random.default_rng(seed)
        for trial in range(trials):
            # All failures see the same data, so that they differ by the failure alone.
            covariance = model.simulate_covariance(mixing, noise, snapshots, rng)
            for failure in failures:
                failure.add_trial(covariance, angles, tolerance)
            if progress:
                done = (index + (trial + 1) / trials) / (len(named) * len(levels))
                progress(f"{name} at {level:g} dB", done)
        cases += [failure.case(name, angles, level, snapshots, trials) for failure in failures]
    return StudyResult(named, tuple(angles.tolist()), snapshots, trials, tolerance, tuple(cases))


def _named(arrays: Iterable[ArrayInput] | Mapping[str, ArrayInput]) -> dict[str, Positions]:
    if not isinstance(arrays, Mapping):
        arrays = list(islice(arrays, MAX_ARRAYS + 1))
        if any(isinstance(item, Number) for item in arrays):
            raise RmraError(f"{arg('arrays')} takes a list of arrays; put a single one in brackets")
        arrays = {f"array {number}": array for number, array in enumerate(arrays, 1)}
    whole_number(len(arrays), "the number of arrays", 1, MAX_ARRAYS)
    named = {str(name): model.sensor_positions(array) for name, array in arrays.items()}
    whole_number(min(map(len, named.values())), "the number of sensors in a study", 3)
    return named


class _Failure:
    """The tally of one array with one sensor failed, or none."""

    def __init__(
        self, positions: Positions, failed: int | None, method: Augmentation, estimator: Estimator
    ) -> None:
        self._failed = failed
        self._alive = [position for position in positions if position != failed]
        self._rows = [positions.index(position) for position in self._alive]
        self._music = Music(self._alive, method, estimator)
        self._errors: list[float] = []
        self._resolved = 0

    def add_trial(self, covariance: model.Complexes, truth: model.Floats, tolerance: float) -> None:
        if len(truth) > self._music.lags:
            return
        working = covariance[np.ix_(self._rows, self._rows)]
        found = self._music.angles(self._music.null_polynomial(working, len(truth)), len(truth))
        if len(found) == len(truth):
            self._errors.append(rms(found - truth))
            self._resolved += bool(np.abs(found - truth).max() < tolerance)

    def case(self, name: str, truth: model.Floats, snr: float, snapshots: int, trials: int) -> Case:
        music, note = self._music, None
        if len(truth) > music.lags:
            note = capacity_note(music, ())
        elif missed := trials - len(self._errors):
            note = f"{missed} trials had too few peaks, and are left out of the error"
        return Case(
            array=name,
            failed=self._failed,
            snr=float(snr),
            max_sources=music.lags,
            rms_error=rms(self._errors) if self._errors else None,
            resolved=self._resolved / trials,
            crb=rms_bound(self._alive, truth, snr, snapshots),
            note=note,
        )
