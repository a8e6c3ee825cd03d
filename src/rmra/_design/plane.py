"""`design` in a plane: the fewest sensors that give every lag of a rectangle its pairs."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any

from rmra._base.errors import RmraError, whole_number
from rmra._base.lengths import length_text
from rmra._base.notices import warn
from rmra._base.spelling import arg
from rmra._base.summary import listing
from rmra._core.lattice import Lattice, Point, as_points
from rmra._design.answers import PLACED, Answer, nothing_found, standing_of_size, would_do
from rmra._design.hardware import MAX_PLACED_APERTURE, Hardware, obstacle
from rmra._design.placing import Placing
from rmra._design.proof import least_for
from rmra._design.result import DesignResult
from rmra._input.notation.quantities import metres, split_length, whole_steps
from rmra._placement.fewest import Fewest
from rmra._placement.ladder import MAX_PLACED_SENSORS, Trial
from rmra._placement.plane_starts import PlaneStarts
from rmra._placement.task import FORBIDDEN, FREE, REQUIRED, Limit, Task, verified


def default_work(lags: int) -> float:
    """From 1.5 core-seconds up to 6, at 16 by 16 sites."""
    return min(max(1e7 * lags, 1.2e9), 4.8e9)


def side_in_steps(side: Any) -> int:
    """An aperture, which the command line gives as text."""
    if isinstance(side, str) and side.strip().removeprefix("-").isdecimal() and len(side) < 20:
        side = int(side)
    return whole_number(side, arg("aperture"), 1)


def design_plane(
    sensors: int | None,
    extent: tuple[Any, Any] | None,
    board: tuple[Any, Any] | None,
    hardware: Hardware,
    placing: Placing,
) -> Answer:
    """The rectangle is `extent` grid steps, or the lengths of `board`, or that of the sites."""
    lengths = board and _lengths(board)
    grid = _grid(extent, lengths, hardware)
    task, required = _task(grid, hardware)
    if hardware.demand.sums or hardware.demand.section:
        raise RmraError(f"in a plane, design takes no {arg('section')} or {arg('coarray', 'sum')}")
    installed = hardware.demand.installed
    numbered = dict[Any, int](zip(grid.numbers(installed), installed.values(), strict=True))
    task = replace(hardware.demand, installed=numbered).applied(task, hardware.fold)
    if cause := obstacle(task, grid):
        raise RmraError(cause)
    if sensors is not None:
        sensors = whole_number(sensors, "the number of sensors", 4, MAX_PLACED_SENSORS)
        if sensors > task.allowed_count:
            raise RmraError(f"{sensors:,} sensors do not fit on {task.allowed_count:,} sites")
    starts = PlaneStarts(grid, placing.team.rng)
    perimeter = Lattice((0, 0), grid.extent).numbers(starts.edges())
    search = Fewest(task, placing.team, starts, perimeter)
    work = default_work(grid.longest)
    least = max(least_for(task), hardware.demand.least_sensors)
    small, bound = placing.fewest(task, search, least, sensors or 0, work, False)
    if not small:
        raise nothing_found(placing, is_proved=bound > task.allowed_count)
    _, array, _, wiring = small if sensors is None else _of_size(sensors, small, bound, grid)
    positions = grid.places(verified(array, task, wiring))
    remarks = [f"The perimeter takes {len(perimeter):,}."]
    remarks += would_do(grid.places(array), grid.places(small.array))
    result = DesignResult(
        positions=positions,
        sensors=len(array),
        aperture=grid.extent,
        ies="",
        optimal=False,
        source=PLACED,
        fold=hardware.fold,
        length=lengths,
        added=tuple(p for p in positions if p not in required) if required else (),
        fewest=len(array) <= bound,
        lower_bound=bound,
        _standing="the whole rectangle" if sensors else standing_of_size(len(array), bound),
        _remarks=(" ".join(remarks),),
    )
    return Answer(result, (), task, wiring)


def _lengths(board: tuple[Any, Any]) -> tuple[float, float]:
    """In `120x30mm` the unit belongs to both sides."""
    width, unit = split_length(board[0], arg("length"))
    shared = split_length(board[1], arg("length"))[1] if isinstance(board[0], str) else None
    return width * (unit or shared or 1), metres(board[1], arg("length"))


def _grid(
    extent: tuple[Any, Any] | None, lengths: tuple[float, float] | None, hardware: Hardware
) -> Lattice:
    if lengths:
        step = hardware.pitch
        if not step:
            raise RmraError(
                f"{arg('length')} needs {arg('frequency')} or {arg('pitch')}, for the grid"
            )
        width, height = (whole_steps(side, step, arg("length")) for side in lengths)
        if not (width and height):
            raise RmraError(f"each side must hold a grid step, which is {length_text(step)}")
        grid = Lattice((0, 0), (width, height))
    elif extent:
        grid = Lattice((0, 0), (side_in_steps(extent[0]), side_in_steps(extent[1])))
    else:
        name = "sites" if hardware.sites.intervals else "require"
        boxes = [box for box in replace(hardware, quiet=True).boxes(name) if all(box)]
        ends = [(xs[end], ys[end]) for xs, ys in boxes for end in (0, -1)]
        grid = Lattice.around(ends or [(0, 0)])
        if not all(grid.extent):
            raise RmraError(
                f"{arg(name)} spans no rectangle; for a line, give single positions and not pairs, "
                "and write an interval as 10:12"
            )
    if grid.longest > MAX_PLACED_APERTURE:
        raise RmraError(
            f"an aperture of {grid.extent[0]:,} by {grid.extent[1]:,} has {grid.longest:,} lags, "
            f"past the limit of {MAX_PLACED_APERTURE:,} for a design"
        )
    if 2 * sum(grid.extent) > MAX_PLACED_SENSORS:
        raise RmraError(f"the perimeter is past the limit of {MAX_PLACED_SENSORS:,} sensors")
    return grid


def _task(grid: Lattice, hardware: Hardware) -> tuple[Task, set[Point]]:
    """The tables, and the places that the user requires."""
    (left, bottom), (width, height) = grid.origin, grid.extent
    whole = range(left, left + width + 1), range(bottom, bottom + height + 1)

    def within(box: tuple[range, ...]) -> Iterator[Any]:
        overlaps = zip(box, whole, strict=True)
        return product(*(range(max(a.start, b.start), min(a.stop, b.stop)) for a, b in overlaps))

    allowed = {point for box in hardware.boxes("sites") or [whole] for point in within(box)}
    boxes = hardware.boxes("require")
    if sum((xs.stop - xs.start) * (ys.stop - ys.start) for xs, ys in boxes) > MAX_PLACED_SENSORS:
        raise RmraError(f"{arg('require')} is past the limit of {MAX_PLACED_SENSORS:,} sensors")
    required = {(x, y) for xs, ys in boxes for x in xs for y in ys}
    if outside := sorted(required - allowed):
        raise RmraError(f"{arg('require')} holds {listing(outside, 12)}, which is not a site")
    for box in filter(all, hardware.boxes("forbid")):
        if not (forbidden := set(within(box))):
            corner = listing([(box[0].start, box[1].start)])
            warn(f"{arg('forbid')} holds {corner}, which lies outside the rectangle")
        allowed -= forbidden
    if both := sorted(required - allowed):
        raise RmraError(f"position {listing(both, 12)} is both required and forbidden")

    sites = bytearray([FORBIDDEN]) * (grid.longest + 1)
    for kind, points in ((FREE, allowed), (REQUIRED, required | allowed & {*grid.corners})):
        for number in grid.numbers(points):
            sites[number] = kind
    limits, axes = [], ((1, height), (grid.stride, width))
    for d, most in hardware.max_weight.items():  # Lag d along y, and along x.
        if lags := tuple(d * step for step, side in axes if d <= side):
            limits.append(Limit(lags, min(most, 2 * len(sites))))
    need = bytes([0, *grid.required_pairs(hardware.fold).tolist()])
    return Task(bytes(sites), need, tuple(limits)), required


def _of_size(sensors: int, small: Trial, bound: int, grid: Lattice) -> Trial:
    if len(small.array) > sensors:
        verdict = "are too few" if bound > sensors else "may be too few"
        raise RmraError(
            f"{sensors:,} sensors {verdict} for this rectangle: the fewest found are "
            f"{len(small.array):,}. Give more, or a smaller rectangle"
        )
    where = [complex(*point) for point in as_points(grid.places(range(grid.longest + 1)))]
    if not (found := small.completed(sensors, where)):
        raise RmraError(
            f"{len(small.array):,} sensors will do, and no room was found for {sensors:,}"
        )
    return found
