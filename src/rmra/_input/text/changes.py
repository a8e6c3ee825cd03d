"""Statements that change a list after it is set. Nothing is run, so they spoil that list."""

import re
from collections.abc import Iterator

from rmra._input.tables.names import unit_named

_NAME = r"(?<![\w.$])(?P<name>[^\W\d][\w.$]{0,80}+)"
_INDEX = r"(?:\ ?[(\[{](?>[^=\n]|(?<=[=!~<>])=|=(?==)){0,200}?[)\]}](?:\.\w{1,80})?)?"
_METHODS = "pop|remove|append|insert|extend|sort|reverse|clear|resize|fill|put|add|discard|update"
_ASSIGNED = re.compile(rf"{_NAME}(?P<index>{_INDEX})\s*(?:(?:[-+*/|&^%]|//)?=(?!=)|<-)")
_CHANGED = re.compile(
    rf"(?<![\w.])([^\W\d][\w.]{{0,80}}?){_INDEX}\.(?:{_METHODS})\("
    rf"|(?:\bdel\b|shuffle\(|\w!\()\s*\(?([^\W\d][\w.]{{0,80}})"
)


def changed_names(code: str) -> Iterator[str]:
    """The variables that a line of Python, MATLAB, R or Julia assigns to, or alters in place."""
    code = code[:2000]
    for match in _ASSIGNED.finditer(code):
        before = code[: match.start()]
        is_keyword = before.count("(") > before.count(")")  # As in `MicGeom(pos=pos)`.
        if not (is_keyword or unit_named(match["index"])):
            yield match["name"].partition("$")[0]
    yield from (match[1] or match[2] for match in _CHANGED.finditer(code))


def is_part_of(name: str, whole: str) -> bool:
    return name == whole or name.startswith(f"{whole}.")


def objection(line: int, name: str) -> str:
    return (
        f"line {line}: {name} is changed after it is set, and nothing is run as code; "
        "give its final value"
    )
