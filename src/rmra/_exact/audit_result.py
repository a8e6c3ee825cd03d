"""What an audit returns."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from rmra._base.result import Result
from rmra._base.spelling import arg
from rmra._base.summary import Block, Table, Text, duration, listing
from rmra._core.positions import Positions
from rmra._problem.constraints import Constraints
from rmra._problem.result import Refutation, refutations
from rmra._runs.engines import FAST, UNSOUND_KERNEL, UNSOUND_REASON

_LISTED = 10


@dataclass(frozen=True, kw_only=True)
class AuditResult(Result):
    """What a checkpoint holds, and how far it was borne out.

    Attributes:
        covered: Whether every aperture above the best is covered, and the best as far as the
            search wanted arrays. If not, `gaps` says what is missing or overlaps.
        disagreements: Arrays that only one engine finds, invalid arrays, and lost pages.
        refuted: The apertures above the best that are covered in full; none after a disagreement.
        aperture: The best one. `count` is the number of its arrays up to mirror image, `arrays` the
            first 1,000, and `complete` whether it is covered in full. If the file has no array as
            long as a family's, it is the family's.
        units: The recorded work, with any that was begun early on a lower aperture. So is `nodes`.
        rechecked: The units searched again. `rechecked_share` is their share of the nodes.
        engine: What the file says wrote it, with the highest `kernel_version` of its
            `kernel_versions`. `second_engine` searched again.
        engines: Those that have searched every recorded unit.
        repeated: The units of a compact record that its writer searched again, node for node.
        output: The compact record that was written.
    """

    checkpoint: str
    checkpoint_format: int
    sensors: int
    given_aperture: int | None
    constraints: Constraints
    engine: str
    kernel_version: int
    covered: bool
    gaps: tuple[str, ...]
    refuted: tuple[Refutation, ...]
    aperture: int | None
    arrays: tuple[Positions, ...]
    count: int
    complete: bool
    units: int
    nodes: int
    second_engine: str
    sample: float
    seed: int
    rechecked: int
    rechecked_share: float
    disagreements: tuple[str, ...]
    engines: tuple[str, ...]
    seconds: float
    kernel_versions: tuple[int, ...] = ()
    repeated: int = 0
    output: str | None = None

    @property
    def passed(self) -> bool:
        return self.covered and not self.disagreements

    def _summary(self) -> Iterator[Block]:
        yield Text(self._headline())
        faults = [*self.disagreements, *self.gaps]
        if len(faults) > _LISTED:
            faults[_LISTED:] = [f"... and {len(faults) - _LISTED:,} more"]
        if faults:
            yield Text("\n".join(faults), verbatim=True)
        where = "" if self.given_aperture is None else f", aperture {self.given_aperture}"
        recorded = f"{self.units:,} units, {self.nodes:,} nodes, said to be by {self.engine}"
        facts: list[tuple[str, object]] = [
            ("problem", f"{self.sensors} sensors{where}, {self.constraints}"),
            ("recorded", recorded),
            (
                "searched again",
                f"{self.rechecked:,} units, {100 * self.rechecked_share:.3g}% of the nodes, by "
                f"{self.second_engine} (seed {self.seed}, {duration(self.seconds)})",
            ),
        ]
        if self.repeated:
            facts.append(("counted again", f"the same {self.repeated:,} units, by {self.engine}"))
        if self.output:
            facts.append(("compact record", self.output))
        if self.refuted:
            facts.append(("refuted (nodes)", refutations(self.refuted)))
        if self.arrays:
            extent = "all there are, up to mirror image" if self.complete else "there may be more"
            facts += [
                ("positions", listing(self.arrays[0], self.sensors)),
                ("arrays", f"{self.count:,} of aperture {self.aperture} ({extent})"),
            ]
        yield Table((), facts)
        if not self.disagreements and self.units:
            yield Text(self._meaning())

    def _headline(self) -> str:
        if self.disagreements:
            return f"Failed: {self.checkpoint} is at fault, and proves nothing."
        if not self.covered:
            return (
                f"Not covered: {self.checkpoint} leaves part of the search out, and shows only the "
                "refutations below. If the search was stopped, resume it."
            )
        return (
            f"Passed: {self.checkpoint} covers the whole search, with no gap or overlap. "
            f"{self.rechecked / max(self.units, 1) * 100:.3g}% of its units were searched again."
        )

    def _meaning(self) -> str:
        if self.rechecked == self.units:
            return (
                f"Every recorded unit was searched again here by {self.second_engine}, which found "
                "the same arrays. Nothing is taken on trust."
            )
        rest = f"Only {arg('sample', 1)} checks them all."
        if self.engine == FAST.name and UNSOUND_KERNEL in self.kernel_versions:
            rest += f" This file needs that: {UNSOUND_REASON}."
        if not self.rechecked:
            return f"No unit was searched again, so what each holds is taken on trust. {rest}"
        # A sample that misses a share s of the units has a chance of at most (1 - s) ** size.
        rate = 1 - math.pow(0.05, 1 / self.rechecked)
        return (
            f"The engines agree on the sample. A fault in {100 * rate:.2g}% of the units or more "
            f"would have shown with a chance of 95%. The other {self.units - self.rechecked:,} "
            "units are taken on trust: one array missing from them would go unnoticed, and could "
            f"overturn the result. {rest}"
        )
