"""`mimo check`: the virtual array of a MIMO radar, and what each antenna's failure costs."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rmra._base.errors import RmraError, whole_number
from rmra._base.lengths import exact_pitch, in_units, length_text, millimetres
from rmra._base.notices import tell
from rmra._base.public import public
from rmra._base.result import Result
from rmra._base.sketch import sketch
from rmra._base.spelling import arg, either
from rmra._base.summary import Block, Table, Text, listing
from rmra._core.lattice import Place, Places, aperture_text, is_planar, lags_within
from rmra._input.arrays import ArrayInput
from rmra._judge import radar_beam as beams
from rmra._model.array import Array, grid_positions, steps
from rmra._model.board import Board, Sides
from rmra._model.failures import Loss, Losses, losses
from rmra._model.groups import GroupsInput, Label, members
from rmra._model.naming import Failed
from rmra._model.radar import (
    ROLE_NAMES,
    HasAntennas,
    Radar,
    Role,
    all_labels,
    all_names,
    as_array_or_radar,
    as_radar,
    failure_groups,
    with_arguments,
    with_board,
    with_wave,
)
from rmra._model.wave import Wave

MAX_ANTENNAS, MAX_VIRTUAL_APERTURE = 128, 1_000_000


@dataclass(frozen=True)
class AntennaFailure:
    """The virtual positions that go with an antenna or `group`, and the figures of what is left."""

    role: Role | None
    position: Place | None
    lost: Places
    elements: int
    lags: int
    distinct_elements: int = 0
    distinct_lags: int = 0
    group: str | None = None
    antennas: tuple[str, ...] = ()
    sidelobe: float | None = None
    loses_elevation: bool = False

    def __str__(self) -> str:
        if self.role is None:
            return f"group {self.group}"
        return f"{ROLE_NAMES[self.role]} {listing([self.position])}"


@dataclass(frozen=True, kw_only=True)
class MimoResult(Board, Result):
    """A layout, less any antennas that were failed, in grid steps. `pitch` is in metres.

    `elements` and `lags` count an unbroken run, which in a planar layout lies along x. The
    `distinct_` figures count all there are, and lags up to sign. A planar layout's positions and
    aperture are pairs. `tx` and `rx` are sorted, and `tx_channels` and `rx_channels` number each
    antenna from 1 in the order given. With `groups`, which has a label for each transmitter and
    then each receiver, a failure is that of a group. Sidelobes are in dB.
    """

    tx: Places
    rx: Places
    virtual: Places
    overlaps: Mapping[Place, int] = field(hash=False)
    aperture: Place
    elements: int
    lags: int
    guaranteed_elements: int
    guaranteed_lags: int
    essential_tx: Places
    essential_rx: Places
    failures: tuple[AntennaFailure, ...] = field(repr=False)
    failed_tx: Places = ()
    failed_rx: Places = ()
    lost_to_failures: Places = ()
    pitch: float | None = None
    tx_metres: tuple[Any, ...] | None = None
    rx_metres: tuple[Any, ...] | None = None
    distinct_elements: int = 0
    distinct_lags: int = 0
    guaranteed_distinct_elements: int = 0
    guaranteed_distinct_lags: int = 0
    tx_channels: tuple[int, ...] = ()
    rx_channels: tuple[int, ...] = ()
    groups: tuple[Label, ...] | None = None
    peak_sidelobe: float | None = None
    worst_failure_sidelobe: float | None = None
    elevation_lost: bool = False
    _radar: Radar | None = field(default=None, repr=False, compare=False)
    _healthy: Radar | None = field(default=None, repr=False, compare=False)
    _beam: beams.RadarBeam | None = field(default=None, repr=False, compare=False)

    @property
    def radar(self) -> Radar:
        """The antennas as a `Radar`, with the order, units and groups that they came with."""
        return self._radar or Radar(self.tx, self.rx, pitch=self.pitch)

    def _summary(self) -> Iterator[Block]:
        if failed := failed_antennas(self):
            lost = listing(self.lost_to_failures)
            yield Text(f"After the failure of {failed}. Virtual positions lost: {lost}.")
        yield Text(" ".join(self._verdict()))
        fragile = {position for failure in self.failures for position in failure.lost}
        yield sketch(self.virtual, fragile, self.lost_to_failures)
        yield Table((), list(self._facts()))
        kind, most = ("distinct_", 6) if is_planar(self.virtual) else ("", 16)
        figures = [f"{kind}elements", f"{kind}lags"]
        rows = [
            (
                each,
                *(getattr(each, name) for name in figures),
                beams.level_text(each.sidelobe),
                listing(each.lost, most),
            )
            for each in self.failures
        ]
        names = (name.replace("_", " ") for name in figures)
        yield Table(("if this fails", *names, "sidelobe", "virtual positions lost"), rows)

    def _verdict(self) -> Iterator[str]:
        alone = [name for role, name in ROLE_NAMES.items() if len(getattr(self, role)) == 1]
        further = "further " if failed_antennas(self) else ""
        whichever = f"Whichever {further}{'group' if self.groups else 'antenna'} fails"
        if alone:
            yield f"One {alone[0]} cannot survive a failure: without it there is no virtual array."
        elif is_planar(self.virtual):
            yield (
                f"{whichever}, {self.guaranteed_distinct_elements} of {self.distinct_elements} "
                f"distinct virtual elements and {self.guaranteed_distinct_lags} of "
                f"{self.distinct_lags} distinct lags are left."
            )
        else:
            yield (
                f"{whichever}, {self.guaranteed_elements} of {self.elements} consecutive virtual "
                f"elements and {self.guaranteed_lags} of {self.lags} lags are left."
            )
        if self.groups:
            worst = worst_failure(
                self, "distinct_elements" if is_planar(self.virtual) else "elements"
            )
            yield f"The fewest elements are left by the loss of {worst}: {listing(worst.antennas)}."
        blind = [each for each in self.failures if each.loses_elevation]
        yield from beams.elevation_remarks(blind, self.elevation_lost)

    def _facts(self) -> Iterator[tuple[str, object]]:
        in_order = map(grid_positions, (self.radar.tx, self.radar.rx))  # A pipe reads these rows.
        for name, side in zip(ROLE_NAMES.values(), in_order, strict=True):
            yield f"{name}s", listing(side, len(side))
            if self.pitch:
                yield "  in mm", " ".join(_in_millimetres(p, self.pitch) for p in side)
        if self.rows:
            yield "their rows", f"y = {self.rows[0]:g} and y = {self.rows[1]:g}"
        if self.groups:
            names = all_names(self.radar)
            for label, antennas in members(self.groups).items():
                yield f"group {label}", listing([names[antenna] for antenna in antennas])
        if self.pitch:
            yield "pitch", length_text(self.pitch)
        length = f" ({_in_millimetres(self.aperture, self.pitch)} mm)" if self.pitch else ""
        yield "virtual array", listing(self.virtual)
        yield "aperture", f"{aperture_text(self.aperture)}{length}"
        overlaps = [f"{listing([p])}×{pairs}" for p, pairs in self.overlaps.items()]
        yield "overlaps", listing(overlaps, 20)
        label_of_run = "consecutive {} along x" if is_planar(self.virtual) else "{}"
        for label, name in (
            (label_of_run.format("elements"), "elements"),
            (label_of_run.format("lags"), "lags"),
            ("distinct elements", "distinct_elements"),
            ("distinct lags", "distinct_lags"),
        ):
            yield label, f"{getattr(self, name)} ({getattr(self, f'guaranteed_{name}')} guaranteed)"
        yield "essential transmitters", listing(self.essential_tx)
        yield "essential receivers", listing(self.essential_rx)
        if self._beam:
            yield from self._beam.facts(worst_failure(self, "sidelobe"))
        yield from exact_pitch(self.pitch)


def _in_millimetres(place: Place, pitch: float) -> str:
    if isinstance(place, tuple):
        return f"({','.join(millimetres(steps * pitch) for steps in place)})"
    return millimetres(place * pitch)


def failed_antennas(layout: MimoResult) -> str:
    """The antennas that were failed, in words; empty if none was."""
    sides = zip(ROLE_NAMES.values(), (layout.failed_tx, layout.failed_rx), strict=True)
    return " and ".join(f"{name} {listing(at, 6, ', ')}" for name, at in sides if at)


def worst_failure(layout: MimoResult, figure: str) -> AntennaFailure:
    """That which leaves the least of a figure such as "lags", or the highest "sidelobe"."""
    if figure == "sidelobe":
        name = layout._beam and layout._beam.worst_failure
        return max(layout.failures, key=lambda each: name == (each.group or each.antennas[0]))
    return min(layout.failures, key=lambda each: (getattr(each, figure), -len(each.lost)))


@public
def mimo_check(
    tx: ArrayInput | HasAntennas,
    rx: ArrayInput | None = None,
    *,
    fail_tx: Failed = (),
    fail_rx: Failed = (),
    pitch: float | str | None = None,
    frequency: float | str | None = None,
    medium: str | float | None = None,
    groups: GroupsInput | None = None,
    resolution: Sides | None = None,
    fov: Sides | None = None,
    antenna_size: Sides | None = None,
) -> MimoResult:
    """Say what is left of a MIMO radar's virtual array, whichever antenna or group fails.

    Args:
        tx: The transmitters' positions in grid steps, or a table that holds them. Those of a planar
            layout are pairs (x, y). Or the whole `Radar`.
        rx: The receivers' positions, on the same grid. Default: those of the radar in `tx`.
        fail_tx: The positions, in grid steps, of transmitters to remove first. Default: none.
        fail_rx: Those of receivers to remove first. Default: none.
        pitch: The grid step, such as 0.04 or "4cm", if the positions are lengths. A bare number is
            in their unit. Default: the positions count grid steps.
        frequency: In Hz, or as text such as "77GHz". It gives the positions their lengths, with a
            grid step of half a wavelength. Default: none.
        medium: "radio", "air", "water" or a wave speed in m/s; it goes with `frequency`. Default:
            radio.
        groups: A label for each transmitter and then each receiver, such as its chip. Those with
            one label fail together. Default: the radar's own, or each antenna alone.
        resolution: The main lobe's half-width in degrees, or those in azimuth and elevation, as in
            "4x12". A level outside it is a sidelobe. Default: a design's own, or the first null.
        fov: The field of view's half-angle or two, likewise. Default: a design's own, or 90.
        antenna_size: For pictures and files: the width, or such as "1x3" or "1.9x6mm". Default: a
            design's own, or one grid step.

    Returns:
        A `MimoResult`: the virtual array, and what is left of it after each failure.

    Raises:
        RmraError: If a side is not valid, or the failures leave it no antenna.

    Example:
        >>> radar = rmra.mimo_check([0, 4, 8], [0, 1, 2, 3])
        >>> radar.elements, radar.guaranteed_elements
        (12, 3)
    """
    whole = as_array_or_radar(tx, pitch) if rx is None else as_radar(tx, rx, pitch)  # type: ignore[arg-type]
    if not isinstance(whole, Radar):
        raise RmraError(f"give the receivers as {arg('rx')}, or a whole Radar")
    _require_within_limits(whole)
    whole = with_wave(whole, Wave.of(frequency, medium))
    whole = with_arguments(whole, groups, antenna_size, resolution=resolution, fov=fov)
    if (
        len(whole.tx) > 1
        and not whole._board.rows
        and {*grid_positions(whole.tx)} == {*grid_positions(whole.rx)}
    ):
        command = either("rmra.check with coarray='sum'", "rmra check --coarray sum")
        tell(
            "each transmitter and receiver is failed alone; if these are elements that both send "
            f"and receive, a failure takes both roles, so use {command}"
        )
    return describe(whole.without(tx=fail_tx, rx=fail_rx), whole)


def _require_within_limits(radar: Radar) -> None:
    for name, side in zip(ROLE_NAMES.values(), (radar.tx, radar.rx), strict=True):
        whole_number(len(side), f"the number of {name}s", 1, MAX_ANTENNAS)
    extent = np.ptp(steps(radar.virtual), axis=0).tolist()
    if len(extent) == 1:
        whole_number(extent[0], "the virtual array's aperture", 0, MAX_VIRTUAL_APERTURE)
    else:
        name = "the number of lags in the virtual array's rectangle"
        whole_number(lags_within((extent[0], extent[1])), name, 0, MAX_VIRTUAL_APERTURE)


def _missing(before: Array, after: Places) -> Places:
    return tuple(sorted(set(grid_positions(before)).difference(after)))


def describe(radar: Radar, whole: Radar | None = None) -> MimoResult:
    """Delete each antenna or group in turn. `whole` is the radar before any failures."""
    whole = beams.with_angles(whole or radar)
    radar = with_board(radar, **vars(whole._board))
    beam = beams.radar_beam(radar) if beams.is_wanted(radar) else None
    given = {"tx": grid_positions(radar.tx), "rx": grid_positions(radar.rx)}
    antennas = [(role, place) for role in ROLE_NAMES for place in given[role]]
    names, has_groups = all_names(radar), bool(radar.tx.groups or radar.rx.groups)
    units, channels = failure_groups(radar), members(radar.virtual.groups or ())
    found = losses(radar.virtual, (channels[name] for name in units))
    failures, essential = [], set[tuple[Role, Place]]()
    blind = beams.elevation_failures(radar)
    for (name, dead), loss in zip(units.items(), found.each, strict=True):
        figures: dict[str, Any] = _figures(found, loss) | {
            "group": name if has_groups else None,
            "antennas": tuple(names[antenna] for antenna in dead),
            "sidelobe": beam.sidelobes[name] if beam else None,
            "loses_elevation": name in blind,
        }
        kind, place = (None, None) if has_groups else antennas[dead[0]]
        failures.append(AntennaFailure(kind, place, found.lattice.places(loss.elements), **figures))
        essential.update(antennas[antenna] for antenna in dead if loss.elements)
    if not has_groups:
        failures.sort(key=lambda each: (each.role == "rx", each.position))
    healthy: dict[str, Any] = _figures(found, Loss((), found.weights[:0]))
    pairs, pitch = Counter(sorted(grid_positions(radar.virtual))), radar.tx.pitch
    fields = healthy | {f"guaranteed_{n}": min(getattr(f, n) for f in failures) for n in healthy}
    for role, side in given.items():
        ascending = tuple(sorted(side))
        fields[role] = ascending
        fields[f"{role}_channels"] = tuple(side.index(place) + 1 for place in ascending)
        fields[f"{role}_metres"] = in_units(ascending, pitch) if pitch else None
        fields[f"essential_{role}"] = tuple(p for p in ascending if (role, p) in essential)
        fields[f"failed_{role}"] = _missing(getattr(whole, role), side)
    return MimoResult(
        virtual=tuple(pairs),
        overlaps={position: count for position, count in pairs.items() if count > 1},
        aperture=found.lattice.aperture,
        failures=tuple(failures),
        pitch=pitch,
        lost_to_failures=_missing(whole.virtual, tuple(pairs)),
        groups=all_labels(radar) if has_groups else None,
        elevation_lost=beams.loses_elevation(steps(whole.virtual), steps(radar.virtual)),
        peak_sidelobe=beam.peak_sidelobe if beam else None,
        worst_failure_sidelobe=beam.worst_failure_sidelobe if beam else None,
        _radar=with_board(Radar(radar.tx, radar.rx), **vars(radar._board)),
        _healthy=whole,
        _beam=beam,
        **fields | vars(radar._board),
    )


def _figures(found: Losses, loss: Loss) -> dict[str, int]:
    """Of the virtual array that is left. Runs of elements and of lags lie along x."""
    stride = found.lattice.stride
    x, y = np.divmod(np.setdiff1d(found.elements, loss.elements, assume_unique=True), stride)
    row_by_row = np.sort(x + (found.lattice.extent[0] + 2) * y)  # No run goes on to the next row.
    run_starts = np.flatnonzero(np.diff(row_by_row, prepend=-2) > 1)
    has_lag = found.weights > 0
    has_lag[loss.lags] = False
    along_x = np.append(has_lag[stride::stride], False)
    return {
        "elements": int(np.diff(run_starts, append=len(x)).max(initial=0)),
        "lags": int(along_x.argmin()),
        "distinct_elements": len(x),
        "distinct_lags": int(np.count_nonzero(has_lag[1:])),
    }
