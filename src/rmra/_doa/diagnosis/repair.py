"""The loop that mends a recording: a test gives a verdict, and the next sees it acted on."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Generic, TypeVar

from rmra._base.spelling import arg
from rmra._base.summary import listing
from rmra._doa.recording.channels import Defect, Part
from rmra._doa.recording.recording import Recording
from rmra._doa.request import Remarks

R = TypeVar("R", bound=Recording)

INVERTED = math.radians(120)  # A larger phase error is called an inversion.
_SYMPTOMS = {
    "dead": "is dead",
    "dropout": "drops out",
    "inverted": "is inverted",
    "gain": "has the wrong gain",
    "phase": "has the wrong phase",
    "noisy": "disagrees with the others",
}


@dataclass(frozen=True)
class Verdict:
    """The `defects` that are certain, or `rivals`: explanations that the data cannot tell apart.

    `fits` says whether the channels pass the test once the defects are mended.
    """

    defects: tuple[Defect, ...] = ()
    rivals: tuple[Defect, ...] = ()
    fits: bool = True

    @classmethod
    def among(cls, suspects: list[Defect], fits: bool = True) -> "Verdict":
        """Of explanations that exclude each other, only a single one is certain."""
        if len(suspects) > 1:
            swaps_first = sorted(suspects, key=lambda defect: defect.kind != "swapped")
            return cls((), tuple(swaps_first), fits=False)
        return cls(tuple(suspects), fits=fits)

    @classmethod
    def of_best(cls, scores: Mapping[Defect, float], reach: float) -> "Verdict":
        """Any explanation that scores within `reach` of the highest is its rival."""
        best = max(scores.values())
        return cls.among([defect for defect, score in scores.items() if score >= best - reach])

    @property
    def suspects(self) -> tuple[Defect, ...]:
        return self.defects + self.rivals


def rewirings(parts: list[Part], may_swap: bool = True) -> list[Defect]:
    """The defects that can be undone on trial: every inversion, and then every swap."""
    inversions = [Defect("inverted", part.members) for part in parts]
    pairs = combinations(parts, 2) if may_swap else ()
    return inversions + [Defect("swapped", one.members + other.members) for one, other in pairs]


class Diagnosis(Generic[R]):
    """What the tests have found so far.

    Attributes:
        as_read: The recording before any test. `audible` is it without its silent channels.
        verdicts: The kind of fault of each channel of the array that has one, or "suspect".
        mended: The recording with every defect mended, which the next test sees.
        rivals: Explanations that were left open, for the channels of `mended`.
        pairs_agree: Whether the pairs at each lag agree, as they do for uncorrelated far sources.
        is_misleading: Whether a fault is left that can put the sources anywhere.
    """

    def __init__(self, recording: R, remarks: Remarks) -> None:
        self.as_read = self.audible = self.mended = recording
        self._remarks, self.verdicts = remarks, dict[int, str]()
        self.rivals: tuple[Defect, ...] = ()
        self.pairs_agree, self.is_misleading = False, False

    @property
    def recording(self) -> R:
        """What the later stages use: the mended recording only with `fail="auto"`."""
        return self.mended if self.as_read.channels.is_auto else self.as_read

    @property
    def is_unresolved(self) -> bool:
        """Whether `recording` still holds a fault, of which the user has been warned."""
        return bool(self.rivals) or self.recording is not self.mended

    def run(self, test: Callable[[R], Verdict]) -> Verdict:
        """Say what the test finds, and mend it."""
        verdict, channels, remarks = test(self.mended), self.mended.channels, self._remarks
        for defect in verdict.suspects:
            kind = defect.kind if defect in verdict.defects else "suspect"
            self.verdicts |= {channels.working[member]: kind for member in defect.members}
        if verdict.rivals:
            self.rivals = verdict.rivals
            rivals = [" and ".join(self._findings(each)) for each in verdict.rivals]
            remarks.warnings.append(
                f"Either {listing(rivals, 4, ', or ')}. The data cannot tell which, so no sensor "
                "is blamed, and the angles may be wrong."
            )
        for defect in verdict.defects:
            remarks.faults += [p.fault(defect.kind) for p in channels.covering(defect.members)]
            is_swap = defect.kind == "swapped"
            for finding in self._findings(defect):
                finding = f"{finding[0].upper()}{finding[1:]}"
                if channels.is_auto:
                    done = "are put back" if is_swap else "is left out"
                    remarks.notes.append(f"{finding}, and {done}.")
                else:
                    advice = (
                        f"{arg('fail', 'auto')} {'undoes that' if is_swap else 'leaves it out'}"
                    )
                    remarks.warnings.append(f"{finding}, so the angles may be wrong; {advice}.")
        self.mended = self.mended.using(channels.mended(verdict.defects))
        return verdict

    def _findings(self, defect: Defect) -> list[str]:
        channels = self.mended.channels
        names = [channels.name(part) for part in channels.covering(defect.members)]
        if defect.kind == "swapped":
            return [f"{' and '.join(names)} are swapped"]
        return [f"{name} {_SYMPTOMS[defect.kind]}" for name in names]
