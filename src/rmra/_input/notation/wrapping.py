"""Typographic characters, and the wrapping in which IES text is typed: LaTeX, comments, `a =`."""

import re

from rmra._base.errors import RmraError
from rmra._base.limits import MAX_NESTING
from rmra._input.notation.numbers import too_deep
from rmra._input.notation.tokens import COMMENT

_CHARACTERS = str.maketrans(
    {"−": "-", "–": "-", "…": "...", "⋯": "...", "，": ",", "′": "'", "’": "'", "·": "*", "×": "*"}
    | dict(zip("０１２３４５６７８９．；：“”‘", '0123456789.;:""\'', strict=True))
    | dict.fromkeys("\u00a0\u2009\u202f\u3000", " ")
    | dict.fromkeys("\x0b\x0c\x85\u2028\u2029", "\n")
    | dict.fromkeys("\ufeff\u200b", "")
)
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")
_REWRITES = [
    (re.compile(pattern, re.MULTILINE), replacement)
    for pattern, replacement in (
        (rf"{COMMENT}.*|\$", ""),
        (r"\\[lc]?dots[bc]?", "..."),
        (r"\\(?:q?quad|left|right|[,;:! ()\[\]])|~", " "),
        (r"\\([{}])", r"\1"),
    )
]
_ASSIGNMENT = re.compile(r"\s*(?:\\?[^\W\d][\w\\{}.]{0,80})\s*=(?!=)")
_PAIR = re.compile(r"\(([^(),]{1,99}),([^(),]{1,99})\)")
CLOSER = {"(": ")", "[": "]", "{": "}"}


def plain_characters(text: str) -> str:
    """The text with one kind of line end, and ASCII for typographic signs, digits and spaces."""
    text = text.replace("\r\n", "\n").replace("\r", "\n").translate(_CHARACTERS)
    if text.isascii():
        return text
    return re.sub("[⁰¹²³⁴-⁹]+", lambda run: "^" + run[0].translate(_SUPERSCRIPTS), text)


def plain_text(text: str) -> str:
    """Plain characters without comments or LaTeX spacing; lines stay in place."""
    text = plain_characters(text)
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text)
    return text


def typed_pairs(text: str) -> list[tuple[str, str]]:
    """The x and the y of each pair in text such as `(3,0) (4:6,1:2)`, if it holds nothing else."""
    return [] if _PAIR.sub("", text).strip(" \t\n,;[]") else _PAIR.findall(text)


def right_hand_side(text: str) -> str:
    """Plain text without a leading `name =`, or a closing semicolon or transpose."""
    if assignment := _ASSIGNMENT.match(text):
        text = text[assignment.end() :]
    text = text.strip().rstrip("; \t\n")
    bare = text.rstrip(".'")
    return bare if bare.endswith(tuple(CLOSER.values())) else text


def check_brackets(text: str) -> None:
    """Refuse brackets that do not match, or that nest too deep to parse."""
    expected: list[str] = []
    for bracket in re.findall(r"[][(){}]", text):
        if bracket in CLOSER:
            expected.append(CLOSER[bracket])
            if len(expected) > MAX_NESTING:
                raise too_deep()
        elif not expected or expected.pop() != bracket:
            raise RmraError(f"the bracket {bracket!r} closes nothing that was opened")
    if expected:
        raise RmraError(f"a closing {expected[-1]!r} is missing")
