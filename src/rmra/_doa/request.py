"""What the narrowband and the wideband estimate share: the question, and the common findings."""

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from rmra._base.errors import RmraError
from rmra._base.spelling import arg
from rmra._base.summary import listing
from rmra._doa.channels import Channels
from rmra._doa.diagnosis.fault import Diagnosis, Fault, swapped_pairs
from rmra._doa.estimators.interface import Estimate
from rmra._doa.estimators.music import MAX_LAGS, Augmentation, Estimator, Music
from rmra._doa.estimators.planar_music import PlanarMusic
from rmra._doa.result import DoaResult, Remarks

Method: TypeAlias = Literal["auto", "smoothing", "direct", "ml"]

_SYMPTOMS = {
    "dead": "is dead",
    "dropout": "drops out",
    "inverted": "is inverted",
    "gain": "has the wrong gain",
    "phase": "has the wrong phase",
    "noisy": "disagrees with the others",
}


@dataclass(frozen=True)
class Request:
    """`sources` is None if they are to be counted. `window` is in seconds."""

    sources: int | None
    method: Method
    estimator: Estimator
    remarks: Remarks
    window: float | None = None

    def __post_init__(self) -> None:
        if self.method not in ("auto", "smoothing", "direct", "ml"):
            raise RmraError(
                f"the method must be auto, smoothing, direct or ml, not {self.method!r}"
            )
        if self.estimator not in ("auto", "root", "spectrum"):
            raise RmraError(f"the estimator must be auto, root or spectrum, not {self.estimator!r}")

    @property
    def names_music(self) -> bool:
        """Whether the user asked for coarray MUSIC, by its method or by its estimator."""
        is_implied = self.method == "auto" and self.estimator != "auto"
        return is_implied or self.method in ("smoothing", "direct")

    @property
    def augmentation(self) -> Augmentation:
        return "direct" if self.method == "direct" else "smoothing"

    def music_for(self, channels: Channels, most_lags: int = MAX_LAGS) -> Music:
        """Coarray MUSIC for the working sensors of a line."""
        return Music(channels.alive, self.augmentation, self.estimator, most_lags)

    def music(self, channels: Channels, most_lags: int = MAX_LAGS) -> Music:
        """As `music_for`, but too many sources for it are an error."""
        music = self.music_for(channels, most_lags)
        self.require_lags(music, channels)
        return music

    def require_lags(self, music: Music | PlanarMusic, channels: Channels) -> None:
        if (sources := self.sources or 1) > music.lags:
            subject = f"{sources} sources are" if sources > 1 else "1 source is"
            raise RmraError(f"{subject} too many: {music.capacity_note(channels.failed)}")

    def act_on(self, diagnosis: Diagnosis, channels: Channels) -> Channels:
        """Say what was found. Returns the channels to use, which `fail="auto"` has mended."""
        if diagnosis.rivals:
            rivals = [" and ".join(_findings(each, channels)) for each in diagnosis.rivals]
            self.remarks.warnings.append(
                f"Either {listing(rivals, 4, ', or ')}. The data cannot tell which, so no sensor "
                "is blamed, and the angles may be wrong."
            )
        swaps = len(swapped_pairs(diagnosis.faults))
        for index, finding in enumerate(_findings(diagnosis.faults, channels)):
            finding = f"{finding[0].upper()}{finding[1:]}"
            if channels.is_auto:
                done = "are put back" if index < swaps else "is left out"
                self.remarks.notes.append(f"{finding}, and {done}.")
            else:
                advice = (
                    f"{arg('fail', 'auto')} {'undoes that' if index < swaps else 'leaves it out'}"
                )
                self.remarks.warnings.append(f"{finding}, so the angles may be wrong; {advice}.")
        return channels.with_faults(diagnosis.faults)

    def result(
        self,
        channels: Channels,
        estimate: Estimate,
        *,
        music: Music | PlanarMusic | None = None,
        max_sources: int | None = None,
        sources: int | None = None,
        **rest: Any,
    ) -> DoaResult:
        """`sources` were sought, and the estimate may have fewer. `rest` are the result's fields.

        The limit on sources is that of `music`, or else `max_sources`, or else one below the
        number of sensors.
        """
        notes, warnings, found = self.remarks.notes, self.remarks.warnings, len(estimate.angles)
        sources = sources or self.sources or found
        most = music.lags if music else max_sources or len(channels.alive) - 1
        if found < sources:
            warnings.append(f"The spectrum has only {found} peaks for {sources} sources.")
        if not sources:
            warnings.append("No source stands clear of the noise; very many can look like none.")
        elif self.sources is None:
            notes.append(f"The data hold {sources} source{'s' * (sources > 1)}.")
            if sources == most:
                warnings.append("That is as many sources as it can count, so there may be more.")
            elif sources > 2 / 3 * most:
                notes.append("So near its limit, the count can be off by a few.")
        if music:
            capacity = music.capacity_note(channels.failed)
            notes.insert(0, f"{capacity[0].upper()}{capacity[1:]}.")
        is_music = estimate.method in ("smoothing", "direct")
        return DoaResult(
            angles=tuple(estimate.angles.tolist()),
            sources=sources,
            max_sources=most,
            positions=channels.positions,
            failed=channels.failed,
            method=estimate.method,
            estimator=music.estimator if music and is_music else "search",
            notes=(*notes, *warnings),
            suspect=channels.suspect,
            warnings=tuple(warnings),
            model=estimate.model,
            powers=tuple(estimate.powers.tolist()),
            uncertainties=tuple(estimate.uncertainties.tolist()),
            ranges=estimate.ranges,
            elevations=estimate.elevations,
            elevation_uncertainties=estimate.elevation_uncertainties,
            faults=channels.faults,
            _pooled=estimate.spectrum,
            **{"aliases": ((),) * found} | channels.extra_fields | rest,
        )


def _findings(faults: tuple[Fault, ...], channels: Channels) -> list[str]:
    """A clause for each swap, and then one for each other fault."""
    swapped = [channels.name(fault) for fault in faults if fault.kind == "swapped"]
    swaps = [f"{a} and {b} are swapped" for a, b in zip(swapped[::2], swapped[1::2], strict=True)]
    others = (fault for fault in faults if fault.kind != "swapped")
    return swaps + [f"{channels.name(fault)} {_SYMPTOMS[fault.kind]}" for fault in others]
