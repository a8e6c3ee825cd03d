"""`mimo design`: place transmitters and receivers so that one failure costs least."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

from rmra import _mimo_kernel as kernel
from rmra._base.clock import Clock, rounds_and_clock
from rmra._base.errors import RmraError, whole_number
from rmra._base.lengths import in_units, millimetres
from rmra._base.outcome import StopCause, headline
from rmra._base.progress import Progress
from rmra._base.public import public
from rmra._base.spelling import arg
from rmra._base.summary import Block, Table, Text, counted, duration
from rmra._base.threads import thread_count
from rmra._base.workers import Workers
from rmra._core.coarray import Coarray
from rmra._input.notation.quantities import split_length, whole_steps
from rmra._input.places import PlacesInput
from rmra._judge.radar_beam import level_text
from rmra._mimo import exhaustive
from rmra._mimo.board import GROWTH, BoardSearch, require_valid
from rmra._mimo.check import MimoResult, describe
from rmra._mimo.heuristic import Heuristic
from rmra._mimo.problem import Found, MimoProblem
from rmra._model.array import changed
from rmra._model.board import Sides, read_board, sizes
from rmra._model.groups import GroupsInput
from rmra._model.radar import Radar, failure_groups, refuse, with_board
from rmra._model.wave import grid_pitch

MAX_GAP = 1000
_GAPS = ("min_gap_tx", "min_gap_tx_rx", "min_gap_rx")
# A small size widens its proof by up to this many steps, if that takes a fifth of a second.
_QUICK_SLACK, _QUICK_WORK = 100, 2e8


@dataclass(frozen=True, kw_only=True)
class MimoDesignResult(MimoResult):
    """The best layout found. If `optimal`, none within the limits, in grid steps, is better.

    With `own_limit` the search chose `max_aperture` itself, since a proof needs a limit. On a
    `board`, `tx` and `rx` are pairs in channel order, and there is neither proof nor bound.
    """

    status: Literal["optimal", "feasible"]
    coarray: Coarray
    max_aperture: int | None
    min_gap_tx: float
    min_gap_rx: float
    upper_bound: int | None
    method: Literal["exhaustive", "heuristic"]
    seed: int
    rounds: int
    seconds: float
    stopped_by: StopCause | None
    own_limit: bool = False
    min_gap_tx_rx: float = 0
    fold: int = 2

    def _summary(self) -> Iterator[Block]:
        yield Text(self._headline())
        if self.own_limit and self.max_aperture:
            least = (len(self.tx) - 1) * self.min_gap_tx + (len(self.rx) - 1) * self.min_gap_rx
            more = (self.max_aperture - least) // 2 + 1  # Much more is out of a proof's reach.
            wider = arg("max_aperture", self.max_aperture + more)
            yield Text(
                "The search chose that limit on the aperture itself, and a longer layout may do "
                f"better. To raise it, give one such as {wider}."
            )
        yield from super()._summary()
        work = f"{self.method}, {duration(self.seconds)} (seed {self.seed}, rounds {self.rounds})"
        facts = [("status", self.status), ("limits", self._limits())]
        if self.upper_bound is not None:
            within = ", within that aperture" if self.own_limit else ""
            facts.append(("upper bound", f"{self.upper_bound:,}{within}"))
        yield Table((), [*facts, ("work", work)])

    def _headline(self) -> str:
        if self.board:
            claim = (
                f"{len(self.tx)} by {len(self.rx)} antennas have sidelobes of "
                f"{level_text(self.peak_sidelobe)}"
            )
            if self.worst_failure_sidelobe is not None:
                claim += f", and {level_text(self.worst_failure_sidelobe)} after the worst failure"
            return headline(self.status, claim, self.stopped_by)
        is_sum = self.coarray == "sum"
        score = self.guaranteed_elements if is_sum else self.guaranteed_lags
        kept = counted(score, "element" if is_sum else "lag")
        claim = f"{len(self.tx)} transmitters and {len(self.rx)} receivers guarantee {kept}"
        if self.status == "optimal":
            claim += f", and no layout does better with {self._limits()}"
        return headline(self.status, claim, self.stopped_by)

    def _limits(self) -> str:
        def steps(count: float) -> str:
            text = f"{round(count, 3):.10g}"
            return f"{text} ({millimetres(count * self.pitch)} mm)" if self.pitch else text

        if self.board and self.antenna_size:
            board, size = (" by ".join(map(steps, s)) for s in (self.board, self.antenna_size))
            keep_outs = counted(len(self.forbid), "keep-out")
            return f"centres within {board}, antennas of {size}, {keep_outs}"
        span = f"an aperture up to {steps(self.max_aperture)}" if self.max_aperture else ""
        gaps = f"transmitters at least {steps(self.min_gap_tx)} apart"
        return f"{span or 'any aperture'}, {gaps} and receivers at least {steps(self.min_gap_rx)}"


@public
def mimo_design(
    transmitters: int,
    receivers: int,
    *,
    coarray: Coarray = "difference",
    max_aperture: int | str | None = None,
    min_gap_tx: int | str = 1,
    min_gap_rx: int | str = 1,
    frequency: float | str | None = None,
    medium: str | float | None = None,
    pitch: float | str | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    rounds: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
    board: Sides | None = None,
    antenna_size: Sides | None = None,
    resolution: Sides | None = None,
    fov: Sides | None = None,
    forbid: PlacesInput | None = None,
    min_gap_tx_rx: float | str | None = None,
    groups: GroupsInput | None = None,
    fold: int = 2,
) -> MimoDesignResult:
    """Place a MIMO radar's antennas so that the worst single failure costs least.

    On a `board` the cost is the highest sidelobe. Without one it is a run of lags or elements, and
    a size whose exhaustive search fits the time limit gets one. Those after `board` need it.

    Args:
        transmitters: The number of transmitters, at least 2.
        receivers: The number of receivers, at least 2.
        coarray: "difference" seeks the most guaranteed lags, and "sum" the most guaranteed
            consecutive virtual elements. Default: "difference".
        max_aperture: The virtual array's longest span, in grid steps or as a length such as "60mm".
            Default: no limit; a proof then states the one that it chose.
        min_gap_tx: The least gap between transmitters, in grid steps or as a length. Default: 1.
        min_gap_rx: The least gap between receivers, likewise. Default: 1.
        frequency: In Hz, or as text such as "77GHz". It sets the grid step to half a wavelength,
            which limits that are lengths need. Default: none.
        medium: "radio", "air", "water" or a wave speed in m/s; it goes with `frequency`. Default:
            radio.
        pitch: Or the grid step itself, in metres or as text such as "2mm". Default: none.
        time_limit: In seconds. Default: 50, or no limit with `rounds`.
        seed: The seed of the heuristic. Default: 0.
        rounds: Run the heuristic alone, for this many rounds. The same seed and rounds give the
            same layout with any number of threads. Default: run until the time limit.
        threads: The number of threads. Default: one for each core.
        progress: A function that is called with a label and the fraction done. Default: none.
        board: The area for the antennas' centres, in grid steps or lengths: "24x12" or "47x23mm",
            or one length for a row on each side. Default: none.
        antenna_size: An antenna's width and height, likewise; one is a square's. Default: 1.
        resolution: The main lobe's half-widths in degrees, in azimuth and elevation, as in "4x12".
            One means azimuth alone. Default: the first null of a filled board.
        fov: The field of view's half-angles, likewise. Default: 90.
        forbid: Keep-outs that no antenna may overlap, such as "(10:14,4:8)", or on rows "20:28mm".
            Default: none.
        min_gap_tx_rx: The least distance from a transmitter's centre to a receiver's, in grid steps
            or as a length. Default: none.
        groups: A label for each transmitter and then each receiver, such as its chip. Those with
            one label fail together. Default: each antenna fails alone.
        fold: 1 tunes the healthy pattern alone, and allows a side of one antenna. Default: 2.

    Returns:
        A `MimoDesignResult`: the layout's check, and whether it is proved optimal.

    Raises:
        RmraError: If a side has one antenna, the gaps do not fit the aperture, or the board is
            too small for its antennas or its resolution.

    Example:
        >>> radar = rmra.mimo_design(2, 3, max_aperture=12)
        >>> radar.status, radar.guaranteed_lags
        ('optimal', 2)
    """
    step = grid_pitch(frequency, medium, pitch)
    last, clock = rounds_and_clock(rounds, time_limit)
    seed, threads = whole_number(seed, arg("seed"), 0), thread_count(threads)
    terms = {"antenna_size": antenna_size, "resolution": resolution, "fov": fov, "forbid": forbid}
    if board is not None:
        runs = {
            "max_aperture": max_aperture,
            "coarray": None if coarray == "difference" else coarray,
        }
        refuse(f"does not go with {arg('board')}, which seeks low sidelobes", **runs)
        named = zip(_GAPS, (min_gap_tx, min_gap_tx_rx, min_gap_rx), strict=True)
        gaps = [0 if gap in (None, 0, "0") else max(sizes(gap, name, step)) for name, gap in named]
        wiring = _wiring(transmitters, receivers, groups, fold, step)
        wiring = with_board(wiring, **vars(read_board(step, gaps[1], board, **terms)))
        return _on_board(BoardSearch(wiring, gaps, fold, seed), last, clock, threads, progress)
    terms |= {"min_gap_tx_rx": min_gap_tx_rx, "groups": groups}
    refuse(f"needs {arg('board')}", **terms, fold=None if fold == 2 else fold)
    problem = _problem(transmitters, receivers, coarray, max_aperture, min_gap_tx, min_gap_rx, step)
    search = _Search(problem, max_aperture is not None, Heuristic(problem, seed), last, progress)
    with Workers(threads, clock, kernel.Stop) as workers, clock.until_stopped():
        search.run(workers)

    best, proved = search.best, search.proved
    layout = describe(Radar(*best.sides, pitch=step))
    score = layout.guaranteed_elements if coarray == "sum" else layout.guaranteed_lags
    if score != best.score or not (proved or problem).allows(best.sides):
        raise RuntimeError(f"the MIMO kernel's layout fails the plain re-check: {best}")
    limit = (proved or problem).max_aperture
    return MimoDesignResult(
        **vars(layout),
        status="optimal" if proved else "feasible",
        coarray=coarray,
        max_aperture=None if max_aperture is None and limit == problem.max_aperture else limit,
        min_gap_tx=problem.gaps[0],
        min_gap_rx=problem.gaps[1],
        upper_bound=score if proved else problem.upper_bound,
        method="exhaustive" if proved or search.exhausted else "heuristic",
        seed=seed,
        rounds=search.heuristic.rounds,
        seconds=round(clock.elapsed, 3),
        stopped_by=None if proved else clock.stopped_by,
        own_limit=limit != problem.max_aperture,
    )


def _wiring(
    transmitters: int, receivers: int, groups: GroupsInput | None, fold: int, pitch: float | None
) -> Radar:
    """The radar's channels and groups, at positions of no meaning."""
    count = whole_number(transmitters, "the number of transmitters", 1)
    total = count + whole_number(receivers, "the number of receivers", 1)
    whole_number(total, "the number of antennas in a design", 3, kernel.MAX_ANTENNAS)
    radar = Radar(range(transmitters), range(receivers), pitch=pitch, groups=groups)
    for name, dead in failure_groups(radar).items():
        is_side = {*dead} >= {*range(count)} or {*dead} >= {*range(count, total)}
        if whole_number(fold, arg("fold"), 1, 2) == 2 and is_side:
            raise RmraError(
                f"the radar cannot survive the failure of {name}, which is all of one side; "
                f"use {arg('fold', 1)} to tune the healthy pattern alone"
            )
    return radar


def _on_board(
    search: BoardSearch, last_round: float, clock: Clock, threads: int, progress: Progress | None
) -> MimoDesignResult:
    def tick() -> None:
        if progress:
            done = max(GROWTH ** (search.rounds - last_round), clock.elapsed / clock.limit)
            progress(f"placing, best {10 * math.log10(search.best[0]):.2f} dB", min(done, 1))

    with Workers(threads, clock, kernel.Stop) as workers, clock.until_stopped():
        while search.rounds < last_round:
            search.play_round(workers, tick)
            tick()
    wiring, places = search.wiring, tuple(search.places())
    require_valid(wiring._board, places, len(wiring.tx), search.gaps)
    fields: dict[str, Any] = dict(zip(_GAPS, search.gaps, strict=True))
    sides = []
    for role, own in (("tx", places[: len(wiring.tx)]), ("rx", places[len(wiring.tx) :])):
        # Two rows are a radar on a line, since a side's y changes no figure.
        positions = tuple(x for x, _ in own) if wiring._board.rows else own
        sides.append(changed(getattr(wiring, role), positions=positions))
        fields[role], fields[f"{role}_channels"] = own, tuple(range(1, len(own) + 1))
        fields[f"{role}_metres"] = wiring.tx.pitch and in_units(own, wiring.tx.pitch)
    layout = describe(with_board(Radar(*sides), **vars(wiring._board)))
    return MimoDesignResult(
        **vars(layout) | fields,
        status="feasible",
        coarray="sum",
        max_aperture=None,
        upper_bound=None,
        method="heuristic",
        seed=search.seed,
        rounds=search.rounds,
        seconds=round(clock.elapsed, 3),
        stopped_by=clock.stopped_by,
        fold=search.fold,
    )


@dataclass
class _Search:
    """The heuristic, and then the exhaustive search if there is time for it."""

    problem: MimoProblem
    is_limited: bool
    heuristic: Heuristic
    last_round: float
    progress: Progress | None
    exhausted: Found | None = None
    proved: MimoProblem | None = None  # Set only when nothing that it allows can be better.

    @property
    def best(self) -> Found:
        return self.exhausted or self.heuristic.best

    def run(self, workers: Workers) -> None:
        heuristic, clock = self.heuristic, workers.clock

        def tick() -> None:
            # Rounds lengthen steadily, so their work adds up as a square.
            done = max((heuristic.rounds / self.last_round) ** 2, clock.elapsed / clock.limit)
            self._report("searching", self.best.score, done)

        while self.best.score < self.problem.upper_bound:
            clock.check()
            if heuristic.rounds >= self.last_round:
                return
            if self._is_time_to_exhaust(workers):
                self._exhaust(workers)
                return
            heuristic.play_round(workers, tick)
            tick()
        self.proved = self.problem  # The bound ends the exhaustive search at its root.

    def _is_time_to_exhaust(self, workers: Workers) -> bool:
        """The heuristic goes first, since a good layout to beat speeds the search."""
        if self.last_round < math.inf or not self.heuristic.rounds:
            return False
        work = exhaustive.predicted_work(self._to_prove(), self.best.score)
        return work <= min(10 * self.heuristic.work, workers.clock.left * workers.threads * 1e9)

    def _exhaust(self, workers: Workers) -> None:
        problem = self._to_prove()
        label = f"every layout up to aperture {problem.max_aperture}"
        self.exhausted = exhaustive.search(
            problem, self.best, workers, lambda score, done: self._report(label, score, done)
        )
        if not workers.clock.stopped_by:
            self.proved = problem

    def _to_prove(self) -> MimoProblem:
        """An exhaustive search needs a limit. Unless given, it is well past the best layout's."""
        if self.is_limited:
            return self.problem
        least, best = self.problem.least_aperture, self.best
        aperture = max(least + best.score * 3 // 2, best.aperture * 5 // 4)
        for wider in range(least + _QUICK_SLACK, aperture, -1):
            problem = replace(self.problem, max_aperture=wider)
            if exhaustive.predicted_work(problem, best.score) <= _QUICK_WORK:
                return problem
        return replace(self.problem, max_aperture=aperture)

    def _report(self, label: str, score: int, done: float) -> None:
        if self.progress:
            self.progress(f"{label}, best {score}", min(done, 1))


def _problem(
    transmitters: int,
    receivers: int,
    coarray: Coarray,
    max_aperture: int | str | None,
    min_gap_tx: int | str,
    min_gap_rx: int | str,
    pitch: float | None,
) -> MimoProblem:
    counts = _count(transmitters, "transmitter"), _count(receivers, "receiver")
    whole_number(sum(counts), "the number of antennas in a design", 4, kernel.MAX_ANTENNAS)
    if coarray not in ("difference", "sum"):
        raise RmraError(f"{arg('coarray')} must be difference or sum, not {coarray!r}")
    gaps = _steps(min_gap_tx, "min_gap_tx", pitch), _steps(min_gap_rx, "min_gap_rx", pitch)
    widest = kernel.MAX_APERTURE if max_aperture is None else max_aperture
    problem = MimoProblem(counts, gaps, _steps(widest, "max_aperture", pitch), coarray)
    least = problem.least_aperture
    if least > problem.max_aperture:
        length = f" ({millimetres(least * pitch)} mm)" if pitch else ""
        raise RmraError(
            f"{counts[0]} transmitters and {counts[1]} receivers with these gaps need an aperture "
            f"of at least {least} grid steps{length}, but {arg('max_aperture')} allows "
            f"{problem.max_aperture}"
        )
    return problem


def _count(antennas: int, role: str) -> int:
    if whole_number(antennas, f"the number of {role}s", 1) == 1:
        raise RmraError(
            f"one {role} cannot survive a failure: without it there is no virtual array. "
            f"Use at least 2 {role}s"
        )
    return int(antennas)


def _steps(value: int | str, name: str, pitch: float | None) -> int:
    """A limit in grid steps. A length is rounded to the safe side: an aperture down, a gap up."""
    is_aperture = name == "max_aperture"
    most = kernel.MAX_APERTURE if is_aperture else MAX_GAP
    if not isinstance(value, str):
        return whole_number(value, arg(name), 1, most)
    if re.fullmatch(r"\s*[-+]?\d{1,18}\s*", value):
        return whole_number(int(value), arg(name), 1, most)
    number, unit = split_length(value, arg(name))
    if unit is None:
        raise RmraError(
            f"{arg(name)} takes whole grid steps, or a length such as 60mm, not {value!r}"
        )
    if pitch is None:
        raise RmraError(f"{arg(name, value)} needs {arg('frequency')} or {arg('pitch')}")
    whole = whole_steps(number * unit, pitch, arg(name), up=not is_aperture)
    return whole_number(whole, f"{arg(name)} in grid steps", 0, most)
