"""What `study` returns."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field

from rmra._base.result import Result
from rmra._base.summary import Block, Table, Text, listing
from rmra._core.lattice import Places
from rmra._core.positions import Positions
from rmra._model.wave import HALF_WAVELENGTH

# What a study can sweep, with its title in a table or on an axis.
SWEEPS = {
    "snr": "SNR (dB)",
    "snapshots": "Snapshots",
    "c1": "Coupling |c₁|",
    "failure_rate": "Failure rate",
}


@dataclass(frozen=True)
class Case:
    """One array, failure and setting. `failed` is a position or a group, or None.

    Errors are in degrees. `c1` is the size of the coupling between neighbours, and `failure_rate`
    the chance that each sensor fails in a trial, besides `failed`.
    """

    array: str
    failed: int | str | None
    snr: float
    max_sources: int
    rms_error: float | None
    resolved: float
    crb: float | None
    note: str | None
    snapshots: int = 0
    c1: float = 0.0
    failure_rate: float = 0.0


@dataclass(frozen=True)
class Outcome:
    """One array in one setting. `breaking` are the sensors whose failure leaves too few
    lags, or resolves the sources less than half as often as the healthy array."""

    array: str
    snr: float
    healthy_error: float | None
    healthy_resolved: float
    worst_failure: int | str | None
    worst_error: float | None
    worst_resolved: float
    breaking: tuple[int | str, ...]
    snapshots: int = 0
    c1: float = 0.0
    failure_rate: float = 0.0
    healthy_crb: float | None = None
    worst_crb: float | None = None


def outcome(cases: list[Case], sources: int) -> Outcome:
    """The healthy case comes first. The worst failure resolves least, and then errs most.

    In a study of healthy arrays alone, the healthy case is the worst too.
    """
    healthy, *failures = cases
    worst = max(
        failures or [healthy], key=lambda c: (-c.resolved, c.rms_error is None, c.rms_error or 0)
    )
    breaking = (c for c in failures if c.max_sources < sources or c.resolved < healthy.resolved / 2)
    return Outcome(
        array=healthy.array,
        **{key: getattr(healthy, key) for key in SWEEPS},
        healthy_crb=healthy.crb,
        worst_crb=worst.crb,
        healthy_error=healthy.rms_error,
        healthy_resolved=healthy.resolved,
        worst_failure=worst.failed,
        worst_error=worst.rms_error,
        worst_resolved=worst.resolved,
        breaking=tuple(case.failed for case in breaking if case.failed is not None),
    )


@dataclass(frozen=True)
class StudyResult(Result):
    """A trial resolves the sources when every estimate is within `tolerance` degrees of its own.

    `swept` names the settings that took several values. `snapshots` is the most of any case.
    The arrays in `by_channel` are no lines on a grid, and their sensors are numbered from 1.
    """

    arrays: Mapping[str, Positions]
    angles: tuple[float, ...]
    snapshots: int
    trials: int
    tolerance: float
    cases: tuple[Case, ...]
    spacing: float | None = HALF_WAVELENGTH
    summary: tuple[Outcome, ...] = ()
    swept: tuple[str, ...] = ()
    elevations: tuple[float, ...] = ()
    by_channel: tuple[str, ...] = ()
    groups: Mapping[str, tuple[Places, ...]] = field(default_factory=dict)

    @property
    def has_failures(self) -> bool:
        """False for a study of the healthy arrays alone."""
        return any(case.failed is not None for case in self.cases)

    def conditions(self, row: Case | Outcome, leaving_out: Collection[str] = ()) -> str:
        """The sources and the setting of a row, in a few words."""
        words = {
            "snr": f"{row.snr:g} dB",
            "snapshots": f"{row.snapshots:,} snapshots",
            "c1": f"coupling {row.c1:g}" if row.c1 else "",
            "failure_rate": f"failure rate {row.failure_rate:g}" if row.failure_rate else "",
        }
        sources = f"{len(self.angles)} sources" if len(self.angles) > 1 else "1 source"
        return ", ".join(
            [sources, *(w for key, w in words.items() if w and key not in leaving_out)]
        )

    def _summary(self) -> Iterator[Block]:
        keys = self.swept or ("snr",)
        titles = [SWEEPS[key] for key in keys]

        def setting(row: Case | Outcome) -> list[str]:
            return [f"{getattr(row, key):g}" for key in keys]

        yield Text("The RMS error, and the share of trials in which every source is resolved:")
        columns = ("array", *titles, "healthy", "worst failure", "failures that break it")
        rows = [(o.array, *setting(o), *_summary_row(o)) for o in self.summary]
        shown = None if self.has_failures else -2
        yield Table(columns[:shown], [row[:shown] for row in rows])
        yield Text(
            f"{self.conditions(self.cases[0], leaving_out=keys)}, {self.trials:,} trials per "
            f"row. Resolved: every estimate is within {self.tolerance:.3g}° of its source."
            + (f" The grid step is {self.spacing:.4g} wavelengths." if self.spacing else "")
        )
        header = (*titles, "failed", "max sources", "RMS error", "bound", "resolved", "")
        for name, positions in self.arrays.items():
            yield Text(
                f"{name}: {'channels ' if name in self.by_channel else ''}{listing(positions)}"
            )
            if not self.swept:  # A sweep has too many; they are in the JSON and the CSV.
                yield Table(
                    header, [(*setting(c), *_row(c)) for c in self.cases if c.array == name]
                )


def _degrees(value: float | None) -> str:
    return "-" if value is None else f"{value:.3g}°"


def _row(case: Case) -> tuple[object, ...]:
    failed = "none" if case.failed is None else case.failed
    figures = _degrees(case.rms_error), _degrees(case.crb), f"{case.resolved:.0%}"
    return failed, case.max_sources, *figures, case.note or ""


def _summary_row(each: Outcome) -> tuple[object, ...]:
    def figures(error: float | None, resolved: float) -> str:
        return "cannot resolve" if error is None else f"{_degrees(error)}, {resolved:.0%}"

    healthy = figures(each.healthy_error, each.healthy_resolved)
    part = "group" if isinstance(each.worst_failure, str) else "sensor"
    worst = f"{part} {each.worst_failure}: {figures(each.worst_error, each.worst_resolved)}"
    breaking = (
        listing(each.breaking, 12) if each.healthy_resolved >= 0.5 else "it fails when healthy"
    )
    return healthy, worst, breaking


def kind_of(key: str) -> str:
    """The panel that has this setting along its axis."""
    return key.replace("_", "-")


def figure_for_a_paper(study: StudyResult) -> list[str]:
    """The panels that make it. Random failures show mostly in the share of trials resolved."""
    if not study.swept:
        return ["failures"] if study.has_failures else ["snr"]
    kinds = ["healthy"] if study.has_failures else []
    kinds += map(kind_of, study.swept)
    return [*kinds, "resolution"] if "failure_rate" in study.swept else kinds
