"""`Radar`: the transmitters and the receivers of a MIMO radar, and their virtual array."""

import json
import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, Protocol, TypeAlias

import numpy as np

from rmra._base.errors import RmraError
from rmra._base.lengths import length_text, millimetres
from rmra._base.notices import warn
from rmra._base.result import Result
from rmra._base.sketch import sketch
from rmra._base.spelling import arg, either
from rmra._base.summary import Block, Table, Text, listing
from rmra._core.lattice import is_planar, places_of
from rmra._input.arrays import ArrayInput, as_layouts, radar_layouts
from rmra._input.decode import decode
from rmra._input.grid import Layout, Steps
from rmra._model.array import (
    Array,
    as_array,
    changed,
    failed_channels,
    from_layout,
    grid_positions,
    steps,
    unchecked,
    without_channels,
)
from rmra._model.board import Board, Sides, half_angles, sizes, stated_board, stated_side
from rmra._model.groups import GroupsInput, Label, checked_labels, members
from rmra._model.naming import Failed
from rmra._model.wave import Wave, checked_pitch, checked_spacing

Role: TypeAlias = Literal["tx", "rx"]
ROLE_NAMES: dict[Role, str] = {"tx": "transmitter", "rx": "receiver"}
MAX_CHANNELS = 128 * 128


class HasAntennas(Protocol):
    """A `Radar`, or any result that describes one."""

    @property
    def tx(self) -> Any: ...
    @property
    def rx(self) -> Any: ...


@dataclass(frozen=True, init=False)
class Radar(Result):
    """A MIMO radar: two arrays on one grid, each in the order of its channels.

    Args:
        tx: The transmitters, as anything that `Array` takes but text. One alone will do.
        rx: The receivers.
        pitch: The length of a grid step, such as "1.95mm". Default: what the positions state, or
            unknown.
        groups: A label for each transmitter and then for each receiver, such as its chip. Those
            with the same label fail together. Default: the groups of `tx` and `rx`, or each alone.

    Raises:
        RmraError: If a side is no valid array, or the two state different grids.

    Example:
        >>> r = rmra.Radar(tx=[0, 4], rx=[1, 0])
        >>> r.virtual.positions, r.virtual.without("TX2").positions
        ((1, 0, 5, 4), (1, 0))
    """

    tx: Array
    rx: Array
    _board: Board = field(default=Board(), repr=False, compare=False)

    def __init__(
        self,
        tx: ArrayInput,
        rx: ArrayInput,
        *,
        pitch: float | str | None = None,
        groups: GroupsInput | None = None,
    ) -> None:
        read = as_radar(tx, rx, pitch, "whole")
        sides = [changed(side, _from_lengths=False) for side in (read.tx, read.rx)]
        if groups is not None:
            labels = checked_labels(groups, len(read.tx) + len(read.rx))
            parts = labels[: len(read.tx)], labels[len(read.tx) :]
            sides = [changed(side, groups=part) for side, part in zip(sides, parts, strict=True)]
        vars(self).update(tx=sides[0], rx=sides[1])

    @cached_property
    def virtual(self) -> Array:
        """A channel for each transmitter and receiver, at the sum of their positions.

        They run through all receivers of the first transmitter, then of the second, so positions
        may repeat. Each has two groups: "TX1" and "RX1" for the first, or the antennas' labels.
        """
        if len(self.tx) * len(self.rx) > MAX_CHANNELS:
            raise RmraError(f"the radar has more than the limit of {MAX_CHANNELS:,} channels")
        sums = steps(self.tx)[:, None] + steps(self.rx)[None]
        positions = places_of(sums.reshape(-1, sums.shape[-1]))
        groups = tuple(t + r for t in _labels(self.tx, "tx") for r in _labels(self.rx, "rx"))
        return unchecked(positions, self.tx.pitch, self.tx.spacing, groups)

    def without(self, *, tx: Failed = (), rx: Failed = ()) -> "Radar":
        """The radar that is left after some antennas fail.

        Args:
            tx: The transmitters that fail, as `Array.without` takes them. Default: none.
            rx: The receivers that fail. Default: none.

        Returns:
            The other antennas, in their order, with their units and groups.

        Raises:
            RmraError: If an antenna that is named is not there, or one side has none left.
        """
        failed = failed_antennas(self.tx, tx, "tx"), failed_antennas(self.rx, rx, "rx")
        tx_left, rx_left = map(without_channels, (self.tx, self.rx), failed)
        return _of_sides(tx_left, rx_left, self._board)

    def _summary(self) -> Iterator[Block]:
        virtual = grid_positions(self.virtual)
        yield Text(
            f"{len(self.tx)} by {len(self.rx)} antennas, whose {len(virtual):,} channels make "
            f"{len(set(virtual)):,} virtual elements."
        )
        yield sketch(virtual)
        facts = []
        for name, side in zip(ROLE_NAMES.values(), (self.tx, self.rx), strict=True):
            facts.append((f"{name}s", listing(grid_positions(side), len(side))))
            if side.groups:
                facts.append(("  groups", listing(side.groups, len(side))))
        facts.append(("virtual array", listing(sorted(set(virtual)))))
        if self.tx.pitch:
            facts.append(("pitch", length_text(self.tx.pitch, 12)))
        yield Table((), facts)


def antenna_names(side: Array, role: Role) -> list[str]:
    """TX1, TX2 and so on, in channel order, as a board's schematic has them."""
    return [f"{role.upper()}{number}" for number in range(1, len(side) + 1)]


def _labels(side: Array, role: Role) -> list[tuple[str, ...]]:
    labels: list[Label] = list(side.groups or antenna_names(side, role))
    return [(label,) if isinstance(label, str) else label for label in labels]


def failed_antennas(side: Array, fail: Failed, role: Role) -> tuple[int, ...]:
    """The antennas of one side, counted from 0, that `fail` names. One must be left."""
    named = side if side.groups else changed(side, groups=tuple(antenna_names(side, role)))
    try:
        failed = failed_channels(named, fail, least=0)
    except RmraError as error:
        raise RmraError(f"{arg(f'fail_{role}')}: {error}") from None
    if len(failed) == len(side):
        raise RmraError(f"these failures leave no {ROLE_NAMES[role]}, and so no virtual array")
    return failed


def as_radar(
    tx: ArrayInput, rx: ArrayInput, pitch: float | str | None = None, steps: Steps = None
) -> Radar:
    """The radar in a public function's `tx` and `rx`. `steps` says which numbers count steps."""
    given = [as_array(s, pitch, least=1) if isinstance(s, Array) else s for s in (tx, rx)]
    if isinstance(given[0], Array) and isinstance(given[1], Array) and _share_a_grid(*given):
        return _of_sides(given[0], given[1])
    layouts = as_layouts({"tx": given[0], "rx": given[1]}, pitch, steps, least=1, planar=True)
    radar = from_layouts(layouts, pitch if steps else None)
    groups = [side.groups if isinstance(side, Array) else None for side in given]
    return _of_sides(changed(radar.tx, groups=groups[0]), changed(radar.rx, groups=groups[1]))


def _share_a_grid(*sides: Any) -> bool:
    return len({(steps(side).shape[1], side.pitch, side.spacing) for side in sides}) == 1


def as_array_or_radar(
    given: ArrayInput | HasAntennas,
    pitch: float | str | None = None,
    *,
    or_steps: bool = False,
    anywhere: bool = False,
) -> Array | Radar:
    """For a function that takes either. The other arguments are those of `as_array`."""
    # The result of `doa` has a radar too, but has always stood for its virtual elements.
    is_of_radar = isinstance(given, Result) and hasattr(given, "tx")
    whole: Any = getattr(given, "radar", given) if is_of_radar else stated_radar(given) or given
    if isinstance(whole, Radar):
        radar = whole if pitch is None else as_radar(whole.tx, whole.rx, pitch, "whole")
        return _of_sides(radar.tx, radar.rx, whole._board)
    steps: Steps = "dense" if or_steps else None
    if layouts := radar_layouts(whole, pitch, steps):
        return from_layouts(layouts, pitch if or_steps else None)
    return as_array(whole, pitch, or_steps=or_steps, anywhere=anywhere)


def from_layouts(layouts: list[Layout], pitch: float | str | None = None) -> Radar:
    """As `from_layout`, for the two sides. The size that one states is that of both."""
    tx, rx = (from_layout(layout, pitch) for layout in layouts)
    size = {"pitch": tx.pitch or rx.pitch, "spacing": tx.spacing or rx.spacing}
    return _of_sides(changed(tx, **size), changed(rx, **size))


def with_pitch(radar: Radar, pitch: float) -> Radar:
    """With a size for its grid step, in metres."""
    return _of_sides(changed(radar.tx, pitch=pitch), changed(radar.rx, pitch=pitch), radar._board)


def with_wave(radar: Radar, wave: Wave) -> Radar:
    """A layout that states its pitch has that size, at whatever frequency it is used."""
    stated, half_wave = radar.tx.pitch, wave.pitch(radar.tx.spacing)
    if half_wave and not stated:
        return with_pitch(radar, half_wave)
    if stated and half_wave and not math.isclose(stated, half_wave, rel_tol=0.02):
        warn(
            f"the layout's pitch of {millimetres(stated)} mm is kept, although half a wavelength "
            f"is {millimetres(half_wave)} mm"
        )
        return with_board(radar, spacing=stated / (wave.wavelength or 1))
    return radar


def with_board(radar: Radar, **stated: Any) -> Radar:
    """With other values for some fields of its `Board`."""
    return _of_sides(radar.tx, radar.rx, replace(radar._board, **stated))


def with_arguments(
    radar: Radar,
    groups: GroupsInput | None = None,
    antenna_size: Sides | None = None,
    spacing: float | None = None,
    **angles: Sides | None,
) -> Radar:
    """With those that a public function was given. `angles` are `resolution` and `fov`."""
    stated: dict[str, Any] = {n: half_angles(a, n) for n, a in angles.items() if a is not None}
    if spacing is not None:
        stated["spacing"] = checked_spacing(spacing)
    if antenna_size is not None:
        size = sizes(antenna_size, "antenna_size", radar.tx.pitch)
        stated["antenna_size"] = size[0], size[-1]
    wired = Radar(radar.tx, radar.rx, groups=groups) if groups is not None else radar
    assumed = tuple(name for name in radar._board.assumed if name not in stated)
    return with_board(_of_sides(wired.tx, wired.rx, radar._board), assumed=assumed, **stated)


def radar_in(
    given: Any, pitch: float | str | None, wave: Wave, unfit: dict[str, Any], **terms: Any
) -> Radar | None:
    """The radar that a function of arrays was given instead, if any.

    `terms` are those of `with_arguments`, and `unfit` the arguments that only an array takes.
    """
    keys = vars(given) if isinstance(given, Result) else given
    radar = as_array_or_radar(given, pitch) if isinstance(keys, dict) and "tx" in keys else None
    if not isinstance(radar, Radar):
        refuse("is for a MIMO radar", **terms | {"groups": None, "spacing": None})
        return None
    refuse("is for an array, and not for a MIMO radar", **unfit)
    return with_arguments(with_wave(radar, wave), **terms)


def refuse(cause: str, **arguments: object) -> None:
    """Unless all of the arguments are None."""
    for name, value in arguments.items():
        if value is not None:
            raise RmraError(f"{arg(name)} {cause}")


def stated_radar(source: Any) -> Radar | None:
    """The radar with its board and groups, if `source` is the JSON or the dict of a result."""
    if isinstance(source, bytes):
        with suppress(ValueError, RecursionError):  # Any other file is left to the reader.
            source = json.loads(decode(source))
    if not (isinstance(source, dict) and {"tx", "rx", "antenna_size", "fov"} <= source.keys()):
        return None
    board = stated_board(source)
    tx, rx = (stated_side(source, role, are_rows=bool(board.rows)) for role in ROLE_NAMES)
    # On a board, sides that happen to lie along one line still have their x and y.
    is_plane = board.board and is_planar(tx) and is_planar(rx)
    radar = _of_sides(unchecked(tx), unchecked(rx)) if is_plane else as_radar(tx, rx)
    if source.get("pitch"):
        radar = with_pitch(radar, checked_pitch(source["pitch"]))
    return with_arguments(_of_sides(radar.tx, radar.rx, board), source.get("groups"))


def all_names(radar: Radar) -> list[str]:
    """Of the transmitters and then the receivers."""
    return antenna_names(radar.tx, "tx") + antenna_names(radar.rx, "rx")


def all_labels(radar: Radar) -> tuple[Label, ...]:
    """Each antenna's group, in the same order. One that has none stands for itself."""
    sides = zip(ROLE_NAMES, (radar.tx, radar.rx), strict=True)
    return tuple(
        label for role, side in sides for label in side.groups or antenna_names(side, role)
    )


def failure_groups(radar: Radar) -> dict[str, tuple[int, ...]]:
    """What fails together, by name. Antennas count from 0, through the transmitters first."""
    return members(all_labels(radar))


def without_named(radar: Radar, fail: Failed) -> Radar:
    """After the failure of antennas that are named as TX1 and RX1 are, or of groups."""
    names = all_names(radar)
    known = members(names) | failure_groups(radar)
    words = " ".join(map(str, np.ravel(np.array(fail, dtype=object)))).replace(",", " ").split()
    if unknown := [word for word in words if word not in known and word.upper() not in known]:
        raise RmraError(
            f"{arg('fail')} names a radar's antennas as {listing(known, 12)}, not as {unknown[0]}; "
            f"for positions, use {either('mimo_check', 'mimo check')} with {arg('fail_tx')}"
        )
    dead = {antenna for word in words for antenna in known.get(word) or known[word.upper()]}
    mask = [antenna in dead for antenna in range(len(names))]
    return radar.without(tx=mask[: len(radar.tx)], rx=mask[len(radar.tx) :])


def antenna_channels(radar: Radar) -> list[tuple[Role, int, tuple[int, ...]]]:
    """Each antenna's role, its index on its side, and its channels of the virtual array."""
    channels = np.arange(len(radar.tx) * len(radar.rx)).reshape(len(radar.tx), len(radar.rx))
    return [
        (role, index, tuple(own))
        for role, table in zip(ROLE_NAMES, (channels, channels.T), strict=True)
        for index, own in enumerate(table.tolist())
    ]


def _of_sides(tx: Array, rx: Array, board: Board | None = None) -> Radar:
    radar = object.__new__(Radar)
    vars(radar).update(tx=tx, rx=rx, _board=board or Board())
    return radar
