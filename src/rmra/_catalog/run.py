"""What one search claims, and how far an audit has borne it out."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace


@dataclass(frozen=True)
class Run:
    """`refuted` and `counted` map an aperture to its nodes, and to the number of all its arrays.

    `engines` gives the share of the units that each engine searched. Only an audit fills it.
    """

    command: str
    kernel_version: int
    refuted: Mapping[int, int] = field(hash=False)
    counted: Mapping[int, int] = field(hash=False)
    engines: Mapping[str, float] = field(default_factory=dict, hash=False)
    seal: str | None = None

    def audited(self, sensors: int, fold: int, engines: Mapping[str, float]) -> "Run":
        """With an audit's findings, under a digest that an edit by hand will no longer match."""
        run = replace(self, engines=dict(sorted(engines.items())), seal=None)
        text = json.dumps([sensors, fold, asdict(run)], sort_keys=True)
        return replace(run, seal=hashlib.sha256(text.encode()).hexdigest()[:16])

    def unaudited(self) -> "Run":
        return replace(self, engines={}, seal=None)

    def is_belied_by(self, aperture: int, arrays: int) -> bool:
        """Whether so many valid arrays of this aperture show that the run is wrong."""
        return aperture in self.refuted or self.counted.get(aperture, arrays) < arrays

    def stands_for(self, other: "Run") -> bool:
        """Whether the other adds nothing. A run with no audit may be false, so it ousts none."""
        return self == other or (
            bool(self.engines)
            and self.refuted.keys() >= other.refuted.keys()
            and self.counted.items() >= other.counted.items()
            and all(self.engines.get(name, 0) >= share for name, share in other.engines.items())
        )

    def rank(self) -> tuple[object, ...]:
        """A total order, strongest first, so that a merge does not depend on the order of runs."""
        strength = len(self.refuted), len(self.counted), sum(self.engines.values())
        return *(-each for each in strength), -self.kernel_version, self.command, repr(self)
