"""`Array`: sensors in channel order, with their places, their units and their groups."""

import copy
import math
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rmra._base.errors import RmraError, positive_number, whole_number
from rmra._base.lengths import along_grid, length_text
from rmra._base.limits import MAX_POSITION
from rmra._base.notices import tell, warn
from rmra._base.result import Result
from rmra._base.sketch import sketch
from rmra._base.spelling import arg
from rmra._base.summary import Block, Table, Text, listing
from rmra._core.lattice import Lattice, Places, aperture_text, is_planar
from rmra._input.arrays import ArrayInput, as_layout, checked_positions
from rmra._input.grid import Layout, Steps, Xyz
from rmra._input.reader import read_layouts
from rmra._input.tables.selection import Selection
from rmra._model import measured
from rmra._model.directions import BROADSIDE, Frame, checked_directions, unit_vectors
from rmra._model.groups import GroupsInput, Label, checked_labels, members, section_labels
from rmra._model.naming import Failed, Sensors, named_channels
from rmra._model.wave import HALF_WAVELENGTH, Wave, checked_pitch

_MOST_SHOWN = 40


@dataclass(frozen=True, init=False, repr=False)
class Array(Result):
    """Sensors in the order of their channels. Every function that takes positions takes one.

    Args:
        positions: Whole numbers of grid steps, or pairs (x, y) of them in a plane. Also a result,
            a table, a `Path` to a file, or text such as "0mm 40mm 16cm". Lengths may lie off any
            grid, in up to three dimensions.
        pitch: The length of a grid step, such as 0.04 (metres) or "4cm". Default: what the
            positions state, or unknown.
        spacing: The grid step in wavelengths. Default: what the positions state, or else what a
            function's frequency makes it, or else 0.5.
        groups: A label for each sensor. Those with the same label fail together. Default: each
            fails alone.

    Attributes:
        positions: In grid steps. None for an array off any grid, whose sensors are named by their
            channels, counted from 1.
        pitch: In metres, or None. Off a grid, the one that the sensors were meant to have.
        spacing: In wavelengths, or None.
        groups: A label for each channel, or None.

    Raises:
        RmraError: If positions coincide or pass a limit, those off a grid have no unit, or the
            labels are not one for each sensor.

    Example:
        >>> a = rmra.Array([0, 2, 1, 3, 5, 6], pitch="4cm", groups="a a b b c c")
        >>> len(a), a.pitch, a.without("b").positions
        (6, 0.04, (0, 2, 5, 6))
    """

    positions: Places | None
    pitch: float | None
    spacing: float | None
    groups: tuple[Label, ...] | None
    # The places in metres, with their own axes and origin, if they were given as lengths.
    _measured: tuple[Xyz, ...] | None = field(compare=False)
    # Whether a function read it from lengths for one call. `export` writes those as grid steps.
    _from_lengths: bool = field(compare=False)
    _is_snapped: bool = field(default=False, compare=False)
    # That of the whole array, in the part of it that a user's estimator is given.
    _frame: Frame | None = field(default=None, compare=False)

    def __init__(
        self,
        positions: ArrayInput | str | os.PathLike[str],
        *,
        pitch: float | str | None = None,
        spacing: float | None = None,
        groups: GroupsInput | None = None,
    ) -> None:
        read = _read(positions, pitch)
        fields = vars(read) | {"_from_lengths": False}
        if spacing is not None:
            fields["spacing"] = positive_number(spacing, arg("spacing"))
        if groups is not None:
            fields["groups"] = checked_labels(groups, len(read))
        vars(self).update(fields)

    @classmethod
    def from_metres(
        cls, rows: ArrayLike, *, pitch: float | str | None = None, groups: GroupsInput | None = None
    ) -> "Array":
        """Sensors anywhere in one, two or three dimensions.

        Args:
            rows: For each sensor its x, or its x and y, or its x, y and z, in metres.
            pitch: The step of a grid that they may lie on, within 2% of a step. Default: a grid
                that they lie on exactly, if there is one.
            groups: As for `Array`. Default: each sensor fails alone.

        Returns:
            An array whose `metres` are these. Off a grid, its `positions` are None.

        Raises:
            RmraError: If two places coincide, or one holds NaN.
        """
        places = measured.checked_rows(rows)
        step = None if pitch is None else checked_pitch(pitch)
        positions, step = measured.grid_of(places, step) or (None, step)
        labels = None if groups is None else checked_labels(groups, len(places))
        return unchecked(positions, step, None, labels, tuple(map(tuple, places.tolist())))

    def __len__(self) -> int:
        return len(self.positions or self._measured or ())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Array) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    @property
    def metres(self) -> NDArray[np.float64] | None:
        """N by 3: each sensor's x, y and z. None if the size of a grid step is unknown."""
        if self._measured:
            return np.array(self._measured)
        if self.pitch is None:
            return None
        along = steps(self) * self.pitch
        return np.pad(along, ((0, 0), (0, 3 - along.shape[1])))

    def without(self, fail: Failed) -> "Array":
        """The array that is left after some sensors fail.

        Args:
            fail: One or several positions, group labels, or intervals such as "10:14" or "2m:3m";
                or a mask, with a true value for each sensor that fails.

        Returns:
            The other sensors, in their order, with their units and groups.

        Raises:
            RmraError: If something that is named is not there, or no sensor is left.
        """
        return without_channels(self, failed_channels(self, fail, least=1))

    def steering(
        self,
        angles: ArrayLike,
        *,
        frequency: float | str | None = None,
        medium: str | float | None = None,
        horizontal: bool = False,
    ) -> NDArray[np.complex128]:
        """The response of each channel to plane waves: exp(+j·2π·x·sin θ), for x in wavelengths.

        Args:
            angles: In degrees from broadside, positive towards the higher positions. Off a line,
                pairs of azimuth and elevation, or azimuths alone at elevation 0.
            frequency: In hertz, or such as "3kHz". Default: a grid step is `spacing` wavelengths,
                or else half a wavelength.
            medium: "radio", "air", "water" or a wave speed in m/s. Default: radio.
            horizontal: Whether the azimuth runs anticlockwise from +x, and the elevation rises
                above the x-y plane. Default: False, but a solid array always does.

        Returns:
            The steering matrix, with a row for each channel and a column for each direction.

        Raises:
            RmraError: If the wave and the array do not settle its size in wavelengths.
        """
        frame = self._frame if self._frame and not horizontal else frame_of(self, horizontal)
        spacing = spacing_in(self, frame, Wave.of(frequency, medium)) or HALF_WAVELENGTH
        directions = checked_directions(angles, 3 if frame.is_horizontal else len(frame.basis))
        if frame.is_horizontal and self._measured:
            paths = np.array(self._measured) @ unit_vectors(directions, True).T
            turns = paths * spacing / (frame.step or self.pitch or 1)
        else:
            turns = spacing * sites_of(self, frame) @ frame.vectors(frame.cosines(directions)).T
        return np.asarray(np.exp(2j * np.pi * turns))

    def to_dict(self) -> dict[str, Any]:
        """As plain lists, numbers and strings."""
        metres = self.metres
        return super().to_dict() | {"metres": None if metres is None else metres.tolist()}

    def __repr__(self) -> str:
        if self.positions is None:
            name, words = "Array.from_metres", [_list_text(self._measured or ())]
        else:
            name, words = "Array", [_list_text(self.positions)]
        words += [f"{key}={value!r}" for key in ("pitch", "spacing") if (value := vars(self)[key])]
        if self.groups:
            words.append(f"groups={_list_text(self.groups)}")
        return f"{name}({', '.join(words)})"

    def _summary(self) -> Iterator[Block]:
        count = "1 sensor" if len(self) == 1 else f"{len(self):,} sensors"
        if self.positions is None:
            yield Text(f"{count}, off any grid.")
            rows = list(enumerate((self._measured or ())[:_MOST_SHOWN], 1))
            cells = [(channel, *(f"{x:.6g}" for x in place)) for channel, place in rows]
            yield Table(("channel", "x (m)", "y (m)", "z (m)"), cells)
        else:
            aperture = aperture_text(Lattice.around(self.positions).aperture)
            yield Text(f"{count}, aperture {aperture}.")
            yield sketch(self.positions)
            yield Table((), list(self._facts(self.positions)))
        if self.groups:
            names = sensor_names(self)
            groups = list(members(self.groups).items())[:_MOST_SHOWN]
            wiring = [(label, listing([names[c] for c in each])) for label, each in groups]
            yield Table(("group", "sensors"), wiring)

    def _facts(self, positions: Places) -> Iterator[tuple[str, str]]:
        yield "positions", listing(positions, 200)
        if self.pitch:
            unit, lengths = along_grid(positions, self.pitch)
            yield "pitch", length_text(self.pitch, 12)
            yield f"in {unit}", listing(lengths, 200)
        if self.spacing:
            yield "spacing", f"{self.spacing:.6g} wavelengths"

    def _identity(self) -> tuple[object, ...]:
        return self.positions or self._measured, self.pitch, self.spacing, self.groups


@dataclass(frozen=True)
class HasArray(Result):
    """A result that has `positions`, and so an array."""

    _array: Array | None = field(default=None, kw_only=True, repr=False, compare=False)

    @property
    def array(self) -> Array:
        """The sensors as an `Array`, with the order, units and groups that they came with."""
        if self._array is not None:
            return changed(self._array, _from_lengths=False)
        return unchecked(vars(self)["positions"], vars(self).get("pitch"))


def _list_text(items: Sequence[object]) -> str:
    shown = ", ".join(map(repr, items[:_MOST_SHOWN]))
    return f"[{shown}, ...]" if len(items) > _MOST_SHOWN else f"[{shown}]"


def _read(given: ArrayInput | str | os.PathLike[str], pitch: float | str | None) -> Array:
    """Whole numbers with no unit count grid steps here, whatever the pitch."""
    if isinstance(given, Array | HasArray):
        return as_array(getattr(given, "array", given), pitch, least=1, anywhere=True)
    if isinstance(given, str | os.PathLike):
        text, file = (given, None) if isinstance(given, str) else (None, given)
        layout = read_layouts(text, file, Selection(), pitch, "whole", None, True, True)[0]
    else:
        layout = as_layout(given, pitch, "whole", planar=True, least=1, anywhere=True)
    return from_layout(layout, pitch)


def unchecked(
    positions: Places | None,
    pitch: float | None = None,
    spacing: float | None = None,
    groups: tuple[Label, ...] | None = None,
    lengths: tuple[Xyz, ...] | None = None,
) -> Array:
    """An array of values that are known to be valid. Its positions may repeat, as a radar's do."""
    array = object.__new__(Array)
    vars(array).update(positions=positions, pitch=pitch, spacing=spacing, groups=groups)
    vars(array).update(_measured=lengths, _from_lengths=False)
    return array


def changed(array: Array, **fields: Any) -> Array:
    """As `dataclasses.replace`, but with no second validation."""
    other = copy.copy(array)
    vars(other).update(fields)
    return other


def from_layout(layout: Layout, pitch: float | str | None = None) -> Array:
    """What the reader found. If that has no size, a step is `pitch`, and a bare one in metres."""
    step, count = layout.pitch, len(layout.positions or layout.measured or ())
    labels = checked_labels(layout.groups, count) if layout.groups else None
    if not layout.positions:
        array = Array.from_metres(layout.measured or (), pitch=step, groups=labels)
        if array.pitch and not step:
            tell(f"took the grid step to be {length_text(array.pitch, 6)}")
        return changed(array, _from_lengths=True)
    if pitch is not None and not (layout.pitch or layout.spacing):
        step = checked_pitch(pitch)
    array = unchecked(layout.positions, step, layout.spacing, labels, layout.measured)
    return changed(array, _from_lengths=layout.from_lengths)


def as_array(
    given: ArrayInput,
    pitch: float | str | None = None,
    *,
    or_steps: bool = False,
    planar: bool = True,
    least: int = 2,
    anywhere: bool = False,
) -> Array:
    """The array in whatever a public function takes as one.

    With a `pitch`, plain numbers are lengths. With `or_steps` as well, whole numbers of which two
    are neighbours are grid steps, and a bare pitch is in metres. Without `planar`, only a line
    will do. Sensors off a grid are snapped to one, unless they may lie `anywhere`.
    """
    own = getattr(given, "array", None)
    failed = getattr(given, "failed", ()) if isinstance(own, Array) else ()
    if isinstance(own, Array) and (own.positions is None or own._is_snapped):
        given = own  # The `positions` of such a result do not say where its sensors are.
    if isinstance(given, Array):
        array = _with_pitch(given, pitch)
    else:
        which: Steps = "dense" if or_steps else None
        layout = as_layout(given, pitch, which, planar=planar, least=least, anywhere=True)
        array = from_layout(layout, pitch if or_steps else None)
        wired = given._array if isinstance(given, HasArray) else None
        if wired is not None and wired.groups is not None:
            # A result stands for its `positions`, which may be sorted, with their groups.
            label_at = dict(zip(sensor_names(wired), wired.groups, strict=True))
            array = changed(array, groups=tuple(label_at[place] for place in layout.positions))
    if not (anywhere or or_steps) and failed and set(failed) <= set(array.positions or ()):
        tell(f"left out the sensors that had failed, at {listing(failed)}")  # In a result of `doa`.
        array = array.without(failed)
    array = as_surveyed(array) if anywhere else on_a_grid(array)
    checked_positions(sensor_names(array), least)  # A virtual array may repeat a position.
    if not planar and is_planar(grid_positions(array)):
        raise RmraError("the array is planar, and this works only on a line array")
    return array


def _with_pitch(given: Array, pitch: float | str | None) -> Array:
    if pitch is None:
        return given
    step = checked_pitch(pitch)
    if given.pitch and math.isclose(given.pitch, step, rel_tol=1e-9):
        return given
    if given._measured:
        return Array.from_metres(given._measured, pitch=step, groups=given.groups)
    if given.pitch:
        warn(f"{arg('pitch', pitch)} is used, although the array's is {length_text(given.pitch)}")
        return changed(given, pitch=step, spacing=None)
    return changed(given, pitch=step)


def on_a_grid(array: Array) -> Array:
    """With each sensor at its nearest grid point. Its `metres` stay as they were surveyed."""
    if array.positions is not None:
        return array
    positions, pitch = measured.snapped(np.array(array._measured), array.pitch)
    return changed(array, positions=positions, pitch=pitch, _is_snapped=True)


def as_surveyed(array: Array) -> Array:
    """The inverse of `on_a_grid`."""
    return changed(array, positions=None, _is_snapped=False) if array._is_snapped else array


def grouped(
    array: Array, groups: GroupsInput | None, group_size: int | None, section: int | None
) -> Array:
    """With the groups that a function's arguments ask for, if they ask for any."""
    if sum(each is not None for each in (groups, group_size, section)) > 1:
        raise RmraError(
            f"give only one of {arg('groups')}, {arg('group_size')} and {arg('section')}"
        )
    if group_size is not None:
        size = whole_number(group_size, arg("group_size"), 1)
        groups = [f"g{channel // size + 1}" for channel in range(len(array))]
    elif section is not None:
        groups = section_labels(
            grid_positions(array), whole_number(section, arg("section"), 1, MAX_POSITION)
        )
    elif isinstance(groups, str) and groups.lower() == "none":
        return changed(array, groups=None)
    return array if groups is None else changed(array, groups=checked_labels(groups, len(array)))


def grid_positions(array: Array) -> Places:
    """For what works on lags, and so only on a grid."""
    if array.positions is None:
        raise RmraError("the sensors do not lie on a grid, and this needs one")
    return array.positions


def steps(array: Array) -> NDArray[np.int64]:
    """The positions with a row for each channel, and a column for each axis."""
    positions = grid_positions(array)
    return np.array(positions, dtype=np.int64).reshape(len(positions), 1 + is_planar(positions))


def sensor_names(array: Array) -> Places:
    """What the user calls each channel: its position, or off a grid its number, from 1."""
    return array.positions or tuple(range(1, len(array) + 1))


def failed_channels(array: Array, fail: Failed, least: int = 2) -> tuple[int, ...]:
    """The channels, ascending and from 0, that `fail` names. At least `least` must be left."""
    if isinstance(fail, tuple | list) and not fail:
        return ()
    sensors = Sensors(sensor_names(array), array.metres, members(array.groups or ()))
    failed = named_channels(sensors, fail)
    if len(array) - len(failed) < least:
        left = "fewer than 2 sensors, so no lag remains" if least > 1 else "no sensor"
        raise RmraError(f"these failures leave {left}")
    return failed


def failed_places(array: Array, fail: Failed, least: int = 2) -> Places:
    """The names, ascending, of the sensors that `failed_channels` finds."""
    names = sensor_names(array)
    return tuple(sorted({names[channel] for channel in failed_channels(array, fail, least)}))


def only_channels(array: Array, channels: Iterable[int]) -> Array:
    """Some of the channels, in the order given."""
    kept = list(channels)
    lists = {name: vars(array)[name] for name in ("positions", "groups", "_measured")}
    return changed(
        array, **{name: tuple(each[c] for c in kept) for name, each in lists.items() if each}
    )


def without_channels(array: Array, channels: Iterable[int]) -> Array:
    gone = set(channels)
    return only_channels(array, (c for c in range(len(array)) if c not in gone))


def spacing_of(array: Array, wave: Wave, given: float | None = None) -> float | None:
    """The grid step in wavelengths, if the caller's `given`, the wave or the array states it.

    Positions that came in wavelengths, and so have no pitch, state it at any frequency.
    """
    if wave.frequency is not None and (array.pitch or not array.spacing):
        if given is not None:
            raise RmraError(f"give {arg('spacing')} or {arg('frequency')}, not both")
        return wave.spacing(array.pitch)
    if given is None:
        return array.spacing
    if array.spacing and not math.isclose(given, array.spacing, rel_tol=1e-3):
        warn(
            f"{arg('spacing', given)} is used, although the unit of the positions makes "
            f"a grid step {array.spacing:.6g} wavelengths"
        )
    return given


def frame_of(array: Array, horizontal: bool = False) -> Frame:
    """The axes along which the array sees directions, and the angles that it gives them."""
    axes, step = None, None
    along = None if array.positions is None else steps(array)
    if along is not None and (along.shape[1] == 1 or np.linalg.matrix_rank(along - along[0]) != 1):
        if not horizontal:
            return BROADSIDE[along.shape[1]]
        spreads = np.ptp(array._measured, axis=0) if array._measured else np.zeros(3)
        basis = np.eye(3)[np.sort(np.argsort(-spreads, kind="stable")[: along.shape[1]])]
    else:
        rows = _places(array)
        own = axes = measured.own_axes(rows)
        if len(own) == 2:  # Along its principal axes, the errors of a direction are independent.
            axes = np.linalg.eigh(np.cov(own @ rows.T))[1].T @ own
        step = array.pitch or (measured.neighbour_distance(rows) if along is None else None)
        horizontal = horizontal or len(own) == 3
        basis = axes if horizontal else axes @ own.T @ np.eye(3)[: len(own)]
    if len(basis) == 1 and horizontal and np.hypot(*basis[0, :2]) < 0.1:
        raise RmraError(f"an upright line sees no azimuth; leave out {arg('horizontal', True)}")
    return Frame(basis, horizontal, axes, step)


def _places(array: Array) -> NDArray[np.float64]:
    """N by 3, in metres, or in grid steps if their size is unknown."""
    metres = array.metres
    return np.pad(steps(array), ((0, 0), (0, 1))).astype(float) if metres is None else metres


def sites_of(array: Array, frame: Frame) -> NDArray[Any]:
    """The places in steps along the frame's axes. They are whole numbers only on a lattice."""
    if frame.axes is None:
        return steps(array)
    return np.asarray(_places(array) @ frame.axes.T / (frame.step or 1))


def spacing_in(array: Array, frame: Frame, wave: Wave, given: float | None = None) -> float | None:
    """As `spacing_of`, for a step of `sites_of`."""
    if array.pitch or not frame.step:
        return spacing_of(array, wave, given)
    if wave.frequency is None or given is not None:
        raise RmraError(
            f"the sensors lie off any grid, so they have no {arg('spacing')}, and their phases "
            f"need {arg('frequency')}"
        )
    return wave.spacing(frame.step)
