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

from rmra._base.spelling import arg
from rmra._base.threads import thread_pool
from rmra._core.coupling import Coupling
from rmra._core.lattice import along_x, is_planar
from rmra._doa.bound import matched, rms_bound
from rmra._doa.directions import Complexes, Floats, is_visible, nearest_aliases
from rmra._doa.estimators.music import Music
from rmra._doa.estimators.own import for_own_method, own_directions
from rmra._doa.estimators.roots import padded
from rmra._doa.manifold import Manifold, Observation
from rmra._doa.model.snapshots import Model, ml_capacity, require_a_lattice
from rmra._doa.request import Request
from rmra._doa.simulate import gaussians, noise_power, response
from rmra._model.array import Array, sensor_names, sites_of, steps, without_channels
from rmra._model.directions import Frame
from rmra._model.groups import members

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


class View(NamedTuple):
    """An array, the angles that it gives, and the size of its step in wavelengths."""

    array: Array
    frame: Frame
    spacing: float


def is_on_a_line(array: Array) -> bool:
    return array.positions is not None and not is_planar(array.positions)


def names_of(array: Array) -> tuple[int, ...]:
    """Each channel's position on a line; on any other array, its number from 1."""
    return along_x(sensor_names(array)) if is_on_a_line(array) else tuple(range(1, len(array) + 1))


def failures(array: Array) -> dict[int | str | None, frozenset[int]]:
    """The channels that each case loses: none, and then each group, or else each position's."""
    if array.groups:
        return {None: frozenset(), **{k: frozenset(v) for k, v in members(array.groups).items()}}
    positions = names_of(array)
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

    def __init__(
        self, truth: Floats, views: Mapping[str, View], request: Request, is_healthy: bool
    ) -> None:
        self.truth, self.views, self.request = truth, views, request
        self.failures: dict[str, dict[int | str | None, frozenset[int]]] = {
            name: {None: frozenset()} if is_healthy else failures(view.array)
            for name, view in views.items()
        }
        self.working, self.bound = lru_cache(4096)(self._working), lru_cache(4096)(self._bound)

    def errors(self, job: Job) -> Floats:
        """At [failure, trial]: the RMS error, the largest error and the bound, in degrees.

        The errors are NaN where a trial gives no angle for some source.
        """
        array, setting, lost = job.array, job.setting, self.failures[job.name].values()
        noise = np.sqrt(noise_power(setting.snr)) * np.eye(len(array))
        _, frame, spacing = self.views[job.name]
        mixing = np.hstack([response(array, frame, self.truth, spacing, setting.coupling), noise])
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
            (failure, trials), working = np.hstack(parts), self.working(job.name, channels)
            found[failure, trials, 2] = self.bound(working.music, setting.snr, setting.snapshots)
            if working.capacity >= len(self.truth):
                lags = working.music.capacity, working.music.manifold.coarsest_spacing
                stacks[lags].append((working, covariances[np.ix_(trials, rows, rows)]))
                places[lags].append((failure, trials))
        for lags, group in stacks.items():
            off = self._misses(self._cosines(group, setting.snapshots), frame, group[0][0].music)
            failure, trials = np.hstack(places[lags])
            found[failure, trials, 0] = np.sqrt(np.square(off).mean(axis=1))
            found[failure, trials, 1] = np.abs(off).max(axis=1)
        return found

    def _misses(self, cosines: Floats, frame: Frame, music: Music) -> Floats:
        """For each trial, the error of each angle of each source, in degrees."""
        if not frame.is_horizontal:
            cosines = np.where(is_visible(cosines)[..., None], cosines, np.nan)
        if music.manifold.is_lattice and music.manifold.axes == 1:
            true, spacing = frame.cosines(self.truth)[:, 0], music.manifold.coarsest_spacing
            cosines = np.sort(nearest_aliases(cosines[..., 0], true, spacing))[..., None]
            if not frame.is_horizontal:
                return (frame.degrees(cosines) - self.truth)[..., 0]
        misses = np.full((len(cosines), self.truth.size), np.nan)
        for row, found in zip(misses, frame.degrees(cosines), strict=True):
            if not np.isnan(found).any():
                row[:] = matched(found[np.argsort(found[:, 0])], self.truth, frame)[1].ravel()
        return misses

    def _cosines(self, group: list[tuple[Working, Complexes]], snapshots: int) -> Floats:
        """Those for each covariance of each set of sensors, with NaN where some are missing."""
        sources, method, first = len(self.truth), self.request.method, group[0][0].music
        if self.request.names_music and first.manifold.axes == 1:
            columns = np.concatenate([working.music.correlation(stack) for working, stack in group])
            return first.sines_of_each(columns, sources)[..., None]
        rows = []
        for (array, music, _), stack in group:
            for covariance in stack:
                if callable(method):
                    rows.append(own_directions(method, array, covariance, sources))
                elif self.request.names_music:
                    polynomial = music.polynomial(music.correlation(covariance), sources)
                    rows.append(music.directions(polynomial, sources))
                else:
                    unit = covariance / covariance.diagonal().real.mean()
                    observation = Observation(music.manifold, unit, snapshots)
                    fit = Model(self.request, observation, music, pairs_agree=True).fit
                    rows.append(fit.cosines[fit.ranking[:sources]])
        axes = range(first.manifold.axes)
        return np.stack([padded([each[:, axis] for each in rows], sources) for axis in axes], -1)

    def _working(self, name: str, lost: frozenset[int]) -> Working:
        whole, frame, spacing = self.views[name]
        array = for_own_method(without_channels(whole, lost), frame, spacing)
        sites = sites_of(array, frame)
        music = self.request.music(Manifold(sites, spacing, frame=frame))
        if callable(self.request.method):  # No estimator places more sources than there are lags.
            lags = np.unique((sites[:, None] - sites).reshape(-1, sites.shape[1]), axis=0)
            return Working(array, music, len(lags) // 2)
        if self.request.names_music:
            require_a_lattice(music.manifold, arg("method", "ml"))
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
    return (len(array) + 1) * (
        int(np.ptp(steps(array))) + 1 if array.positions else len(array)
    ) ** 2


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
