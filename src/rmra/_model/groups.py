"""Labels that say which sensors fail together."""

import re
import reprlib
from collections.abc import Iterable
from itertools import islice
from numbers import Integral
from typing import TypeAlias

from rmra._base.errors import RmraError
from rmra._base.spelling import arg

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
