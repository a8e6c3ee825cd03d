"""Run the trials of a study, on all cores.

Every array of one size, in every setting and after every failure, sees the same random numbers, so
that two cases differ by their cause alone. The trials are cut into jobs by their sizes only, so the
results are the same on any number of cores.
"""

import time
from collections import defaultdict, deque
from collections.abc import Generator, Iterator, Mapping, Sequence
from concurrent.futures import Future
from functools import lru_cache
from itertools import compress, product
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from rmra._base.threads import thread_pool
from rmra._core.coupling import Coupling
from rmra._core.positions import Positions
from rmra._doa import grid, model
from rmra._doa.bound import rms_bound
from rmra._doa.choice import MusicRun, best_fit, ml_capacity
from rmra._doa.estimators.interface import Observation
from rmra._doa.estimators.manifold import Manifold
from rmra._doa.estimators.music import Music
from rmra._doa.model import Complexes, Floats
from rmra._doa.request import Request

_JOB_ENTRIES = 1 << 17  # Of the coarray's matrices in one job: some 50 ms.
_LEAST_JOBS, _FEW_TRIALS = 8, 16  # Trials are spread over so many jobs, but not fewer to a job.
_DRAWN_VALUES = 1 << 20  # In memory at once.
_CACHED_VALUES = 1 << 16  # Short trials are drawn together, up to this.


class Setting(NamedTuple):
    """One point of a sweep."""

    snr: float
    snapshots: int
    coupling: Coupling | None
    failure_rate: float


class Job(NamedTuple):
    """Some trials of one array in one setting."""

    name: str
    positions: Positions
    setting: Setting
    signals: Complexes  # Per trial: the covariance of the sources, then the noises, at power 1.
    luck: Floats  # Per trial and sensor: it fails at any rate above this.


class Scene:
    """The sources, and how they are estimated."""

    def __init__(self, angles: Floats, spacing: float, request: Request) -> None:
        self.angles, self.spacing, self.request = angles, spacing, request
        self.music = lru_cache(4096)(self._music)
        self.capacity = lru_cache(4096)(self._capacity)
        self.bound = lru_cache(4096)(self._bound)

    def errors(self, job: Job) -> Floats:
        """At [failure, trial]: the RMS error, the largest error and the bound, in degrees.

        The healthy array comes first, and then the failure of each sensor from the left. The errors
        are NaN where a trial gives no angle for some source.
        """
        positions, setting, sources = job.positions, job.setting, len(self.angles)
        noise = np.sqrt(model.noise_power(setting.snr)) * np.eye(len(positions))
        steering = model.response(positions, self.angles, self.spacing, setting.coupling)
        mixing = np.hstack([steering, noise])
        covariances = mixing @ job.signals @ mixing.conj().T

        # For each set of sensors that work: the failures and the trials in which it comes up.
        cases = defaultdict(list)
        patterns, drawn = np.unique(job.luck >= setting.failure_rate, axis=0, return_inverse=True)
        for number, works in enumerate(patterns.tolist()):
            trials = np.flatnonzero(drawn == number)
            for failure, failed in enumerate([None, *sorted(positions)]):
                alive = tuple(p for p in compress(positions, works) if p != failed)
                cases[alive].append((np.full(len(trials), failure), trials))

        found = np.full((len(positions) + 1, len(job.luck), 3), np.nan)
        by_lags = defaultdict(list)
        places_by_lags = defaultdict(list)
        for alive, places in cases.items():
            failures, trials = np.hstack(places)
            found[failures, trials, 2] = self.bound(alive, setting.snr, setting.snapshots)
            if self.capacity(alive) >= sources:
                rows = np.flatnonzero(np.isin(positions, alive))
                lags = self.music(alive).lags
                by_lags[lags].append((alive, covariances[np.ix_(trials, rows, rows)]))
                places_by_lags[lags].append((failures, trials))
        for lags, group in by_lags.items():
            failures, trials = np.hstack(places_by_lags[lags])
            phases = self._phases(group, setting.snapshots)
            off = grid.estimates(phases, self.spacing, self.angles) - self.angles
            found[failures, trials, 0] = np.sqrt(np.square(off).mean(axis=1))
            found[failures, trials, 1] = np.abs(off).max(axis=1)
        return found

    def _phases(self, group: list[tuple[Positions, Complexes]], snapshots: int) -> Floats:
        """A row for each covariance of each set of sensors. All the sets have as many lags."""
        sources = len(self.angles)
        if self.request.method == "ml":
            fits = [self._fitted(alive, c, snapshots) for alive, stack in group for c in stack]
            return model.padded(fits, sources)
        columns = np.concatenate([self.music(alive).correlation(stack) for alive, stack in group])
        return self.music(group[0][0]).phases_of_each(columns, sources)

    def _fitted(self, alive: Positions, covariance: Complexes, snapshots: int) -> Floats:
        unit = covariance / covariance.diagonal().real.mean()
        seen = Observation(Manifold(alive, self.spacing), unit, snapshots)
        fit = best_fit(MusicRun(self.music(alive), seen), len(self.angles), True)
        return fit.only(fit.ranking[: len(self.angles)]).phases[:, 0]

    def _music(self, alive: Positions) -> Music:
        return Music(alive, self.request.augmentation, self.request.estimator)

    def _capacity(self, alive: Positions) -> int:
        """The most sources that these sensors can place."""
        if len(alive) < 2:
            return 0
        lags = self.music(alive).lags
        return ml_capacity(Manifold(alive), lags) if self.request.method == "ml" else lags

    def _bound(self, alive: Positions, snr: float, snapshots: int) -> float:
        if len(alive) < 2:
            return np.nan
        return rms_bound(list(alive), self.angles, self.spacing, snr, snapshots) or np.nan


def jobs_of(
    arrays: Mapping[str, Positions],
    settings: Sequence[Setting],
    sources: int,
    trials: int,
    seed: int,
) -> Iterator[Job]:
    sizes = dict.fromkeys(map(len, arrays.values()))
    for sensors, snapshots in product(sizes, dict.fromkeys(s.snapshots for s in settings)):
        alike = {name: array for name, array in arrays.items() if len(array) == sensors}
        fitting = max(_JOB_ENTRIES // max(map(effort, alike.values())), 1)
        at_once = min(fitting, max(trials // _LEAST_JOBS, _FEW_TRIALS))
        rng, dice = np.random.default_rng(seed), np.random.default_rng([seed, 1])
        for start in range(0, trials, at_once):
            count = min(at_once, trials - start)
            signals = _drawn(count, sources, sensors, snapshots, rng)
            luck = dice.random((count, sensors))
            for (name, positions), setting in product(alike.items(), settings):
                if setting.snapshots == snapshots:
                    yield Job(name, positions, setting, signals, luck)


def effort(positions: Positions) -> int:
    """Roughly in proportion to the time of one trial."""
    return (len(positions) + 1) * (max(positions) - min(positions) + 1) ** 2


def finished(
    scene: Scene, jobs: Iterator[Job], threads: int
) -> Generator[tuple[Job, Floats, float], None, None]:
    """Each job in turn, with its errors and the seconds that it took."""

    def timed(job: Job) -> tuple[Job, Floats, float]:
        start = time.perf_counter()
        return job, scene.errors(job), time.perf_counter() - start

    pool, running = thread_pool(threads), deque[Future[tuple[Job, Floats, float]]]()
    # The linear algebra's own threads would compete with these, and round as their number has it.
    with threadpool_limits(1):
        try:
            for job in jobs:
                running.append(pool.submit(timed, job))
                if len(running) > 2 * threads:
                    yield running.popleft().result()
            while running:
                yield running.popleft().result()
        finally:
            pool.shutdown(cancel_futures=True)


def _drawn(
    trials: int, sources: int, sensors: int, snapshots: int, rng: np.random.Generator
) -> Complexes:
    """For each trial, the sample covariance of independent Gaussian signals of unit power.

    The random numbers are those of `model.simulate_covariance`, called once for each trial.
    """
    rows, batch = sources + sensors, _DRAWN_VALUES // max(sensors, sources)
    total = np.zeros((trials, rows, rows), dtype=complex)
    together = max(_CACHED_VALUES // (rows * snapshots), 1)
    for first, start in product(range(0, trials, together), range(0, snapshots, batch)):
        part = total[first : first + together]
        shape = (len(part), rows, 2 * min(batch, snapshots - start))
        signals = rng.standard_normal(shape).view(complex)
        part += signals @ signals.conj().swapaxes(1, 2)
    return np.asarray(total / (2 * snapshots), dtype=complex)
