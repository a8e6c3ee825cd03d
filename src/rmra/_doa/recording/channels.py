"""Which row of the data is which channel of the array, and which channels are in use."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmra._base.errors import RmraError
from rmra._base.spelling import arg
from rmra._base.summary import listing
from rmra._core.lattice import Place, Places
from rmra._doa.directions import Flags, Floats
from rmra._doa.manifold import Manifold
from rmra._doa.request import Remarks
from rmra._doa.result import AntennaFault, Fault, Kind
from rmra._model.array import Array, sensor_names, sites_of
from rmra._model.directions import Frame
from rmra._model.radar import ROLE_NAMES, Radar, Role, antenna_channels
from rmra._model.wave import HALF_WAVELENGTH

_MOST_EXTRA_CHANNELS = 16  # More are likelier another recording than loopback channels.
# Empirical: the share of a radar channel's error, in variance, that is not its antennas'.
_OWN_ERROR = 0.2


class Part(NamedTuple):
    """What is blamed as one: a sensor, or an antenna. `members` index the working channels."""

    position: Place
    members: tuple[int, ...]
    role: Role | None = None

    def fault(self, kind: Kind) -> Fault:
        if self.role:
            return AntennaFault(self.position, kind, self.role)
        return Fault(self.position, kind)


class Defect(NamedTuple):
    """A failure: its kind, and the indices of the working channels that it strikes."""

    kind: Kind
    members: tuple[int, ...]

    def undone(self, values: NDArray[Any]) -> NDArray[Any]:
        """A copy, with a row for each working channel, without this swap or inversion."""
        mended, rows = values.copy(), list(self.members)
        mended[rows] = values[rows[::-1]] if self.kind == "swapped" else -values[rows]
        return mended


@dataclass(frozen=True)
class Channels:
    """The channels of an array, or of a radar's virtual array, as some data hold them.

    Attributes:
        recorded: The position of each row of the data as it was given, or None if it is no sensor.
        working: The channels of `array` that are in use.
        rows: For each of those, its row of the data.
        is_auto: Whether a fault is mended when it is found. A radar's always is.
        spacing: The grid step in wavelengths, for data of one frequency.
        empty: The channels that were left out because they hold no signal at all.
    """

    array: Array
    radar: Radar | None
    recorded: tuple[Place | None, ...]
    working: tuple[int, ...]
    rows: tuple[int, ...]
    is_auto: bool
    frame: Frame
    spacing: float = HALF_WAVELENGTH
    empty: tuple[int, ...] = ()

    @property
    def failed(self) -> Places:
        """The positions at which no working channel is left."""
        positions = sensor_names(self.array)
        return tuple(sorted(set(positions) - {positions[each] for each in self.working}))

    @cached_property
    def manifold(self) -> Manifold:
        sites = sites_of(self.array, self.frame)[list(self.working)]
        if not self.radar:
            return Manifold(sites, self.spacing, frame=self.frame)
        antennas = np.divmod(self.working, len(self.radar.rx))
        shared: Floats = np.mean([np.equal.outer(each, each) for each in antennas], axis=0)
        own = np.eye(len(shared))
        return Manifold(
            sites, self.spacing, (1 - _OWN_ERROR) * shared + _OWN_ERROR * own, self.frame
        )

    @cached_property
    def parts(self) -> list[Part]:
        """A radar's antennas, and then each channel that is not the only one of an antenna."""
        antennas = [part for part in self._antennas if 0 < len(part.members) < len(self.working)]
        positions, whole = sensor_names(self.array), {part.members for part in antennas}
        singles = (Part(positions[each], (index,)) for index, each in enumerate(self.working))
        return antennas + [part for part in singles if part.members not in whole]

    def failed_antennas(self, role: Role) -> Places:
        return tuple(sorted(p.position for p in self._antennas if p.role == role and not p.members))

    @cached_property
    def _antennas(self) -> list[Part]:
        parts = []
        for role, index, own in antenna_channels(self.radar) if self.radar else ():
            members = tuple(at for at, channel in enumerate(self.working) if channel in own)
            parts.append(Part(getattr(self.radar, role).positions[index], members, role))
        return parts

    def covering(self, members: Iterable[int]) -> list[Part]:
        """The fewest parts that account for these channels: a whole antenna before its channels."""
        found, struck = [], set(members)
        left = struck.copy()
        for part in sorted(self.parts, key=lambda part: -len(part.members)):
            if left.intersection(part.members) and struck.issuperset(part.members):
                found.append(part)
                left.difference_update(part.members)
        return found

    def name(self, part: Part) -> str:
        place = listing([part.position])
        if part.role:
            return f"the {ROLE_NAMES[part.role]} at {place}"
        if self.radar:
            return f"a channel of the virtual element at {place}"
        row = self.rows[part.members[0]] + 1
        if self.array.positions is None:
            return f"sensor {place}" if row == part.position else f"sensor {place} (channel {row})"
        return f"the sensor at {place} (channel {row})"

    def mended(self, defects: Iterable[Defect]) -> "Channels":
        """With swapped channels put back, and other faulty ones left out."""
        rows, lost = list(self.rows), set[int]()
        for kind, members in defects:
            if kind == "swapped":
                first, second = members
                rows[first], rows[second] = rows[second], rows[first]
            else:
                lost.update(members)
        kept = [index for index in range(len(rows)) if index not in lost]
        working = tuple(self.working[index] for index in kept)
        mended = replace(self, working=working, rows=tuple(rows[index] for index in kept))
        if self.is_auto and lost:
            mended.require_a_lag()
        return mended

    def require_a_lag(self) -> None:
        if len({sensor_names(self.array)[each] for each in self.working}) < 2:
            raise RmraError("these failures leave fewer than 2 sensors, so no lag remains")

    def indices(self, other: "Channels") -> list[int]:
        """Where each channel that works in `other` lies among those that work here."""
        index_of = {row: index for index, row in enumerate(self.rows)}
        return [index_of[row] for row in other.rows]

    def without_empty(
        self, is_finite: Flags, is_zero: Flags, is_stuck: Flags, remarks: Remarks
    ) -> "Channels":
        """Channels that hold no signal at all are an error, unless faults are to be mended."""
        reasons: dict[int, str] = {}
        for are_so, reason in (
            (is_stuck, "is stuck at one value"),
            (is_zero, "is all zero"),
            (~is_finite, "is masked or holds NaN or infinity"),
        ):
            reasons |= dict.fromkeys(np.flatnonzero(are_so).tolist(), reason)
        if len(reasons) == len(self.working):
            raise RmraError(f"every row of the data {' or '.join(sorted({*reasons.values()}))}")
        if not reasons:
            return self
        parts = self.covering(reasons)
        findings = [self._finding(part, reasons) for part in parts]
        if not self.is_auto:
            advice = f"add {arg('fail', [p.position for p in parts])} or {arg('fail', 'auto')}"
            raise RmraError(f"{listing(findings, 4, '; ')}; if it is dead, {advice}")
        remarks.notes += [f"{each[0].upper()}{each[1:]}, and is left out." for each in findings]
        remarks.faults += [part.fault("dead") for part in parts]
        empty = tuple(self.working[index] for index in reasons)
        return replace(self.mended([Defect("dead", tuple(reasons))]), empty=empty)

    def _finding(self, part: Part, reasons: Mapping[int, str]) -> str:
        reason, row = reasons[part.members[0]], self.rows[part.members[0]]
        if self.radar:
            return f"the signal of {self.name(part)} {reason}"
        sensor = "the sensor at" if self.array.positions else "sensor"
        return f"row {row + 1} of the data, {sensor} {listing([part.position])}, {reason}"

    def count_advice(self, found: int) -> str:
        """For data that have `found` channels, which is not the number expected."""
        if self.radar:
            tx, rx = len(self.radar.tx), len(self.radar.rx)
            return (
                f"A radar of {tx} transmitters and {rx} receivers has {tx * rx} channels, or a "
                f"cube of {tx} by {rx} by snapshots"
            )
        extra = found - len(self.recorded)
        if not 0 < extra <= _MOST_EXTRA_CHANNELS:
            return (
                f"If it has other sensors too, {arg('recorded_at')} gives each channel's position"
            )
        last = "channel is no sensor" if extra == 1 else f"{extra} channels are no sensors"
        return f"If the last {last}, give {arg('recorded_at', [*self.recorded, *[None] * extra])}"
