"""What `doa` returns."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from rmra._base.result import Result
from rmra._base.summary import Block, Table, Text, listing
from rmra._core.positions import Positions
from rmra._doa import grid
from rmra._doa.estimators.music import null_at, null_spectrum
from rmra._doa.model import Complexes, Floats


@dataclass
class Remarks:
    """Gathered along the way: what was done or assumed, and why the angles may be wrong."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class DoaResult(Result):
    """Angles in degrees from broadside, ascending.

    `true_angles`, `rms_error` and `crb` need a simulation. `warnings` are those of the `notes`
    that put the angles in doubt. `aliases` has, for each angle, the others that fit as well.
    Sound has its band in `frequencies`, in hertz, and no one `spacing`.
    """

    angles: tuple[float, ...]
    sources: int
    max_sources: int
    positions: Positions
    failed: Positions
    method: str
    estimator: str
    snapshots: int | None
    notes: tuple[str, ...]
    true_angles: tuple[float, ...] | None
    rms_error: float | None
    crb: float | None
    _polynomial: Complexes = field(repr=False, compare=False)
    suspect: Positions = ()
    warnings: tuple[str, ...] = ()
    spacing: float | None = grid.HALF_WAVELENGTH
    aliases: tuple[tuple[float, ...], ...] = ()
    frequencies: tuple[float, float] | None = None
    _pooled: tuple[Floats, Floats] | None = field(default=None, repr=False, compare=False)

    def spectrum(self) -> tuple[Floats, Floats]:
        """Angles in degrees, and the MUSIC spectrum at each in dB below its peak."""
        return self._spectrum(())

    def _spectrum(self, also_at: tuple[float, ...]) -> tuple[Floats, Floats]:
        """Evenly spaced in the sine. A peak can be far narrower than that, hence `also_at`."""
        if self._pooled:
            return self._pooled
        assert self.spacing
        phases, null = null_spectrum(self._polynomial)
        turns = np.arange(-np.ceil(self.spacing), np.ceil(self.spacing) + 1)
        phases, null = np.add.outer(2 * np.pi * turns, phases).ravel(), np.tile(null, len(turns))
        edge = 2 * np.pi * self.spacing
        is_seen = (phases >= -edge) & (phases < edge)
        extra = grid.to_phases(np.array(also_at), self.spacing)
        phases = np.concatenate([phases[is_seen], extra])
        null = np.concatenate([null[is_seen], null_at(self._polynomial, extra)])
        order = np.argsort(phases)
        null = np.maximum(null[order], 1e-12 * len(self._polynomial))
        return grid.to_angles(phases[order], self.spacing), 10 * np.log10(null.min() / null)

    def _summary(self) -> Iterator[Block]:
        yield Text("\n".join(f"{'Warning: ' * (n in self.warnings)}{n}" for n in self.notes))
        columns = {"estimate (°)": self.angles}
        if self.true_angles and self.rms_error is not None:
            errors = tuple(np.subtract(self.angles, self.true_angles))
            columns |= {"true (°)": self.true_angles, "error (°)": errors}
        cells = {name: [f"{value:8.3f}" for value in values] for name, values in columns.items()}
        if any(self.aliases):
            cells["aliases (°)"] = [listing([f"{a:.3f}" for a in each]) for each in self.aliases]
        if self.angles:
            yield Table(list(cells), list(zip(*cells.values(), strict=True)))
        facts = [("method", f"coarray MUSIC: {self.method}, {self.estimator}")]
        if self.frequencies:
            facts.append(("band", "{:.0f} to {:.0f} Hz".format(*self.frequencies)))
        else:
            facts.append(("grid step", f"{self.spacing:.4g} wavelengths"))
        facts.append(("suspect sensor", listing(self.suspect)))
        for label, value in (("RMS error", self.rms_error), ("Cramér-Rao bound", self.crb)):
            facts += [] if value is None else [(label, f"{value:.3g}°")]
        yield Table((), facts)
