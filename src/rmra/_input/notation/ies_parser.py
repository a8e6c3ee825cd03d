"""Parse IES text by recursive descent. Nothing in it is ever evaluated as code."""

import re

from rmra._base.errors import RmraError
from rmra._base.limits import MAX_APERTURE, MAX_SENSORS
from rmra._input.notation.ies import ONE, GapRun, GapRuns, Linear, forms
from rmra._input.notation.numbers import PastLimit, too_many
from rmra._input.notation.wrapping import check_brackets, plain_text, right_hand_side

_TOKEN = re.compile(r"(\s*)([0-9]+(?:\.[0-9]*)?|[A-Za-z_]\w*|\S)")
_MAX_TOKENS = 8 * MAX_SENSORS
_OPENERS, _CLOSERS, _SEPARATORS = ("(", "[", "{"), (")", "]", "}"), (",", ";")


def parse_ies(text: str, *, parameters: bool) -> GapRuns:
    """GapRuns from text such as `1^3, (2, 5)^2`; with `parameters`, also `1^(p-1), 2p+1`."""
    text = right_hand_side(plain_text(text))
    check_brackets(text)
    runs = _Parser(text, parameters).runs()
    for form, least in forms(runs):
        if not form.slopes and form.constant < least:
            what = "gap" if least else "repeat count"
            raise RmraError(f"a {what} must be at least {least}, not {form}")
    return runs


class _Parser:
    def __init__(self, text: str, parameters: bool) -> None:
        self._parameters = parameters
        self._tokens: list[tuple[bool, str]] = []  # Whether a space precedes it, and the token.
        for match in _TOKEN.finditer(text):
            self._tokens.append((bool(match[1]), match[2]))
            if len(self._tokens) > _MAX_TOKENS:
                raise too_many()
        self._tokens = [(True, ""), *reversed(self._tokens)]

    def runs(self) -> GapRuns:
        runs = [self._run()]
        while True:
            separated = self._tokens[-1][0] or self._next in _SEPARATORS
            while self._next in _SEPARATORS:
                self._take()
            if self._next in ("", *_CLOSERS):
                return tuple(runs)
            if not separated:
                raise self._unexpected("a comma")
            runs.append(self._run())

    def _run(self) -> GapRun:
        body = self._sum()
        if self._next != "^":
            return GapRun(body)
        self._take()
        return GapRun(body, self._number(self._product()))

    def _sum(self) -> Linear | GapRuns:
        total = self._product()
        while self._parameters and self._next in ("+", "-"):
            sign = 1 if self._take() == "+" else -1
            total = self._number(total) + self._number(self._product()) * sign
            if self._next == "^":
                raise RmraError("put a sum in brackets before repeating it, as in (p+1)^2")
        return total

    def _product(self) -> Linear | GapRuns:
        product = self._atom()
        while self._parameters and (self._next == "*" or self._is_implied_factor()):
            if self._next == "*":
                self._take()
            left, right = self._number(product), self._number(self._atom())
            if left.slopes and right.slopes:
                raise RmraError(f"({left})*({right}) is not linear in the parameters")
            product = right * left.constant if right.slopes else left * right.constant
            if max(abs(k) for _, k in (("", product.constant), *product.slopes)) > MAX_APERTURE:
                raise RmraError(f"a product in the template is past the limit of {MAX_APERTURE:,}")
        return product

    def _is_implied_factor(self) -> bool:
        return not self._tokens[-1][0] and (self._next == "(" or self._next.isalpha())

    def _atom(self) -> Linear | GapRuns:
        token = self._next
        if token in _OPENERS:
            self._take()
            group = self.runs()
            self._take()
            return group[0].body if len(group) == 1 and group[0].count == ONE else group
        if re.fullmatch(r"[0-9]+(\.0*)?", token):
            digits = self._take().partition(".")[0]
            if len(digits) > 12 or int(digits) > MAX_APERTURE:
                raise PastLimit(
                    f"{digits[:20]} is past the limits of {MAX_SENSORS:,} sensors and "
                    f"an aperture of {MAX_APERTURE:,}"
                )
            return Linear(int(digits))
        if self._parameters and len(token) == 1 and token.isalpha():
            return Linear(0, ((self._take(), 1),))
        expected = (
            "a whole number or a one-letter parameter" if self._parameters else "a whole number"
        )
        raise self._unexpected(expected)

    def _number(self, value: Linear | GapRuns) -> Linear:
        if isinstance(value, tuple):
            raise RmraError("a group of gaps stands where the IES notation needs one number")
        return value

    @property
    def _next(self) -> str:
        return self._tokens[-1][1]

    def _take(self) -> str:
        return self._tokens.pop()[1]

    def _unexpected(self, expected: str) -> RmraError:
        found = repr(self._next[:30]) if self._next else "the end"
        return RmraError(f"the IES notation was not understood: expected {expected}, found {found}")
