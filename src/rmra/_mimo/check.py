"""`mimo check`: the virtual array of a MIMO radar, and what each antenna's failure costs."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any, Literal, TypeAlias

from rmra._base.errors import RmraError, whole_number
from rmra._base.lengths import exact_pitch, length_text, millimetres
from rmra._base.notices import warn
from rmra._base.public import public
from rmra._base.result import Result
from rmra._base.sketch import sketch
from rmra._base.spelling import arg
from rmra._base.summary import Block, Table, Text, listing
from rmra._core.lattice import Lattice, Place, Places, Point, is_planar, lags_within
from rmra._core.positions import Positions
from rmra._input.arrays import ArrayInput, as_layouts, failed_sensors
from rmra._judge.check_result import aperture_text
from rmra._mimo import virtual

Role: TypeAlias = Literal["tx", "rx"]

MAX_ANTENNAS, MAX_VIRTUAL_APERTURE = 128, 1_000_000
NAMES: dict[Role, str] = {"tx": "transmitter", "rx": "receiver"}


@dataclass(frozen=True)
class AntennaFailure:
    """The virtual positions that go with one antenna, and the figures of what is left."""

    role: Role
    position: Place
    lost: Places
    elements: int
    lags: int
    distinct_elements: int = 0
    distinct_lags: int = 0

    def __str__(self) -> str:
        return f"{NAMES[self.role]} {listing([self.position])}"


@dataclass(frozen=True, kw_only=True)
class MimoResult(Result):
    """A layout, less any antennas that were failed, in grid steps. `pitch` is in metres.

    `elements` and `lags` count an unbroken run, which in a planar layout lies along x. The
    `distinct_` figures count all there are, and lags up to sign. A planar layout's positions and
    aperture are pairs.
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

    def _summary(self) -> Iterator[Block]:
        if failed := failed_antennas(self):
            lost = listing(self.lost_to_failures)
            yield Text(f"After the failure of {failed}. Virtual positions lost: {lost}.")
        yield Text(self._verdict())
        fragile = {position for failure in self.failures for position in failure.lost}
        yield sketch(self.virtual, fragile, self.lost_to_failures)
        yield Table((), list(self._facts()))
        kind, most = ("distinct_", 6) if is_planar(self.tx) else ("", 16)
        figures = [f"{kind}elements", f"{kind}lags"]
        rows = [
            (each, *(getattr(each, name) for name in figures), listing(each.lost, most))
            for each in self.failures
        ]
        names = (name.replace("_", " ") for name in figures)
        yield Table(("if this fails", *names, "virtual positions lost"), rows)

    def _verdict(self) -> str:
        for name, side in zip(NAMES.values(), (self.tx, self.rx), strict=True):
            if len(side) == 1:
                return f"One {name} cannot survive a failure: without it there is no virtual array."
        whichever = f"Whichever {'further ' if failed_antennas(self) else ''}antenna fails"
        if is_planar(self.tx):
            return (
                f"{whichever}, {self.guaranteed_distinct_elements} of {self.distinct_elements} "
                f"distinct virtual elements and {self.guaranteed_distinct_lags} of "
                f"{self.distinct_lags} distinct lags are left."
            )
        return (
            f"{whichever}, {self.guaranteed_elements} of {self.elements} consecutive virtual "
            f"elements and {self.guaranteed_lags} of {self.lags} lags are left."
        )

    def _facts(self) -> Iterator[tuple[str, object]]:
        for name, side in zip(NAMES.values(), (self.tx, self.rx), strict=True):
            yield f"{name}s", listing(side, len(side))
            if self.pitch:
                yield "  in mm", " ".join(_in_millimetres(p, self.pitch) for p in side)
        if self.pitch:
            yield "pitch", length_text(self.pitch)
        length = f" ({_in_millimetres(self.aperture, self.pitch)} mm)" if self.pitch else ""
        yield "virtual array", listing(self.virtual)
        yield "aperture", f"{aperture_text(self.aperture)}{length}"
        overlaps = [f"{listing([p])}×{pairs}" for p, pairs in self.overlaps.items()]
        yield "overlaps", listing(overlaps, 20)
        along = " in a run along x" * is_planar(self.tx)
        for label, name in (
            (f"elements{along}", "elements"),
            (f"lags{along}", "lags"),
            ("distinct elements", "distinct_elements"),
            ("distinct lags", "distinct_lags"),
        ):
            yield label, f"{getattr(self, name)} ({getattr(self, f'guaranteed_{name}')} guaranteed)"
        yield "essential transmitters", listing(self.essential_tx)
        yield "essential receivers", listing(self.essential_rx)
        yield from exact_pitch(self.pitch)


def _in_millimetres(place: Place, pitch: float) -> str:
    if isinstance(place, tuple):
        return f"({','.join(millimetres(steps * pitch) for steps in place)})"
    return millimetres(place * pitch)


def failed_antennas(layout: MimoResult) -> str:
    """The antennas that were failed, in words; empty if none was."""
    sides = zip(NAMES.values(), (layout.failed_tx, layout.failed_rx), strict=True)
    return " and ".join(f"{name} {listing(at, 6, ', ')}" for name, at in sides if at)


@public
def mimo_check(
    tx: ArrayInput,
    rx: ArrayInput,
    *,
    fail_tx: Iterable[Place] | int = (),
    fail_rx: Iterable[Place] | int = (),
    pitch: float | str | None = None,
    frequency: float | str | None = None,
    medium: str | float | None = None,
) -> MimoResult:
    """Say what is left of a MIMO radar's virtual array, whichever one antenna fails.

    Args:
        tx: The transmitters' positions in grid steps, or a table that holds them. Those of a planar
            layout are pairs (x, y).
        rx: The receivers' positions, on the same grid.
        fail_tx: The positions, in grid steps, of transmitters to remove first. Default: none.
        fail_rx: Those of receivers to remove first. Default: none.
        pitch: The grid step, such as 0.04 or "4cm", if the positions are lengths. A bare number is
            in their unit. Default: the positions count grid steps.
        frequency: In Hz, or as text such as "77GHz". It gives the positions their lengths, with a
            grid step of half a wavelength. Default: none.
        medium: "radio", "air", "water" or a wave speed in m/s; it goes with `frequency`. Default:
            radio.

    Example:
        >>> radar = rmra.mimo_check([0, 4, 8], [0, 1, 2, 3])
        >>> radar.elements, radar.guaranteed_elements
        (12, 3)
    """
    layouts = as_layouts({"tx": tx, "rx": rx}, pitch, least=1, planar=True)
    all_tx, all_rx = (tuple(sorted(layout.positions)) for layout in layouts)
    for name, side in zip(NAMES.values(), (all_tx, all_rx), strict=True):
        whole_number(len(side), f"the number of {name}s", 1, MAX_ANTENNAS)
    size = (
        "number of lags in the virtual array's rectangle"
        if is_planar(all_tx)
        else "virtual array's aperture"
    )
    whole_number(lags_within(_extent(all_tx, all_rx)), f"the {size}", 0, MAX_VIRTUAL_APERTURE)
    in_waves = layouts[0] if layouts[0].spacing else layouts[1]
    step = _pitch(layouts[0].pitch or layouts[1].pitch, in_waves.pitch_at(frequency, medium))
    failed_tx, left_tx = _without(all_tx, fail_tx, "tx")
    failed_rx, left_rx = _without(all_rx, fail_rx, "rx")
    left = describe(left_tx, left_rx, step)
    lost = set(virtual_pairs(all_tx, all_rx)).difference(left.virtual)
    return replace(
        left, failed_tx=failed_tx, failed_rx=failed_rx, lost_to_failures=tuple(sorted(lost))
    )


def virtual_pairs(tx: Places, rx: Places) -> Counter[Place]:
    """Each virtual position, ascending, with the number of pairs of antennas that make it."""
    return Counter(sorted(_sum(t, r) for t, r in product(tx, rx)))


def describe(tx: Places, rx: Places, pitch: float | None) -> MimoResult:
    """Delete each antenna of a valid, sorted layout in turn."""
    pairs, width = virtual_pairs(tx, rx), _extent(tx, rx)[0]
    antennas: list[tuple[Role, Place, Places]] = [("tx", t, rx) for t in tx]
    antennas += [("rx", r, tx) for r in rx]
    numbers = [_row_by_row(side, width) for side in (tx, rx)]

    def figures(*sides: Positions) -> dict[str, Any]:
        lags = virtual.lag_mask(*sides)
        return {
            "elements": len(virtual.longest_run(*sides)),
            "lags": min(virtual.run_of(lags), width),
            "distinct_elements": virtual.virtual_mask(*sides).bit_count(),
            "distinct_lags": lags.bit_count(),
        }

    def in_metres(place: Place) -> Any:
        if isinstance(place, tuple):
            return tuple(map(in_metres, place))
        return float(f"{place * pitch:.15g}")

    failures = tuple(
        AntennaFailure(
            role,
            position,
            lost=tuple(made for p in partners if pairs[made := _sum(position, p)] == 1),
            **figures(*left),
        )
        for (role, position, partners), left in zip(
            antennas, virtual.single_failures(*numbers), strict=True
        )
    )
    healthy = figures(*numbers)
    return MimoResult(
        tx=tx,
        rx=rx,
        virtual=tuple(pairs),
        overlaps={position: count for position, count in pairs.items() if count > 1},
        aperture=Lattice.around(tuple(pairs)).aperture,
        **healthy,
        **{f"guaranteed_{name}": min(getattr(f, name) for f in failures) for name in healthy},
        essential_tx=tuple(f.position for f in failures if f.lost and f.role == "tx"),
        essential_rx=tuple(f.position for f in failures if f.lost and f.role == "rx"),
        failures=failures,
        pitch=pitch,
        tx_metres=tuple(map(in_metres, tx)) if pitch else None,
        rx_metres=tuple(map(in_metres, rx)) if pitch else None,
    )


def _sum(t: Place, r: Place) -> Place:
    return (t[0] + r[0], t[1] + r[1]) if isinstance(t, tuple) else t + r


def _extent(tx: Places, rx: Places) -> Point:
    """Of the virtual array."""
    width, height = _sum(Lattice.around(tx).extent, Lattice.around(rx).extent)
    return width, height


def _row_by_row(side: Places, width: int) -> Positions:
    """Numbers for the antennas that add and subtract as their positions do.

    The rows lie end to end, so far apart that lags stay distinct and no run goes on to the next.
    """
    return tuple(x + (2 * width + 2) * y for x, y in side) if is_planar(side) else side


def _pitch(stated: float | None, half_wave: float | None) -> float | None:
    """A layout that states its pitch has that size, at whatever frequency it is used."""
    if stated and half_wave and not math.isclose(stated, half_wave, rel_tol=0.02):
        warn(
            f"the layout's pitch of {millimetres(stated)} mm is kept, although half a wavelength "
            f"is {millimetres(half_wave)} mm"
        )
    return stated or half_wave


def _without(side: Places, fail: Iterable[Place] | int, role: Role) -> tuple[Places, Places]:
    """The antennas that fail, and those that are left."""
    try:
        failed = failed_sensors(side, fail, least=0)
    except RmraError as error:
        raise RmraError(f"{arg(f'fail_{role}')}: {error}") from None
    if len(failed) == len(side):
        raise RmraError(f"these failures leave no {NAMES[role]}, and so no virtual array")
    return failed, tuple(position for position in side if position not in failed)
