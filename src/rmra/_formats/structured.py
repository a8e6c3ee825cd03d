"""JSON and Acoular's XML."""

import json
import re
from typing import Any
from xml.etree.ElementTree import ParseError

from rmra._base.errors import RmraError
from rmra._base.limits import MAX_NESTING, MAX_SENSORS
from rmra._base.spelling import arg
from rmra._formats.selection import Selection
from rmra._formats.table import Grid
from rmra._notation.numbers import NUMBER, to_number, too_many

_MAX_XML_TAGS = 4 * MAX_SENSORS
_FLAT = 1e-6  # An axis that spreads less than this, relative to the longest, is constant.


def load_json(text: str) -> Any:
    depth = 0
    for match in re.finditer(r'"(?:[^"\\]|\\.)*+"?|[][{}]', text):
        depth += (match[0] in "[{") - (match[0] in "]}")
        if depth > MAX_NESTING:
            raise RmraError(f"brackets nest deeper than the limit of {MAX_NESTING}")
    try:
        return json.loads(text, object_pairs_hook=_unique_keys)
    except RmraError:
        raise
    except ValueError as error:
        raise RmraError(f"it is not valid JSON: {error}") from None


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(pairs)) < len(pairs):
        raise RmraError("a key appears twice in one JSON object")
    return found


def json_grid(document: Any, selection: Selection) -> tuple[Grid, float | None]:
    """The numbers of a JSON document, and the pitch if this is a file that `export` wrote."""
    pitch = None
    if isinstance(document, dict):
        lists = {key: value for key, value in document.items() if isinstance(value, list)}
        preferred = next((key for key in lists if key.lower() in ("positions", "arrays")), None)
        if preferred == "positions" and selection.variable in (None, preferred):
            pitch = document.get("pitch") if "rmra_format" in document else None
        document = selection.pick_variable(lists, preferred)
    if not isinstance(document, list):
        raise RmraError("it holds no list of numbers")
    if document and all(isinstance(item, dict) for item in document):
        names = [key for key, value in document[0].items() if not isinstance(_cell(value), str)]
        return Grid([[_cell(item.get(key)) for key in names] for item in document], names), pitch
    nested = document and all(isinstance(item, list) for item in document)
    return Grid([list(map(_cell, row)) for row in (document if nested else [document])], []), pitch


def _cell(value: Any) -> Any:
    """A number that was saved as a string is still a number."""
    is_numeral = isinstance(value, str) and re.fullmatch(NUMBER, value.strip())
    return to_number(value.strip()) if is_numeral else value


def xml_positions(text: str, selection: Selection) -> list[float]:
    """The coordinates along the one axis on which the microphones of an Acoular file lie."""
    from defusedxml import DefusedXmlException, ElementTree

    if text.count("<") > _MAX_XML_TAGS:
        raise too_many()
    try:
        # The text is decoded already, and the parser knows no version but 1.0.
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*\?>", "", text), forbid_dtd=True)
    except DefusedXmlException:
        raise RmraError("XML with a DOCTYPE or entities is refused") from None
    except (ParseError, UnicodeError) as error:
        raise RmraError(f"it is not valid XML: {error}") from None
    elements = [e for e in root.iter() if e.tag.rpartition("}")[2].lower() == "pos"]
    if not elements:
        raise RmraError("it has no <pos> elements, so it is not an Acoular geometry")
    rows = [_coordinates({k.lower(): v for k, v in e.attrib.items()}) for e in elements]
    if selection.column is not None:
        return selection.pick_line(rows, "xyz")
    axes = dict(zip("xyz", zip(*rows, strict=True), strict=True))
    spread = {name: max(values) - min(values) for name, values in axes.items()}
    longest = max(spread, key=spread.__getitem__)
    varying = [name for name in axes if spread[name] > _FLAT * spread[longest]]
    if len(varying) > 1:
        shape = "planar" if len(varying) == 2 else "three-dimensional"
        raise RmraError(
            f"this is a {shape} geometry: it spreads in {' and '.join(varying)}. "
            f"rmra handles line arrays along one axis; {arg('column')} projects it onto one"
        )
    return list(axes[longest])


def _coordinates(attributes: dict[str, str]) -> list[float]:
    if "x" not in attributes:
        raise RmraError("a <pos> element has no x attribute")
    values = [_cell(attributes.get(axis, "0").replace(",", ".")) for axis in "xyz"]
    if bad := [value for value in values if isinstance(value, str)]:
        raise RmraError(f"the coordinate {bad[0][:40]!r} was not understood; expected a number")
    return values
