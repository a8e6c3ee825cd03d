"""`design`: read what the user has, choose the question, and check the answer."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, cast, get_args

import numpy as np

from rmra._base.clock import Clock
from rmra._base.errors import RmraError, whole_number
from rmra._base.lengths import in_units, length_text
from rmra._base.limits import MAX_APERTURE, MAX_SENSORS
from rmra._base.notices import tell
from rmra._base.progress import Progress
from rmra._base.public import public
from rmra._base.result import Result
from rmra._base.spelling import arg
from rmra._core.coarray import Coarray
from rmra._core.lattice import along_x, places_of, width
from rmra._core.positions import Positions
from rmra._core.survival import USUAL_RATE, probability
from rmra._design import answers, plane
from rmra._design.answers import Answer, NothingFound
from rmra._design.best import fewest_sensors, sizes
from rmra._design.budget import MOST_BUDGETED, best_within_budget
from rmra._design.groups import checked_demand, installed_labels, with_guarantee
from rmra._design.hardware import MAX_PLACED_APERTURE, Hardware
from rmra._design.placing import Placing
from rmra._design.preference import preferred
from rmra._design.proof import longest_possible
from rmra._design.ranking import Preference
from rmra._design.result import DesignResult
from rmra._families.validation import meets_fold
from rmra._input.notation.quantities import hertz, metres, wave_speed, whole_steps
from rmra._input.places import Interval, Places, PlacesInput, read_places, two_sides
from rmra._model.array import as_array, changed, unchecked
from rmra._model.wave import HALF_WAVELENGTH, Wave, checked_pitch, grid_pitch
from rmra._placement.demand import PLAIN
from rmra._placement.ladder import MAX_LIMITED_LAGS, MAX_PLACED_SENSORS
from rmra._placement.task import verified
from rmra._problem.constraints import Constraints
from rmra._problem.given import arrays_among, in_terms_of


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
    group_size: int | None = None,
    section: int | None = None,
    coarray: Coarray = "difference",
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
        group_size: Wire the sensors too, at most so many to a group, so that any one group may
            fail. A required `Array` keeps its wiring. Default: the size of its largest group, or
            else each sensor fails alone.
        section: Or the sensors on each so many sites from 0 fail together. Default: none.
        coarray: "sum" if each element both sends and receives. Default: "difference".

    Returns:
        A `DesignResult`. Its `array` begins with any required `Array`'s channels, in their order.

    Raises:
        RmraError: If the arguments conflict, or no robust array is found on the sites. If
            `sensors` are too few for those required, its `best` is the most that they can do.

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
    has_step = frequency is not None or pitch is not None
    chooses_pitch = None not in (sensors, length) and not (board or has_step)
    # Where the pitch is chosen, the medium serves only to give the highest frequency.
    speed = wave_speed(medium) if chooses_pitch and medium is not None else None
    sites, require = _snapped(sites, "sites", pitch), _snapped(require, "require", pitch)
    hardware = _hardware(sites, require, forbid, rules, frequency, None if speed else medium, pitch)
    is_plane = bool(extent or board)
    if aperture is None and length is None:  # The places themselves give the room.
        hardware = hardware.with_own_grid().with_origin_of(require if sites is None else sites)
        is_plane = hardware.has_pairs
    hardware.tell_snapping("sites")
    hardware.tell_snapping("require")
    given = arrays_among((require, sites, forbid))
    installed = {} if section is not None else installed_labels(require, hardware, group_size)
    demand = checked_demand(rules.fold, coarray, group_size, section, installed)
    if prefer and (is_plane or demand != PLAIN):
        raise RmraError(f"{arg('prefer')} ranks only line arrays, with no groups or sum coarray")
    if sensors is not None and demand.group_size and sensors < demand.least_sensors:
        raise RmraError(
            f"{sensors:,} sensors make one or two groups of {demand.group_size:,}, and it takes "
            "three for any one to fail; give more sensors, or smaller groups"
        )
    hardware = replace(hardware, demand=demand)
    placing = Placing(rules.fold, clock, progress, demand)

    def finished(result: DesignResult, answer: Answer) -> DesignResult:
        result = replace(result, stopped_by=clock.stopped_by, forbidden=hardware.keep_outs())
        if frequency is not None:
            spacing = hardware.spacing or HALF_WAVELENGTH
            result = replace(result, frequency=hertz(frequency), spacing=spacing)
        result = _with_units(result, hardware, given)
        return with_guarantee(result, answer, demand, installed)

    if is_plane:
        with placing.team:
            answer = plane.design_plane(sensors, extent, board, hardware, placing)
        result = answer.result
    else:
        room = None if length is None else metres(cast(str, length), arg("length"))
        try:
            answer = _on_line(sensors, aperture, room, hardware, placing)
        except NothingFound as error:
            if not (best := _within_budget(sensors, room, hardware, placing)):
                raise
            refusal = NothingFound(f"{error}. {best.result._remarks[0]}")
            refusal.best = finished(_renumbered(best.result, best, hardware), best)
            raise refusal from None
        if room and not hardware.pitch:
            hardware = replace(hardware, pitch=checked_pitch(room / width(answer.result.aperture)))
        result = replace(_checked(preferred(answer, prefer, rate), answer, hardware), length=room)
    if speed and hardware.pitch:
        result = replace(result, max_frequency=HALF_WAVELENGTH * speed / hardware.pitch)
    return finished(result, answer)


def _snapped(places: Any, name: str, pitch: float | str | None) -> Any:
    """An `Array` off a grid is moved onto one, if it is near enough."""
    if getattr(places, "positions", ()) is not None:
        return places
    try:
        return as_array(places, pitch, least=1)
    except RmraError as error:
        raise RmraError(f"{arg(name)}: {error}") from None


def _hardware(
    sites: PlacesInput | None,
    require: PlacesInput | None,
    forbid: PlacesInput | None,
    rules: Constraints,
    frequency: float | str | None,
    medium: str | float | None,
    pitch: float | str | None,
) -> Hardware:
    """At a frequency, a grid step is half a wavelength, unless the places are in wavelengths."""
    step = None if pitch is None else grid_pitch(frequency, medium, pitch)
    lists = read_places(sites, "sites"), read_places(require, "require")
    hardware = Hardware(*lists, read_places(forbid, "forbid"), rules.max_weight, rules.fold, step)
    if pitch is None:
        hardware = replace(hardware, pitch=Wave.of(frequency, medium).pitch(hardware.spacing))
    if sites is not None and not hardware.sites.intervals:
        raise RmraError(f"{arg('sites')} is empty")
    return hardware.with_stated_pitch()


def _on_line(
    sensors: int | None, aperture: object, room: float | None, hardware: Hardware, placing: Placing
) -> Answer:
    """With nothing in the way, and no grid that a length must fit, the answer is looked up."""
    if hardware.has_pairs:
        raise RmraError(
            "pairs are places in a plane, and this design is on a line; "
            "write an interval as 10:12, or give two sides, as in 31x7"
        )
    fold = hardware.fold
    if sensors is not None:
        most = MAX_SENSORS if hardware.is_bare else MAX_PLACED_SENSORS
        sensors = whole_number(sensors, "the number of sensors", sizes(fold).start, most)
    steps = None if aperture is None else plane.side_in_steps(aperture)
    if not hardware.is_bare or (room is not None and (hardware.pitch or not sensors)):
        with placing.team:
            return _searched(sensors, steps, room, hardware, placing)
    if sensors is None and steps is None:
        raise RmraError(f"{arg('require')} is empty")
    if placing.is_timed:
        tell(f"this design is looked up, so {arg('time_limit')} changes nothing; discover searches")
    return answers.best_of_size(sensors or fewest_sensors(steps or 0, fold), fold)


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
        known = answers.best_of_size(sensors, hardware.fold)
        if width(known.result.aperture) <= steps:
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
        reach = longest_possible(sensors, hardware.fold, MAX_PLACED_APERTURE + 1, hardware.demand)
        span = range(
            min(max(required[-1] - reach, 0), required[0]),
            max(required[0] + reach, required[-1]) + 1,
        )
    line = hardware.line(span)
    if sensors is None:
        return answers.fewest_on_sites(line, placing, may_shorten=aperture is None)
    return answers.longest_on_sites(sensors, line, placing)


def _within_budget(
    sensors: int | None, length: float | None, hardware: Hardware, placing: Placing
) -> Answer | None:
    """For too few sensors to make the required ones robust, at fold 2 and with no other demand."""
    hardware = replace(hardware, quiet=True)
    is_usual = hardware.fold == 2 and hardware.demand == PLAIN and not hardware.max_weight
    if not (sensors and is_usual and (hardware.pitch or not length)):
        return None
    if not 1 < len(required := hardware.required()) <= sensors <= MOST_BUDGETED:
        return None
    first, last = required[0], required[-1]
    if length or hardware.sites.intervals:
        span = range(_steps_within(length, hardware) + 1) if length else hardware.site_span()
    else:  # Farther out, a sensor makes only lags that are longer than any run it can guarantee.
        reach = min(sensors**2 // 4, (MAX_PLACED_APERTURE - last + first) // 2)
        span = range(min(max(first - reach, 0), first), last + reach + 1)
    with placing.team:
        return best_within_budget(sensors, hardware.line(span), placing)


def _steps_within(length: float, hardware: Hardware) -> int:
    step, fold = hardware.pitch, hardware.fold
    if step is None:
        raise RmraError(
            f"{arg('length')} needs {arg('frequency')} or {arg('pitch')}, for the grid, "
            "or else a number of sensors"
        )
    holds = f"{length_text(length)} is {length / step:.4g} grid steps of {length_text(step)}"
    if length / step > MAX_APERTURE + 1:
        raise RmraError(f"{holds}, past the limit of {MAX_APERTURE:,}")
    steps, least = whole_steps(length, step, arg("length")), sizes(fold).start - 1
    if steps < least:
        raise RmraError(f"{holds}, and fold {fold} needs {least}, or {length_text(least * step)}")
    return steps


def _checked(result: DesignResult, answer: Answer, hardware: Hardware) -> DesignResult:
    """Check the array once more, and give it in the user's numbering."""
    if answer.task:
        verified(along_x(result.positions), answer.task, answer.wiring)
    if hardware.demand.includes_fold and not meets_fold(along_x(result.positions), result.fold):
        raise RuntimeError(f"bug: the design for {result.sensors} sensors is not robust")
    return _renumbered(result, answer, hardware)


def _renumbered(result: DesignResult, answer: Answer, hardware: Hardware) -> DesignResult:
    def renumbered(array: Positions) -> Positions:
        return tuple(site + answer.task.origin for site in array) if answer.task else array

    array = renumbered(along_x(result.positions))
    required = set(replace(hardware, quiet=True).required())
    return replace(
        result,
        positions=array,
        added=tuple(site for site in array if site not in required) if required else (),
        ranking=tuple(replace(r, positions=renumbered(r.positions)) for r in result.ranking),
    )


def _with_units(
    result: DesignResult, hardware: Hardware, given: tuple[Result, ...]
) -> DesignResult:
    """In metres too, and as an `Array` in the terms of those that were `given`."""
    pitch, positions = hardware.pitch, result.positions
    given = (unchecked((), pitch, result.spacing or hardware.spacing), *given)
    array, lengths = in_terms_of(given, positions), None
    if pitch:
        rows = np.reshape(positions, (len(positions), -1)) * pitch
        lengths = in_units(places_of(rows + hardware.offset[: rows.shape[1]]), 1)
    if any(hardware.offset):  # The grid misses 0.
        places = array.metres + np.array((*hardware.offset, 0))
        array = changed(array, _measured=tuple(map(tuple, places.tolist())))
    ranking = tuple(replace(each, _given=given) for each in result.ranking)
    return replace(result, pitch=pitch, metres=lengths, ranking=ranking, _array=array)
