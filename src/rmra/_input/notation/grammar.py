"""A typed value in Python, MATLAB, LaTeX or loose JSON. It is parsed, never evaluated as code.

body    = items, parted by commas, spaces, semicolons or lines, with ellipses between numbers
item    = sum | number ":" number [":" number]
sum     = product {("+" | "-") product}        where one side of each operator is a list
product = atom {("*" | "/") atom}
atom    = number [unit] | text | "(" body ")" | "[" body "]" | "{" body "}" | object | call
"""

import math
import re
from itertools import pairwise, product
from typing import Any

from rmra._base.errors import RmraError
from rmra._base.limits import MAX_NESTING, MAX_SENSORS
from rmra._base.spelling import arg
from rmra._input.notation import lists
from rmra._input.notation.ies import expand
from rmra._input.notation.ies_parser import parse_ies
from rmra._input.notation.lists import Items, is_number
from rmra._input.notation.numbers import (
    BLANK,
    Length,
    TypedPair,
    closed_range,
    fill,
    open_range,
    to_number,
    too_deep,
    too_many,
)
from rmra._input.notation.quantities import LENGTH_UNITS, WAVELENGTHS
from rmra._input.notation.tokens import Token, Tokens
from rmra._input.notation.wrapping import (
    CLOSER,
    plain_characters,
    plain_text,
    right_hand_side,
    typed_pairs,
)

_CONSTANTS: dict[str, Any] = {"true": True, "false": False, "null": None, "none": None}
_CONSTANTS |= {"nan": math.nan, "infinity": math.inf}
MODULE = r"(?:np|numpy|pd|pandas|torch)\."
_NUMPY_SHORTENS_PAST = 1000
_EXPECTED = "numbers, or ranges such as 0:3"


def parse_value(text: str, *, gaps: bool = False, line: int | None = None) -> Items:
    """Nested lists and dicts of numbers, lengths and text. Errors count lines from `line`."""
    text = plain_characters(text)
    if gaps and "^" in plain_text(text):
        return Items(expand(parse_ies(text, parameters=False), {}), "powers")
    items = _Parser(Tokens(text, line), gaps).whole()
    # With no value twice, (0:3, 5:6) has always been a list.
    if not gaps and items.origin == "spread" and len({*map(repr, items)}) < len(items):
        return _areas(text) or items
    return items


def _areas(text: str) -> Items:
    """The points of rectangles such as `(0:3,0:2) (5,0)`, if the text holds nothing else."""
    points: dict[tuple[Any, ...], None] = {}
    for pair in typed_pairs(text):
        x, y = (_Parser(Tokens(side, None), False).whole() for side in pair)
        if len(points) + len(x) * len(y) > MAX_SENSORS:
            raise too_many()
        if not all(map(is_number, x + y)):
            return Items([])
        points |= dict.fromkeys(product(x, y))
    return Items(Items(point, is_point=True) for point in points)


def parse_numbers(text: str, pairs: bool = False) -> list[Any]:
    """One typed list of bare numbers, as an option takes. With `pairs`, also one of `(x,y)`."""
    spaced = re.sub(r"(?<=\d),(?!0\d\d)", ", ", text)  # In an option, no comma is a decimal mark.
    items: list[Any] = parse_value(right_hand_side(plain_text(spaced)))
    points = [items] if getattr(items, "is_point", False) else items
    if pairs and points and all(getattr(p, "is_point", False) and len(p) == 2 for p in points):
        return list(map(TypedPair, points))
    items = items[0] if len(items) == 1 and isinstance(items[0], list) else items
    items = [item[0] if isinstance(item, list) and len(item) == 1 else item for item in items]
    if not all(item is BLANK or isinstance(item, int | float) for item in items):
        raise RmraError(f"expected one list of plain numbers, not {text.strip()[:40]!r}")
    return [item for item in items if item is not BLANK]


class _Parser:
    def __init__(self, tokens: Tokens, gaps: bool) -> None:
        self._tokens, self._gaps = tokens, gaps
        self._inside: list[str] = []  # The open brackets, or the functions that they belong to.
        self._lambda_spaced: set[bool] = set()  # How λ has followed numbers so far.
        self._spread = 0  # How many values ranges have stood for.

    def whole(self) -> Items:
        items = self._body("")
        return items[0] if len(items) == 1 and isinstance(items[0], Items) else items

    def _body(self, closer: str) -> Items:
        rows = [self._row()]
        while self._tokens.skip(";"):
            rows.append(self._row())
        token = self._tokens.take()
        if token.kind == "end" and closer:
            raise self._tokens.error(f"a closing {closer!r} is missing")
        if token.text != closer:
            raise self._tokens.error(f"the bracket {token.text!r} closes nothing that was opened")
        rows = [row for row in rows if row] or rows[:1]
        return rows[0] if len(rows) == 1 else lists.stacked(rows)

    def _row(self) -> Items:
        """The items up to a semicolon or a closing bracket."""
        tokens = self._tokens
        items: list[Any] = []
        breaks, joints = [0], []  # Where lines end with no comma; what parts each pair of items.
        dots = None
        while True:
            joint = self._separator()
            if tokens.peek().kind == "end" or tokens.peek().text in (";", *CLOSER.values()):
                break
            if tokens.peek().kind == "dots":
                tokens.take()
                dots = (len(items), tokens.peek().text == "\n")
                self._separator()
                items += self._after_dots(items, ends_line=dots[1])
                continue
            if items and not joint:
                raise tokens.unexpected(_EXPECTED + self._hint())
            if self._keyword():
                continue
            if items:
                joints.append(joint)
                items += [BLANK] * (joint.count(",") - 1)
                if joint == "\n":
                    breaks.append(len(items))
            items.append(self._item(after_comma=joint == "," and bool(items)))
        if dots and not dots[1]:
            self._refuse_shortened(items, dots[0])
        self._refuse_mixture(items, joints)
        return self._in_lines(items, breaks)

    def _in_lines(self, items: list[Any], breaks: list[int]) -> Items:
        """MATLAB ends a matrix's row at a line break, where NumPy and people wrap one long list."""
        lines = [items[a:b] for a, b in pairwise([*breaks, len(items)])]
        is_block = len(lines) > 1 and len({len(line) for line in lines}) == 1 and len(lines[0]) > 1
        if is_block and not (self._gaps or lists.is_monotonic(lists.flat(items))):
            return lists.stacked([lists.side_by_side(line) for line in lines])
        return lists.side_by_side(_with_last_unit(items))

    def _separator(self) -> str:
        """The commas that come next, a space after them, or else a line break or a space."""
        marks = ""
        while self._tokens.peek().text in (",", "\n"):
            marks += self._tokens.take().text
        space = " " if self._tokens.peek().spaced else ""
        return "," * marks.count(",") + space if "," in marks else marks[:1] or space

    def _after_dots(self, before: list[Any], ends_line: bool) -> list[Any]:
        if self._tokens.peek().kind == "end" or self._tokens.peek().text in CLOSER.values():
            raise self._tokens.error("an ellipsis needs the last position after it")
        item = self._item()
        after, known = lists.flat([item])[:1], lists.flat(before[-2:])[-2:]
        if after and all(map(is_number, known + after)):
            return [*self._counted(fill(known, after[0], ends_line)), item]
        if ends_line:
            return [item]
        raise self._tokens.error("an ellipsis needs plain numbers on both sides")

    def _refuse_shortened(self, items: list[Any], dots: int) -> None:
        """NumPy prints three values, dots and three more, whatever lay between."""
        in_array = any(name in ("array", "tensor") for name in self._inside)
        if in_array or (dots == 3 and self._inside and len(items) > _NUMPY_SHORTENS_PAST):
            raise self._tokens.error(
                "the '...' may be where a long printout was cut short; "
                "print all the values, or write a uniform run as a range such as 0:3"
            )

    def _refuse_mixture(self, items: list[Any], joints: list[str]) -> None:
        bracketed = any(isinstance(item, Items) and item.origin != "spread" for item in items)
        if bracketed and not self._inside and any(map(is_number, items)):
            raise self._tokens.error("some numbers are outside the brackets; write one list")
        in_pairs = {*joints} == {",", " "} and (",", ",") not in pairwise(joints)
        if in_pairs and all(map(is_number, items)) and not lists.is_monotonic(items):
            raise self._tokens.error("these may be decimal commas; write decimal points")

    def _keyword(self) -> bool:
        """Pass over what a printed array says of its type."""
        tokens = self._tokens
        if not self._inside or tokens.peek().text != "dtype" or tokens.peek(1).text != "=":
            return False
        tokens.take()
        tokens.take()
        if tokens.peek().kind not in ("name", "text"):
            raise tokens.unexpected("the name of a type")
        tokens.take()
        return True

    def _item(self, after_comma: bool = False) -> Any:
        tokens, first = self._tokens, self._tokens.peek()
        if after_comma and re.fullmatch(r"0\d\d", first.text):
            raise tokens.error(f"',{first.text}' may make one number or two; drop the comma")
        if first.text == "*" and self._inside and not tokens.peek(1).spaced:  # Python's unpacking.
            tokens.take()
            return Items(lists.flat([self._atom()]), "spread")
        parts = [self._sum()]
        while tokens.peek().text == ":" and len(parts) < 3:
            is_like_key = not tokens.take().spaced and tokens.peek().spaced
            if is_like_key and self._inside[-1:] in ([], ["{"]):
                raise tokens.unexpected("a range with no space in it, such as 0:3", first)
            parts.append(self._sum())
        if len(parts) == 1:
            return parts[0]
        if not all(map(is_number, parts)):
            raise tokens.unexpected("a range of plain numbers", first)
        if "r_" in self._inside:
            run, order = open_range(parts[0], (*parts, 1)[2], parts[1]), "first:stop:step"
        else:
            step = parts[1] if len(parts) == 3 else 1
            run, order = closed_range(parts[0], step, parts[-1]), "first:last or first:step:last"
        if not run:
            raise tokens.error(f"the range {':'.join(map(str, parts))} is empty; it reads {order}")
        return Items(self._counted(run), "spread")

    def _sum(self) -> Any:
        tokens, value = self._tokens, self._product()
        while (sign := tokens.peek()).text in ("+", "-"):
            if sign.spaced and not tokens.peek(1).spaced:  # The sign of the next item.
                if isinstance(value, Items) and self._inside[-1:] != ["["]:
                    raise tokens.unexpected("a space on both sides of the sign, or on neither")
                break
            value = self._operation(value, self._product)
        return value

    def _product(self) -> Any:
        value = self._atom()
        while self._tokens.peek().text in ("*", "/"):
            value = self._operation(value, self._atom)
        return value

    def _operation(self, left: Any, operand: Any) -> Items:
        operator = self._tokens.take()
        right = operand()
        if not isinstance(left, Items) and not isinstance(right, Items):
            raise self._tokens.unexpected(_EXPECTED, operator)
        result = lists.combined(left, operator.text, right, self._gaps)
        self._counted(result)
        return result

    def _atom(self) -> Any:
        tokens = self._tokens
        sign = 1
        if tokens.peek().text in ("+", "-") and not tokens.peek(1).spaced:
            sign = -1 if tokens.take().text == "-" else 1
        token = tokens.take()
        if token.text in ("λ", "lambda"):  # As in `0 λ 2λ` and `[0 1 4]*lambda`.
            return Length(sign / self._divisor(), WAVELENGTHS)
        if token.kind == "text" and sign == 1:
            return token.text[1:-1]
        if token.text.lower() in _CONSTANTS and self._inside:
            return _CONSTANTS[token.text.lower()]
        value = self._number_or_brackets(token)
        if isinstance(value, dict):
            return value
        if isinstance(value, Items) and tokens.peek().text == "." and tokens.peek(1).kind == "end":
            tokens.take()  # The full stop of a sentence.
        if isinstance(value, Items) and tokens.peek().text == "'":
            tokens.take()
            value = lists.transposed(value)
        unit = self._unit()
        if sign == 1 and not unit:
            return value
        signed = lists.each(Items([value]), lambda v: Length(sign * v, unit) if unit else -v)
        return signed[0]

    def _number_or_brackets(self, token: Token) -> Any:
        tokens = self._tokens
        if token.kind == "number":
            return to_number(token.text.rstrip("fF"))
        if token.text in CLOSER:
            return self._bracketed(token.text, token.text)
        function = re.sub(f"^{MODULE}", "", token.text, count=1)
        opener = "[" if function == "r_" else "("
        if tokens.peek().text == opener and re.fullmatch(lists.FUNCTION, function):
            return self._bracketed(tokens.take().text, function)
        if token.kind == "name" and self._inside and tokens.peek().text == "=":
            raise tokens.error(
                f"'{token.text[:40]} =' within brackets looks like a program's own settings, which "
                "are not read; copy the positions into a list or a CSV table",
                token,
            )
        raise tokens.unexpected(_EXPECTED + self._hint(), token)

    def _divisor(self) -> int:
        """The 2 of λ/2, or else 1."""
        if self._tokens.peek().text == "/" and re.fullmatch(r"[1-9]\d?", self._tokens.peek(1).text):
            self._tokens.take()
            return int(self._tokens.take().text)
        return 1

    def _unit(self) -> str | None:
        word = self._tokens.peek().text.lower()
        if word in ("λ", "lambda", "wavelength", WAVELENGTHS):
            if self._tokens.peek().spaced and self._tokens.peek(1).text == "/":
                return None  # The next position, as in `0 λ/2`.
            self._lambda_spaced.add(self._tokens.take().spaced)
            if len(self._lambda_spaced) > 1:
                raise self._tokens.error(
                    "a λ after a space may be a unit or a position; write each as in 0λ, 1λ, 2λ"
                )
            return WAVELENGTHS
        return self._tokens.take().text.lower() if word in LENGTH_UNITS else None

    def _bracketed(self, opener: str, owner: str) -> Any:
        tokens = self._tokens
        self._inside.append(owner)
        if len(self._inside) > MAX_NESTING:
            raise too_deep()
        tokens.skip("\n")
        is_keyed = tokens.peek().kind in ("text", "name") and tokens.peek(1).text == ":"
        value: Any
        if opener == "{" and is_keyed:
            value = self._object()
        elif owner == opener:
            value = self._body(CLOSER[opener])
            value.is_point = opener == "(" and len(value) == value.size in (2, 3)
        else:
            value = lists.called(owner, self._arguments(CLOSER[opener]))
            self._counted(lists.flat([value]))
        self._inside.pop()
        return value

    def _arguments(self, closer: str) -> list[Any]:
        tokens, arguments = self._tokens, []
        while tokens.peek().text != closer:
            if not self._keyword():
                arguments.append(self._item())
            tokens.skip("\n")
            if not tokens.skip(",", "\n") and tokens.peek().text != closer:
                raise tokens.unexpected(f"a comma or {closer!r}")
        tokens.take()
        return arguments

    def _object(self) -> dict[str, Any]:
        tokens = self._tokens
        found: dict[str, Any] = {}
        while (key := tokens.take()).text != "}":
            if key.kind not in ("text", "name") or tokens.take().text != ":":
                raise tokens.unexpected("a key and a colon, or '}'", key)
            name = key.text.strip("\"'")
            if name in found:
                raise tokens.error(f"the key {name[:40]!r} appears twice in one object", key)
            tokens.skip("\n")
            found[name] = self._sum()
            if not tokens.skip(",", "\n") and tokens.peek().text != "}":
                raise tokens.unexpected("a comma or '}'")
        return found

    def _counted(self, values: list[Any]) -> list[Any]:
        """Bound the work that a short text can ask for."""
        self._spread += values.size if isinstance(values, Items) else len(values)
        if self._spread > 30 * MAX_SENSORS:
            raise too_many()
        return values

    def _hint(self) -> str:
        is_power = self._tokens.peek().text == "^"
        return f"; for gaps in IES notation, add {arg('ies', True)}" if is_power else ""


def _with_last_unit(items: list[Any]) -> list[Any]:
    """In `0 4 8 mm` the unit belongs to them all."""
    if len(items) > 1 and isinstance(items[-1], Length) and all(map(is_number, items[:-1])):
        return [*(Length(number, items[-1].unit) for number in items[:-1]), items[-1]]
    return items
