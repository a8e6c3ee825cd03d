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
from itertools import product
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from rmra._base.threads import thread_pool
from rmra._core.coupling import Coupling
from rmra._core.lattice import along_x
from rmra._doa.bound import rms_bound
from rmra._doa.directions import Complexes, Floats, is_visible, nearest_aliases, to_degrees
from rmra._doa.estimators.music import Music
from rmra._doa.estimators.own import own_directions
from rmra._doa.estimators.roots import padded
from rmra._doa.manifold import Manifold, Observation
from rmra._doa.model.snapshots import Model, ml_capacity
from rmra._doa.request import Request
from rmra._doa.simulate import gaussians, noise_power, response
from rmra._model.array import Array, changed, grid_positions, steps, without_channels

_JOB_ENTRIES = 1 << 17  # Of the coarray's matrices in one job: some 50 ms.
_LEAST_JOBS, _FEW_TRIALS = 8, 16  # Trials are spread over so many jobs, but not fewer to a job.


class Setting(NamedTuple):
    """One point of a sweep."""

    snr: float
    snapshots: int
    coupling: Coupling | None
    failure_rate: float


class Job(NamedTuple):
    """Some trials of one array in one setting."""

    name: str
    array: Array
    setting: Setting
    signals: Complexes  # Per trial: the covariance of the sources, then the noises, at power 1.
    luck: Floats  # Per trial and sensor: it fails at any rate above this.


def failures(array: Array) -> dict[int | None, frozenset[int]]:
    """The channels that each case loses: none, and then those at each position from the left."""
    positions = along_x(grid_positions(array))
    each = {
        p: frozenset(np.flatnonzero(np.equal(positions, p)).tolist()) for p in sorted(positions)
    }
    return dict([(None, frozenset[int]()), *each.items()])


class Working(NamedTuple):
    """The sensors that are left in a trial, and the most sources that they can place."""

    array: Array
    music: Music
    capacity: int


class Scene:
    """The sources, a row of degrees for each, and how they are estimated."""

    def __init__(self, truth: Floats, spacing: float, request: Request) -> None:
        self.truth, self.spacing, self.request = truth, spacing, request
        self.working, self.bound = lru_cache(4096)(self._working), lru_cache(4096)(self._bound)

    def errors(self, job: Job) -> Floats:
        """At [failure, trial]: the RMS error, the largest error and the bound, in degrees.

        The errors are NaN where a trial gives no angle for some source.
        """
        array, setting, lost = job.array, job.setting, failures(job.array).values()
        noise = np.sqrt(noise_power(setting.snr)) * np.eye(len(array))
        mixing = np.hstack([response(array, self.truth, self.spacing, setting.coupling), noise])
        covariances = mixing @ job.signals @ mixing.conj().T

        # For each set of channels that are lost: the failures and the trials in which it comes up.
        cases = defaultdict(list)
        patterns, drawn = np.unique(job.luck < setting.failure_rate, axis=0, return_inverse=True)
        for number, pattern in enumerate(patterns):
            trials, by_chance = np.flatnonzero(drawn == number), np.flatnonzero(pattern).tolist()
            for failure, channels in enumerate(lost):
                cases[channels.union(by_chance)].append((np.full(len(trials), failure), trials))

        found = np.full((len(lost), len(job.luck), 3), np.nan)
        stacks, places = defaultdict(list), defaultdict(list)  # By the number of lags.
        for channels, parts in cases.items():
            rows = [row for row in range(len(array)) if row not in channels]
            if len(rows) < 2:
                continue
            (failure, trials), working = np.hstack(parts), self.working(array, channels)
            found[failure, trials, 2] = self.bound(working.music, setting.snr, setting.snapshots)
            if working.capacity >= len(self.truth):
                lags = working.music.capacity
                stacks[lags].append((working, covariances[np.ix_(trials, rows, rows)]))
                places[lags].append((failure, trials))
        for lags, group in stacks.items():
            sines = self._sines(group, setting.snapshots)
            sines = np.where(is_visible(sines[..., None]), sines, np.nan)
            sines = nearest_aliases(sines, np.sin(np.radians(self.truth[:, 0])), self.spacing)
            off = (to_degrees(np.sort(sines)[..., None]) - self.truth)[..., 0]
            failure, trials = np.hstack(places[lags])
            found[failure, trials, 0] = np.sqrt(np.square(off).mean(axis=1))
            found[failure, trials, 1] = np.abs(off).max(axis=1)
        return found

    def _sines(self, group: list[tuple[Working, Complexes]], snapshots: int) -> Floats:
        """A row for each covariance of each set of sensors. All the sets have as many lags."""
        sources, method = len(self.truth), self.request.method
        if method != "ml" and not callable(method):
            columns = np.concatenate([working.music.correlation(stack) for working, stack in group])
            return group[0][0].music.sines_of_each(columns, sources)
        rows = []
        for (array, music, _), stack in group:
            for covariance in stack:
                if callable(method):
                    rows.append(own_directions(method, array, covariance, sources)[:, 0])
                    continue
                unit = covariance / covariance.diagonal().real.mean()
                observation = Observation(music.manifold, unit, snapshots)
                fit = Model(self.request, observation, music, pairs_agree=True).fit
                rows.append(fit.cosines[fit.ranking[:sources], 0])
        return padded(rows, sources)

    def _working(self, whole: Array, lost: frozenset[int]) -> Working:
        array = changed(without_channels(whole, lost), spacing=self.spacing)
        music = self.request.music(Manifold(steps(array), self.spacing))
        if callable(self.request.method):  # No estimator places more sources than there are lags.
            return Working(array, music, len(np.unique(abs(steps(array) - steps(array).T))) - 1)
        capacity = ml_capacity(music) if self.request.method == "ml" else music.capacity
        return Working(array, music, capacity)

    def _bound(self, music: Music, snr: float, snapshots: int) -> float:
        return rms_bound(music.manifold, self.truth, snr, snapshots) or np.nan


def jobs_of(
    arrays: Mapping[str, Array],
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
            draws = (gaussians(sources, sensors, snapshots, rng) for _ in range(count))
            signals = np.array([sum(x @ x.conj().T for x in d) / (2 * snapshots) for d in draws])
            luck = dice.random((count, sensors))
            for (name, array), setting in product(alike.items(), settings):
                if setting.snapshots == snapshots:
                    yield Job(name, array, setting, signals, luck)


def effort(array: Array) -> int:
    """Roughly in proportion to the time of one trial."""
    return (len(array) + 1) * (int(np.ptp(steps(array))) + 1) ** 2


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
