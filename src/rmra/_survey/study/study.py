"""`study`: Monte Carlo direction finding under each single failure."""

import math
import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import product
from pathlib import Path

import numpy as np

from rmra._base.atomic import PathLike, atomic_file, check_writable
from rmra._base.errors import RmraError, whole_number
from rmra._base.notices import tell, warn
from rmra._base.progress import Progress
from rmra._base.public import public
from rmra._base.spelling import arg
from rmra._base.summary import duration
from rmra._base.threads import thread_count
from rmra._core.coupling import Coupling
from rmra._core.positions import Positions
from rmra._core.survival import probability
from rmra._doa import grid, model
from rmra._doa.bound import rms
from rmra._doa.doa import DEFAULT_SNAPSHOTS, DEFAULT_SNR
from rmra._doa.estimators.music import Estimator
from rmra._doa.request import Method, Request
from rmra._doa.result import Remarks
from rmra._input.grid import Layout
from rmra._model.array import from_layout
from rmra._survey.entrants import (
    Arrays,
    Families,
    chosen_families,
    every_family,
    own_arrays,
    size_of,
    together,
)
from rmra._survey.study.result import SWEEPS, Case, StudyResult, outcome
from rmra._survey.study.tables import WRITERS
from rmra._survey.study.trials import Job, Scene, Setting, effort, finished, jobs_of

MAX_TRIALS = 100_000
MAX_ARRAYS = 16
MAX_SETTINGS = 1000
_USUAL_RIVALS = ("catalog", "mra", "nested", "super-nested")
_WIDEST_TOLERANCE = 5.0
_LONG_SECONDS = 600


@public
def study(
    arrays: Arrays = (),
    simulate: Iterable[float] | float = (),
    *,
    snr: Iterable[float] | float = DEFAULT_SNR,
    snapshots: Iterable[int] | int = DEFAULT_SNAPSHOTS,
    trials: int = 50,
    coupling: Iterable[Coupling] | Coupling | None = None,
    seed: int = 0,
    method: Method = "smoothing",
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
) -> StudyResult:
    """Error, rate of resolution and bound for each array: healthy, and with each sensor failed.

    Args:
        arrays: Your own arrays in grid steps, as a list or a dict by name. Default: none.
        simulate: The angles of equally strong sources, in degrees from broadside. Default: none,
            which is an error.
        snr: One level or several, in dB, of each source at each sensor. Default: 10.
        snapshots: In each trial; one number or several. Default: 1,000.
        trials: For each array, setting and failure. Default: 50.
        coupling: The mutual coupling to simulate; one model, or several that differ in the size of
            c1. Default: none.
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
        sensors: The size of the families' arrays. Default: that of the first of `arrays`.
        family: The rivals: families' names, "catalog" for the best known robust array, IES
            templates, or functions from N to positions. Default: none; or, with `sensors`,
            catalog, mra, nested and super-nested.
        failure_rate: The probability, 0 to 1, that each sensor fails in a trial; one or several.
            Default: 0.
        output: Files to write: .csv for every case, .tex for the summary. Default: none.
        threads: How many to run on. The results do not depend on it. Default: one for each core.

    Example:
        >>> result = rmra.study({"ruler": [0, 1, 4, 6]}, [-30, 0, 30], trials=3)
        >>> [(case.failed, case.max_sources) for case in result.cases]
        [(None, 6), (0, 0), (1, 0), (4, 1), (6, 1)]
    """
    files = _table_files(output)
    layouts = _entrants(arrays, sensors, family, pitch)
    named = {name: layout.positions for name, layout in layouts.items()}
    spacing = grid.spacing_or_half(model.common_grid(layouts.values()), spacing, frequency, medium)
    angles = np.sort(model.source_angles(simulate))
    settings = _settings(snr, snapshots, coupling, failure_rate)
    trials = whole_number(trials, arg("trials"), 1, MAX_TRIALS)
    seed, threads = whole_number(seed, arg("seed"), 0), thread_count(threads)
    if any(grid.aliases(angle, spacing) for angle in angles):
        tell("these angles have aliases at this grid step; errors are taken to the nearest")
    scene = Scene(angles, spacing, Request(len(angles), method, estimator, Remarks()))
    tolerance = float(np.min(np.diff(angles) / 2, initial=_WIDEST_TOLERANCE))

    errors = defaultdict(list)
    total = sum(map(effort, named.values())) * len(settings) * trials
    jobs = jobs_of(named, settings, len(angles), trials, seed)
    with closing(finished(scene, jobs, threads)) as done:
        for job, found in _watched(done, total, threads, progress):
            errors[job.name, job.setting].append(found)
    groups = [
        list(_cases(scene, name, named[name], each, np.hstack(errors[name, each]), tolerance))
        for name, each in product(named, settings)
    ]
    cases = tuple(case for group in groups for case in group)
    result = StudyResult(
        arrays=named,
        angles=tuple(angles.tolist()),
        snapshots=max(each.snapshots for each in settings),
        trials=trials,
        tolerance=tolerance,
        cases=cases,
        spacing=spacing,
        summary=tuple(outcome(group, len(angles)) for group in groups),
        swept=tuple(key for key in SWEEPS if len({getattr(case, key) for case in cases}) > 1),
    )
    for path in files:
        with atomic_file(path) as file:
            file.write(WRITERS[path.suffix.lower()](result).encode())
    return result


def _table_files(output: Iterable[PathLike] | PathLike | None) -> list[Path]:
    if output is None:
        return []
    given = [output] if isinstance(output, str | os.PathLike) else list(output)
    for path in given:
        if not isinstance(path, str | os.PathLike) or Path(path).suffix.lower() not in WRITERS:
            raise RmraError(f"a study's table must end in .csv or .tex: {path}")
        check_writable(path)
    return list(map(Path, given))


def _entrants(
    arrays: Arrays, sensors: int | None, family: Families | None, pitch: float | str | None
) -> dict[str, Layout]:
    own = own_arrays(
        arrays, lambda a: from_layout(model.sensor_layout(a, pitch)), lambda i, _: f"array {i}"
    )
    size, rivals = size_of(sensors, own), {}
    if family is not None:
        rivals = chosen_families(size, family)
    elif sensors is not None:
        rivals = chosen_families(
            size, [n for n in _USUAL_RIVALS if n == "catalog" or n in every_family(size)]
        )
    named = {each.name: model.sensor_layout(each.array, pitch) for each in together(own, rivals)}
    whole_number(len(named), "the number of arrays", 1, MAX_ARRAYS)
    fewest = min(len(layout.positions) for layout in named.values())
    whole_number(fewest, "the number of sensors in a study", 3)
    return named


def _settings(
    snr: Iterable[float] | float,
    snapshots: Iterable[int] | int,
    coupling: Iterable[Coupling] | Coupling | None,
    failure_rate: Iterable[float] | float,
) -> list[Setting]:
    """Every combination, each setting ascending."""
    levels = sorted(set(map(float, model.numbers(snr))))
    if not all(map(model.noise_power, levels)):
        raise RmraError("each SNR of a study must be finite")
    counts = sorted({model.snapshot_count(each) for each in model.numbers(snapshots)})  # type: ignore[arg-type]
    rates = sorted(set(map(probability, model.numbers(failure_rate))))
    models: list[Coupling | None] = [None]
    if isinstance(coupling, Coupling | Iterable):
        listed = list(coupling) if isinstance(coupling, Iterable) else [coupling]
        if not all(isinstance(each, Coupling) for each in listed):
            raise RmraError(f"{arg('coupling')} takes a Coupling, or a list of them")
        models = [*sorted(set(listed), key=_size_of)]
        if len(set(map(_size_of, models))) < len(models):
            raise RmraError("the coupling models of a study must differ in the size of c1")
    lists = {"snr": levels, "snapshots": counts, "coupling": models, "failure_rate": rates}
    for name, values in lists.items():
        if not values:
            raise RmraError(f"a study needs at least one value of {arg(name)}")
    whole_number(math.prod(map(len, lists.values())), "the number of settings", 1, MAX_SETTINGS)  # type: ignore[arg-type]
    return [Setting(*each) for each in product(levels, counts, models, rates)]


def _size_of(coupling: Coupling | None) -> float:
    return round(abs(coupling.c1), 12) if coupling else 0.0


def _watched(
    done: Iterator[tuple[Job, model.Floats, float]],
    total: int,
    threads: int,
    progress: Progress | None,
) -> Iterator[tuple[Job, model.Floats]]:
    """Pass the jobs on, with their progress, and warn early if there will be very many."""
    spent, paces = 0, []
    for job, found, seconds in done:
        yield job, found
        spent += (share := effort(job.positions) * len(job.luck))
        paces.append(seconds / share)
        # The first jobs also load modules, so the forecast waits for a few, and takes the quickest.
        if len(paces) == threads + 1 and (forecast := min(paces) * total / threads) > _LONG_SECONDS:
            warn(
                f"this study will take about {duration(forecast)}; fewer {arg('trials')} or "
                "settings shorten it"
            )
        if progress and (len(paces) > threads or spent == total):
            progress(job.name, spent / total)


def _cases(
    scene: Scene,
    name: str,
    positions: Positions,
    setting: Setting,
    errors: model.Floats,
    tolerance: float,
) -> Iterator[Case]:
    """The healthy array and then each failure, from the errors of all their trials."""
    for failed, trials in zip([None, *sorted(positions)], errors, strict=True):
        alive = tuple(position for position in positions if position != failed)
        typical, largest, bounds = trials.T
        is_answered, note = ~np.isnan(typical), None
        if len(scene.angles) > scene.capacity(alive):
            note = scene.music(alive).capacity_note()
        elif missed := int(np.sum(~is_answered)):
            cause = "lags or peaks" if setting.failure_rate else "peaks"
            note = f"{missed} trials had too few {cause}, and are left out of the error"
        # Random failures give each trial a bound of its own.
        bounds = bounds[is_answered] if setting.failure_rate else bounds[:1]
        bounds = bounds[~np.isnan(bounds)]
        yield Case(
            array=name,
            failed=failed,
            snr=setting.snr,
            max_sources=scene.capacity(alive),
            rms_error=rms(typical[is_answered]) if is_answered.any() else None,
            resolved=float(np.mean(largest < tolerance)),
            crb=rms(bounds) if len(bounds) else None,
            note=note,
            snapshots=setting.snapshots,
            c1=_size_of(setting.coupling),
            failure_rate=setting.failure_rate,
        )
