"""What `doa` returns."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from rmra._base.result import Result
from rmra._base.summary import Block, Table, Text, listing
from rmra._core.lattice import Places
from rmra._doa import grid
from rmra._doa.diagnosis.fault import Fault
from rmra._doa.estimators.music import null_at, null_spectrum
from rmra._doa.model import Complexes, Floats

_METHOD_NAMES = {
    "smoothing": "coarray MUSIC: smoothing, {}",
    "direct": "coarray MUSIC: direct, {}",
    "ml": "maximum likelihood",
}


@dataclass
class Remarks:
    """Gathered along the way: what was done or assumed, and why the angles may be wrong."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class TrackPoint:
    """The sources in one window of a recording. `time` is its middle, in seconds."""

    time: float
    angles: tuple[float, ...]
    powers: tuple[float, ...]
    uncertainties: tuple[float, ...]
    ranges: tuple[float | None, ...] = ()
    elevations: tuple[float, ...] = ()
    elevation_uncertainties: tuple[float, ...] = ()


@dataclass(frozen=True)
class DoaResult(Result):
    """The sources that `doa` found, and what it noticed on the way.

    Attributes:
        angles: In degrees from broadside, ascending. The next four have a value for each.
        powers: In dB, of the source's mean square at one sensor, in the data's own unit.
        uncertainties: In degrees. An angle plus or minus this holds the truth in at least nine
            cases of ten.
        ranges: For near sound, metres from the middle of the array; None for a far source.
        aliases: On a line, the other angles that fit the data equally well.
        elevations: On a plane, where the angles are azimuths, in degrees towards the higher y.
            They have `elevation_uncertainties`, and in a simulation `true_elevations`.
        model: What the sources were taken to be, such as "uncorrelated" or "coherent".
        method: What gave the angles: "smoothing" or "direct" for coarray MUSIC, or "ml".
        faults: The position and kind of each fault that was found. `suspect` has the positions.
        failed: The positions of the sensors that were left out.
        suspect_tx: A radar's faulty transmitters. `failed_tx` has all that were left out, and
            `suspect_rx` and `failed_rx` the receivers. `positions` are the virtual elements.
        warnings: Those of the `notes` that put the angles in doubt.
        true_angles: Those of a simulation, which also has `rms_error` and `crb`, in degrees.
        frequencies: The band of sound, in hertz. Sound has no one `spacing` in wavelengths.
        track: The sources in each window, if one was given.
    """

    angles: tuple[float, ...]
    sources: int
    max_sources: int
    positions: Places
    failed: Places
    method: str
    estimator: str
    snapshots: int | None
    notes: tuple[str, ...]
    true_angles: tuple[float, ...] | None = None
    rms_error: float | None = None
    crb: float | None = None
    _polynomial: Complexes | None = field(default=None, repr=False, compare=False)
    suspect: Places = ()
    warnings: tuple[str, ...] = ()
    spacing: float | None = grid.HALF_WAVELENGTH
    aliases: tuple[tuple[float, ...], ...] = ()
    frequencies: tuple[float, float] | None = None
    _pooled: tuple[Floats, Floats] | None = field(default=None, repr=False, compare=False)
    model: str = "uncorrelated"
    powers: tuple[float, ...] = ()
    uncertainties: tuple[float, ...] = ()
    ranges: tuple[float | None, ...] = ()
    faults: tuple[Fault, ...] = ()
    track: tuple[TrackPoint, ...] = ()
    suspect_tx: Places = ()
    suspect_rx: Places = ()
    failed_tx: Places = ()
    failed_rx: Places = ()
    elevations: tuple[float, ...] = ()
    elevation_uncertainties: tuple[float, ...] = ()
    true_elevations: tuple[float, ...] = ()

    def spectrum(self) -> tuple[Floats, Floats]:
        """Angles in degrees, and the method's spectrum at each in dB below its peak."""
        return self._spectrum(())

    def _spectrum(self, also_at: tuple[float, ...]) -> tuple[Floats, Floats]:
        """Evenly spaced in the sine. A peak can be far narrower than that, hence `also_at`."""
        if self._pooled:
            return self._pooled
        assert self._polynomial is not None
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
        notes = (f"{'Warning: ' * (note in self.warnings)}{note}" for note in self.notes)
        yield Text("\n".join([self._headline(), *notes]))
        if self.angles:
            yield self._sources_table()
        if self.track:
            heading = "azimuth, elevation (°)" if self.elevations else "angles (°)"
            rows = [(f"{at.time:.3f}", _directions(at)) for at in self.track]
            yield Table(("time (s)", heading), rows)
        method = _METHOD_NAMES.get(self.method, self.method).format(self.estimator)
        facts = [("model", self.model), ("method", method)]
        if self.frequencies:
            facts.append(("band", "{:.0f} to {:.0f} Hz".format(*self.frequencies)))
        else:
            facts.append(("grid step", f"{self.spacing:.4g} wavelengths"))
        faults = [
            f"{getattr(f, 'role', '')} {listing([f.position])} ({f.kind})".strip()
            for f in self.faults
        ]
        facts.append(("suspect sensor", listing(faults, separator=", ")))
        for label, value in (("RMS error", self.rms_error), ("Cramér-Rao bound", self.crb)):
            facts += [] if value is None else [(label, f"{value:.3g}°")]
        yield Table((), facts)

    def _headline(self) -> str:
        if not self.angles:
            return "No source was found."
        named = [f"{angle:z.1f}°" for angle in self.angles]
        if self.elevations:
            named = [f"({a}, {e:z.1f}°)" for a, e in zip(named, self.elevations, strict=True)]
        subject = f"{len(named):,} sources" if named[1:] else "1 source"
        caveat = ", but see the warning" + "s" * (len(self.warnings) > 1)
        return f"{subject} at {listing(named, 8, ', ')}{caveat * bool(self.warnings)}."

    def _sources_table(self) -> Table:
        cells = {
            "azimuth (°)" if self.elevations else "estimate (°)": [
                f"{angle:8.3f}" for angle in self.angles
            ],
            "± (°)": [f"{margin:.3f}" for margin in self.uncertainties],
            "elevation (°)": [f"{angle:8.3f}" for angle in self.elevations],
            "± (°) ": [f"{margin:.3f}" for margin in self.elevation_uncertainties],
            "power (dB)": [f"{power:z6.1f}" for power in self.powers],
            "range (m)": ["far" if each is None else f"{each:.2f}" for each in self.ranges],
        }
        if self.true_elevations and self.rms_error is not None:
            truths = zip(self.true_angles or (), self.true_elevations, strict=True)
            cells["true (°)"] = [f"({azimuth:g}, {elevation:g})" for azimuth, elevation in truths]
        elif self.true_angles and self.rms_error is not None:
            errors = np.subtract(self.angles, self.true_angles)
            cells["true (°)"] = [f"{angle:8.3f}" for angle in self.true_angles]
            cells["error (°)"] = [f"{error:8.3f}" for error in errors]
        if any(self.aliases):
            cells["aliases (°)"] = [listing([f"{a:.3f}" for a in each]) for each in self.aliases]
        cells = {name: column for name, column in cells.items() if column}
        return Table(list(cells), list(zip(*cells.values(), strict=True)))


def _directions(point: TrackPoint) -> str:
    elevations = [f",{each:6.2f}" for each in point.elevations] or [""] * len(point.angles)
    return "  ".join(f"{a:7.2f}{e}" for a, e in zip(point.angles, elevations, strict=True))
