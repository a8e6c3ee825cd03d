"""A typed list of numbers, in Python, MATLAB or LaTeX style. It is parsed, never evaluated."""

import math
import re
from collections.abc import Iterator
from itertools import islice

from rmra._base.errors import RmraError
from rmra._base.limits import MAX_SENSORS
from rmra._base.spelling import arg
from rmra._notation.wrapping import check_brackets, plain_text, right_hand_side

NUMBER = r"[-+]?(?:[0-9]{1,40}(?:\.(?!\.)[0-9]{0,40})?|\.[0-9]{1,40})(?:[eE][-+]?[0-9]{1,4})?"
_END = r"(?=[\s,;\])}]|\.\.\.|$)"
_TOKEN = re.compile(
    rf"""(?P<range>{NUMBER}(?:\s*:\s*{NUMBER}){{1,2}}){_END}
    | (?P<number>{NUMBER}){_END}
    | (?:np\.)?linspace\(\s*(?P<linspace>{NUMBER}\s*,\s*{NUMBER}\s*,\s*[0-9]{{1,20}})\s*\)
    | (?P<ellipsis>\.\.\.)(?P<line_end>[ \t]*\n)?
    | (?P<open>(?:(?:np\.|numpy\.)?array)?[\[({{])
    | (?P<close>[\])}}])
    | (?P<row>;)
    | (?P<skip>dtype\s*=\s*[\w.']+|[\s,]+)
    | (?P<other>[^\s,;\])}}]+)""",
    re.VERBOSE,
)
_MAX_TOKENS = 10 * MAX_SENSORS


def too_many() -> RmraError:
    return RmraError(f"that is more values than the limit of {MAX_SENSORS:,} sensors")


def to_number(text: str) -> float:
    """An int where the text is one, so that large positions stay exact."""
    return int(text) if text.lstrip("+-").isdigit() else float(text)


def parse_numbers(text: str) -> list[float]:
    """The numbers of one row or one column, with ranges and ellipses written out."""
    text = right_hand_side(plain_text(text))
    check_brackets(text)
    if grouped := re.search(r"(?<![\d.])[1-9]\d{0,2},0\d\d(?![\d.])", text):
        raise RmraError(f"{grouped[0]} may be one number or two; write it without the comma")
    tokens = list(islice(_TOKEN.finditer(text), _MAX_TOKENS + 1))
    if len(tokens) > _MAX_TOKENS:
        raise too_many()
    _refuse_matrix(tokens)
    values: list[float] = []
    ellipsis = None
    for token in tokens:
        if token["other"]:
            raise _not_understood(token["other"])
        if token["ellipsis"]:
            ellipsis = token
        for value in _values(token):
            if ellipsis:
                values += _fill(values, value, ends_line=bool(ellipsis["line_end"]))
                ellipsis = None
            values.append(value)
        if len(values) > MAX_SENSORS:
            raise too_many()
    if ellipsis:
        raise RmraError("an ellipsis needs the last position after it")
    return values


def _values(token: re.Match[str]) -> Iterator[float]:
    if token["number"]:
        yield to_number(token["number"])
    elif token["range"]:
        first, *step, last = (to_number(part.strip()) for part in token["range"].split(":"))
        if not (run := _run(first, step[0] if step else 1, last)):
            raise RmraError(
                f"the range {token[0]} is empty; it reads first:last or first:step:last"
            )
        yield from run
    elif token["linspace"]:
        first, last, count = map(float, token["linspace"].split(","))
        if count > MAX_SENSORS:
            raise too_many()
        yield from (first + (last - first) * i / max(count - 1, 1) for i in range(int(count)))


def _run(first: float, step: float, last: float) -> list[float]:
    """From first to last inclusive, as in MATLAB."""
    steps = (last - first) / step if step else -1
    if not steps < MAX_SENSORS:
        raise too_many()
    return [first + i * step for i in range(math.floor(max(steps, -1) + 1e-9) + 1)]


def _fill(before: list[float], after: float, ends_line: bool) -> list[float]:
    """What an ellipsis stands for. At the end of a line it may be MATLAB's continuation mark."""
    run = _run(before[-1], before[-1] - before[-2], after) if len(before) >= 2 else []
    lands = len(run) >= 2 and math.isclose(run[-1], after, abs_tol=1e-9)
    if ends_line and lands and len(run) > 2:
        raise RmraError(
            f"the '...' before {after} may continue the line or stand for missing positions; "
            "join the lines, and keep the dots only for the second meaning"
        )
    if not (lands or ends_line):
        raise RmraError(
            f"the ellipsis before {after} cannot be filled: "
            "it needs two positions before it whose step leads to the one after it"
        )
    return run[1:-1] if lands else []


def _refuse_matrix(tokens: list[re.Match[str]]) -> None:
    """Rows such as [0 0; 1 0] or [[0, 0], [1, 0]] are coordinates, not one list."""
    rows, ranged = [0], False
    for token in tokens:
        if token["row"] or token["open"] or token["close"]:
            rows.append(0)
        rows[-1] += bool(token["number"])
        ranged |= bool(token["range"])
    rows = [length for length in rows if length]
    if len(rows) > 1 and max(rows) > 1 and not ranged:
        raise RmraError(
            "these numbers form several rows, or have decimal commas; give one list with decimal "
            f"points, or save the table as a file and choose with {arg('row')} or {arg('column')}"
        )


def _not_understood(word: str) -> RmraError:
    hint = f"; for gaps in IES notation, add {arg('ies', True)}" if "^" in word else ""
    return RmraError(
        f"{word[:40]!r} was not understood: expected numbers, or ranges such as 0:3{hint}"
    )
