"""Which row of a recording is which sensor, and which of them are not to be used."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from rmra._base.errors import RmraError
from rmra._base.spelling import arg
from rmra._base.summary import listing
from rmra._core.positions import Positions
from rmra._doa.model import Complexes
from rmra._input.arrays import ArrayInput, as_positions, failed_sensors

Failures: TypeAlias = Iterable[int | Literal["auto"]] | int | Literal["auto"]


@dataclass(frozen=True)
class Channels:
    """`recorded` has the position of each row. With `is_auto`, a suspect is failed when found."""

    positions: Positions
    recorded: Positions
    failed: Positions
    is_auto: bool
    suspect: Positions = ()

    @classmethod
    def of(cls, positions: Positions, fail: Failures, recorded_at: ArrayInput | None) -> "Channels":
        items = list(fail) if isinstance(fail, Iterable) and not isinstance(fail, str) else [fail]
        if words := [item for item in items if isinstance(item, str) and item != "auto"]:
            raise RmraError(f"{arg('fail')} takes positions or 'auto', not {words[0]!r}")
        named = [item for item in items if not isinstance(item, str)]
        failed = failed_sensors(positions, named)
        try:
            recorded = positions if recorded_at is None else as_positions(recorded_at)
        except RmraError as error:
            cause = str(error).partition(". If ")[0].partition("; if ")[0]
            raise RmraError(f"{arg('recorded_at')} takes grid positions: {cause}") from None
        if absent := sorted(set(positions).difference(recorded, failed)):
            raise RmraError(f"{arg('recorded_at')} has no row for the sensor at {listing(absent)}")
        return cls(positions, recorded, failed, len(named) < len(items))

    @property
    def alive(self) -> list[int]:
        return [position for position in self.positions if position not in self.failed]

    @property
    def rows(self) -> list[int]:
        """Those of the working sensors."""
        row_of = {position: row for row, position in enumerate(self.recorded)}
        return [row_of[position] for position in self.alive]

    def reduced(self, covariances: Complexes, working: "Channels") -> Complexes:
        """From the sensors alive here to the fewer that are alive in `working`."""
        keep = np.flatnonzero(np.isin(self.alive, working.alive))
        return covariances[..., keep[:, None], keep]

    def suspecting(self, sensors: Iterable[int]) -> "Channels":
        suspect = tuple(sorted({*self.suspect, *sensors}))
        failed = failed_sensors(self.positions, self.failed + suspect * self.is_auto)
        return replace(self, suspect=suspect, failed=failed)

    def without_broken(self, faults: Mapping[int, str], notes: list[str]) -> "Channels":
        """Rows that hold no signal at all, each with its fault, are an error unless failed."""
        if len(faults) == len(self.alive):
            raise RmraError(f"every row of the data {' or '.join(sorted({*faults.values()}))}")
        if not faults:
            return self
        sensors = [self.recorded[row] for row in faults]
        findings = [
            f"row {row + 1} of the data, the sensor at {self.recorded[row]}, {fault}"
            for row, fault in faults.items()
        ]
        if not self.is_auto:
            advice = f"add {arg('fail', sensors)} or {arg('fail', 'auto')}"
            raise RmraError(f"{listing(findings, 4, '; ')}; if it is dead, {advice}")
        notes += [f"R{finding[1:]}, and is left out." for finding in findings]
        return self.suspecting(sensors)


def fault_of(is_finite: bool, is_zero: bool, is_stuck: bool) -> str:
    """Why a row holds no signal, or nothing if it does."""
    if not is_finite:
        return "is masked or holds NaN or infinity"
    return "is all zero" if is_zero else "is stuck at one value" * bool(is_stuck)
