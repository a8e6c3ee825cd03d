"""Which sensors fail together, as a table's column says it, or one of this package's own files."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from rmra._base.notices import tell, warn
from rmra._base.spelling import arg
from rmra._input.notation.numbers import Length
from rmra._input.tables.candidate import Candidate, is_bare

_HEADING = re.compile(
    r"(?i)(\w+[ _])?(?P<word>group|adc|module|chip)[ _.-]*(id|n[or]\.?|num|number|#|name|label)?s?"
)


def group_column(beside: Sequence[Candidate]) -> Candidate | None:
    """The list that puts sensors into groups. One such as `adc` that never repeats numbers them."""
    named = [(each, _HEADING.fullmatch(each.name[:200])) for each in beside]
    found = [each for each, name in named if name and name["word"].lower() == "group"]
    found += [
        c
        for c, name in named
        if name and c not in found and len({*map(_label, c.cells)}) < len(c.cells)
    ]
    for each in found:
        if not all(map(_label, each.cells)):
            warn(f"{each.label} lacks a label for some sensors, so it gives no groups")
            continue
        tell(f"sensors that are alike in {each.label} are taken to fail together")
        for other in found[found.index(each) + 1 :]:
            warn(f"{other.label} is passed over; to judge its groups, give {arg('groups')}")
        return each
    return None


def labels_in(column: Candidate) -> tuple[str, ...]:
    return tuple(map(_label, column.cells))


def _label(cell: Any) -> str:
    if isinstance(cell, Length):  # As 2m would be read.
        return f"{cell.number:g}{cell.unit}"
    if is_bare(cell):
        return f"{cell:.15g}" if abs(cell) < 1e300 else ""
    return cell.strip().removeprefix("'") if isinstance(cell, str) and cell.isprintable() else ""


def stated_labels(fields: Mapping[str, Any]) -> list[Any]:
    """A label for each of the `positions`, from `groups`: those labels, or lists of positions."""
    places, groups = fields.get("positions"), fields.get("groups")
    if places is None and isinstance(fields.get("metres"), list):  # Off a grid, channels from 1.
        places = list(range(1, len(fields["metres"]) + 1))
    if not (isinstance(places, list) and isinstance(groups, list)):
        return []
    if not all(isinstance(group, list) for group in groups):
        return groups if "rmra_format" in fields else []
    names = fields.get("group_labels")
    if not (isinstance(names, list) and len(names) == len(groups)):
        names = [f"g{number}" for number in range(1, len(groups) + 1)]
    label_at = {
        repr(place): name for name, group in zip(names, groups, strict=True) for place in group
    }
    labels = [label_at.get(repr(place)) for place in places]
    return labels if None not in labels and sum(map(len, groups)) == len(places) else []
