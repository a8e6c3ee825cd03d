"""`mimo check`: the virtual array of a MIMO radar, and what each antenna's failure costs."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Literal, TypeAlias

from rmra._base.errors import RmraError, whole_number
from rmra._base.lengths import millimetres
from rmra._base.notices import warn
from rmra._base.public import public
from rmra._base.result import Result
from rmra._base.sketch import sketch
from rmra._base.spelling import arg
from rmra._base.summary import Block, Table, Text, listing
from rmra._core.positions import Positions
from rmra._input.arrays import ArrayInput, as_layouts, failed_sensors
from rmra._mimo import virtual

Role: TypeAlias = Literal["tx", "rx"]

MAX_ANTENNAS, MAX_VIRTUAL_APERTURE = 128, 1_000_000
NAMES: dict[Role, str] = {"tx": "transmitter", "rx": "receiver"}


@dataclass(frozen=True)
class AntennaFailure:
    """The virtual positions that go with one antenna, and the runs that are left."""

    role: Role
    position: int
    lost: Positions
    elements: int
    lags: int

    def __str__(self) -> str:
        return f"{NAMES[self.role]} {self.position}"


@dataclass(frozen=True, kw_only=True)
class MimoResult(Result):
    """A layout, less any antennas that were failed, in grid steps. `pitch` is in metres."""

    tx: Positions
    rx: Positions
    virtual: Positions
    overlaps: Mapping[int, int] = field(hash=False)
    aperture: int
    elements: int
    lags: int
    guaranteed_elements: int
    guaranteed_lags: int
    essential_tx: Positions
    essential_rx: Positions
    failures: tuple[AntennaFailure, ...] = field(repr=False)
    failed_tx: Positions = ()
    failed_rx: Positions = ()
    lost_to_failures: Positions = ()
    pitch: float | None = None
    tx_metres: tuple[float, ...] | None = None
    rx_metres: tuple[float, ...] | None = None

    def _summary(self) -> Iterator[Block]:
        if failed := failed_antennas(self):
            lost = listing(self.lost_to_failures)
            yield Text(f"After the failure of {failed}. Virtual positions lost: {lost}.")
        yield Text(self._verdict())
        fragile = {position for failure in self.failures for position in failure.lost}
        yield sketch(self.virtual, fragile, self.lost_to_failures)
        yield Table((), list(self._facts()))
        rows = [(each, each.elements, each.lags, listing(each.lost, 16)) for each in self.failures]
        yield Table(("if this fails", "elements", "lags", "virtual positions lost"), rows)

    def _verdict(self) -> str:
        for name, side in zip(NAMES.values(), (self.tx, self.rx), strict=True):
            if len(side) == 1:
                return f"One {name} cannot survive a failure: without it there is no virtual array."
        return (
            f"Whichever {'further ' if failed_antennas(self) else ''}antenna fails, "
            f"{self.guaranteed_elements} of {self.elements} consecutive virtual elements and "
            f"{self.guaranteed_lags} of {self.lags} lags are left."
        )

    def _facts(self) -> Iterator[tuple[str, object]]:
        for name, side in zip(NAMES.values(), (self.tx, self.rx), strict=True):
            yield f"{name}s", listing(side, len(side))
            if self.pitch:
                yield "  in mm", " ".join(millimetres(p * self.pitch) for p in side)
        if self.pitch:
            yield "pitch", f"{1000 * self.pitch:.9g} mm"
        length = f" ({millimetres(self.aperture * self.pitch)} mm)" if self.pitch else ""
        yield "virtual array", listing(self.virtual)
        yield "aperture", f"{self.aperture}{length}"
        yield "overlaps", listing([f"{p}×{pairs}" for p, pairs in self.overlaps.items()], 20)
        yield "elements", f"{self.elements} ({self.guaranteed_elements} guaranteed)"
        yield "lags", f"{self.lags} ({self.guaranteed_lags} guaranteed)"
        yield "essential transmitters", listing(self.essential_tx)
        yield "essential receivers", listing(self.essential_rx)


def failed_antennas(layout: MimoResult) -> str:
    """The antennas that were failed, in words; empty if none was."""
    sides = zip(NAMES.values(), (layout.failed_tx, layout.failed_rx), strict=True)
    return " and ".join(f"{name} {listing(at, 6, ', ')}" for name, at in sides if at)


@public
def mimo_check(
    tx: ArrayInput,
    rx: ArrayInput,
    *,
    fail_tx: Iterable[int] | int = (),
    fail_rx: Iterable[int] | int = (),
    pitch: float | str | None = None,
    frequency: float | str | None = None,
    medium: str | float | None = None,
) -> MimoResult:
    """Say what is left of a MIMO radar's virtual array, whichever one antenna fails.

    Args:
        tx: The transmitters' positions in grid steps, or a table that holds them.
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
    layouts = as_layouts({"tx": tx, "rx": rx}, pitch, least=1)
    all_tx, all_rx = (tuple(sorted(layout.positions)) for layout in layouts)
    for name, side in zip(NAMES.values(), (all_tx, all_rx), strict=True):
        whole_number(len(side), f"the number of {name}s", 1, MAX_ANTENNAS)
    aperture = all_tx[-1] - all_tx[0] + all_rx[-1] - all_rx[0]
    whole_number(aperture, "the virtual array's aperture", 0, MAX_VIRTUAL_APERTURE)
    in_waves = layouts[0] if layouts[0].spacing else layouts[1]
    step = _pitch(layouts[0].pitch or layouts[1].pitch, in_waves.pitch_at(frequency, medium))
    failed_tx, left_tx = _without(all_tx, fail_tx, "tx")
    failed_rx, left_rx = _without(all_rx, fail_rx, "rx")
    left = describe(left_tx, left_rx, step)
    lost = {t + r for t, r in product(all_tx, all_rx)}.difference(left.virtual)
    return replace(
        left, failed_tx=failed_tx, failed_rx=failed_rx, lost_to_failures=tuple(sorted(lost))
    )


def describe(tx: Positions, rx: Positions, pitch: float | None) -> MimoResult:
    """Delete each antenna of a valid, sorted layout in turn."""
    pairs = Counter(sorted(t + r for t, r in product(tx, rx)))
    antennas: list[tuple[Role, int, Positions]] = [("tx", t, rx) for t in tx]
    antennas += [("rx", r, tx) for r in rx]
    failures = tuple(
        AntennaFailure(
            role,
            position,
            lost=tuple(position + p for p in partners if pairs[position + p] == 1),
            elements=len(virtual.longest_run(*left)),
            lags=virtual.lags(*left),
        )
        for (role, position, partners), left in zip(
            antennas, virtual.single_failures(tx, rx), strict=True
        )
    )

    def in_metres(side: Positions) -> tuple[float, ...] | None:
        return tuple(float(f"{p * pitch:.15g}") for p in side) if pitch else None

    return MimoResult(
        tx=tx,
        rx=rx,
        virtual=tuple(pairs),
        overlaps={position: count for position, count in pairs.items() if count > 1},
        aperture=max(pairs) - min(pairs),
        elements=len(virtual.longest_run(tx, rx)),
        lags=virtual.lags(tx, rx),
        guaranteed_elements=min(failure.elements for failure in failures),
        guaranteed_lags=min(failure.lags for failure in failures),
        essential_tx=tuple(f.position for f in failures if f.lost and f.role == "tx"),
        essential_rx=tuple(f.position for f in failures if f.lost and f.role == "rx"),
        failures=failures,
        pitch=pitch,
        tx_metres=in_metres(tx),
        rx_metres=in_metres(rx),
    )


def _pitch(stated: float | None, half_wave: float | None) -> float | None:
    """A layout that states its pitch has that size, at whatever frequency it is used."""
    if stated and half_wave and not math.isclose(stated, half_wave, rel_tol=0.02):
        warn(
            f"the layout's pitch of {millimetres(stated)} mm is kept, although half a wavelength "
            f"is {millimetres(half_wave)} mm"
        )
    return stated or half_wave


def _without(side: Positions, fail: Iterable[int] | int, role: Role) -> tuple[Positions, Positions]:
    """The antennas that fail, and those that are left."""
    try:
        failed = failed_sensors(side, fail, least=0)
    except RmraError as error:
        raise RmraError(f"{arg(f'fail_{role}')}: {error}") from None
    if len(failed) == len(side):
        raise RmraError(f"these failures leave no {NAMES[role]}, and so no virtual array")
    return failed, tuple(position for position in side if position not in failed)
