"""What `design` returns."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rmra._base.lengths import along_grid, exact_pitch, length_text
from rmra._base.outcome import StopCause
from rmra._base.sketch import sketch
from rmra._base.summary import Block, Table, Text, listing, positions_line
from rmra._core.coarray import Coarray
from rmra._core.lattice import Place, Places, places_of
from rmra._design.ranking import Preference, Ranked, ranking_table
from rmra._model.array import HasArray
from rmra._model.groups import wiring_row


@dataclass(frozen=True)
class DesignResult(HasArray):
    """An array, and what is proved of it.

    `positions` are in grid steps, in the user's numbering. If some were required, `added` are the
    others. `pitch`, `metres` and `length` are in metres. `optimal` says that no array of so many
    sensors is longer; if their number was given, on the given sites. No array of this aperture on
    these sites has fewer than `lower_bound` sensors, and `fewest` says that this one has no more.
    `one_fewer` is the aperture that one sensor fewer is known to reach within a free `length`.
    `max_frequency`, in hertz, is the highest that is free of aliases at a pitch that was chosen.
    `groups` are the sensors that fail together, and `guaranteed_lags` is as `check` gives it.
    `frequency` is the one that it was designed for, at which a grid step is `spacing` wavelengths.
    `forbidden` has the first and the last site of each keep-out.
    In a plane, each position, the aperture and the length are (x, y) pairs, and `ies` is empty.
    """

    positions: Places
    sensors: int
    aperture: Place
    ies: str
    optimal: bool
    source: str
    fold: int = 2
    pitch: float | None = None
    metres: tuple[Any, ...] | None = None
    length: Any = None
    one_fewer: int | None = None
    prefer: Preference | None = None
    failure_rate: float | None = None
    ranking: tuple[Ranked, ...] = ()
    added: Places = ()
    fewest: bool = False
    lower_bound: int | None = None
    max_frequency: float | None = None
    stopped_by: StopCause | None = None
    coarray: Coarray = "difference"
    guaranteed_lags: int | None = None
    groups: tuple[Places, ...] = ()
    group_labels: tuple[str, ...] = ()
    frequency: float | None = None
    spacing: float | None = None
    forbidden: tuple[tuple[Place, Place], ...] = ()
    _standing: str = field(default="the best known", repr=False, compare=False)
    _remarks: tuple[str, ...] = field(default=(), repr=False, compare=False)
    _choice: str = field(default="", repr=False, compare=False)

    def _summary(self) -> Iterator[Block]:
        yield Text(self._headline())
        yield from map(Text, self._remarks)
        yield sketch(self.positions, added=self.added)
        facts = [("positions", positions_line(self.positions))]
        facts += wiring_row(self.positions, self.group_labels, self.groups)
        if self.added:
            facts.append(("added", positions_line(self.added)))
        if self.ies:
            facts.append(("IES", listing(self.ies.split(", "), separator=", ")))
        if self.pitch and self.metres:
            steps = places_of(np.reshape(self.metres, (self.sensors, -1)) / self.pitch)
            unit, lengths = along_grid(steps, self.pitch)  # Not the positions: a grid may miss 0.
            facts += [("pitch", length_text(self.pitch)), (f"in {unit}", positions_line(lengths))]
        if self.frequency:
            facts.append(
                ("spacing", f"{self.spacing:.12g} wavelengths at {_frequency_text(self.frequency)}")
            )
        if self.max_frequency:
            facts.append(("no aliases up to", _frequency_text(self.max_frequency)))
        yield Table((), [*facts, ("source", self.source), *exact_pitch(self.pitch)])
        if self.groups:
            wiring = zip(self.group_labels, map(listing, self.groups), strict=True)
            yield Table(("group", "sensors"), list(wiring))
        if self._choice:
            yield Text(self._choice)
        if len(self.ranking) > 1:
            yield ranking_table(self.ranking, self.failure_rate or 0)

    def _headline(self) -> str:
        subject = f"{self.sensors:,} sensors"
        if self.stopped_by == "interrupt":
            subject = f"Interrupted. {subject}"
        if self.coarray == "sum":
            subject += " on the sum coarray"
        if self.fold != 2:
            subject += f" at fold {self.fold}"
        if self.added:
            subject += f", {len(self.added):,} of them added,"
        span = self._span(self.aperture)
        if self.length is None:
            return f"{subject} reach {span}: {self._standing}."
        whole = " by ".join(length_text(side, 6) for side in np.ravel(self.length))
        one_more = (np.ravel(self.aperture) + 1) * (self.pitch or 0)
        if all(one_more <= np.ravel(self.length) * (1 + 1e-9)):
            return f"{subject} reach {span} within {whole}: {self._standing}."
        fewer = f" One sensor fewer reaches {self._span(self.one_fewer)}." if self.one_fewer else ""
        return f"{subject} fill {whole} with {span}: {self._standing}.{fewer}"

    def _span(self, aperture: Place) -> str:
        sides = np.ravel(aperture).tolist()
        text = "aperture " + " by ".join(f"{side:,}" for side in sides)
        if not self.pitch:
            return text
        return f"{text} ({' by '.join(length_text(side * self.pitch, 6) for side in sides)})"


def _frequency_text(hertz: float) -> str:
    units = (("GHz", 1e9), ("MHz", 1e6), ("kHz", 1e3))
    name, size = next((unit for unit in units if hertz >= unit[1]), ("Hz", 1))
    return f"{hertz / size:.6g} {name}"
