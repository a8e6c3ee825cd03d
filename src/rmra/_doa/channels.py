"""Which row of a recording is which sensor, and which of them are not to be used."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

import numpy as np

from rmra._base.errors import RmraError
from rmra._base.spelling import arg
from rmra._base.summary import listing
from rmra._core.lattice import Place, Places, is_planar
from rmra._doa.diagnosis.fault import Fault, Part, swapped_pairs
from rmra._doa.estimators.manifold import Manifold
from rmra._doa.grid import HALF_WAVELENGTH
from rmra._doa.model import Complexes
from rmra._input.arrays import ArrayInput, as_positions, failed_sensors

Failures: TypeAlias = Iterable[int | tuple[int, int] | Literal["auto"]] | int | Literal["auto"]

_MOST_EXTRA_CHANNELS = 16  # More are likelier another recording than loopback channels.


@dataclass(frozen=True)
class Channels:
    """`recorded` has the position of each row, or None if the row is no sensor.

    With `is_auto`, a fault is dealt with when it is found.
    """

    positions: Places
    recorded: Places
    failed: Places
    is_auto: bool
    faults: tuple[Fault, ...] = ()

    @classmethod
    def of(cls, positions: Places, fail: Failures, recorded_at: ArrayInput | None) -> "Channels":
        named, is_auto = named_failures(fail, "fail")
        failed = failed_sensors(positions, named)
        recorded = positions if recorded_at is None else _recorded(recorded_at)
        if absent := sorted(set(positions).difference(recorded, failed)):
            raise RmraError(f"{arg('recorded_at')} has no row for the sensor at {listing(absent)}")
        return cls(positions, recorded, failed, is_auto)

    @property
    def alive(self) -> list[Place]:
        return [position for position in self.positions if position not in self.failed]

    @property
    def rows(self) -> list[int]:
        """Those of the working sensors."""
        row_of = {position: row for row, position in enumerate(self.recorded)}
        return [row_of[position] for position in self.alive]

    @property
    def suspect(self) -> Places:
        return tuple(sorted({fault.position for fault in self.faults}))

    @property
    def is_planar(self) -> bool:
        return is_planar(self.positions)

    @property
    def is_one_per_sensor(self) -> bool:
        return True

    @property
    def parts(self) -> list[Part]:
        """What can fail, with its rows among the working channels."""
        return [Part(position, (row,)) for row, position in enumerate(self.alive)]

    @property
    def extra_fields(self) -> dict[str, Any]:
        """Those of the result that only this kind of array has."""
        return {}

    def manifold(self, spacing: float = HALF_WAVELENGTH) -> Manifold:
        return Manifold(self.alive, spacing)

    def name(self, fault: Fault) -> str:
        channel = self.recorded.index(fault.position) + 1
        return f"the sensor at {listing([fault.position])} (channel {channel})"

    def count_advice(self, found: int) -> str:
        """For a recording that has `found` channels, which is not the number expected."""
        if 0 < (extra := found - len(self.recorded)) <= _MOST_EXTRA_CHANNELS:
            last = (
                "last channel is no sensor"
                if extra == 1
                else f"last {extra} channels are no sensors"
            )
            return f"If the {last}, give {arg('recorded_at', [*self.recorded, *[None] * extra])}"
        return f"If it has other sensors too, {arg('recorded_at')} gives each channel's position"

    def indices(self, working: "Channels") -> list[int]:
        """Where each sensor that is alive in `working` lies among those that are alive here."""
        index_of = {row: index for index, row in enumerate(self.rows)}
        return [index_of[row] for row in working.rows]

    def reduced(self, covariances: Complexes, working: "Channels") -> Complexes:
        """From the sensors alive here to those alive in `working`, in its order."""
        keep = np.array(self.indices(working))
        return covariances[..., keep[:, None], keep]

    def with_faults(self, faults: tuple[Fault, ...]) -> "Channels":
        """With `is_auto`, swapped channels are put back and other faulty sensors are failed."""
        known = replace(self, faults=self.faults + faults)
        if not self.is_auto:
            return known
        recorded = self.recorded
        for first, second in swapped_pairs(faults):
            other: dict[Place, Place] = {first: second, second: first}
            recorded = tuple(other.get(each, each) for each in recorded)
        lost = [fault.position for fault in faults if fault.kind != "swapped"]
        failed = failed_sensors(self.positions, [*self.failed, *lost])
        return replace(known, recorded=recorded, failed=failed)

    def without_broken(self, faults: Mapping[int, str], notes: list[str]) -> "Channels":
        """Rows that hold no signal at all, each with its fault, are an error unless failed."""
        if len(faults) == len(self.alive):
            raise RmraError(f"every row of the data {' or '.join(sorted({*faults.values()}))}")
        if not faults:
            return self
        sensors = [self.alive[self.rows.index(row)] for row in faults]
        findings = [
            f"row {row + 1} of the data, the sensor at {listing([self.recorded[row]])}, {fault}"
            for row, fault in faults.items()
        ]
        if not self.is_auto:
            advice = f"add {arg('fail', sensors)} or {arg('fail', 'auto')}"
            raise RmraError(f"{listing(findings, 4, '; ')}; if it is dead, {advice}")
        notes += [f"R{finding[1:]}, and is left out." for finding in findings]
        return self.with_faults(tuple(Fault(sensor, "dead") for sensor in sensors))


def named_failures(fail: Failures, name: str) -> tuple[list[Place], bool]:
    """The positions in the argument `name`, and whether it holds "auto"."""
    items = list(fail) if isinstance(fail, Iterable) and not isinstance(fail, str) else [fail]
    if words := [item for item in items if isinstance(item, str) and item != "auto"]:
        raise RmraError(f"{arg(name)} takes positions or 'auto', not {words[0]!r}")
    named = [item for item in items if not isinstance(item, str)]
    return named, len(named) < len(items)


def _recorded(recorded_at: Any) -> Places:
    has_none = isinstance(recorded_at, list | tuple) and any(each is None for each in recorded_at)
    sensors = [each for each in recorded_at if each is not None] if has_none else recorded_at
    try:
        positions = as_positions(sensors, planar=True)
    except RmraError as error:
        cause = str(error).partition(". If ")[0].partition("; if ")[0]
        raise RmraError(f"{arg('recorded_at')} takes grid positions: {cause}") from None
    if not has_none:
        return positions
    in_order = iter(positions)
    return tuple(None if each is None else next(in_order) for each in recorded_at)


def fault_of(is_finite: bool, is_zero: bool, is_stuck: bool) -> str:
    """Why a row holds no signal, or nothing if it does."""
    if not is_finite:
        return "is masked or holds NaN or infinity"
    return "is all zero" if is_zero else "is stuck at one value" * bool(is_stuck)
