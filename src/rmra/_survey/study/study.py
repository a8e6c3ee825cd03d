"""`study`: Monte Carlo direction finding under each single failure."""

import math
import os
import reprlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import product
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

import rmra
from rmra._base.atomic import PathLike, atomic_file, check_writable
from rmra._base.errors import RmraError, whole_number
from rmra._base.notices import tell, warn
from rmra._base.progress import Progress
from rmra._base.public import public
from rmra._base.spelling import arg
from rmra._base.summary import duration
from rmra._base.threads import thread_count
from rmra._core.coupling import Coupling
from rmra._core.survival import probability
from rmra._doa import simulate as signals
from rmra._doa.bound import rms
from rmra._doa.directions import Floats, aliases
from rmra._doa.estimators.music import Estimator
from rmra._doa.request import Method, Request
from rmra._doa.simulate import DEFAULT_SNAPSHOTS, DEFAULT_SNR
from rmra._model.array import Array, changed, frame_of, grouped, sensor_names, unchecked
from rmra._model.directions import turn_between
from rmra._model.groups import GroupsInput, places_by_group
from rmra._survey.entrants import (
    Arrays,
    Families,
    chosen_families,
    every_family,
    own_arrays,
    size_of,
    together,
)
from rmra._survey.study.result import SWEEPS, Case, StudyResult, figure_for_a_paper, outcome
from rmra._survey.study.tables import WRITERS
from rmra._survey.study.trials import (
    Job,
    Scene,
    Setting,
    View,
    effort,
    finished,
    is_on_a_line,
    jobs_of,
    names_of,
)

MAX_TRIALS, MAX_ARRAYS, MAX_SETTINGS = 100_000, 16, 1000  # Limits on time.
_USUAL_RIVALS = ("catalog", "mra", "nested", "super-nested")
_WIDEST_TOLERANCE = 5.0  # Degrees: part of what `resolved` means.
_LONG_SECONDS = 600  # A longer study gets a warning.


@public
def study(
    arrays: Arrays = (),
    simulate: signals.Angles = (),
    *,
    snr: Iterable[float] | float = DEFAULT_SNR,
    snapshots: Iterable[int] | int = DEFAULT_SNAPSHOTS,
    trials: int = 50,
    coupling: Iterable[Coupling | float | None] | Coupling | float | None = None,
    seed: int = 0,
    method: Method = "auto",
    estimator: Estimator = "auto",
    progress: Progress | None = None,
    spacing: float | None = None,
    pitch: float | str | None = None,
    frequency: float | str | None = None,
    medium: str | float | None = None,
    sensors: int | None = None,
    family: Families | None = None,
    failure_rate: Iterable[float] | float = 0.0,
    output: Iterable[PathLike] | PathLike | None = None,
    threads: int | None = None,
    horizontal: bool = False,
    groups: GroupsInput | None = None,
    group_size: int | None = None,
    section: int | None = None,
    healthy_only: bool = False,
) -> StudyResult:
    """Error, rate of resolution and bound for each array: healthy, and with each sensor failed.

    Args:
        arrays: Your own arrays, of any geometry, as a list or a dict by name. A `Radar` stands for
            its virtual array, whose elements fail in turn. Default: none.
        simulate: The angles of equally strong sources, in degrees from broadside; off a line,
            pairs of azimuth and elevation. Default: none, which is an error.
        snr: One level or several, in dB, of each source at each sensor. Default: 10.
        snapshots: In each trial; one number or several. Default: 1,000.
        trials: For each array, setting and failure. Default: 50.
        coupling: The mutual coupling to simulate; one model, or several that differ in the size of
            c1. A number is that size in the usual model. Default: none.
        seed: Of the random numbers. Default: 0.
        method: "smoothing" or "direct" for coarray MUSIC, "ml" for maximum likelihood, or your own
            `function(array, covariance, sources)` that returns the angles; that gets an `Array` of
            the working sensors. Default: "auto", which is "smoothing" if all the arrays are lines
            on a grid, and otherwise "ml".
        estimator: How MUSIC finds its peaks: "root" or "spectrum". Default: "auto", which is
            "root" up to 64 lags.
        progress: Called with a label and the share done, 0 to 1. Default: none.
        spacing: The grid step in wavelengths. Default: that of `pitch` and `frequency`, or 0.5.
        pitch: The grid step as a length, such as 0.04 (metres) or "4cm". The positions may then
            be lengths. Default: what the arrays state.
        frequency: Of the waves, such as 77e9 (hertz) or "77GHz". Default: none.
        medium: "radio", "air", "water", or a wave speed in m/s. Default: radio.
        sensors: The size of the families' arrays. Default: that of the first of `arrays`.
        family: The rivals: families' names, "catalog" for the best known robust array, IES
            templates, or functions from N to positions. Default: none; or, with `sensors`,
            catalog, mra, nested and super-nested.
        failure_rate: The probability, 0 to 1, that each sensor fails in a trial; one or several.
            Default: 0.
        output: Files to write: .csv for every case, .tex for the summary, and .png, .svg or .pdf
            for the figure. Default: none.
        threads: How many to run on. The results do not depend on it. Default: one for each core;
            or one for your own method, which need not be safe in threads.
        horizontal: Whether angles run as in `doa` with it. Default: False, but a solid array
            always does.
        groups: As for `check`, on every array. Each group then fails in turn, in place of each
            sensor. Default: those of each array.
        group_size: As for `check`. Default: none.
        section: As for `check`. Default: none.
        healthy_only: Leave out the single failures, which take most of the time. Default: False.

    Returns:
        A case for each array, setting and failure, and a summary of each array's worst.

    Raises:
        RmraError: If the arrays state different grids, a setting passes its limit, or your own
            method fails or returns no angles.

    Example:
        >>> result = rmra.study({"ruler": [0, 1, 4, 6]}, [-30, 0, 30], trials=3)
        >>> [(case.failed, case.max_sources) for case in result.cases]
        [(None, 6), (0, 0), (1, 0), (4, 1), (6, 1)]
    """
    files = _files(output)
    entrants = _entrants(arrays, sensors, family, pitch).items()
    named = {name: grouped(array, groups, group_size, section) for name, array in entrants}
    wiring = {name: places_by_group(sensor_names(a), a.groups) for name, a in named.items()}
    for name, array in named.items():
        if any(len({*sensor_names(array)} - {*each}) < 2 for each in wiring[name].values()):
            raise RmraError(f"{name}: the failure of one group leaves fewer than 2 sensors")
    horizontal = horizontal or any(frame_of(each).is_solid for each in named.values())
    views = _views(named, horizontal, spacing, frequency, medium)
    widest = max((view.frame for view in views.values()), key=lambda frame: len(frame.basis))
    truth = np.unique(signals.source_directions(simulate, widest), axis=0)
    if truth.shape[1] > min(len(view.frame.basis) for view in views.values()):
        raise RmraError(
            f"a line sees no elevation; to set it beside other arrays, give azimuths alone, with "
            f"{arg('horizontal', True)}"
        )
    by_channel = tuple(name for name, each in named.items() if not is_on_a_line(each))
    method = ("ml" if by_channel else "smoothing") if method == "auto" else method
    spacing = next((views[name].spacing for name, each in named.items() if each.positions), None)
    settings = _settings(snr, snapshots, coupling, failure_rate)
    trials = whole_number(trials, arg("trials"), 1, MAX_TRIALS)
    threads = 1 if threads is None and callable(method) else threads
    seed, threads = whole_number(seed, arg("seed"), 0), thread_count(threads)
    lines = [view for name, view in views.items() if name not in by_channel]
    if any(len(aliases(sine, v.spacing)) for v in lines for (sine,) in v.frame.cosines(truth)):
        tell("these angles have aliases at this grid step; errors are taken to the nearest")
    scene = Scene(truth, views, Request(len(truth), method, estimator), bool(healthy_only))
    apart = np.abs(turn_between(truth[:, None], truth)).max(axis=2)
    tolerance = float(apart[apart > 0].min(initial=2 * _WIDEST_TOLERANCE) / 2)

    errors = defaultdict(list)
    total = sum(map(effort, named.values())) * len(settings) * trials
    jobs = jobs_of(named, settings, len(truth), trials, seed)
    with closing(finished(scene, jobs, threads)) as done:
        for job, found in _watched(done, total, threads, progress):
            errors[job.name, job.setting].append(found)
    runs = [
        list(_cases(scene, name, each, np.hstack(errors[name, each]), tolerance))
        for name, each in product(named, settings)
    ]
    cases = tuple(case for run in runs for case in run)
    result = StudyResult(
        arrays={name: tuple(dict.fromkeys(names_of(each))) for name, each in named.items()},
        angles=tuple(truth[:, 0].tolist()),
        elevations=tuple(truth[:, 1:].ravel().tolist()),
        by_channel=by_channel,
        snapshots=max(each.snapshots for each in settings),
        trials=trials,
        tolerance=tolerance,
        cases=cases,
        spacing=spacing,
        summary=tuple(outcome(run, len(truth)) for run in runs),
        swept=tuple(key for key in SWEEPS if len({getattr(case, key) for case in cases}) > 1),
        groups={name: tuple(each.values()) for name, each in wiring.items() if each},
    )
    for path in files:
        if path.suffix.lower() in WRITERS:
            with atomic_file(path) as file:
                file.write(WRITERS[path.suffix.lower()](result).encode())
        else:
            # The views build on this package, so it asks for one as a user would.
            rmra.plot(result, path, kind=",".join(figure_for_a_paper(result)))
    return result


def _files(output: Iterable[PathLike] | PathLike | None) -> list[Path]:
    if output is None:
        return []
    given = [output] if isinstance(output, str | os.PathLike) else list(output)
    for path in given:
        is_path = isinstance(path, str | os.PathLike)
        if not is_path or Path(path).suffix.lower() not in (*WRITERS, ".png", ".svg", ".pdf"):
            raise RmraError(f"the name must end in .png, .svg, .pdf, .csv or .tex: {path}")
        check_writable(path)
    return list(map(Path, given))


def _entrants(
    arrays: Arrays, sensors: int | None, family: Families | None, pitch: float | str | None
) -> dict[str, Array]:
    def read(given: Any) -> Array:
        hardware = signals.hardware_of(given, pitch)
        array = signals.sensors_of(hardware)
        return array if array is hardware else changed(array, groups=None)

    own = own_arrays(arrays, read, lambda number, _: f"array {number}")
    size, rivals = size_of(sensors, own), {}
    if family is not None:
        rivals = chosen_families(size, family)
    elif sensors is not None:
        rivals = chosen_families(
            size, [n for n in _USUAL_RIVALS if n == "catalog" or n in every_family(size)]
        )
    named = {
        each.name: each.array if each.is_own else read(each.array) for each in together(own, rivals)
    }
    whole_number(len(named), "the number of arrays", 1, MAX_ARRAYS)
    fewest = min(len(set(sensor_names(array))) for array in named.values())
    whole_number(fewest, "the number of sensors in a study", 3)
    return named


def _views(
    arrays: dict[str, Array],
    horizontal: bool,
    spacing: float | None,
    frequency: float | str | None,
    medium: str | float | None,
) -> dict[str, View]:
    """The arrays on a grid share its step."""
    views, shared = {}, None
    on_grid = _common_grid([each for each in arrays.values() if each.positions])
    for name, array in arrays.items():
        frame = frame_of(array, horizontal)
        if array.positions is None:
            step = signals.grid_spacing(array, frame, spacing, frequency, medium)
        else:
            step = shared = shared or signals.grid_spacing(
                on_grid, frame, spacing, frequency, medium
            )
        views[name] = View(array, frame, step)
    return views


def _common_grid(arrays: list[Array]) -> Array:
    """With no sensors, and with the size of the step that these arrays state."""
    sizes = []
    for name in ("pitch", "spacing"):
        stated = [getattr(array, name) for array in arrays if getattr(array, name)]
        if stated and max(stated) > 1.001 * min(stated):
            raise RmraError(
                "the arrays of a study share one grid, but these state different pitches"
            )
        sizes.append(stated[0] if stated else None)
    return unchecked((), sizes[0], sizes[1])


def _numbers(values: Iterable[float] | float) -> list[float]:
    """One number or several, as a list."""
    listed = list(values) if isinstance(values, Iterable) else [values]
    wrong = [value for value in listed if not isinstance(value, Real)]
    if wrong:
        raise RmraError(f"expected a number, not {reprlib.repr(wrong[0])}")
    return listed


def _settings(
    snr: Iterable[float] | float,
    snapshots: Iterable[int] | int,
    coupling: Iterable[Coupling | float | None] | Coupling | float | None,
    failure_rate: Iterable[float] | float,
) -> list[Setting]:
    """Every combination, each setting ascending."""
    levels = sorted(set(map(float, _numbers(snr))))
    if not all(map(signals.noise_power, levels)):
        raise RmraError("each SNR of a study must be finite")
    counts = sorted({signals.snapshot_count(each) for each in _numbers(snapshots)})
    rates = sorted(set(map(probability, _numbers(failure_rate))))
    listed = list(coupling) if isinstance(coupling, Iterable) else [coupling]
    models = sorted(set(map(_coupling_model, listed)), key=_size_of)
    if len(set(map(_size_of, models))) < len(models):
        raise RmraError("the coupling models of a study must differ in the size of c1")
    lists = {"snr": levels, "snapshots": counts, "coupling": models, "failure_rate": rates}
    for name, values in lists.items():
        if not values:
            raise RmraError(f"a study needs at least one value of {arg(name)}")
    whole_number(math.prod(map(len, lists.values())), "the number of settings", 1, MAX_SETTINGS)  # type: ignore[arg-type]
    return [Setting(*each) for each in product(levels, counts, models, rates)]


def _coupling_model(given: object) -> Coupling | None:
    if isinstance(given, Coupling):
        return given
    if given is None or given is False:
        return None
    if isinstance(given, bool) or not isinstance(given, Real):
        raise RmraError(
            f"{arg('coupling')} takes a Coupling or the size of its c1, or a list of them"
        )
    usual = Coupling().c1
    return Coupling(float(given) * usual / abs(usual))


def _size_of(coupling: Coupling | None) -> float:
    return round(abs(coupling.c1), 12) if coupling else 0.0


def _watched(
    done: Iterator[tuple[Job, Floats, float]],
    total: int,
    threads: int,
    progress: Progress | None,
) -> Iterator[tuple[Job, Floats]]:
    """Pass the jobs on, with their progress, and warn early if there will be very many."""
    spent, paces = 0, []
    for job, found, seconds in done:
        yield job, found
        share = effort(job.array) * len(job.luck)
        spent += share
        paces.append(seconds / share)
        # The first jobs also load modules, so the forecast waits for a few, and takes the quickest.
        forecast = min(paces[: threads + 1]) * total / threads
        if len(paces) == threads + 1 and forecast > _LONG_SECONDS:
            warn(
                f"this study will take about {duration(forecast)}; fewer {arg('trials')} or "
                "settings shorten it"
            )
        if progress and (len(paces) > threads or spent == total):
            progress(job.name, spent / total)


def _cases(
    scene: Scene,
    name: str,
    setting: Setting,
    errors: Floats,
    tolerance: float,
) -> Iterator[Case]:
    """The healthy array and then each failure, from the errors of all their trials."""
    for (failed, lost), trials in zip(scene.failures[name].items(), errors, strict=True):
        working, (typical, largest, bounds) = scene.working(name, lost), trials.T
        is_answered, missed, note = ~np.isnan(typical), np.isnan(typical).sum(), None
        if len(scene.truth) > working.capacity and callable(scene.request.method):
            note = f"the coarray has {working.capacity} lags, so no method resolves more sources"
        elif len(scene.truth) > working.capacity and not working.music.manifold.is_lattice:
            note = f"these sensors place at most {working.capacity} sources"
        elif len(scene.truth) > working.capacity:
            note = working.music.capacity_note()
        elif missed:
            cause = "lags or peaks" if setting.failure_rate else "peaks"
            note = f"{missed} trials had too few {cause}, and are left out of the error"
        # Random failures give each trial a bound of its own.
        bounds = bounds[is_answered] if setting.failure_rate else bounds[:1]
        bounds = bounds[~np.isnan(bounds)]
        yield Case(
            array=name,
            failed=failed,
            snr=setting.snr,
            max_sources=working.capacity,
            rms_error=rms(typical[is_answered]) if is_answered.any() else None,
            resolved=float(np.mean(largest < tolerance)),
            crb=rms(bounds) if len(bounds) else None,
            note=note,
            snapshots=setting.snapshots,
            c1=_size_of(setting.coupling),
            failure_rate=setting.failure_rate,
        )
