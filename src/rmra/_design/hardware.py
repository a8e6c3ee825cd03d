"""From the user's sites, installed sensors and keep-outs to a line of grid sites."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import chain, compress, islice

import numpy as np

from rmra._base.errors import RmraError
from rmra._base.lengths import length_text
from rmra._base.notices import tell, warn
from rmra._base.spelling import arg
from rmra._base.summary import listing
from rmra._core.lattice import Lattice, Place
from rmra._input.grid import PITCH_TOLERANCE
from rmra._input.places import Interval, Places
from rmra._model.array import Array, steps
from rmra._model.measured import SNAP, grid_offset, snapping_text
from rmra._placement.demand import PLAIN, Demand
from rmra._placement.ladder import MAX_PLACED_SENSORS
from rmra._placement.line import Line
from rmra._placement.task import FORBIDDEN, FREE, REQUIRED, Task

MAX_PLACED_APERTURE = 100_000
_ROUNDING = 1e-9  # In grid steps: 0.3 m is three steps of 0.1 m.


@dataclass(frozen=True)
class Hardware:
    """Site p lies at `offset` + p * `pitch`, in metres, on each axis. `quiet` stops warnings."""

    sites: Places
    require: Places
    forbid: Places
    max_weight: Mapping[int, int]
    fold: int
    pitch: float | None
    offset: tuple[float, float] = (0, 0)
    quiet: bool = False
    demand: Demand = PLAIN

    @property
    def is_bare(self) -> bool:
        """Whether sensors may go anywhere, and nothing is asked but the fold."""
        has_places = any(each.intervals for each in self._lists().values())
        return not (has_places or self.max_weight) and self.demand == PLAIN

    @property
    def spacing(self) -> float | None:
        """The grid step in wavelengths, if the places came in those."""
        return self.sites.spacing or self.require.spacing

    def with_stated_pitch(self) -> "Hardware":
        """With the grid step that a file or result came with, which must agree with any other."""
        pitch = self.pitch
        for name, places in self._lists().items():
            if pitch and places.pitch and not math.isclose(pitch, places.pitch, rel_tol=1e-4):
                raise RmraError(
                    f"{arg(name)} has a pitch of {length_text(places.pitch, 6)}, "
                    f"and the design one of {length_text(pitch, 6)}"
                )
            pitch = pitch or places.pitch
        return replace(self, pitch=pitch)

    def with_own_grid(self) -> "Hardware":
        """As for any array, single lengths whose grid misses 0 are counted from the first."""
        given, offset = self.sites if self.sites.intervals else self.require, [0.0, 0.0]
        for axis, values in enumerate((given.intervals, given.y)):
            if self.pitch and values and all(i.in_metres and i.low == i.high for i in values):
                first = self.pitch * grid_offset(np.array([i.low for i in values]) / self.pitch)
                if first:
                    tell(f"the grid misses 0, so {'xy'[axis]} is counted from {first:g} m")
                    offset[axis] = round(first, 12)
        return replace(self, offset=(offset[0], offset[1]))

    def tell_snapping(self, name: str) -> None:
        """Say how far the single lengths of one list move to their grid points."""
        places, shifts = self._lists()[name], [(0.0, 0.0)]
        for offset, side in zip(self.offset, (places.intervals, places.y), strict=True):
            lengths = [i.low for i in side if i.in_metres and i.low == i.high]
            if self.pitch:
                shifts += [(abs(math.remainder((x - offset) / self.pitch, 1)), x) for x in lengths]
        shift, place = max(shifts)
        if self.pitch and PITCH_TOLERANCE < shift <= SNAP:
            moved = snapping_text(shift, shift * self.pitch)
            tell(f"{arg(name)} is snapped to the grid: {place:g} m moved most, by {moved}")

    def with_origin_of(self, array: object) -> "Hardware":
        """An `Array` that was measured along x, or in x and y, says where site 0 lies."""
        if not isinstance(array, Array) or array.metres is None or not self.pitch:
            return self
        along = steps(array) * self.pitch
        origins = (array.metres - np.pad(along, ((0, 0), (0, 3 - along.shape[1]))))[:, :2]
        is_aligned = np.ptp(origins, axis=0).max() <= 2 * SNAP * self.pitch
        return replace(self, offset=tuple(origins[0].round(12).tolist())) if is_aligned else self

    @property
    def has_pairs(self) -> bool:
        return any(places.y for places in self._lists().values())

    def boxes(self, name: str) -> list[tuple[range, range]]:
        """The x and the y of each rectangle of grid points in one of the lists."""
        places = self._lists()[name]
        if len(places.y) != len(places.intervals):
            raise RmraError(f"in a plane, {arg(name)} takes pairs such as (3,0) or (3:5,0:2)")
        return list(zip(self._runs(name), (self._run(y, name, 1) for y in places.y), strict=True))

    def keep_outs(self) -> tuple[tuple[Place, Place], ...]:
        """The first and the last site of each forbidden interval or rectangle."""
        quiet = replace(self, quiet=True)
        if not self.forbid.y:
            return tuple(sorted({(run[0], run[-1]) for run in quiet._runs("forbid") if run}))
        boxes = {((x[0], y[0]), (x[-1], y[-1])) for x, y in quiet.boxes("forbid") if x and y}
        return tuple(sorted(boxes))

    def required(self) -> list[int]:
        runs = self._runs("require")
        if sum(map(len, runs)) > MAX_PLACED_SENSORS:
            raise RmraError(f"{arg('require')} is past the limit of {MAX_PLACED_SENSORS:,} sensors")
        return sorted({site for run in runs for site in run})

    def site_span(self) -> range:
        if not (runs := [run for run in self._runs("sites") if run]):
            raise RmraError(f"{arg('sites')} holds no point of the grid")
        return range(min(run.start for run in runs), max(run.stop for run in runs))

    def line(self, span: range) -> Line:
        """The sites from `span.start` on. Required ones must be among them."""
        aperture = span.stop - span.start - 1
        if aperture > MAX_PLACED_APERTURE:
            raise RmraError(
                f"the sites span {aperture:,} grid steps, past the limit of "
                f"{MAX_PLACED_APERTURE:,} for a design with sites, required or forbidden positions"
            )
        self._check_masks(len(span))
        sites = bytearray([FORBIDDEN]) * len(span)

        def mark(run: range, kind: int) -> int:
            low, stop = max(run.start, span.start), min(run.stop, span.stop)
            if low < stop:
                sites[low - span.start : stop - span.start] = bytes([kind]) * (stop - low)
            return max(stop - low, 0)

        for run in replace(self, quiet=True)._runs("sites") if self.sites.intervals else [span]:
            mark(run, FREE)
        required = replace(self, quiet=True).required()
        if outside := [p for p in required if p not in span or sites[p - span.start] != FREE]:
            raise RmraError(
                f"{arg('require')} holds {listing(outside, 12)}, which is not among the sites "
                f"from {span.start} to {span[-1]}"
            )
        idle = [run for run in self._runs("forbid") if run and not mark(run, FORBIDDEN)]
        if idle and not self.quiet:
            shown = [f"{run.start}:{run[-1]}" if run[1:] else run.start for run in idle]
            warn(
                f"{arg('forbid')} holds {listing(shown, 12)}, which lies outside the sites "
                f"from {span.start} to {span[-1]}"
            )
        if both := [p for p in required if sites[p - span.start] != FREE]:
            raise RmraError(f"position {listing(both, 12)} is both required and forbidden")
        for site in required:
            sites[site - span.start] = REQUIRED
        limits = tuple(self.max_weight.items())
        return Line(bytes(sites), self.fold, limits, span.start, self.demand)

    def _lists(self) -> dict[str, Places]:
        return {"sites": self.sites, "require": self.require, "forbid": self.forbid}

    def _runs(self, name: str) -> list[range]:
        places = self._lists()[name]
        if not places.is_mask:
            return [self._run(interval, name) for interval in places.intervals]
        if name == "sites":
            raise RmraError(f"{arg(name)} repeats 0 or 1; give the sites' positions, not a mask")
        if name == "require" and not (self.sites.intervals or max(places.intervals).low):
            raise RmraError(f"{arg(name)} is a mask that marks no site; leave it out")
        # A mask runs along the sites as they were given, or else along the grid from 0.
        given = replace(self, quiet=True)._runs("sites") or [range(len(places.intervals))]
        marked = compress(chain(*given), (bit.low for bit in places.intervals))
        return [range(site, site + 1) for site in marked]

    def _check_masks(self, on_grid: int) -> None:
        sites = sum(map(len, replace(self, quiet=True)._runs("sites"))) or on_grid
        for name, places in self._lists().items():
            if places.is_mask and len(places.intervals) != sites:
                raise RmraError(
                    f"{arg(name)} repeats a position; as a mask, it has "
                    f"{len(places.intervals):,} values for {sites:,} sites"
                )

    def _run(self, interval: Interval, name: str, axis: int = 0) -> range:
        """The grid points within the interval."""
        if not interval.in_metres:
            return range(int(interval.low), int(interval.high) + 1)
        if not self.pitch:
            raise RmraError(
                f"{arg(name)} holds lengths, so it needs {arg('frequency')} or {arg('pitch')}, "
                "for the grid"
            )
        low, high = ((end - self.offset[axis]) / self.pitch for end in interval[:2])
        slack = SNAP if low == high and name != "forbid" else PITCH_TOLERANCE
        near = range(math.ceil(low - slack), math.floor(high + slack) + 1)
        within = range(math.ceil(low - _ROUNDING), math.floor(high + _ROUNDING) + 1)
        run = near if low == high else within
        if run and run == near:
            return run
        place = " to ".join(f"{end:g} m" for end in dict.fromkeys(interval[:2]))
        grid = f"the grid of pitch {length_text(self.pitch, 6)}"
        if not run and name != "forbid":
            raise RmraError(f"{arg(name)}: {place} is off {grid}, at {low:.6g} steps")
        if not self.quiet:
            missed = sorted(
                {near.start, near.stop - 1} - {run.start, run.stop - 1} if run else near
            )
            cause = f"just misses position {listing(missed)} of" if missed else "holds no point of"
            warn(f"{arg(name)}: {place} {cause} {grid}")
        return run


def obstacle(task: Task, grid: Lattice) -> str | None:
    """Why no valid array spans the whole grid: the shortest lag that its sites cannot serve."""
    if not (unserved := list(islice(task.unserved(), 13))):
        return None
    (lag, have), numbers = unserved[0], np.array([lag for lag, _ in unserved[:12]], np.int32)
    sites = f"The sites from {listing(grid.places((0, grid.longest)), separator=' to ')}"
    if task.sums:
        sums = listing((numbers + 2 * task.origin).tolist(), 6)
        return f"{sites} have too few pairs for the sum {sums}."
    if task.groups and not task.group_size and have:
        return f"{sites} lose lag 1 with one section, even if all are filled."
    named, others = listing(grid.lags(numbers[:1])), listing(grid.lags(numbers[1:]))
    need, room = task.need[lag], have or "none"
    pairs = "a pair" if need == 1 else f"{need} pairs with no sensor in common"
    text = f"{sites} cannot serve lag {named}: it needs {pairs}, and they have room for {room}."
    if len(unserved) > 1:
        lags, more = "lags" if unserved[2:] else "lag", " and more" if unserved[12:] else ""
        text += f" Nor can they serve {lags} {others}{more}."
    on_grid = {n for n in range(grid.longest + 1) if n % grid.stride <= grid.extent[1]}
    ends = {end for low in on_grid if low + lag in on_grid for end in (low, low + lag)}
    blocked = sorted(end for end in ends if task.sites[end] == FORBIDDEN)
    if len(blocked) <= 6:
        text += f" No sensor may go at {listing(grid.places(blocked))}."
    return text
