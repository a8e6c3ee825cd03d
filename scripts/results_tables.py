"""Rewrite the tables of docs/results.md and the README. Run it after adding to a catalogue."""

import re
from pathlib import Path

import rmra
from rmra._catalog.entry import Entry
from rmra._catalog.result import evidence_cells
from rmra._core.positions import format_ies, gaps_of

README = Path(__file__).parents[1] / "README.md"
PAGE = README.parent / "docs" / "results.md"
HEADER = (
    "| N | Aperture | Upper bound | Arrays | Searched again | On trust | The first array, as gaps |"
)


def row(entry: Entry) -> str:
    bound = entry.upper_bound
    if entry.optimal:
        bound = "optimal" if entry.confirmed else f"{bound}, unconfirmed"
    count = f"{len(entry.arrays)}{'' if entry.complete else '+'}"
    gaps = f"`{format_ies(gaps_of(entry.positions))}`"
    cells = entry.sensors, entry.aperture, bound, count, *evidence_cells(entry), gaps
    return f"| {' | '.join(map(str, cells))} |\n"


def updated(page: str) -> str:
    """The first table under each heading "Fold K" has the sizes that a search has added to."""

    def table(match: re.Match[str]) -> str:
        entries = rmra.catalog(fold=int(match[2])).entries
        rows = (row(entry) for entry in entries if entry.runs or entry.source == "discover")
        return f"{match[1]}{HEADER}\n{'|---' * 7}|\n{''.join(rows)}"

    return re.sub(r"^(## Fold (\d).*\n(?:[^|\n].*\n|\n)*)(?:\|.*\n)+", table, page, flags=re.M)


def updated_readme(readme: str) -> str:
    """Each row keeps its size and the paper's aperture."""

    def headline(match: re.Match[str]) -> str:
        (best,), rival = rmra.catalog(int(match[1])).entries, rmra.family("2fra", int(match[1]))
        standing = f"no; at most {best.upper_bound}"
        if best.optimal:
            standing = "yes" if best.confirmed else "unconfirmed"
        dagger = "" if rival.robust else "†"
        cells = match[1], match[2], f"{rival.aperture}{dagger}", f"**{best.aperture}**", standing
        return f"| {' | '.join(cells)} |"

    return re.sub(r"^\| (\d+) \| (\d+‡?) \|.*", headline, readme, flags=re.M)


if __name__ == "__main__":
    PAGE.write_text(updated(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
    README.write_text(updated_readme(README.read_text(encoding="utf-8")), encoding="utf-8")
