"""`study`: Monte Carlo direction finding under each single failure."""

import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import islice, product
from numbers import Number
from typing import NamedTuple

import numpy as np

from rmra._base.errors import RmraError, whole_number
from rmra._base.notices import tell, warn
from rmra._base.progress import Progress
from rmra._base.public import public
from rmra._base.spelling import arg
from rmra._base.summary import duration
from rmra._core.coupling import Coupling
from rmra._core.positions import Positions
from rmra._doa import grid, model
from rmra._doa.bound import rms, rms_bound
from rmra._doa.channels import Channels
from rmra._doa.choice import MusicRun, best_fit, ml_capacity
from rmra._doa.doa import DEFAULT_SNAPSHOTS, DEFAULT_SNR
from rmra._doa.estimators.interface import Observation
from rmra._doa.estimators.manifold import Manifold
from rmra._doa.estimators.music import Estimator, Music
from rmra._doa.request import Method, Request
from rmra._doa.result import Remarks
from rmra._doa.study.result import Case, StudyResult, outcome
from rmra._input.arrays import ArrayInput
from rmra._input.grid import Layout

MAX_TRIALS = 100_000
MAX_ARRAYS = 8
_WIDEST_TOLERANCE = 5.0
_LONG_SECONDS = 600
_PROBE_SNAPSHOTS = 2000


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
    method: Method = "smoothing",
    estimator: Estimator = "auto",
    progress: Progress | None = None,
    spacing: float | None = None,
    pitch: float | str | None = None,
    frequency: float | str | None = None,
    medium: str | float | None = None,
) -> StudyResult:
    """Error, rate of resolution and bound for each array: healthy, and with each sensor failed.

    Args:
        arrays: Up to eight arrays in grid steps, as a list or as a mapping from their names.
        simulate: The angles of equally strong sources, in degrees from broadside.
        snr: One level or several, in dB, of each source at each sensor. Default: 10.
        snapshots: In each trial. Default: 1,000.
        trials: For each array, level and failure. Default: 50.
        coupling: The mutual coupling to simulate. Default: none.
        seed: Of the random numbers. Default: 0.
        method: "smoothing" or "direct" for coarray MUSIC, or "ml" for maximum likelihood.
            Default: "smoothing".
        estimator: How MUSIC finds its peaks: "root" or "spectrum". Default: "auto", which is
            "root" up to 64 lags.
        progress: Called with a label and the share done, 0 to 1. Default: none.
        spacing: The grid step in wavelengths. Default: that of `pitch` and `frequency`, or 0.5.
        pitch: The grid step as a length, such as 0.04 (metres) or "4cm". The positions may then
            be lengths. Default: what the arrays state.
        frequency: Of the waves, such as 77e9 (hertz) or "77GHz". Default: none.
        medium: "radio", "air", "water", or a wave speed in m/s. Default: radio.

    Example:
        >>> result = rmra.study({"ruler": [0, 1, 4, 6]}, [-30, 0, 30], trials=3)
        >>> [(case.failed, case.max_sources) for case in result.cases]
        [(None, 6), (0, 0), (1, 0), (4, 1), (6, 1)]
    """
    layouts = _named(arrays, pitch)
    named = {name: layout.positions for name, layout in layouts.items()}
    spacing = grid.spacing_or_half(model.common_grid(layouts.values()), spacing, frequency, medium)
    angles, levels = np.sort(model.source_angles(simulate)), sorted(set(model.numbers(snr)))
    if not levels or not all(map(model.noise_power, levels)):
        raise RmraError("a study needs at least one SNR, and each must be finite")
    snapshots = model.snapshot_count(snapshots)
    trials = whole_number(trials, arg("trials"), 1, MAX_TRIALS)
    seed = whole_number(seed, arg("seed"), 0)
    if any(grid.aliases(angle, spacing) for angle in angles):
        tell("these angles have aliases at this grid step; errors are taken to the nearest")
    request = Request(len(angles), method, estimator, Remarks())
    scene = _Scene(angles, spacing, snapshots, coupling, request)
    seconds = [scene.seconds(positions, levels[0], trials) for positions in named.values()]
    if (total := sum(seconds) * len(levels)) > _LONG_SECONDS:
        warn(
            f"this study will take about {duration(total)}; fewer {arg('trials')} or "
            f"{arg('snr')} levels shorten it"
        )

    cases: list[Case] = []
    outcomes, spent = [], 0.0
    for ((name, positions), cost), level in product(
        zip(named.items(), seconds, strict=True), levels
    ):
        errors: dict[int | None, list[_Error]] = {f: [] for f in (None, *sorted(positions))}
        rng = np.random.default_rng(seed)
        for _ in range(trials):
            # All failures see the same data, so that they differ by the failure alone.
            covariance = scene.draw(positions, level, snapshots, rng)
            for failed, found in errors.items():
                found += scene.errors(positions, failed, covariance)
                spent += cost / trials / len(errors)
                if progress:
                    progress(f"{name} at {level:g} dB", min(1, spent / total))
        own = [scene.case(name, positions, f, level, found, trials) for f, found in errors.items()]
        cases += own
        outcomes.append(outcome(own, len(angles)))
    return StudyResult(
        named,
        tuple(angles.tolist()),
        snapshots,
        trials,
        scene.tolerance,
        tuple(cases),
        spacing,
        tuple(outcomes),
    )


def _named(
    arrays: Iterable[ArrayInput] | Mapping[str, ArrayInput], pitch: float | str | None
) -> dict[str, Layout]:
    if not isinstance(arrays, Mapping):
        arrays = list(islice(arrays, MAX_ARRAYS + 1))
        if any(isinstance(item, Number) for item in arrays):
            raise RmraError(f"{arg('arrays')} takes a list of arrays; put a single one in brackets")
        arrays = {f"array {number}": array for number, array in enumerate(arrays, 1)}
    whole_number(len(arrays), "the number of arrays", 1, MAX_ARRAYS)
    named = {str(name): model.sensor_layout(array, pitch) for name, array in arrays.items()}
    fewest = min(len(layout.positions) for layout in named.values())
    whole_number(fewest, "the number of sensors in a study", 3)
    return named


class _Error(NamedTuple):
    rms: float
    largest: float


@dataclass(frozen=True)
class _Scene:
    """What all the trials share. `failed` is None for the healthy array."""

    angles: model.Floats
    spacing: float
    snapshots: int
    coupling: Coupling | None
    request: Request

    @property
    def tolerance(self) -> float:
        return float(np.min(np.diff(self.angles) / 2, initial=_WIDEST_TOLERANCE))

    def _music(self, alive: list[int]) -> Music:
        return self.request.music_for(Channels.of(tuple(alive), (), None))

    def _capacity(self, alive: list[int]) -> int:
        lags = self._music(alive).lags
        return ml_capacity(Manifold(alive), lags) if self.request.method == "ml" else lags

    def draw(
        self, positions: Positions, snr: float, snapshots: int, rng: np.random.Generator
    ) -> model.Complexes:
        mixing = model.response(positions, self.angles, self.spacing, self.coupling)
        return model.simulate_covariance(mixing, model.noise_power(snr), snapshots, rng)

    def errors(
        self, positions: Positions, failed: int | None, covariance: model.Complexes
    ) -> list[_Error]:
        """Those of one trial, or nothing if it does not give an angle for each source."""
        rows = [row for row, position in enumerate(positions) if position != failed]
        music = self._music([positions[row] for row in rows])
        if (sources := len(self.angles)) > self._capacity([positions[row] for row in rows]):
            return []
        covariance = covariance[np.ix_(rows, rows)]
        if self.request.method == "ml":
            manifold = Manifold([positions[row] for row in rows], self.spacing)
            unit = covariance / covariance.diagonal().real.mean()
            fit = best_fit(
                MusicRun(music, Observation(manifold, unit, self.snapshots)), sources, True
            )
            phases = fit.only(fit.ranking[:sources]).phases[:, 0]
        else:
            phases = music.phases(music.null_polynomial(covariance, sources), sources)
        found = grid.estimates(phases, self.spacing, self.angles)
        if len(found) < sources:
            return []
        return [_Error(rms(found - self.angles), float(np.abs(found - self.angles).max()))]

    def seconds(self, positions: Positions, snr: float, trials: int) -> float:
        """A forecast for one array at one level, from timing each part once."""
        few, rng = min(self.snapshots, _PROBE_SNAPSHOTS), np.random.default_rng(0)
        marks = [time.perf_counter()]
        covariance = self.draw(positions, snr, few, rng)
        marks.append(time.perf_counter())
        self.errors(positions, None, covariance)
        if time.perf_counter() - marks[-1] < 2:  # Again, as the first call also loads modules.
            marks.append(time.perf_counter())
            self.errors(positions, None, covariance)
        marks.append(time.perf_counter())
        draw, estimate = (marks[1] - marks[0]) * self.snapshots / few, marks[-1] - marks[-2]
        rms_bound(list(positions), self.angles, self.spacing, snr, self.snapshots)
        bound = time.perf_counter() - marks[-1]
        return trials * draw + (len(positions) + 1) * (trials * estimate + bound)

    def case(
        self,
        name: str,
        positions: Positions,
        failed: int | None,
        snr: float,
        errors: list[_Error],
        trials: int,
    ) -> Case:
        alive = [position for position in positions if position != failed]
        music, note = self._music(alive), None
        if len(self.angles) > self._capacity(alive):
            note = music.capacity_note()
        elif missed := trials - len(errors):
            note = f"{missed} trials had too few peaks, and are left out of the error"
        return Case(
            array=name,
            failed=failed,
            snr=float(snr),
            max_sources=self._capacity(alive),
            rms_error=rms([each.rms for each in errors]) if errors else None,
            resolved=sum(each.largest < self.tolerance for each in errors) / trials,
            crb=rms_bound(alive, self.angles, self.spacing, snr, self.snapshots),
            note=note,
        )
