"""A study as a table: every case for a spreadsheet, or its summary for LaTeX."""

from dataclasses import astuple, fields

from rmra._survey.study.result import SWEEPS, Case, Outcome, StudyResult
from rmra._survey.table_text import csv_text, latex_figure, latex_table, latex_text


def _csv(study: StudyResult) -> str:
    return csv_text([field.name for field in fields(Case)], map(astuple, study.cases))


def _latex(study: StudyResult) -> str:
    swept = study.swept or ("snr",)

    def row(each: Outcome) -> list[str]:
        healthy = _figures(each.healthy_error, each.healthy_crb, each.healthy_resolved)
        worst = _figures(each.worst_error, each.worst_crb, each.worst_resolved)
        before = map(latex_figure, (*(f"{getattr(each, key):g}" for key in swept), *healthy))
        if each.worst_failure is None:
            return [latex_text(each.array), *before]
        written = latex_text if isinstance(each.worst_failure, str) else latex_figure
        failed = written(str(each.worst_failure))
        return [latex_text(each.array), *before, failed, *map(latex_figure, worst)]

    titles = ["$|c_1|$" if key == "c1" else SWEEPS[key] for key in swept]
    part = "group" if study.groups else "sensor"
    header = ["Array", *titles, "RMSE", "CRB", r"\%"]
    conditions = latex_text(study.conditions(study.summary[0], leaving_out=swept))
    caption = (
        f"{conditions}; {study.trials} trials. RMSE and CRB: the RMS error and its Cram\\'er-Rao "
        f"bound, in degrees. \\%: trials with every source within {study.tolerance:.3g} degrees."
    )
    if study.has_failures:
        header += [part.title(), "RMSE$_1$", "CRB$_1$", r"\%$_1$"]
        caption += (
            f" Subscript 1: after the worst single failure, which is that of the {part} named."
        )
    return latex_table(header, map(row, study.summary), caption, "study", text_columns=(0,))


def _figures(error: float | None, bound: float | None, resolved: float) -> list[str]:
    return [*("--" if x is None else f"{x:.3g}" for x in (error, bound)), f"{100 * resolved:.0f}"]


WRITERS = {".csv": _csv, ".tex": _latex}
