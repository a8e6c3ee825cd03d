"""What `study` returns."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from rmra._base.result import Result
from rmra._base.summary import Block, Table, Text, listing
from rmra._core.positions import Positions
from rmra._doa.grid import HALF_WAVELENGTH


@dataclass(frozen=True)
class Case:
    """One array, failure and SNR. `failed` is None for the healthy array; errors are in degrees."""

    array: str
    failed: int | None
    snr: float
    max_sources: int
    rms_error: float | None
    resolved: float
    crb: float | None
    note: str | None


@dataclass(frozen=True)
class Outcome:
    """One array at one SNR. `breaking` are the sensors whose failure leaves too few lags, or
    resolves the sources less than half as often as the healthy array."""

    array: str
    snr: float
    healthy_error: float | None
    healthy_resolved: float
    worst_failure: int | None
    worst_error: float | None
    worst_resolved: float
    breaking: Positions


def outcome(cases: list[Case], sources: int) -> Outcome:
    """The healthy case comes first. The worst failure resolves least, and then errs most."""
    healthy, *failures = cases
    worst = max(failures, key=lambda c: (-c.resolved, c.rms_error is None, c.rms_error or 0))
    breaking = (c for c in failures if c.max_sources < sources or c.resolved < healthy.resolved / 2)
    return Outcome(
        array=healthy.array,
        snr=healthy.snr,
        healthy_error=healthy.rms_error,
        healthy_resolved=healthy.resolved,
        worst_failure=worst.failed,
        worst_error=worst.rms_error,
        worst_resolved=worst.resolved,
        breaking=tuple(case.failed for case in breaking if case.failed is not None),
    )


@dataclass(frozen=True)
class StudyResult(Result):
    """A trial resolves the sources when every estimate is within `tolerance` degrees of its own."""

    arrays: Mapping[str, Positions]
    angles: tuple[float, ...]
    snapshots: int
    trials: int
    tolerance: float
    cases: tuple[Case, ...]
    spacing: float = HALF_WAVELENGTH
    summary: tuple[Outcome, ...] = ()

    def _summary(self) -> Iterator[Block]:
        yield Text(
            f"{len(self.angles)} sources, {self.snapshots:,} snapshots, {self.trials:,} trials per "
            f"row. Resolved: every estimate is within {self.tolerance:.3g}° of its source. "
            f"The grid step is {self.spacing:.4g} wavelengths."
        )
        header = ("SNR (dB)", "failed", "max sources", "RMS error", "bound", "resolved", "")
        for name, positions in self.arrays.items():
            yield Text(f"{name}: {listing(positions)}")
            yield Table(header, [_row(case) for case in self.cases if case.array == name])
        yield Text("Summary, with the RMS error and the share of trials resolved:")
        columns = ("array", "SNR (dB)", "healthy", "worst failure", "failures that break it")
        yield Table(columns, [_summary_row(each) for each in self.summary])


def _degrees(value: float | None) -> str:
    return "-" if value is None else f"{value:.3g}°"


def _row(case: Case) -> tuple[object, ...]:
    failed = "none" if case.failed is None else case.failed
    figures = _degrees(case.rms_error), _degrees(case.crb), f"{case.resolved:.0%}"
    return f"{case.snr:g}", failed, case.max_sources, *figures, case.note or ""


def _summary_row(each: Outcome) -> tuple[object, ...]:
    def figures(error: float | None, resolved: float) -> str:
        return "cannot resolve" if error is None else f"{_degrees(error)}, {resolved:.0%}"

    healthy = figures(each.healthy_error, each.healthy_resolved)
    worst = f"sensor {each.worst_failure}: {figures(each.worst_error, each.worst_resolved)}"
    breaking = (
        listing(each.breaking, 12) if each.healthy_resolved >= 0.5 else "it fails when healthy"
    )
    return each.array, f"{each.snr:g}", healthy, worst, breaking
