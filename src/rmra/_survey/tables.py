"""A comparison as a table: for the terminal, a spreadsheet, Markdown or LaTeX."""

import re
from collections.abc import Callable, Sequence
from dataclasses import fields
from typing import NamedTuple

from rmra._base.summary import Table, listing
from rmra._core.survival import survival_text
from rmra._judge.beam_result import degrees
from rmra._judge.check_result import VERDICT_WORDS
from rmra._survey.contender import Contender
from rmra._survey.table_text import csv_text, latex_figure, latex_table, latex_text

Rows = Sequence[Contender]

_RECONSTRUCTED = ("2fra", "symna", "fractal", "super-nested", "misc")


class _Column(NamedTuple):
    title: str
    cell: Callable[[Contender], object]
    latex: str | None = None  # A page has no room for them all.


def _level(decibels: float | None) -> str:
    return "-" if decibels is None else f"{decibels:.2f}"


def _width(row: Contender) -> str:
    return "-" if row.beamwidth is None else degrees(row.beamwidth).removesuffix("°")


_NAME = _Column("array", lambda row: row.family, "Array")
_COARRAY = (
    _Column("sensors", lambda row: row.sensors, "$N$"),
    _Column("verdict", lambda row: VERDICT_WORDS[row.verdict], "Verdict"),
    _Column("aperture", lambda row: row.aperture, "$L$"),
    _Column("DOF", lambda row: row.dof, "DOF"),
    _Column("fragility", lambda row: f"{row.fragility:.3g}", "$F$"),
    _Column("hidden", lambda row: listing(row.hidden_essential, 3)),
    _Column("w(1..3)", lambda row: listing(row.primary_weights), "$w(1), w(2), w(3)$"),
    _Column("leakage", lambda row: f"{row.leakage:.4f}", "Leakage"),
)
_GUARANTEED = _Column("guaranteed lags", lambda row: row.guaranteed_lags, "$G$")
_SURVIVAL = _Column(
    "survival", lambda row: survival_text(row.survival or 0, row.survival_error, 4), "Survival"
)
_BEAM = (
    _Column("beamwidth (°)", _width, "BW"),
    _Column("sidelobe (dB)", lambda row: _level(row.peak_sidelobe), "PSL"),
    _Column("after worst failure", lambda row: _level(row.worst_failure_sidelobe), "PSL$_1$"),
)


def _risks(rate: float | None) -> tuple[_Column, ...]:
    survival = [_SURVIVAL._replace(title=f"survival at {rate:g}")] if rate is not None else []
    return (_GUARANTEED, *survival, *_BEAM)


def _table(rows: Rows, columns: Sequence[_Column]) -> Table:
    return Table([c.title for c in columns], [[c.cell(row) for c in columns] for row in rows])


def caveat(rows: Rows) -> str:
    """A table that may be quoted says which rivals are not taken from their papers."""
    names = [row.family for row in rows if row.family in _RECONSTRUCTED and not row.own]
    return f"Reconstructed without the original paper: {', '.join(names)}." if names else ""


def for_terminal(rows: Rows, rate: float | None) -> list[Table]:
    """In two parts, to fit its width."""
    return [_table(rows, (_NAME, *part)) for part in (_COARRAY, _risks(rate))]


def _csv(rows: Rows, rate: float | None) -> str:
    """The JSON keys, at full precision."""
    names = [field.name for field in fields(Contender) if field.name not in ("positions", "_array")]
    values = ([*(getattr(row, name) for name in names), rate, row.positions] for row in rows)
    return csv_text([*names, "failure_rate", "positions"], values)


def _markdown(rows: Rows, rate: float | None) -> str:
    columns = (_NAME, *_COARRAY, *_risks(rate))
    name = _NAME._replace(cell=lambda row: re.sub(r"([\\`*_\[\]<>|&~$!#:@])", r"\\\1", row.family))
    table = _table(rows, (name, *columns[1:]))
    rule = ["---" if column.title in ("array", "verdict") else "--:" for column in columns]
    lines = (table.header, rule, *table.rows)
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


def _latex_cell(column: _Column, row: Contender) -> str:
    cell = str(column.cell(row))
    return latex_figure(cell.replace(" ", ", ") if column.title == "w(1..3)" else cell)


def _latex(rows: Rows, rate: float | None) -> str:
    columns = [column for column in (*_COARRAY, *_risks(rate)) if column.latex]
    lines = [
        [latex_text(row.family), *(_latex_cell(column, row) for column in columns)] for row in rows
    ]
    header = [_NAME.latex or "", *(column.latex or "" for column in columns)]
    key = (
        "$N$: sensors. $L$: aperture. DOF: degrees of freedom. $F$: fragility. $w(d)$: pairs at "
        "lag $d$. $G$: lags guaranteed after any one failure. "
        "BW: beamwidth in degrees. PSL, PSL$_1$: peak sidelobe in dB, healthy and after "
        "the worst failure."
    )
    if rate is not None:
        error = max(row.survival_error or 0 for row in rows)
        key += f" Survival is at a failure rate of {latex_figure(f'{rate:g}')}"
        key += f", and right to {latex_figure(f'{error:.2g}')}." if error else "."
    caption = f"The arrays compared. {key} {caveat(rows)}".strip()
    return latex_table(header, lines, caption, "compare", text_columns=(0, header.index("Verdict")))


WRITERS = {"csv": _csv, "markdown": _markdown, "latex": _latex}
