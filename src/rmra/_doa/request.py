"""What the narrowband and the wideband estimate share: the question, and the common findings."""

from dataclasses import dataclass
from typing import Any

from rmra._base.errors import RmraError
from rmra._base.spelling import arg
from rmra._base.summary import listing
from rmra._doa.channels import Channels
from rmra._doa.diagnosis.count import Review
from rmra._doa.diagnosis.faults import ASSUMED_SNAPSHOTS, diagnose
from rmra._doa.estimators.music import MAX_LAGS, Augmentation, Estimator, Music
from rmra._doa.model import Complexes, Floats
from rmra._doa.result import DoaResult, Remarks


@dataclass(frozen=True)
class Request:
    """`sources` is None if they are to be counted."""

    sources: int | None
    method: Augmentation
    estimator: Estimator
    remarks: Remarks

    def music(self, channels: Channels, most_lags: int = MAX_LAGS) -> Music:
        music = Music(channels.alive, self.method, self.estimator, most_lags)
        if (sources := self.sources or 1) > music.lags:
            subject = f"{sources} sources are" if sources > 1 else "1 source is"
            raise RmraError(f"{subject} too many: {music.capacity_note(channels.failed)}")
        return music

    def examine(
        self, channels: Channels, covariances: Complexes, snapshots: Floats | None
    ) -> tuple[Channels, Complexes, bool]:
        """Look for a faulty sensor. Returns what is to be used, and whether it fits the model."""
        found, warnings = diagnose(covariances, channels.alive, snapshots), self.remarks.warnings
        if len(found.culprits) > 1:
            warnings.append(
                f"The fault may be at sensor {listing(found.culprits, separator=' or ')}: the data "
                "cannot tell which, so no sensor is blamed, and the angles may be wrong."
            )
        elif not found.fits:
            warnings.append(_misfit(len(covariances) > 1, bool(found.culprits), snapshots is None))
        if len(found.culprits) != 1:
            return channels, covariances, found.fits and not found.culprits
        (sensor,) = found.culprits
        channel = channels.recorded.index(sensor) + 1
        finding = f"The sensor at {sensor} (channel {channel}) disagrees with the others"
        if not channels.is_auto:
            advice = f"{arg('fail', 'auto')} leaves it out"
            warnings.append(f"{finding}, so the angles may be wrong; {advice}.")
            return channels.suspecting(found.culprits), covariances, False
        self.remarks.notes.append(f"{finding}, and is left out.")
        working = channels.suspecting(found.culprits)
        return working, channels.reduced(covariances, working), found.fits

    def report(self, review: Review, angles: Floats) -> None:
        if review.doubtful:
            named = listing([f"{angles[index]:.1f}°" for index in review.doubtful], 10, ", ")
            self.remarks.warnings.append(
                f"The data do not bear out a source at {named}: there may be fewer sources, or "
                "they may be too weak or too close to place."
            )
        if review.has_more and self.sources:
            self.remarks.warnings.append(
                f"The data hold more sources than {self.sources}, so the angles may be wrong; "
                f"{arg('sources', 'auto')} counts them."
            )

    def result(
        self, channels: Channels, music: Music, sources: int, angles: Floats, **rest: Any
    ) -> DoaResult:
        notes, warnings = self.remarks.notes, self.remarks.warnings
        if len(angles) < sources:
            warnings.append(f"The spectrum has only {len(angles)} peaks for {sources} sources.")
        if not sources:
            warnings.append("No source stands clear of the noise; very many can look like none.")
        elif self.sources is None:
            notes.append(f"The data hold {sources} source{'s' * (sources > 1)}.")
            if sources == music.lags:
                warnings.append("That is as many sources as it can count, so there may be more.")
            elif sources > 2 / 3 * music.lags:
                notes.append("So near its limit, the count can be off by a few.")
        capacity = music.capacity_note(channels.failed)
        return DoaResult(
            angles=tuple(angles.tolist()),
            sources=sources,
            max_sources=music.lags,
            positions=channels.positions,
            failed=channels.failed,
            method=music.method,
            estimator=music.estimator,
            notes=(f"{capacity[0].upper()}{capacity[1:]}.", *notes, *warnings),
            crb=None,
            suspect=channels.suspect,
            warnings=tuple(warnings),
            **rest,
        )


def _misfit(is_sound: bool, has_suspect: bool, lacks_snapshots: bool) -> str:
    cause = "Echo" if is_sound else "Coherent sources, coupling"
    blame = "" if has_suspect else " They fit no single fault either, so no sensor is blamed."
    few = f" So can fewer than {ASSUMED_SNAPSHOTS} snapshots; {arg('snapshots')} says how many."
    return (
        "The data do not fit the model of uncorrelated far sources, so the angles may be wrong."
        f"{blame} {cause}, a near source, several faults or rows in another order can do this."
        f"{few * lacks_snapshots}"
    )
