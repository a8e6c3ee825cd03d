"""The channels of a MIMO radar: one for each transmitter and receiver, at the sum of their places.

They run through all receivers of the first transmitter, then of the second, and so on. Channels
that overlap at one virtual element are all kept, as each has its own noise and its own errors.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from operator import add
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rmra._base.errors import RmraError, whole_number
from rmra._base.spelling import arg
from rmra._base.summary import listing
from rmra._core.lattice import Place, Places
from rmra._doa.channels import Channels, Failures, named_failures
from rmra._doa.data import as_numbers
from rmra._doa.diagnosis.fault import AntennaFault, Fault, Part, covering
from rmra._doa.estimators.manifold import Manifold
from rmra._doa.grid import HALF_WAVELENGTH
from rmra._doa.model import MAX_DOA_SENSORS
from rmra._input.arrays import failed_sensors

_OWN_ERROR = 0.2  # The share of a channel's error, in variance, that is not its antennas'.
_NAMES = {"tx": "transmitter", "rx": "receiver"}


@dataclass(frozen=True)
class RadarChannels(Channels):
    """`positions` are the virtual elements. A fault that is found is always left out."""

    tx: Places = ()
    rx: Places = ()
    failed_tx: Places = ()
    failed_rx: Places = ()
    failed_rows: tuple[int, ...] = ()

    @classmethod
    def between(
        cls, tx: Places, rx: Places, fail: Failures, fail_tx: Failures, fail_rx: Failures
    ) -> "RadarChannels":
        """`fail` names virtual elements, and leaves out every channel at each."""
        whole_number(len(tx) * len(rx), "the number of a radar's channels", 2, MAX_DOA_SENSORS)
        recorded = tuple(_sum(t, r) for t in tx for r in rx)
        elements = tuple(sorted(set(recorded)))
        lost = failed_sensors(elements, named_failures(fail, "fail")[0])
        antennas = []
        for role, own, named in (("tx", tx, fail_tx), ("rx", rx, fail_rx)):
            try:
                antennas.append(failed_sensors(own, named_failures(named, f"fail_{role}")[0], 1))
            except RmraError as error:
                cause = str(error).replace("sensor", _NAMES[role])
                raise RmraError(f"{arg(f'fail_{role}')}: {cause}") from None
        rows = tuple(row for row, position in enumerate(recorded) if position in lost)
        radar = cls(elements, recorded, (), True, (), tx, rx, antennas[0], antennas[1], rows)
        return radar._with_failed()

    @property
    def rows(self) -> list[int]:
        pairs = enumerate((t, r) for t in self.tx for r in self.rx)
        working = (
            row for row, (t, r) in pairs if t not in self.failed_tx and r not in self.failed_rx
        )
        return [row for row in working if row not in self.failed_rows]

    @property
    def alive(self) -> list[Place]:
        """The virtual position of each working channel. Overlapping channels repeat one."""
        return [self.recorded[row] for row in self.rows]

    @property
    def is_one_per_sensor(self) -> bool:
        return False

    @property
    def parts(self) -> list[Part]:
        """The antennas, and then each channel that is not the only one of an antenna."""
        parts = []
        for role, own, of_row in zip(_NAMES, (self.tx, self.rx), self._antennas, strict=True):
            for index in np.unique(of_row).tolist():
                rows = tuple(np.flatnonzero(of_row == index).tolist())
                parts += [Part(own[index], rows, role)] if len(rows) < len(of_row) else []
        whole = {part.rows for part in parts}
        return parts + [part for part in super().parts if part.rows not in whole]

    @property
    def suspect(self) -> Places:
        return self._suspects(None)

    @property
    def extra_fields(self) -> dict[str, Any]:
        return {
            "suspect_tx": self._suspects("tx"),
            "suspect_rx": self._suspects("rx"),
            "failed_tx": self.failed_tx,
            "failed_rx": self.failed_rx,
        }

    def manifold(self, spacing: float = HALF_WAVELENGTH) -> Manifold:
        shared = np.mean([np.equal.outer(each, each) for each in self._antennas], axis=0)
        return Manifold(
            self.alive, spacing, (1 - _OWN_ERROR) * shared + _OWN_ERROR * np.eye(len(shared))
        )

    def name(self, fault: Fault) -> str:
        if isinstance(fault, AntennaFault):
            return f"the {_NAMES[fault.role]} at {listing([fault.position])}"
        return f"a channel of the virtual element at {listing([fault.position])}"

    def count_advice(self, found: int) -> str:
        return (
            f"A radar of {len(self.tx)} transmitters and {len(self.rx)} receivers has "
            f"{len(self.recorded)} channels, or a cube of {len(self.tx)} by {len(self.rx)} by "
            "snapshots"
        )

    def with_faults(self, faults: tuple[Fault, ...]) -> "RadarChannels":
        known = replace(self, faults=self.faults + faults)
        lost = {fault.position for fault in faults if not isinstance(fault, AntennaFault)}
        rows = (row for row, position in enumerate(self.recorded) if position in lost)
        return replace(
            known,
            failed_tx=tuple(sorted({*self.failed_tx, *known._suspects("tx")})),
            failed_rx=tuple(sorted({*self.failed_rx, *known._suspects("rx")})),
            failed_rows=(*self.failed_rows, *rows),
        )._with_failed()

    def without_broken(self, faults: Mapping[int, str], notes: list[str]) -> "Channels":
        if len(faults) in (0, len(self.rows)):
            return super().without_broken(faults, notes)
        rows = self.rows
        parts = covering(self.parts, {rows.index(row) for row in faults})
        for part in parts:
            name, reason = self.name(part.fault("dead")), faults[rows[part.rows[0]]]
            notes.append(f"The signal of {name} {reason}, and is left out.")
        return self.with_faults(tuple(part.fault("dead") for part in parts))

    def flattened(self, data: ArrayLike, notes: list[str]) -> ArrayLike:
        """With a row for each channel, if the data have an axis for each side of the radar."""
        array, sides = as_numbers(data), (len(self.tx), len(self.rx))
        shape = (
            array.shape[:-1]
            if array.dtype.kind != "c" and array.shape[-1:] == (2,)
            else array.shape
        )
        if len(shape) == 2 and len(self.recorded) in shape and shape != sides:
            return array
        if shape[:2] == sides:
            if len(shape) > 2 and sides[0] == sides[1]:
                notes.append("The cube is read as transmitter by receiver by snapshot.")
            return array.reshape(len(self.recorded), -1, *array.shape[len(shape) :])
        if len(shape) > 2 and np.count_nonzero(np.array(shape) > 1) > 2:
            raise RmraError(f"the data has shape {array.shape}. {self.count_advice(0)}")
        return array

    @property
    def _antennas(self) -> Iterable[Any]:
        """For each working channel, the index of its transmitter; and that of its receiver."""
        return np.divmod(self.rows, len(self.rx))

    def _suspects(self, role: str | None) -> Places:
        return tuple(sorted({f.position for f in self.faults if getattr(f, "role", None) == role}))

    def _with_failed(self) -> "RadarChannels":
        """`failed` has the virtual elements that no working channel is left at."""
        alive = set(self.alive)
        if len(alive) < 2:
            raise RmraError(
                "these failures leave fewer than 2 virtual elements: transmitters "
                f"{listing(self.failed_tx)}, receivers {listing(self.failed_rx)}"
            )
        return replace(self, failed=tuple(each for each in self.positions if each not in alive))


def _sum(first: Place, second: Place) -> Place:
    return tuple(map(add, first, second)) if isinstance(first, tuple) else first + second
