"""Statements that change a list after it is set. Nothing is run, so they spoil that list."""

import re
from collections.abc import Iterator

from rmra._input.tables.names import unit_named

_METHOD = (
    r"\.(?:pop|remove|append|insert|extend|sort|reverse|clear|resize|fill|put|add|discard|update)"
    r"(?=\()"
)
_TOKEN = re.compile(
    rf"""(?P<name> (?<![\w.$]) [^\W\d][\w$]* (?:(?!{_METHOD})\.[\w$]+)* )
    | (?P<change> {_METHOD} | (?:[-+*/|&^%]|//)?=(?!=) | <- )
    | (?P<field> \.\w+ ) | (?P<open> [(\[{{] ) | (?P<close> [)\]}}] ) | [=!~<>]= | \w+ | \S""",
    re.VERBOSE,
)
_CHANGED_BY_CALL = re.compile(r"(?:\bdel\b|shuffle\(|\w!\()\s*\(?([^\W\d][\w.]{0,80})")


def changed_names(code: str) -> Iterator[str]:
    """The variables that a line of Python, MATLAB, R or Julia assigns to, or alters in place."""
    yield from _CHANGED_BY_CALL.findall(code)
    if not re.search(rf"=|<-|{_METHOD}", code):
        return
    variable = ""  # The one that the code so far ends in, with or without an index.
    brackets: list[tuple[str, int]] = []  # The variable before each open one, and its place.
    for token in _TOKEN.finditer(code):
        kind = token.lastgroup
        if kind == "name":
            variable = token[0].partition("$")[0]
        elif kind == "open":
            brackets.append((variable, token.start()))
            variable = ""
        elif kind == "close" and brackets:
            variable, start = brackets.pop()
            if token.end() - start < 20 and unit_named(code[start : token.end()]):
                variable = ""  # A heading, as `x (mm)` is.
        elif kind != "field":
            in_call = brackets and code[brackets[-1][1]] == "("
            is_keyword = in_call and token[0] == "="  # As in `MicGeom(pos=pos)`.
            if variable and kind == "change" and not is_keyword:
                yield variable
            variable = ""


def objection(line: int, name: str) -> str:
    return (
        f"line {line}: {name} is changed after it is set, and nothing is run as code; "
        "give its final value"
    )
