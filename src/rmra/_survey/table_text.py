"""Write a table as CSV or LaTeX, so that what a user named stays text."""

import csv
import io
import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence

from rmra._base.notices import warn


def csv_text(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(map(_csv_cell, row) for row in rows)
    return text.getvalue()


def _csv_cell(value: object) -> object:
    if isinstance(value, tuple):  # In brackets, or a spreadsheet would work out "-3 -2 0".
        return f"[{' '.join(map(str, value))}]"
    if isinstance(value, str) and value.startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return value


def latex_table(
    header: Sequence[str],
    rows: Iterable[Sequence[str]],
    caption: str,
    label: str,
    text_columns: Collection[int],
) -> str:
    """A float that needs no package. The cells and the caption are LaTeX already."""
    alignment = "".join("l" if column in text_columns else "r" for column in range(len(header)))
    first, *body = (" & ".join(line) + r" \\" for line in (header, *rows))
    return "\n".join(
        [
            r"\begin{table}",
            r"\centering\scriptsize\setlength{\tabcolsep}{2.5pt}\renewcommand{\arraystretch}{1.2}",
            rf"\caption{{{caption}}}\label{{tab:{label}}}",
            r"\smallskip\makebox[\linewidth]{%",
            rf"\begin{{tabular}}{{{alignment}}}",
            *(r"\hline", first, r"\hline", *body, r"\hline"),
            r"\end{tabular}}",
            "\\end{table}\n",
        ]
    )


def latex_figure(cell: str) -> str:
    if not re.search(r"\d", cell):
        return cell
    number = cell.replace("below", "<").partition(" ±")[0]  # The caption gives the error.
    return "$" + re.sub(r"e-0?(\d+)", r"{\\cdot}10^{-\1}", number) + "$"


_LATEX = {
    **{mark: f"\\{mark}" for mark in "&%$#_{}"},
    **{mark: f"{{{mark}}}" for mark in "[]*"},  # They would join the \\ before them.
    **{mark: f"${mark}$" for mark in "<>|"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    '"': "''",
}
_GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi"
_GREEK += " - pi rho varsigma sigma tau upsilon phi chi psi omega"
_LATEX |= {chr(ord("α") + i): f"$\\{name}$" for i, name in enumerate(_GREEK.split()) if name != "-"}
# What pdfLaTeX sets with its default fonts.
_SETTABLE = re.compile("[ -~°±µÀ-ÏÑ-Ýß-ïñ-ýÿĂăĆ-ďĒ-ėĚ-ġİıŁ-ňŐ-ťŮ-űŸ-ž–—‘’“”]")


def latex_text(text: str) -> str:
    """A letter that pdfLaTeX lacks is written as its code."""
    letters = unicodedata.normalize("NFC", text)
    codes = {c: f"(U+{ord(c):04X})" for c in letters if c not in _LATEX and not _SETTABLE.match(c)}
    if codes:
        warn(f"plain LaTeX cannot set {' '.join(codes)} in {text!r}, so codes stand in their place")
    return "".join(_LATEX.get(c) or codes.get(c, c) for c in letters)
