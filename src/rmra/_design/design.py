"""`design`: the best array known for a number of sensors, an aperture or a length."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import get_args

from rmra._base.errors import RmraError, whole_number
from rmra._base.lengths import along_grid, length_text
from rmra._base.limits import MAX_APERTURE, MAX_FOLD, MAX_SENSORS
from rmra._base.public import public
from rmra._base.result import Result
from rmra._base.sketch import sketch
from rmra._base.spelling import arg
from rmra._base.summary import Block, Table, Text, listing, positions_line
from rmra._core.coarray import is_robust, weight_function
from rmra._core.positions import Positions, format_ies, gaps_of, mirror
from rmra._core.survival import USUAL_RATE, probability
from rmra._design.best import Best, best_known, fewest_sensors, sizes
from rmra._design.fit import STOCKED, fit, load_stock
from rmra._design.ranking import Preference, Ranked, leakage_of, ranking, ranking_table
from rmra._input.notation.quantities import grid_pitch, metres
from rmra._judge.check import check

# Up to here a search lists the arrays of any aperture at once; it stops at so many.
_SEARCHED_SENSORS, _SEARCHED_APERTURE, _MOST_RANKED = 16, 60, 1000


@dataclass(frozen=True)
class DesignResult(Result):
    """`optimal` says that no array of so many sensors is longer.

    `positions` are in grid steps; `pitch`, `metres` and `length` are in metres. `one_fewer` is the
    aperture that one sensor fewer is known to reach within the `length`.
    """

    positions: Positions
    sensors: int
    aperture: int
    ies: str
    optimal: bool
    source: str
    fold: int = 2
    pitch: float | None = None
    metres: tuple[float, ...] | None = None
    length: float | None = None
    one_fewer: int | None = None
    prefer: Preference | None = None
    failure_rate: float | None = None
    ranking: tuple[Ranked, ...] = ()
    _standing: str = field(default="the best known", repr=False, compare=False)
    _choice: str = field(default="", repr=False, compare=False)

    def _summary(self) -> Iterator[Block]:
        yield Text(self._headline())
        yield sketch(self.positions)
        facts = [
            ("positions", positions_line(self.positions)),
            ("IES", listing(self.ies.split(", "), separator=", ")),
        ]
        if self.pitch:
            unit, lengths = along_grid(self.positions, self.pitch)
            facts += [
                ("pitch", length_text(self.pitch, 12)),
                (f"in {unit}", positions_line(lengths)),
            ]
        yield Table((), [*facts, ("source", self.source)])
        if self._choice:
            yield Text(self._choice)
        if len(self.ranking) > 1:
            yield ranking_table(self.ranking, self.failure_rate or 0)

    def _headline(self) -> str:
        subject = f"{self.sensors:,} sensors" + f" at fold {self.fold}" * (self.fold != 2)
        if self.length is None:
            return f"{subject} reach {self._span(self.aperture)}: {self._standing}."
        fewer = f" One sensor fewer reaches {self._span(self.one_fewer)}." if self.one_fewer else ""
        whole = length_text(self.length, 6)
        return f"{subject} fill {whole} with {self._span(self.aperture)}: {self._standing}.{fewer}"

    def _span(self, aperture: int) -> str:
        span = f" ({length_text(aperture * self.pitch, 6)})" if self.pitch else ""
        return f"aperture {aperture:,}{span}"


@public
def design(
    sensors: int | None = None,
    *,
    aperture: int | None = None,
    length: float | str | None = None,
    frequency: float | str | None = None,
    medium: str | float | None = None,
    pitch: float | str | None = None,
    fold: int = 2,
    prefer: Preference | None = None,
    failure_rate: float = USUAL_RATE,
) -> DesignResult:
    """The longest array known for so many `sensors`, or the smallest to reach `aperture`.

    Or fill a `length` (metres, or text such as "60mm") to its last whole grid step. The step is the
    `pitch`, or half a wavelength at the `frequency` in the `medium`, as in `export`. `prefer` ranks
    equally long arrays by "coupling", "sidelobes", or "survival" at the `failure_rate`.
    """
    if sum(each is not None for each in (sensors, aperture, length)) != 1:
        raise RmraError(f"give either a number of sensors or {arg('aperture')} or {arg('length')}")
    if prefer not in (None, *get_args(Preference)):
        raise RmraError(f"{arg('prefer')} must be coupling, sidelobes or survival, not {prefer!r}")
    fold, rate = whole_number(fold, arg("fold"), 1, MAX_FOLD), probability(failure_rate)
    step = grid_pitch(frequency, medium, pitch)
    if length is not None:
        result, rivals = _for_length(metres(length, arg("length")), step, fold)
    else:
        if sensors is None:
            sensors = fewest_sensors(whole_number(aperture, arg("aperture"), 1), fold)
        best = best_known(sensors, fold)
        result, rivals = _result(best, fold), best.arrays
    result = _chosen(result, rivals, prefer, rate)
    array = result.positions
    if not _meets(array, fold):
        raise RuntimeError(f"bug: the design for {len(array)} sensors does not meet fold {fold}")
    in_metres = tuple(float(f"{p * step:.15g}") for p in array) if step else None
    return replace(result, pitch=step, metres=in_metres)


def _result(best: Best, fold: int) -> DesignResult:
    array = best.positions
    ies = format_ies(gaps_of(array))
    standing = "the best known, not proven optimal"
    if best.optimal:
        standing = "proven optimal" if _is_proven(best) else "optimal by a search not yet confirmed"
    return DesignResult(
        array, len(array), array[-1], ies, best.optimal, best.source, fold, _standing=standing
    )


def _is_proven(best: Best) -> bool:
    return bool(best.optimal and best.entry and best.entry.confirmed)


def _meets(array: Positions, fold: int) -> bool:
    if fold == 1:  # These can be longer than `check` takes.
        return bool(weight_function(array).all())
    return is_robust(array) if fold == 2 else check(array, fold=fold).robust


def _for_length(
    length: float, step: float | None, fold: int
) -> tuple[DesignResult, tuple[Positions, ...]]:
    """The design, and all the known arrays that are as good."""
    if step is None:
        raise RmraError(f"{arg('length')} needs {arg('frequency')} or {arg('pitch')}, for the grid")
    # 0.3 m is three steps of 0.1 m, whatever the rounding.
    steps = length / step * (1 + 1e-9)
    holds = f"{length_text(length)} is {steps:.4g} grid steps of {length_text(step)}"
    if steps < (least := sizes(fold).start - 1):
        raise RmraError(f"{holds}, and fold {fold} needs {least}, or {length_text(least * step)}")
    if steps > MAX_APERTURE:
        raise RmraError(f"{holds}, past the limit of {MAX_APERTURE:,}")
    aperture = math.floor(steps)
    found, shorter = fit(aperture, fold, load_stock(fold), search=aperture > STOCKED)
    sensors = whole_number(len(found.positions), "the number of sensors", 2, MAX_SENSORS)
    best = best_known(sensors, fold)
    if best.positions[-1] != aperture:
        best = Best(found.positions, False, found.source, (found.positions,))
    below = best_known(sensors - 1, fold) if sensors - 1 in sizes(fold) else None
    is_fewest = below is None or (_is_proven(below) and below.positions[-1] < aperture)
    result = replace(
        _result(best, fold),
        length=length,
        one_fewer=shorter and shorter.positions[-1],
        _standing="no fewer can" if is_fewest else "the fewest found, not a proven minimum",
    )
    return result, best.arrays


def _chosen(
    result: DesignResult, rivals: tuple[Positions, ...], prefer: Preference | None, rate: float
) -> DesignResult:
    """With the preferred array; or with no preference, a word on the choice there is."""
    kind = "optimal arrays" if result.optimal else "known arrays of this size and aperture"
    is_small = result.sensors <= _SEARCHED_SENSORS and result.aperture <= _SEARCHED_APERTURE
    if prefer is None:
        if is_small and not result.optimal:
            advice = "chooses among such arrays by coupling, sidelobes or survival"
            return replace(result, _choice=f"{arg('prefer')} {advice}.")
        if len(rivals) == 1:
            return result
        own, least = leakage_of(result.positions), min(map(leakage_of, rivals))
        if least < own - 5e-4:
            advice = (
                f"Another has less coupling leakage, {least:.3f} against {own:.3f}: "
                f"{arg('prefer', 'coupling')} takes it, and ranks them"
            )
        else:
            advice = f"None couples less; {arg('prefer')} ranks them by sidelobes or survival"
        return replace(result, _choice=f"This is one of {len(rivals):,} {kind}. {advice}.")
    if is_small and not result.optimal:
        rivals, result = _searched(result, rivals), replace(result, source="search")
    if len(rivals) == 1:
        only = "This is the only array known of this size and aperture, but for its mirror image."
        return replace(result, prefer=prefer, _choice=only)
    ranked = ranking(rivals, prefer, rate)
    return replace(
        result,
        positions=ranked[0].positions,
        ies=format_ies(gaps_of(ranked[0].positions)),
        prefer=prefer,
        failure_rate=rate,
        ranking=ranked,
        _choice=f"This is the best by {prefer} of {len(rivals):,} {kind}.",
    )


def _searched(result: DesignResult, known: tuple[Positions, ...]) -> tuple[Positions, ...]:
    from rmra._exact.search import search
    from rmra._problem.result import uninterrupted

    found = search(result.sensors, aperture=result.aperture, fold=result.fold, limit=_MOST_RANKED)
    return tuple(sorted({*uninterrupted(found).arrays, *(min(a, mirror(a)) for a in known)}))
