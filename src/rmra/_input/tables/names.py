"""What a heading, key or label says about the numbers under it."""

import re
from functools import cache, lru_cache
from typing import Literal, NamedTuple, TypeAlias

from rmra._input.notation.quantities import LENGTH_UNITS, WAVELENGTHS

# "sensor" is a word such as Mic, which heads numbering as often as positions. "other" is a
# quantity that is known not to be the array.
Role: TypeAlias = Literal["position", "gap", "counter", "sensor", "other", "unknown"]

_LAMBDA = r"(?:λ|lambdas?|wave.?lengths?|wl)0?"
_FRACTION = re.compile(
    rf"""(?: (?P<word>half|quarter) .? | (?P<factor>\d?\.\d{{1,9}}) \ ?\*?\ ? ) {_LAMBDA}
    | {_LAMBDA} \ ?(?:/|_over_)\ ? (?P<divisor>[1-9]\d?)""",
    re.VERBOSE | re.IGNORECASE,
)
_SIDE = re.compile(
    r"(?:(?<![A-Za-z])|(?<=[a-z])(?=[TR]))"
    r"(?i:(?P<tx>tx|transmit(?:ters?)?)|(?P<rx>rx|receive(?:rs?)?))(?![a-z])"
)
_AXES = {"x": "x", "y": "y", "z": "z", "xs": "x", "ys": "y", "zs": "z"}
_AXES |= {"east": "x", "easting": "x", "north": "y", "northing": "y", "up": "z"}
_POSITION = (
    "pos|posn|position|positionen|posición|posicion|coord|coordinate|loc|location|xyz|geometry"
)
SENSOR = "mic|microphone|sensor|element|elem|antenna|ant|hydrophone|geophone|transducer|array"
_FILLER = f"{SENSOR}|grid|step|unit|axis|in|of|the|along|on|my|half|d"
_GAP = "gap|ies|spacing"
_COUNTER = (
    "#|id|index|indices|idx|channel|chan|ch|kanal|no|nr|num|number|serial|sn|port|pin|row|item"
)
_ELSEWHERE = (
    "source|src|target|speaker|loudspeaker|talker|room|origin|centre|center|camera|listener"
)
_OTHER = (
    "gain|weight|phase|delay|amplitude|level|db|sensitivity|diam|diameter|angle|azimuth|elevation|"
    "freq|frequency|frequencies|hz|rate|fs|bit|time|date|year|version|rev|temp|temperature|snr|"
    f"size|shape|dim|count|total|aperture|pitch|err|error|std|tol|tolerance|lag|hole|{_ELSEWHERE}"
)
IN_USE = (
    "active|enabled?|used?|in[ _]use|on|valid|working|ok|alive|included?|present|installed|"
    "populated|connected"
)
OUT_OF_USE = (
    "inactive|disabled?|unused|invalid|dead|failed|faulty|broken|bad|missing|excluded?|ignored?|"
    "skip(ped)?|removed?|dropped|muted?|mask(ed)?|dummy|spare"
)
_SPAN_PARTS = {
    "radius": "radius|radii|half|halfwidth",
    "width": "width|height|length|size|span",
    "centre": "centre|center|mid|middle",
    "end": "from|to|start|begin|end|stop|min|max|low|high|lo|hi|lower|upper|left|right|von|bis",
}
_NOT_A_NUMBER = r"[-+]?(nan|inf|infinity|null|none|n/?a|<na>|true|false|#n/a|#[A-Z/0]+[!?]|##+)"


class Name(NamedTuple):
    role: Role
    axis: str | None = None
    unit: str | None = None


@lru_cache(maxsize=2**15)
def meaning(name: str) -> Name:
    """The role, axis and unit that a name states.

    A name means position if it has a word for that, such as `x` or `pos`, and its other words are
    units or fillers such as `mic`.
    """
    fraction = _FRACTION.search(name[:200])
    name = _FRACTION.sub(" grid ", name[:200])
    words = _words(name)
    remarks = _words(" ".join(re.findall(r"(?<=\w) ?[(\[](.*?)[)\]]", name)))
    unit = _unit_in(words) or (unit_named(fraction[0]) if fraction else None)
    words = [word for index, word in enumerate(words) if not (index and unit_named(word))]
    if words in (["n"], ["i"], ["k"]):
        return Name("sensor")
    if words[:1] == ["grid"] and _any(_COUNTER, words):
        return Name("unknown")
    if _any(_COUNTER, [word for word in words if word not in remarks]) or words[:1] == ["unnamed"]:
        return Name("counter")
    if _any(_OTHER, words):
        return Name("other", None, unit)
    axes = {_AXES[word] for word in words if word in _AXES}
    return Name(_role(words, remarks), axes.pop() if len(axes) == 1 else None, unit)


def _unit_in(words: list[str]) -> str | None:
    """The last that is one, but never the first word. `in` is inches only at the end."""
    unit = next(filter(None, map(unit_named, reversed(words[1:]))), None)
    return None if unit == "in" and words[-1] != "in" else unit


def _role(words: list[str], remarks: list[str]) -> Role:
    """`remarks` are the words in brackets, which count only if they say position."""
    telling = [word for word in words if not _any(_FILLER, [word])]
    others = [word for word in telling if not (word in _AXES or _any(_POSITION, [word]))]
    plain = [word for word in others if word not in remarks]
    if len(others) < len(telling):
        return "unknown" if plain else "position"
    if plain:
        return "gap" if all(_any(_GAP, [word]) for word in plain) else "unknown"
    return "sensor" if _any(SENSOR, words) else "unknown"


def span_part(name: str) -> tuple[str, str]:
    """The axis, and which of `_SPAN_PARTS` a name such as `from`, `y_max` or `x2` gives, if any."""
    words = _words(re.sub(r"(?i)\b([xyz])(?=min|max)", r"\1 ", name[:200]))
    axis = next((word for word in words if word in ("x", "y", "z")), "x")
    if re.match(r"(?i)[xyz]_?[012]\b", name):
        return axis, "end"
    part = next((part for part, pattern in _SPAN_PARTS.items() if _any(pattern, words)), "")
    return "y" if "height" in words else axis, part


def is_elsewhere(name: str) -> bool:
    """Whether the name is of something beside the array, which may have a position of its own."""
    return _any(_ELSEWHERE, _words(name)) and not _any(SENSOR, _words(name))


def side_named(name: str) -> str | None:
    """The one side of a radar, "tx" or "rx", that a name such as `txPos` mentions."""
    sides = {match.lastgroup for match in _SIDE.finditer(name[:200])}
    return sides.pop() if len(sides) == 1 else None


def without_side(name: str) -> str:
    return _SIDE.sub("", name).replace("..", ".").replace("__", "_").strip(" ._-")


def use_named(name: str) -> Literal["in", "out"] | None:
    """Whether a variable such as `dead_mics` may list the sensors in use, or those out of use."""
    words = _words(name)
    rest = [word for word in words if not _any(f"{SENSOR}|channel|ch|tx|rx|id|idx|list", [word])]
    if len(rest) != 1:
        return None
    return "out" if _any(f"{OUT_OF_USE}|drop", rest) else "in" if _any(IN_USE, rest) else None


def is_unit_key(name: str) -> bool:
    """Whether a column or key of this name gives the unit of the positions beside it."""
    unit = r"(?i)((x|pos|position|length)[ _]?)?(units?|uom|einheit|unité|unidad)"
    return bool(re.fullmatch(unit, name))


def unit_named(text: str) -> str | None:
    """A key of `LENGTH_UNITS`, or wavelengths with any factor, as in "0.25 wavelengths".

    Half a wavelength is the usual grid step, so it is no unit.
    """
    word = text.strip(" ()[]").lower()
    if re.fullmatch(_LAMBDA, word):
        return WAVELENGTHS
    if match := _FRACTION.fullmatch(word):
        size = float(match["factor"] or {"half": 0.5, "quarter": 0.25}.get(match["word"], 1))
        size /= float(match["divisor"] or 1)
        return f"{size:.12g} {WAVELENGTHS}" if size not in (0, 0.5) else None
    return word if word in LENGTH_UNITS else None


def wavelengths_in(unit: str | None) -> float | None:
    """The size in wavelengths of a unit that `unit_named` gave. None for a length."""
    if not unit or not unit.endswith(WAVELENGTHS):
        return None
    return float(unit.removesuffix(WAVELENGTHS) or 1)


def is_words(text: str) -> bool:
    """Whether text reads as a title or a label, rather than as a damaged number."""
    text = text[:200].strip().strip("\"'")
    if re.fullmatch(_NOT_A_NUMBER, text, re.IGNORECASE):
        return False
    if re.match(r"[-+~(\[{$\\]{0,4}\.?\d", text):
        return bool(
            re.match(r"\d+(st|nd|rd|th)\b|\d+\W*[^\W\d]+\W+[^\W\d]{3}|\d+-[^\W\d]{3}", text)
        )
    return bool(re.match(r"[^\W\d]|#", text) or re.search(r"[^\W\d]{3}", text))


def _words(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=\b[xyz])(?=[A-Z])", " ", name[:200]).lower()
    spaced = re.sub(r"(?<![a-z])([xyz]|mic)(?=pos|coord|loc)|(pos)(?=[xyz]\b)", r"\1\2 ", spaced)
    return re.findall(r"[^\W\d_]+|\d+|#", spaced)


def _any(pattern: str, words: list[str]) -> bool:
    return any(map(_singular_or_plural(pattern).fullmatch, words))


@cache
def _singular_or_plural(pattern: str) -> re.Pattern[str]:
    return re.compile(f"(?:{pattern})s?")
