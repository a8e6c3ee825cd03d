"""`design`: read what the user has, choose the question, and check the answer."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import cast, get_args

from rmra._base.clock import Clock
from rmra._base.errors import RmraError, whole_number
from rmra._base.lengths import length_text
from rmra._base.limits import MAX_APERTURE, MAX_SENSORS
from rmra._base.notices import tell
from rmra._base.progress import Progress
from rmra._base.public import public
from rmra._base.spelling import arg
from rmra._base.threads import thread_count
from rmra._core.coarray import is_robust, weight_function
from rmra._core.positions import Positions
from rmra._core.survival import USUAL_RATE, probability
from rmra._design import answers, plane
from rmra._design.answers import Answer
from rmra._design.best import fewest_sensors, sizes
from rmra._design.hardware import MAX_PLACED_APERTURE, Hardware
from rmra._design.placing import Placing
from rmra._design.preference import preferred
from rmra._design.proof import longest_possible
from rmra._design.ranking import Preference
from rmra._design.result import DesignResult
from rmra._input.notation.quantities import metres, wave_speed, whole_steps
from rmra._input.places import Interval, Places, PlacesInput, read_places, two_sides
from rmra._judge.check import check
from rmra._model.wave import grid_pitch
from rmra._placement.ladder import MAX_LIMITED_LAGS, MAX_PLACED_SENSORS, Team
from rmra._placement.task import verified
from rmra._problem.constraints import Constraints


@public
def design(
    sensors: int | None = None,
    *,
    aperture: int | str | Sequence[int] | None = None,
    length: float | str | Sequence[float | str] | None = None,
    sites: PlacesInput | None = None,
    require: PlacesInput | None = None,
    forbid: PlacesInput | None = None,
    max_weight: Mapping[int, int] | None = None,
    frequency: float | str | None = None,
    medium: str | float | None = None,
    pitch: float | str | None = None,
    fold: int = 2,
    prefer: Preference | None = None,
    failure_rate: float = USUAL_RATE,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> DesignResult:
    """Give the longest array of so many sensors, or else the fewest sensors for the room there is.

    Args:
        sensors: The number of sensors. Default: as few as possible.
        aperture: The aperture to reach, in grid steps. On a free line the array may be longer.
            Two, as (31, 7) or "31x7", ask for a planar array. Default: none.
        length: The room from the first sensor to the last, in metres or as text such as "60mm".
            With `sensors` and no grid step, the pitch is chosen to fill it. Two, as "120mmx30mm",
            ask for a planar array. Default: none.
        sites: Where a sensor may go: an array, a file's `Path`, or text with intervals such as
            "0:63" or "0m:12m". Whole numbers with no unit are grid steps. In a plane they are
            pairs, such as [(3, 0)] or "(0:15,0:3)". Default: every grid point of the aperture or
            length, or else those that the required sensors span.
        require: Positions that must hold a sensor, given as `sites` are. Default: none.
        forbid: Positions that must stay empty, such as [5, 17] or "48m:52m". Default: none.
        max_weight: The most pairs at some lags, such as {1: 4}. In a plane, lag 1 counts the
            neighbours along x and along y together. Default: no limits.
        frequency: Set the grid step to half a wavelength at this, in hertz or as text such as
            "77GHz". Default: none.
        medium: "radio", "air", "water", or a wave speed in m/s. Where the pitch is chosen, it gives
            `max_frequency`. Default: radio.
        pitch: The grid step, in metres or as text such as "4cm". Default: none.
        fold: How many pairs with no sensor in common each lag must have, 1 to 3. Default: 2.
        prefer: Rank equally good arrays by "coupling", "sidelobes" or "survival". Default: none.
        failure_rate: The probability, 0 to 1, that each sensor fails, for the survival in a
            ranking. Default: 0.02.
        time_limit: Search for so many seconds, or until the answer is proved. Default: a fixed
            amount of work, which gives the same array on every run.
        progress: Called now and then with a text and the fraction of the time limit that is spent.
            Default: none.

    Example:
        >>> rmra.design(13).aperture
        32
        >>> towed = rmra.design(
        ...     length="150m", frequency="300Hz", medium="water", fold=3, forbid="48m:52m,98m:102m"
        ... )
        >>> towed.sensors, towed.fewest
        (22, True)
        >>> len(rmra.design(require=[0, 1, 3, 6, 13, 20, 27, 31, 35, 36]).added)
        5
        >>> rmra.design(aperture="5x2").sensors
        13
    """
    _refuse_conflicts(sensors, aperture, length, sites, require, prefer)
    rules = Constraints(fold=fold, max_weight=max_weight or {})
    whole_number(len(rules.max_weight), "the number of weight limits", 0, MAX_LIMITED_LAGS // 2)
    clock, rate = Clock(time_limit), probability(failure_rate)
    extent, board = two_sides(aperture, "aperture"), two_sides(length, "length")
    chooses_pitch = (
        None not in (sensors, length) and not board and frequency is None and pitch is None
    )
    speed = wave_speed(medium) if chooses_pitch and medium is not None else None
    step = None if chooses_pitch else grid_pitch(frequency, medium, pitch)
    lists = read_places(sites, "sites"), read_places(require, "require")
    hardware = Hardware(*lists, read_places(forbid, "forbid"), rules.max_weight, rules.fold, step)
    hardware = hardware.with_stated_pitch(is_half_wave=frequency is not None)
    if sites is not None and not hardware.sites.intervals:
        raise RmraError(f"{arg('sites')} is empty")
    if aperture is None and length is None:
        hardware = hardware.with_own_grid()
    if extent or board or (hardware.has_pairs and aperture is None and length is None):
        if prefer:
            raise RmraError(f"{arg('prefer')} ranks only line arrays")
        with Team(thread_count(None), clock, progress=progress) as team:
            return plane.design_plane(sensors, extent, board, hardware, Placing(team, rules.fold))
    if hardware.has_pairs:
        raise RmraError(
            "pairs are places in a plane, and this design is on a line; "
            "write an interval as 10:12, or give two sides, as in 31x7"
        )
    room = None if length is None else metres(cast(str, length), arg("length"))
    if sensors is not None:
        most = MAX_SENSORS if hardware.is_bare else MAX_PLACED_SENSORS
        sensors = whole_number(sensors, "the number of sensors", sizes(fold).start, most)
    steps = None if aperture is None else plane.side_in_steps(aperture)

    if hardware.is_bare and (room is None or chooses_pitch):
        answer = _from_catalogue(sensors, steps, hardware.fold, time_limit)
    else:
        with Team(thread_count(None), clock, progress=progress) as team:
            answer = _searched(sensors, steps, room, hardware, Placing(team, rules.fold))
        answer = answer._replace(result=replace(answer.result, stopped_by=clock.stopped_by))
    if room and not hardware.pitch:
        hardware = replace(hardware, pitch=grid_pitch(None, None, room / answer.result.aperture))
    result = _checked(preferred(answer, prefer, rate), answer, hardware)
    top = speed / (2 * hardware.pitch) if speed and hardware.pitch else None
    return replace(result, length=room, max_frequency=top)


def _refuse_conflicts(
    sensors: object,
    aperture: object,
    length: object,
    sites: object,
    require: object,
    prefer: object,
) -> None:
    rooms = f"{arg('aperture')}, {arg('length')} or {arg('sites')}"
    if all(each is None for each in (sensors, aperture, length, sites, require)):
        raise RmraError(f"give either a number of sensors or {rooms}, or {arg('require')}")
    if sum(each is not None for each in (aperture, length, sites)) > 1:
        raise RmraError(f"give either {rooms}, not two of them")
    if sensors is not None and aperture is not None and not two_sides(aperture, "aperture"):
        raise RmraError(
            f"give either a number of sensors or {arg('aperture')}; "
            f"for so many sensors within an aperture, use {arg('sites', f'0:{aperture}')}"
        )
    if prefer not in (None, *get_args(Preference)):
        raise RmraError(f"{arg('prefer')} must be coupling, sidelobes or survival, not {prefer!r}")


def _from_catalogue(
    sensors: int | None, aperture: int | None, fold: int, time_limit: float | None
) -> Answer:
    if sensors is None and aperture is None:
        raise RmraError(f"{arg('require')} is empty")
    if time_limit is not None:
        tell(f"this design is looked up, so {arg('time_limit')} changes nothing; discover searches")
    return answers.best_of_size(sensors or fewest_sensors(aperture or 0, fold), fold)


def _searched(
    sensors: int | None,
    aperture: int | None,
    length: float | None,
    hardware: Hardware,
    placing: Placing,
) -> Answer:
    if sensors and length and not hardware.pitch:
        return answers.longest_on_length(sensors, length, hardware, placing)
    steps = _steps_within(length, hardware) if length else aperture
    if steps and hardware.is_bare:
        if sensors is None:
            return answers.fewest_for_length(steps, placing)
        if (known := answers.best_of_size(sensors, hardware.fold)).result.aperture <= steps:
            return known
        whole_number(sensors, "the number of sensors", high=MAX_PLACED_SENSORS)
    required = hardware.required()
    if steps:
        span = range(steps + 1)
    elif hardware.sites.intervals:
        span = hardware.site_span()
    elif sensors is None:
        span = range(required[0], required[-1] + 1)
    else:  # The sites run from 0 on, as far as so many sensors could reach.
        if not required:
            hardware, required = replace(hardware, require=Places((Interval(0, 0),))), [0]
        reach = longest_possible(sensors, hardware.fold, MAX_PLACED_APERTURE + 1)
        span = range(
            min(max(required[-1] - reach, 0), required[0]),
            max(required[0] + reach, required[-1]) + 1,
        )
    line = hardware.line(span)
    if sensors is None:
        return answers.fewest_on_sites(line, placing, may_shorten=aperture is None)
    return answers.longest_on_sites(sensors, line, placing)


def _steps_within(length: float, hardware: Hardware) -> int:
    if (step := hardware.pitch) is None:
        raise RmraError(
            f"{arg('length')} needs {arg('frequency')} or {arg('pitch')}, for the grid, "
            "or else a number of sensors"
        )
    holds = f"{length_text(length)} is {length / step:.4g} grid steps of {length_text(step)}"
    if length / step > MAX_APERTURE + 1:
        raise RmraError(f"{holds}, past the limit of {MAX_APERTURE:,}")
    steps, fold = whole_steps(length, step, arg("length")), hardware.fold
    if steps < (least := sizes(fold).start - 1):
        raise RmraError(f"{holds}, and fold {fold} needs {least}, or {length_text(least * step)}")
    return steps


def _checked(result: DesignResult, answer: Answer, hardware: Hardware) -> DesignResult:
    """Check the array once more, and give it in the user's numbering and in metres."""
    if answer.task:
        verified(result.positions, answer.task)
    if not _meets(result.positions, result.fold):
        raise RuntimeError(f"bug: the design for {result.sensors} sensors is not robust")

    def renumbered(array: Positions) -> Positions:
        return tuple(site + answer.task.origin for site in array) if answer.task else array

    array, step = renumbered(result.positions), hardware.pitch
    required = set(replace(hardware, quiet=True).required())
    return replace(
        result,
        positions=array,
        added=tuple(site for site in array if site not in required) if required else (),
        ranking=tuple(replace(r, positions=renumbered(r.positions)) for r in result.ranking),
        pitch=step,
        metres=tuple(float(f"{hardware.offset[0] + p * step:.15g}") for p in array)
        if step
        else None,
    )


def _meets(array: Positions, fold: int) -> bool:
    if fold == 1:  # These can be longer than `check` takes.
        return bool(weight_function(array).all())
    return is_robust(array) if fold == 2 else check(array, fold=fold).robust
