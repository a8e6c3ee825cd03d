"""Rewrite the tables of docs/results.md from the shipped catalogues. Run it after adding to one."""

import re
from pathlib import Path

import rmra
from rmra._catalog.catalog import confirmation
from rmra._catalog.entry import Entry
from rmra._core.positions import format_ies, gaps_of

PAGE = Path(__file__).parents[1] / "docs" / "results.md"
HEADER = "| N | Aperture | Upper bound | Arrays | Confirmed by | The first array, as gaps |"


def row(entry: Entry) -> str:
    bound = "optimal" if entry.optimal else entry.upper_bound
    count = f"{len(entry.arrays)}{'' if entry.complete else '+'}"
    gaps = f"`{format_ies(gaps_of(entry.positions))}`"
    cells = entry.sensors, entry.aperture, bound, count, confirmation(entry), gaps
    return f"| {' | '.join(map(str, cells))} |\n"


def updated(page: str) -> str:
    """The first table under each heading "Fold K" has the sizes that a search has added to."""

    def table(match: re.Match[str]) -> str:
        entries = rmra.catalog(fold=int(match[2])).entries
        rows = (row(entry) for entry in entries if entry.runs or entry.source == "discover")
        return f"{match[1]}{HEADER}\n{'|---' * 6}|\n{''.join(rows)}"

    return re.sub(r"^(## Fold (\d).*\n(?:[^|\n].*\n|\n)*)(?:\|.*\n)+", table, page, flags=re.M)


if __name__ == "__main__":
    PAGE.write_text(updated(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
