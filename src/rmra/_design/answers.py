"""One function for each question that `design` answers."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from rmra._base.errors import RmraError, whole_number
from rmra._base.limits import MAX_SENSORS
from rmra._base.spelling import arg
from rmra._base.summary import listing
from rmra._core.lattice import Lattice, Place
from rmra._core.positions import Positions, format_ies, gaps_of
from rmra._design.best import Best, best_known, fewest_sensors, is_proven, sizes
from rmra._design.fit import STOCKED, fit, load_stock, longest_within
from rmra._design.hardware import MAX_PLACED_APERTURE, Hardware, obstacle
from rmra._design.placing import Placing
from rmra._design.proof import least_for, least_sensors, longest_possible
from rmra._design.result import DesignResult
from rmra._placement.ladder import Trial
from rmra._placement.line import Line
from rmra._placement.task import FORBIDDEN, FREE, Task, Wiring
from rmra._problem.problem import MAX_SEARCH_APERTURE

PLACED = "placement search"
_LONGEST_HERE = "the longest on these sites"
_LONGEST_IMPROVED = 3000  # By default, a longer free line takes the formula, except at fold 3.
_LARGEST_DISCOVERED = 64  # The catalogue's arrays have had long searches up to this size.
_MOST_WINDOWS = 16  # Of one aperture, where no exact search needs them all.


class Answer(NamedTuple):
    """`rivals` are all the known arrays that are as good. `task` holds any conditions on them."""

    result: DesignResult
    rivals: tuple[Positions, ...]
    task: Task | None = None
    wiring: Wiring | None = None


def best_of_size(sensors: int, fold: int) -> Answer:
    best = best_known(sensors, fold)
    standing = "the best known, not proven optimal"
    if best.optimal:
        standing = "proven optimal" if is_proven(best) else "optimal by a search not yet confirmed"
    result = _result(best, fold, least_sensors(best.positions[-1], fold), standing)
    return Answer(result, best.arrays)


def fewest_for_length(aperture: int, placing: Placing) -> Answer:
    """On a line with nothing in the way."""
    fold, stock = placing.fold, load_stock(placing.fold)
    # Stretching finds a few arrays that take the placement search all its work.
    array, source = fit(aperture, fold, stock, search=aperture > STOCKED)
    whole_number(len(array), "the number of sensors", 2, MAX_SENSORS)
    bound = least_sensors(aperture, fold)
    longest = MAX_PLACED_APERTURE if placing.is_timed or fold == 3 else _LONGEST_IMPROVED
    if len(array) > bound and aperture <= longest:
        task = Line(bytes([FREE]) * (aperture + 1), fold).task(aperture)
        found, bound = placing.fewest_on_line(task, array, enough=_record(aperture, placing))
        if found and len(found.array) < len(array):
            array, source = tuple(found.array), PLACED
    best = best_known(len(array), fold)
    if best.positions[-1] != aperture:
        best = Best(array, False, source, (array,))
    result = _result(best, fold, bound, standing_of_size(len(array), bound))
    shorter = longest_within(aperture - 1, len(array) - 1, fold, stock)
    return Answer(replace(result, one_fewer=shorter and shorter.positions[-1]), best.arrays)


def fewest_on_sites(line: Line, placing: Placing, may_shorten: bool) -> Answer:
    """If the sites cannot serve some lag, `may_shorten` lets the array give up less than half."""
    windows, cause = _longest_windows(line)
    task, aperture = windows[0], len(windows[0].sites) - 1
    if cause and (not may_shorten or 2 * aperture <= line.span):
        part = f"{task.origin}:{task.origin + aperture}"
        raise RmraError(f"{cause} The longest part that can hold a robust array is {part}.")
    found, bound = _fewest(task, placing, _record(aperture, placing))
    if not found:
        raise nothing_found(placing, is_proved=bound > task.allowed_count)
    array, bound = (
        tuple(found.array),
        bound if len(windows) == 1 else placing.least_sensors(aperture),
    )
    best = best_known(len(array), line.fold)
    optimal = best.optimal and best.positions[-1] == aperture and placing.demand.includes_fold
    standing = standing_of_size(len(array), bound)
    result = _result(Best(array, optimal, PLACED, ()), line.fold, bound, standing, _shorter(cause))
    return Answer(result, (array,), task, found.wiring)


def longest_on_sites(sensors: int, line: Line, placing: Placing) -> Answer:
    fold = line.fold
    room = len(line.sites) - line.sites.count(FORBIDDEN)
    if sensors > room:
        raise RmraError(f"{sensors:,} sensors do not fit on the {room:,} sites that are allowed")
    windows, cause = _longest_windows(line)
    task, aperture = windows[0], len(windows[0].sites) - 1
    top, share, bound = longest_possible(sensors, fold, aperture, line.demand), 1.0, 0
    if top == aperture and max(least_for(task), _record(aperture, placing)) <= sensors:
        # So many sensors may well be enough for all the room there is.
        small, bound = _fewest(task, placing, sensors, is_trial=True)
        if small and len(small.array) <= sensors and (found := small.completed(sensors)):
            array = tuple(found.array)
            bound = bound if len(windows) == 1 else placing.least_sensors(aperture)
            remarks = (*_shorter(cause), *_spares(sensors, array, tuple(small.array), task))
            result = _result(Best(array, True, PLACED, ()), fold, bound, _LONGEST_HERE, remarks)
            return Answer(result, (array,), task, found.wiring)
        top, share = top - (bound > sensors and len(windows) == 1), 0.5

    def of_aperture(aperture: int) -> list[Task]:
        return line.windows(aperture, _MOST_WINDOWS if aperture > MAX_SEARCH_APERTURE else None)

    answer = _longest(sensors, top, of_aperture, placing, share)
    remarks = _shorter(cause if answer.result.aperture == aperture else None)
    return answer._replace(result=replace(answer.result, _remarks=remarks + answer.result._remarks))


def longest_on_length(sensors: int, length: float, hardware: Hardware, placing: Placing) -> Answer:
    """The pitch is whatever makes the array end at the length, so each aperture has its grid."""

    def of_aperture(aperture: int) -> list[Task]:
        with suppress(RmraError):  # A required sensor is off this grid.
            on_grid = replace(hardware, pitch=length / aperture, quiet=True)
            return on_grid.line(range(aperture + 1)).windows(aperture)
        return []

    for name, places in (("require", hardware.require), ("forbid", hardware.forbid)):
        if any(
            i.in_metres and (i.high < 0 or i.low > length * (1 + 1e-9)) for i in places.intervals
        ):
            raise RmraError(f"{arg(name)} holds a place outside the length")
    top = longest_possible(sensors, hardware.fold, MAX_PLACED_APERTURE, hardware.demand)
    return _longest(sensors, top, of_aperture, placing, 1)


def _fewest(
    task: Task, placing: Placing, enough: int, is_trial: bool = False
) -> tuple[Trial | None, int]:
    first = fit(len(task.sites) - 1, placing.fold, load_stock(placing.fold), search=False).positions
    return placing.fewest_on_line(task, first, enough=enough, is_trial=is_trial)


def _longest(
    sensors: int, top: int, windows: Callable[[int], list[Task]], placing: Placing, share: float
) -> Answer:
    best, is_settled = placing.longest(sensors, top, windows, share)
    if not best:
        raise nothing_found(placing, is_settled, sensors)
    array, fold = tuple(best.array), placing.fold
    standing = _LONGEST_HERE if is_settled else "the longest found, not proven optimal"
    remarks = _spares(sensors, array, array, best.task)
    bound = placing.least_sensors(array[-1])
    result = _result(Best(array, is_settled, PLACED, ()), fold, bound, standing, remarks)
    return Answer(result, (array,), best.task, best.wiring)


def _longest_windows(line: Line) -> tuple[list[Task], str | None]:
    """The longest windows that can hold a valid array, and why the whole line cannot."""
    grid = Lattice.around((line.origin, line.origin + line.span))
    cause = obstacle(line.task(line.span), grid)
    least = sizes(line.fold).start - 1
    windows = line.longest_windows(least)
    if not windows:
        too_few = f"the sites span {line.span} grid steps, and fold {line.fold} needs {least}"
        raise RmraError(f"{cause} No part of them can hold a robust array." if cause else too_few)
    return windows, cause


def _record(aperture: int, placing: Placing) -> int:
    """So few sensors match the best array known on a free line. A default search ends there."""
    known = fewest_sensors(aperture, placing.fold)
    is_weak = placing.fold == 3 and known > _LARGEST_DISCOVERED
    return 0 if placing.is_timed or is_weak or not placing.demand.includes_fold else known


class NothingFound(RmraError):
    """`best` is the most that so many sensors can add to installed ones, where that was sought."""

    best: DesignResult | None = None


def nothing_found(placing: Placing, is_proved: bool, sensors: int | None = None) -> BaseException:
    if placing.team.clock.stopped_by == "interrupt":
        return KeyboardInterrupt()
    advice = "allow more sites, require fewer positions, or raise a weight limit"
    subject = "array"
    if placing.demand.group_size:
        advice = f"make the groups smaller, as it takes three or more, {advice}"
    if sensors:
        subject += f" of {sensors:,} sensors"
        advice += ". Without a number of sensors, design finds the fewest that will do"
    if is_proved:
        return NothingFound(f"no robust {subject} exists on these sites; {advice}")
    return NothingFound(
        f"no robust {subject} was found, though none is ruled out; "
        f"give a longer {arg('time_limit')}, or {advice}"
    )


def _shorter(cause: str | None) -> tuple[str, ...]:
    return (f"It cannot be longer. {cause}",) if cause else ()


def _spares(wanted: int, array: Positions, small: Positions, task: Task) -> tuple[str, ...]:
    remarks = would_do(*([task.origin + site for site in each] for each in (array, small)))
    left = f"It takes every site that it spans, and leaves {wanted - len(array):,} over."
    return (left, *remarks) if len(array) < wanted else remarks


def would_do(array: Sequence[Place], small: Sequence[Place]) -> tuple[str, ...]:
    """A remark on the sensors that an array has beyond a smaller, valid one."""
    spare = sorted({*array} - {*small})
    remark = f"{len(small):,} sensors would do: it is robust without {listing(spare)}."
    return (remark,) if spare else ()


def standing_of_size(sensors: int, bound: int) -> str:
    unproved = f"the fewest found, not a proven minimum; at least {bound:,} are needed"
    return "no fewer can" if sensors <= bound else unproved


def _result(
    best: Best, fold: int, bound: int, standing: str, remarks: tuple[str, ...] = ()
) -> DesignResult:
    array = best.positions
    if best.entry and best.optimal and 0 < best.entry.searched_again < 1:
        share = f"{100 * best.entry.searched_again:.3g}%"
        remarks = (f"An audit repeated {share} of the search that proves it.", *remarks)
    return DesignResult(
        positions=array,
        sensors=len(array),
        aperture=array[-1],
        ies=format_ies(gaps_of(array)),
        optimal=best.optimal,
        source=best.source,
        fold=fold,
        fewest=len(array) <= bound,
        lower_bound=bound,
        _standing=standing,
        _remarks=remarks,
    )
