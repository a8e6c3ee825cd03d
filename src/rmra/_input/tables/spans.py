"""Tables with an interval or a rectangle in each row: by its ends, or its centre and width."""

from collections.abc import Sequence

from rmra._base.errors import RmraError
from rmra._input.notation.numbers import Length
from rmra._input.tables.candidate import Candidate
from rmra._input.tables.names import span_part
from rmra._input.tables.orientation import candidates_in
from rmra._input.tables.table import DataTable


def spans_in(tables: Sequence[DataTable], are_keep_outs: bool) -> list[tuple[Candidate, bool]]:
    """For each axis, its two lists end to end, and whether they are centres and widths.

    Sites may have a width or a start beside their position, which says nothing of where they are.
    """
    lists = [c for t in tables for c in (t.columns if t.headings else candidates_in(t, False))]
    axes: dict[str, list[tuple[str, Candidate]]] = {}
    for each in sorted(lists, key=lambda each: span_part(each.name)):
        axis, part = span_part(each.name)
        if part and not each.is_text:
            axes.setdefault(axis, []).append((part, each))
    kinds = [[part for part, _ in named] for named in axes.values()]
    is_whole = len(axes) <= 2 and all(k in (["end", "end"], ["centre", "width"]) for k in kinds)
    if is_whole and not any(each.meaning.role == "position" for each in lists):
        return [(_joined(a, b), part == "centre") for (part, a), (_, b) in axes.values()]
    if are_keep_outs and any({"width", "radius"} & {*parts} for parts in kinds):
        raise RmraError(
            "it is not clear where each keep-out lies; head its columns from and to, or centre and "
            "width, and in a plane x_min, x_max, y_min and y_max"
        )
    return []


def _joined(first: Candidate, second: Candidate) -> Candidate:
    """A unit that only one of the two states holds for both."""
    for each in (first, second):
        if each.fault:
            raise RmraError(f"{each.fault} in {each.label}")
    if len(first.values) != len(second.values):
        raise RmraError(f"{first.label} and {second.label} differ in length")
    cells = []
    for each, other in ((first, second), (second, first)):
        unit = each.scale.unit or other.scale.unit
        cells += [Length(value, unit) if unit else value for value in each.values]
    return Candidate(cells)
