"""What `doa` returns."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np

from rmra._base.result import Result
from rmra._base.summary import Block, Table, Text, listing
from rmra._core.lattice import Place, Places
from rmra._doa.directions import Floats
from rmra._doa.sources import Spectrum
from rmra._model.array import Array, unchecked
from rmra._model.directions import turn_between
from rmra._model.radar import Radar
from rmra._model.wave import HALF_WAVELENGTH

Kind: TypeAlias = Literal["dead", "dropout", "inverted", "swapped", "gain", "phase", "noisy"]

_MOST_CHANNELS = 16
_METHOD_NAMES = {
    "smoothing": "coarray MUSIC: smoothing, {}",
    "direct": "coarray MUSIC: direct, {}",
    "ml": "maximum likelihood",
}


@dataclass(frozen=True)
class Fault:
    """What is wrong with the sensor at a grid position. A swap is two faults, one after another."""

    position: Place
    kind: Kind


@dataclass(frozen=True)
class AntennaFault(Fault):
    """The fault of a radar's transmitter, with the `role` "tx", or receiver, with "rx"."""

    role: str


@dataclass(frozen=True)
class ChannelHealth:
    """One channel, counted from 1 in the array's order. What the data do not show is None.

    Attributes:
        level: Its power in dB, in the data's own unit.
        gain: In dB, how much more of the sources it holds than the usual healthy channel would.
        phase: In degrees, how far it leads what the sources should give it.
        coherence: From 0 to 1, the RMS of its coherences with the healthy channels.
        verdict: "ok"; a fault's kind; "suspect" if one of several explanations blames it; or
            "left out" by the caller.
    """

    channel: int
    position: Place
    level: float | None
    gain: float | None
    phase: float | None
    coherence: float | None
    verdict: str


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
        horizontal: Whether the angles are azimuths from +x, and the elevations above the x-y plane.
        positions: Those of the sensors. Off a grid, here and below, their channels from 1.
        metres: Off a grid, each sensor's x, y and z.
        model: What the sources were taken to be, such as "uncorrelated" or "coherent".
        method: What gave the angles: "smoothing" or "direct" for coarray MUSIC, "ml",
            "steered-power", or the name of your own function.
        faults: The position and kind of each fault that was found. `suspect` has the positions.
        health: For each channel, its level, gain, phase, coherence and verdict.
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
    _spectrum: Spectrum | None = field(default=None, repr=False, compare=False)
    suspect: Places = ()
    warnings: tuple[str, ...] = ()
    spacing: float | None = HALF_WAVELENGTH
    aliases: tuple[tuple[float, ...], ...] = ()
    frequencies: tuple[float, float] | None = None
    _hardware: Array | Radar | None = field(default=None, repr=False, compare=False)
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
    horizontal: bool = False
    health: tuple[ChannelHealth, ...] = ()
    metres: tuple[tuple[float, ...], ...] | None = None

    @property
    def array(self) -> Array:
        """All the sensors, with their units, order and groups. A radar's are its virtual array."""
        if isinstance(self._hardware, Radar):
            return self._hardware.virtual
        return self._hardware or unchecked(self.positions)

    @property
    def radar(self) -> Radar:
        """Only the result for a radar has one."""
        if not isinstance(self._hardware, Radar):
            raise AttributeError("these are the directions of an array, which has no radar")
        return self._hardware

    def spectrum(self) -> tuple[Floats, Floats]:
        """Angles in degrees, and the method's spectrum at each in dB below its peak."""
        return self._levels(())

    def _levels(self, also_at: tuple[float, ...]) -> tuple[Floats, Floats]:
        assert self._spectrum
        angles, scores = self._spectrum(np.array(also_at))
        return angles, 10 * np.log10(np.maximum((scores + 1e-12) / (scores.max() + 1e-12), 1e-15))

    def _summary(self) -> Iterator[Block]:
        notes = (f"Warning: {note}" if note in self.warnings else note for note in self.notes)
        yield Text("\n".join([self._headline(), *notes]))
        if self.angles:
            yield self._sources_table()
        if self.track:
            heading = "azimuth, elevation (°)" if self.elevations else "angles (°)"
            rows = [(f"{at.time:.3f}", _directions(at)) for at in self.track]
            yield Table(("time (s)", heading), rows)
        if self.health and self.true_angles is None:
            yield from self._health()
        method = _METHOD_NAMES.get(self.method, "{1}").format(self.estimator, self.method)
        facts = [("model", self.model), ("method", method)]
        if self.frequencies:
            facts.append(("band", "{:.0f} to {:.0f} Hz".format(*self.frequencies)))
        elif self.spacing:
            facts.append(("grid step", f"{self.spacing:.4g} wavelengths"))
        faults = [
            f"{getattr(f, 'role', '')} {listing([f.position])} ({f.kind})".strip()
            for f in self.faults
        ]
        facts.append(("suspect sensor", listing(faults, separator=", ")))
        for label, value in (("RMS error", self.rms_error), ("Cramér-Rao bound", self.crb)):
            if value is not None:
                facts.append((label, f"{value:.3g}°"))
        yield Table((), facts)

    def _health(self, most: int = _MOST_CHANNELS) -> Iterator[Block]:
        """A few channels all have a row. Of many, only those have that are not healthy."""
        shown = [each for each in self.health if each.verdict != "ok"]
        yield Text(f"{len(self.health) - len(shown):,} of {len(self.health):,} channels are ok.")
        shown = list(self.health) if len(self.health) <= most else shown[:most]
        formats = {"level": "z6.1f", "gain": "z5.1f", "phase": "z4.0f", "coherence": ".2f"}
        rows = []
        for each in shown:
            values = ((getattr(each, name), form) for name, form in formats.items())
            cells = ("-" if value is None else format(value, form) for value, form in values)
            rows.append((each.channel, listing([each.position]), *cells, each.verdict))
        if rows:
            units = ("level (dB)", "gain (dB)", "phase (°)")
            yield Table(("channel", "sensor", *units, "coherence", "verdict"), rows)

    def _headline(self) -> str:
        if not self.angles:
            return "No source was found."
        named = [f"{angle:z.1f}°" for angle in self.angles]
        if self.elevations:
            named = [f"({a}, {e:z.1f}°)" for a, e in zip(named, self.elevations, strict=True)]
        subject = f"{len(named):,} sources" if named[1:] else "1 source"
        caveat = {0: "", 1: ", but see the warning"}.get(
            len(self.warnings), ", but see the warnings"
        )
        return f"{subject} at {listing(named, 8, ', ')}{caveat}."

    def _sources_table(self) -> Table:
        cells = {
            "azimuth (°)" if self.elevations or self.horizontal else "estimate (°)": [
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
            errors = turn_between(np.array(self.angles), np.array(self.true_angles))
            cells["true (°)"] = [f"{angle:8.3f}" for angle in self.true_angles]
            cells["error (°)"] = [f"{error:8.3f}" for error in errors]
        if any(self.aliases):
            cells["aliases (°)"] = [listing([f"{a:.3f}" for a in each]) for each in self.aliases]
        cells = {name: column for name, column in cells.items() if column}
        return Table(list(cells), list(zip(*cells.values(), strict=True)))


def _directions(point: TrackPoint) -> str:
    elevations = [f",{each:6.2f}" for each in point.elevations] or [""] * len(point.angles)
    return "  ".join(f"{a:7.2f}{e}" for a, e in zip(point.angles, elevations, strict=True))
