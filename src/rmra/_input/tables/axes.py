"""Names that mean an axis only in company: E and N, row and col, and an antenna's az and el."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from rmra._base.errors import RmraError
from rmra._base.notices import tell
from rmra._input.tables.names import SENSOR, meaning
from rmra._input.tables.table import DataTable

# The axis that each word stands for, if the first two of its set are both there.
_SETS = (
    {"e": "east", "n": "north", "u": "up", "d": "depth"},
    {"col|column": "x", "row": "y"},
)
_OF_ANTENNAS = {"az|azi|azim|azimuth": "x", "el|ele|elv|elev|elevation": "z"}
_GEOGRAPHIC = re.compile(r"(?i)(?<![a-z])(lat|latitude|lon|long|lng|longitude)s?(?![a-z])")
_NAME = re.compile(
    rf"(?i)(?:(?:{SENSOR})[ _]?)?(?P<word>[a-z]+?)s?(?:[ _]?(?:idx|index|offset|pos|position)s?)?"
    r"(?P<unit>(?:[\W_](?!.*(?:deg|rad|°)).*)?)"
)


def with_axes_named(tables: Sequence[DataTable], of_antennas: bool) -> Sequence[DataTable]:
    """The tables with such names spelled out, unless some list is named as a position already."""
    names = dict.fromkeys(name for table in tables for name in table.headings or table.path[-1:])
    if any(meaning(name).role == "position" and meaning(name).axis != "z" for name in names):
        return tables
    _refuse_degrees(tables, list(filter(_GEOGRAPHIC.search, names)))
    for axes in (*_SETS, _OF_ANTENNAS) if of_antennas else _SETS:
        if new := _spelled_out(names, axes):
            if axes is not _OF_ANTENNAS:
                tell(f"took {', '.join(new)} as {', '.join(new.values())}")
            return [_renamed(table, new) for table in tables]
    return tables


def _refuse_degrees(tables: Sequence[DataTable], names: list[str]) -> None:
    lists = (each for table in tables for each in (*table.columns, *table.lines))
    if len(names) > 1 and any(each.name in names and each.spread for each in lists):
        raise RmraError(
            f"{' and '.join(names[:2])} are in degrees, which must first become metres; give "
            "columns east and north, as UTM or a local projection has them"
        )


def _spelled_out(names: Iterable[str], axes: dict[str, str]) -> dict[str, str]:
    matches = list(filter(None, (_NAME.fullmatch(name[:200]) for name in names)))
    found = [[m for m in matches if re.fullmatch(word, m["word"].lower())] for word in axes]
    if not len(found[0]) == len(found[1]) == 1:
        return {}
    pairs = zip(axes.values(), found, strict=True)
    return {match[0]: axis + match["unit"] for axis, named in pairs for match in named}


def _renamed(table: DataTable, new: dict[str, str]) -> DataTable:
    if table.headings:
        return replace(table, headings=[new.get(name, name) for name in table.headings])
    return replace(table, path=tuple(new.get(name, name) for name in table.path))
