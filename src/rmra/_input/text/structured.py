"""JSON, YAML, TOML and Acoular's XML."""

import json
import re
from typing import Any

from rmra._base.errors import RmraError
from rmra._base.limits import MAX_CELLS, MAX_NESTING, MAX_SENSORS
from rmra._input.notation.numbers import too_deep, too_many
from rmra._input.tables.candidate import Scale, read_cell
from rmra._input.tables.table import DataTable
from rmra._input.text.lines import Line

_MAX_XML_TAGS = 4 * MAX_SENSORS
_MAX_YAML_EVENTS = 30 * MAX_SENSORS
_MAX_TOML_CHARACTERS = 2**20
_YAML_KEY = r"""[^\s#,\[{-][^:,\t]{0,80}:(\s|$)"""
_YAML_TAGS = r"!|tag:yaml.org,2002:(str|int|float|bool|null|seq|map|python/(tuple|list))"


class NotYaml(RmraError):
    """Text that looked like YAML, and may be something else."""


def load_json(text: str) -> Any:
    """Strict JSON. `json.JSONDecodeError` says that it may be a looser kind."""
    if sum(map(text.count, "[{:")) > MAX_CELLS:
        raise RmraError(f"it holds more lists and keys than the limit of {MAX_CELLS:,}")
    try:
        return json.loads(text, object_pairs_hook=_unique_keys)
    except RecursionError:
        raise too_deep() from None
    except (RmraError, json.JSONDecodeError):
        raise
    except ValueError:
        raise RmraError("a number in it has too many digits") from None


def _unique_keys(pairs: list[tuple[Any, Any]]) -> dict[str, Any]:
    if not all(isinstance(key, str) for key, _ in pairs):
        raise RmraError("a key is not plain text")
    found = dict(pairs)
    if len(found) < len(pairs):
        raise RmraError("a key appears twice in one object")
    return found


def is_yaml(lines: list[Line]) -> bool:
    """Whether every line at the margin is a key or an item, and there are several lines."""
    indent = len(lines[0].text) - len(lines[0].text.lstrip()) if lines else 0
    margin = [line.text[indent:] for line in lines if line.text[indent : indent + 1].strip()]
    if len(lines) < 2 or not all(
        re.match(rf"{_YAML_KEY}|-( |$)|---|\.\.\.|[\]}}]", t) for t in margin
    ):
        return False
    keys = [line for line in lines if re.match(rf"\s*{_YAML_KEY}", line.text)]
    is_nested = any(
        line.text[: indent + 1].isspace() or line.text.endswith(("|", ">")) for line in keys
    )
    has_items = any(re.match(r"\s*(- +\S|-$|---)", line.text) for line in lines)
    return is_nested or has_items or len(keys) == len(lines)


def load_yaml(text: str) -> Any:
    """Lists, dicts and text, built from the parser's events.

    No tag is acted on, and scalars stay text, since YAML 1.1 reads 1:30 as 90 and 010 as 8.
    """
    import yaml

    stack: list[tuple[Any, list[Any]]] = [(None, [])]
    anchors: dict[str, Any] = {}
    loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
    try:
        for count, event in enumerate(yaml.parse(text, loader)):
            if count > _MAX_YAML_EVENTS or len(stack) > MAX_NESTING:
                raise too_many() if count > _MAX_YAML_EVENTS else too_deep()
            tag = getattr(event, "tag", None)
            if tag and not re.fullmatch(_YAML_TAGS, tag):
                raise RmraError(f"the YAML tag {tag[:60]!r} is refused; save plain lists")
            value: Any
            if isinstance(event, yaml.CollectionStartEvent):
                stack.append((event, []))
                continue
            if isinstance(event, yaml.CollectionEndEvent):
                event, value = stack.pop()
                if isinstance(event, yaml.MappingStartEvent):
                    value = _unique_keys(list(zip(value[::2], value[1::2], strict=True)))
                    if isinstance(value.get("<<"), dict):
                        value = value.pop("<<") | value
            elif isinstance(event, yaml.ScalarEvent):
                value = event.value
            elif isinstance(event, yaml.AliasEvent):
                if event.anchor not in anchors:
                    raise RmraError(f"the YAML alias *{event.anchor} has no anchor before it")
                value = anchors[event.anchor]
            else:
                continue
            anchors[event.anchor] = value
            stack[-1][1].append(value)
    except (yaml.YAMLError, UnicodeError) as error:
        raise NotYaml(f"it is not valid YAML: {' '.join(str(error).split())}") from None
    documents = [document for document in stack[0][1] if document != ""]
    return documents[0] if len(documents) == 1 else documents


def load_settings(text: str, lines: list[Line]) -> dict[str, Any] | None:
    """TOML or INI, if it has a `[section]` with a `key = value` under it."""
    sections = (
        i
        for i, line in enumerate(lines[:-1])
        if re.fullmatch(r"\s*\[\[?[^\W\d][\w. -]*\]\]?\s*", line.text)
    )
    if not any(re.match(r"\s*[\w.-]+\s*=", lines[index + 1].text) for index in sections):
        return None
    import configparser
    import tomllib

    if len(text) > _MAX_TOML_CHARACTERS:
        raise RmraError("it is larger than the limit of 1 MB for TOML")
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise too_deep() from None
    except ValueError as error:
        parser = configparser.ConfigParser(interpolation=None)
        try:
            parser.read_string(text)
        except configparser.Error:
            raise RmraError(f"it is not valid TOML: {error}") from None
        return {name: dict(section) for name, section in parser.items()}


def xml_table(text: str) -> DataTable:
    """The coordinates of the microphones of an Acoular file."""
    from xml.etree.ElementTree import ParseError

    from defusedxml import DefusedXmlException, ElementTree

    if text.count("<") > _MAX_XML_TAGS or text.count("=") > MAX_CELLS:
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
    points = [{key.lower(): value for key, value in e.attrib.items()} for e in elements]
    if not all("x" in point for point in points):
        raise RmraError("a <pos> element has no x attribute")
    rows = [
        [read_cell(point.get(axis, "0").replace(",", ".")) for axis in "xyz"] for point in points
    ]
    are_lengths = any(isinstance(cell, float) and cell % 1 for row in rows for cell in row)
    scale = Scale(needs_pitch=are_lengths)  # Acoular's unit is the metre.
    groups = [point["group"] for point in points if "group" in point]
    return DataTable(rows, (), ("x", "y", "z"), scale, "<pos> element", groups=groups)
