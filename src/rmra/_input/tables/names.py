"""What a heading, key or label says about the numbers under it."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple, TypeAlias

from rmra._input.notation.quantities import LENGTH_UNITS

# "sensor" is a word such as Mic, which heads numbering as often as positions. "other" is a
# quantity that is known not to be the array.
Role: TypeAlias = Literal["position", "gap", "counter", "sensor", "other", "unknown"]

WAVELENGTHS = "wavelengths"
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
_NOT_A_NUMBER = r"[-+]?(nan|inf|infinity|null|none|n/?a|<na>|true|false|#n/a|#[A-Z/0]+[!?]|##+)"


class Name(NamedTuple):
    role: Role
    axis: str | None = None
    unit: str | None = None


@lru_cache(maxsize=4096)
def meaning(name: str) -> Name:
    """The role, axis and unit that a name states.

    A name means position if it has a word for that, such as `x` or `pos`, and its other words are
    units or fillers such as `mic`.
    """
    name = re.sub(r"(?i)(λ|lambda) ?/ ?2|half.?wavelengths?", " grid ", name[:200])
    words = _words(name)
    remarks = _words(" ".join(re.findall(r"(?<=\w) ?[(\[](.*?)[)\]]", name)))
    unit = next((found for word in words[:0:-1] if (found := unit_named(word))), None)
    if unit == "in" and words[-1] != "in":
        unit = None
    words = [word for index, word in enumerate(words) if not (index and unit_named(word))]
    if words in (["n"], ["i"], ["k"]):
        return Name("sensor")
    if words[:1] == ["grid"] and _any(_COUNTER, words):
        return Name("unknown")
    axes = {_AXES[word] for word in words if word in _AXES}
    axis = axes.pop() if len(axes) == 1 else None
    if _any(_COUNTER, [word for word in words if word not in remarks]) or words[:1] == ["unnamed"]:
        return Name("counter")
    if _any(_OTHER, words):
        return Name("other", None, unit)
    telling = [word for word in words if not _any(_FILLER, [word])]
    telling = [
        word for word in telling if word not in remarks or word in _AXES or _any(_POSITION, [word])
    ]
    if telling and all(word in _AXES or _any(_POSITION, [word]) for word in telling):
        return Name("position", axis, unit)
    if telling and all(_any(_GAP, [word]) for word in telling):
        return Name("gap", None, unit)
    return Name("sensor" if not telling and _any(SENSOR, words) else "unknown", axis, unit)


def is_elsewhere(name: str) -> bool:
    """Whether the name is of something beside the array, which may have a position of its own."""
    return _any(_ELSEWHERE, _words(name)) and not _any(SENSOR, _words(name))


def unit_named(text: str) -> str | None:
    word = text.strip(" ()[]").lower()
    if word in ("λ", "lambda", "wavelength", WAVELENGTHS):
        return WAVELENGTHS
    return word if word in LENGTH_UNITS else None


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
    return any(re.fullmatch(f"(?:{pattern})s?", word) for word in words)
