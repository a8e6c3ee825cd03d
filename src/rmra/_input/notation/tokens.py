"""Typed text as tokens. Every character is a token, a space or part of a comment."""

import re
from typing import NamedTuple

from rmra._base.errors import RmraError
from rmra._base.limits import MAX_SENSORS
from rmra._input.notation.numbers import NUMBER, too_many

# A comment's mark, but not the start of a spreadsheet's error value.
COMMENT = r"(?:%|\#(?!N/A|[A-Z/0]{1,9}[!?]|\#{2,30}(?:[,;\t]|$)))"
_TOKEN = re.compile(
    rf"""(?P<space>[^\S\n]+ | [$~] | \\(?:q?quad|left|right|[bB]igg?[lr]?\b|[,;:!\ ()\[\]\n])
        | {COMMENT}.* | //(?![ \t]*[\d.]+[ \t]*(?:[\])]|$)).* | /\*(?s:.*?)(?:\*/|\Z))
    | (?P<dots>\.\.\. | \\[lc]?dots[bc]?)
    | (?P<number>(?![-+]){NUMBER}(?:[fF](?!\w))?)  # In C, 0.5f is a float.
    | (?P<text>"(?>(?:[^"\\\n]++|\\.)*)" | (?<![\])}}\w.'])'[^'\n]*+')
    | (?P<name>[^\W\d]\w*(?:\.[^\W\d]\w*)*)
    | (?P<mark>\\[{{}}] | \\(?:begin|end)\{{[bpB]?matrix\}} | \\\\
        | \\times | \\cdot | \.[*/'] | (?s:.))""",
    re.VERBOSE | re.MULTILINE,
)
_SAME = {r"\{": "{", r"\}": "}", r"\times": "*", r"\cdot": "*", ".*": "*", "./": "/", ".'": "'"}
_SAME |= {"&": ",", "\\\\": ";"} | {
    f"\\{side}{{{kind}matrix}}": mark
    for side, mark in (("begin", "["), ("end", "]"))
    for kind in ("", *"bpB")
}
_MAX_TOKENS = 30 * MAX_SENSORS


class Token(NamedTuple):
    kind: str
    text: str
    start: int
    spaced: bool  # Whether a space or a line break comes before it.


class Tokens:
    """A text's tokens, taken from the front. Past the last come tokens of the kind "end"."""

    def __init__(self, text: str, first_line: int | None) -> None:
        self._text, self._first_line = text, first_line
        self._tokens: list[Token] = []
        spaced = True
        for count, match in enumerate(_TOKEN.finditer(text)):
            if count > _MAX_TOKENS:
                raise too_many()
            kind, word = str(match.lastgroup), match[0]
            if kind != "space":
                self._tokens.append(Token(kind, _SAME.get(word, word), match.start(), spaced))
            spaced = kind == "space" or word == "\n"
        self._tokens.reverse()

    def peek(self, ahead: int = 0) -> Token:
        if ahead < len(self._tokens):
            return self._tokens[-1 - ahead]
        return Token("end", "", len(self._text), True)

    def take(self) -> Token:
        return self._tokens.pop() if self._tokens else self.peek()

    def skip(self, *marks: str) -> bool:
        """Take any run of these marks, and say whether there was one."""
        count = len(self._tokens)
        while self.peek().text in marks:
            self.take()
        return len(self._tokens) < count

    def unexpected(self, expected: str, token: Token | None = None) -> RmraError:
        """An error that quotes the whole word in which the token stands."""
        token = token or self.peek()
        if token.kind == "end" or token.text == "\n":
            return self.error(f"the text ends too soon: expected {expected}", token)
        before = re.split(r"[\s,;\[({]", self._text[max(0, token.start - 20) : token.start])[-1]
        after = re.split(r"[\s,;\])}]", self._text[token.start + 1 : token.start + 30])[0]
        word = before + self._text[token.start] + after
        return self.error(f"{word!r} was not understood: expected {expected}", token)

    def error(self, message: str, token: Token | None = None) -> RmraError:
        if self._first_line is None:
            return RmraError(message)
        line = self._first_line + self._text.count("\n", 0, (token or self.peek()).start)
        return RmraError(f"line {line}: {message}")
