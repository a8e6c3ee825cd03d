"""What one search claims, and how far an audit has borne it out."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from rmra._base.version import __version__
from rmra._runs.engines import PLAIN, UNSOUND_KERNEL


@dataclass(frozen=True)
class Run:
    """`refuted` and `counted` map an aperture to its nodes, and to the number of all its arrays.

    Only an audit fills `engines`, the share of the work units that each engine searched. The
    checkpoint's writer has a share of 1 on the file's own word; the other share was seen.
    `version` is that of the rmra which added the run, and `seed` drew the audit's sample.
    """

    command: str
    kernel_version: int
    refuted: Mapping[int, int] = field(hash=False)
    counted: Mapping[int, int] = field(hash=False)
    engines: Mapping[str, float] = field(default_factory=dict, hash=False)
    seal: str | None = None
    # The same findings are the same run, so adding a checkpoint twice changes nothing.
    version: str = field(default=__version__, compare=False, repr=False)
    seed: int | None = field(default=None, compare=False, repr=False)

    @property
    def searched_again(self) -> float:
        """The share of its units that the audit itself searched."""
        return min(self.engines.values(), default=0.0)

    @property
    def is_sound(self) -> bool:
        """Whether it is audited, and all of it was searched by an engine with no known fault."""
        is_suspect = self.kernel_version == UNSOUND_KERNEL
        return bool(self.engines) and (self.engines.get(PLAIN.name) == 1 or not is_suspect)

    def audited(self, sensors: int, fold: int, engines: Mapping[str, float]) -> "Run":
        """With an audit's findings, under a digest that an edit by hand will no longer match."""
        run = replace(self, engines=dict(sorted(engines.items())), seal=None)
        sealed = ("command", "kernel_version", "refuted", "counted", "engines", "seal")
        text = json.dumps([sensors, fold, {k: getattr(run, k) for k in sealed}], sort_keys=True)
        return replace(run, seal=hashlib.sha256(text.encode()).hexdigest()[:16])

    def unaudited(self) -> "Run":
        return replace(self, engines={}, seal=None, seed=None)

    def is_belied_by(self, aperture: int, arrays: int) -> bool:
        """Whether so many valid arrays of this aperture show that the run is wrong."""
        return aperture in self.refuted or self.counted.get(aperture, arrays) < arrays

    def stands_for(self, other: "Run") -> bool:
        """Whether the other adds nothing. A run that is not sound may be false, and ousts none."""
        return self == other or (
            self.is_sound
            and self.refuted.keys() >= other.refuted.keys()
            and self.counted.items() >= other.counted.items()
            and all(self.engines.get(name, 0) >= share for name, share in other.engines.items())
        )

    def rank(self) -> tuple[object, ...]:
        """A total order, strongest first, so that a merge does not depend on the order of runs."""
        strength = self.is_sound, len(self.refuted), len(self.counted), sum(self.engines.values())
        return *(-each for each in strength), -self.kernel_version, self.command, repr(self)
