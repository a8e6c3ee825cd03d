"""Rewrite the tables of docs/results.md and the README. Run it after adding to a catalogue."""

import re
from itertools import groupby
from pathlib import Path

import rmra
from rmra._catalog.entry import Entry
from rmra._catalog.result import evidence_cells

README = Path(__file__).parents[1] / "README.md"
PAGE = README.parent / "docs" / "results.md"
SIZES = (*range(4, 33), *range(34, 43, 2), 48, 56, 64)


def aperture_cell(entry: Entry | None) -> str:
    if entry is None:
        return ""
    if not (entry.optimal and entry.confirmed):
        return str(entry.aperture)
    return f"**{entry.aperture}** ({len(entry.arrays)}{'' if entry.complete else '+'})"


def apertures() -> list[tuple[object, ...]]:
    folds = [{e.sensors: e for e in rmra.catalog(fold=fold).entries} for fold in (1, 2, 3)]
    return [(n, *(aperture_cell(fold.get(n)) for fold in folds)) for n in SIZES]


def checks(entry: Entry) -> tuple[object, ...]:
    """A sample is a whole number of units, so one of 5% can come to 5.03%. That is rounded down."""
    searched_again, on_trust = evidence_cells(entry)
    return entry.optimal, re.sub(r"^([1-9]\d*)\.\d+%", r"\1%", searched_again), on_trust


def evidence() -> list[tuple[object, ...]]:
    """Sizes in a row that were checked alike share a line."""
    rows = []
    for fold in (1, 2, 3):
        searched = (entry for entry in rmra.catalog(fold=fold).entries if entry.runs)
        for (optimal, *cells), group in groupby(searched, checks):
            entries = list(group)
            sizes = " to ".join(dict.fromkeys(str(e.sensors) for e in (entries[0], entries[-1])))
            bounds = ", ".join(str(entry.upper_bound) for entry in entries)
            rows.append((fold, sizes, "optimal" if optimal else f"at most {bounds}", *cells))
    return rows


def updated(page: str) -> str:
    """Each table keeps its header, by which it is found."""
    for header, rows in (("| N | Fold 1 |", apertures()), ("| Fold | N |", evidence())):
        body = "".join(f"| {' | '.join(map(str, row))} |\n" for row in rows)
        page = re.sub(rf"(?m)^({re.escape(header)}.*\n.*\n)(?:\|.*\n)*", rf"\g<1>{body}", page)
    return page


def updated_readme(readme: str) -> str:
    """Each row keeps its size and the paper's aperture."""

    def headline(match: re.Match[str]) -> str:
        (best,), rival = rmra.catalog(int(match[1])).entries, rmra.family("2fra", int(match[1]))
        standing = f"no; at most {best.upper_bound}"
        if best.optimal:
            standing = "yes" if best.confirmed else "unconfirmed"
        repeated = checks(best)[1] if best.runs else "-"
        dagger = "" if rival.robust else "†"
        cells = (
            match[1],
            match[2],
            f"{rival.aperture}{dagger}",
            f"**{best.aperture}**",
            standing,
            repeated,
        )
        return f"| {' | '.join(cells)} |"

    return re.sub(r"^\| (\d+) \| (\d+‡?) \|.*", headline, readme, flags=re.M)


if __name__ == "__main__":
    PAGE.write_text(updated(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
    README.write_text(updated_readme(README.read_text(encoding="utf-8")), encoding="utf-8")
