"""Labels that say which sensors fail together."""

import re
import reprlib
import shlex
from collections.abc import Iterable, Sequence
from itertools import islice
from numbers import Integral
from typing import TypeAlias

from rmra._base.errors import RmraError
from rmra._base.spelling import arg
from rmra._base.summary import positions_line
from rmra._core.lattice import Places, along_x

# A channel's group, or its groups: that of a radar depends on a transmitter and on a receiver.
Label: TypeAlias = str | tuple[str, ...]
GroupsInput: TypeAlias = str | Iterable[str | int | tuple[str, ...]]


def checked_labels(groups: GroupsInput, channels: int) -> tuple[Label, ...]:
    """A label for each channel, from a list of them or from text such as "a a b b"."""
    if isinstance(groups, str):
        groups = re.findall(r"[^\s,;]+", groups)
    if not isinstance(groups, Iterable):
        raise RmraError(f"{arg('groups')} takes a label for each sensor, not {groups!r}")
    labels = list(islice(groups, 2 * channels + 1))
    if len(labels) != channels:
        count = f"more than {2 * channels:,}" if len(labels) > 2 * channels else f"{len(labels):,}"
        raise RmraError(
            f"{arg('groups')} takes a label for each of the {channels:,} sensors, and has {count}"
        )
    return tuple(
        tuple(map(_word, label)) if isinstance(label, tuple) and label else _word(label)
        for label in labels
    )


def members(labels: Iterable[Label]) -> dict[str, tuple[int, ...]]:
    """The channels of each group, in the order in which the groups first appear."""
    found: dict[str, list[int]] = {}
    for channel, label in enumerate(labels):
        for name in dict.fromkeys([label] if isinstance(label, str) else label):
            found.setdefault(name, []).append(channel)
    return {name: tuple(channels) for name, channels in found.items()}


def _word(label: object) -> str:
    word = str(label).strip()
    if not isinstance(label, str | Integral) or not word or not word.isprintable():
        raise RmraError(f"a group's label is a word or a whole number, not {reprlib.repr(label)}")
    return word


def section_labels(places: Places, section: int) -> tuple[str, ...]:
    """Each `section` sites from 0, or in a plane so many columns. A label names its sites."""
    firsts = (x - x % section for x in along_x(places))
    return tuple(f"s{first}-{first + section - 1}" for first in firsts)


def section_of(places: Places, labels: Sequence[Label]) -> int | None:
    """The size of the sections, if these are their labels. So it survives any file."""
    sites = re.fullmatch(r"s(-?\d{1,16})-(-?\d{1,16})", str(labels[0]))
    size = int(sites[2]) - int(sites[1]) + 1 if sites else 0
    return size if size > 0 and section_labels(places, size) == tuple(labels) else None


def places_by_group(places: Places, labels: Iterable[Label] | None) -> dict[str, Places]:
    """The places of each group, ascending."""
    found = members(labels or ())
    return {label: tuple(sorted(places[c] for c in each)) for label, each in found.items()}


def wiring_row(
    places: Places, labels: Sequence[str], groups: Sequence[Places]
) -> list[tuple[str, str]]:
    """For a summary, from which it reads back: the label of each place, if each has just one."""
    label_at = {p: label for label, group in zip(labels, groups, strict=True) for p in group}
    if sum(map(len, groups)) != len(places):
        return []
    return [("groups", positions_line([shlex.quote(label_at[place]) for place in places]))]
