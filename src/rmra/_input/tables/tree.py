"""Tables from nested values: parsed JSON or YAML, a file's variables, or a caller's objects."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

from rmra._base.errors import RmraError
from rmra._base.limits import MAX_CELLS, MAX_NESTING, MAX_SENSORS
from rmra._input.notation.grammar import parse_value
from rmra._input.notation.lists import Items, flat
from rmra._input.notation.numbers import Length, too_deep, too_many
from rmra._input.tables.candidate import Marked, Scale, Unread, is_bare, is_value, read_cell
from rmra._input.tables.frames import frame_table, is_frame
from rmra._input.tables.groups import stated_labels
from rmra._input.tables.names import (
    is_unit_key,
    is_words,
    meaning,
    span_part,
    unit_named,
    use_named,
)
from rmra._input.tables.table import DataTable

Path: TypeAlias = tuple[str, ...]
_MAX_TABLES = 2 * MAX_SENSORS
# The keys by which this package's own JSON is known.
_KEYS_OF_RESULTS = (
    {"aperture", "sensors"},
    {"aperture", "virtual"},
    {"angles", "max_sources", "failed"},
    {"rmra_format"},
)


def tables_in(value: Any, gaps: bool = False) -> list[DataTable]:
    """Every list and table in a value, each under the path of keys that leads to it."""
    walk, found = _Walk(gaps), []
    for table in walk.tables(value, (), Scale(), 0):
        found.append(table)
        if len(found) > _MAX_TABLES:
            raise RmraError(f"it holds more lists than the limit of {_MAX_TABLES:,}")
    return [replace(table, picks=walk.picks) for table in found] if walk.picks else found


class _Walk:
    def __init__(self, gaps: bool) -> None:
        self._gaps, self._left = gaps, 2 * MAX_CELLS
        self.picks: list[str] = []

    def tables(self, value: Any, path: Path, scale: Scale, depth: int) -> Iterator[DataTable]:
        if depth > MAX_NESTING:
            raise too_deep()
        value = self._plain(value, path)
        if isinstance(value, list) and len(value) == 1 and isinstance(value[0], list) and path:
            value = value[0] if len(value[0]) == 1 else value  # MATLAB's 1×1 matrix.
        if isinstance(value, Marked):
            own = scale._replace(unit=value.unit or scale.unit)
            found = self.tables(value.value, path, own, depth + 1)
            yield from (replace(table, hidden=table.hidden or value.hidden) for table in found)
        elif isinstance(value, DataTable):
            yield replace(value, path=path)
        elif isinstance(value, Unread):
            yield DataTable([], path, flaw=value.reason)
        elif isinstance(value, Mapping):
            yield from self._mapping(value, path, scale, depth + 1)
        elif isinstance(value, list):
            yield from self._list(value, path, scale, depth + 1)
        elif is_value(value) and (not path or path[-1].lower() in ("tx", "rx")):
            yield DataTable([[value]], path, scale=scale)

    def _plain(self, value: Any, path: Path = ()) -> Any:
        """A value as a dict, a list, a table or a cell."""
        self._spend(1)
        if isinstance(value, str):
            self._spend(3)
            return self._text(value, path) if path else read_cell(value)
        if value is None or isinstance(
            value, int | float | list | dict | Unread | Length | DataTable | Marked
        ):
            return value
        shape = getattr(value, "shape", None)
        if isinstance(shape, tuple) and math.prod(size or 1 for size in shape) > MAX_CELLS:
            return Unread(f"its shape {shape} is past the limit of {MAX_CELLS:,} values")
        if is_frame(value):
            return frame_table(value)
        if hasattr(value, "_asdict"):
            return value._asdict()
        if hasattr(value, "tolist"):
            plain = (value.squeeze() if len(shape or ()) > 2 else value).tolist()
            if hasattr(plain, "tolist"):  # Python has no type for a long double.
                plain = complex(plain) if plain.dtype.kind == "c" else float(plain)
            return self._plain(plain, path)
        return list(value[: MAX_CELLS + 1]) if isinstance(value, tuple | range) else value

    def _each_plain(self, items: list[Any]) -> list[Any]:
        if {*map(type, items)} <= {int, float}:
            self._spend(len(items))
            return list(items)
        return list(map(self._plain, items))

    def _text(self, text: str, path: Path) -> Any:
        """Text under a key may be a typed list. Under a position's name it is meant as one."""
        cell = read_cell(text)
        if is_value(cell):
            return cell
        role = meaning(path[-1]).role
        meant = role == "position" or (role == "gap" and self._gaps)
        is_like_list = re.match(r"\s*[-+.\d\[({]", text) and re.search(r"[\s,;]", text.strip())
        if not (meant or is_like_list) or not re.search(r"\d", text):
            return text
        self._spend(3 * len(text) + 100)
        try:
            items = parse_value(text, gaps=self._gaps)
        except RmraError as error:
            is_spoiled = meant or re.match(r"\W*[\d.]+[\s,;]+[-\d.]", text[:200])
            return Unread(f"{'.'.join(path)}: {error}") if is_spoiled else text
        self._spend(items.size)
        return items

    def _mapping(
        self, mapping: Mapping[Any, Any], path: Path, scale: Scale, depth: int
    ) -> Iterator[DataTable]:
        if len(mapping) > _MAX_TABLES:
            yield DataTable([], path, flaw=f"it has more keys than the limit of {_MAX_TABLES:,}")
            return
        fields = {str(key): self._plain(value, (*path, str(key))) for key, value in mapping.items()}
        is_flat = _kinds(fields.values()) == {"cell"}
        if is_flat and not path and all(map(is_bare, mapping)):  # Keys or values may be positions.
            yield DataTable(
                list(zip(mapping, fields.values(), strict=False)), (), ("keys", "values")
            )
            return
        if len(fields) < len(mapping):
            raise RmraError("a key appears twice in one object")
        scale = _stated(fields, scale)
        folded = {key.lower(): value for key, value in fields.items()}
        if _lists_sensors(fields, path):
            keys = _by_number(list(fields))
            remark = ""
            if keys != list(fields):
                remark = "ordered the sensors by the numbers in their keys"
            found = self._list([fields[key] for key in keys], path, scale, depth)
            yield from (replace(table, remark=remark) for table in found)
        elif is_flat and path and _is_list_name(path[-1]) and any(map(is_value, fields.values())):
            yield DataTable([], path, flaw=f"{'.'.join(path)} has named values; expected a list")
        elif _is_split_frame(folded):
            rows = self._matrix(folded["data"]) or []
            yield DataTable(rows, path, [str(name) for name in folded["columns"]], scale)
        else:
            yield from self._variables(fields, folded, path, scale, depth)

    def _variables(
        self, fields: dict[str, Any], folded: dict[str, Any], path: Path, scale: Scale, depth: int
    ) -> Iterator[DataTable]:
        """The tables under each key. `folded` has the keys in lower case."""
        is_ours = any(keys <= folded.keys() for keys in _KEYS_OF_RESULTS)
        labels = stated_labels(fields)
        if off_grid := _off_grid(folded, path):
            yield replace(off_grid, groups=labels) if labels else off_grid
            return
        for key, value in fields.items():
            if not is_ours and _picks_sensors(key, value):
                self.picks.append(key)
            if isinstance(value, str) or (labels and key in ("groups", "group_labels")):
                continue
            is_array = key.lower() in ("positions", "tx", "rx")
            own = _own_scale(folded, scale) if is_array else scale
            failed = folded.get("failed") if is_array else None
            failed = failed if isinstance(failed, list) else []
            # A radar's result has its antennas sorted, so their channels are needed beside them.
            is_result = is_ours and key not in ("tx_channels", "rx_channels")
            for found in self.tables(value, (*path, key), own, depth):
                table = replace(found, groups=labels) if labels and key == "positions" else found
                yield replace(table, is_result=True, failed=failed) if is_result else table

    def _list(self, items: list[Any], path: Path, scale: Scale, depth: int) -> Iterator[DataTable]:
        if len(items) > MAX_SENSORS + 100:
            yield DataTable([], path, flaw=str(too_many()))
            return
        may_be_single = not path or _is_wanted(path[-1])
        if isinstance(items, Items):
            scale = _typed_scale(items, scale)
            may_be_single |= self._gaps and any(map(is_value, items))
        is_point = getattr(items, "is_point", False)
        has_points = all(getattr(item, "is_point", False) for item in items)
        items = self._each_plain(items)
        if len(items) == 1 and isinstance(items[0], str):  # As YAML reads [0 1 4 6].
            items = [self._text(items[0], path or ("positions",))]
        kinds = _kinds(items)
        if len(items) == 1 and kinds != {"cell"} and not _is_one_row(items[0]):
            yield from self._only_item(items[0], path, scale, depth)
        elif kinds == {"record"}:
            yield from self._records(items, path, scale, depth)
        elif kinds == {"list"} and (rows := self._matrix(items)):
            yield _with_header(DataTable(rows, path, scale=scale, has_points=has_points))
        elif "cell" not in kinds and items:
            for number, item in enumerate(items, 1):
                yield from self.tables(item, (*path, str(number)), scale, depth)
        elif len(items) > 1 or may_be_single:
            yield DataTable([items], path, scale=scale, may_be_point=is_point)

    def _only_item(self, item: Any, path: Path, scale: Scale, depth: int) -> Iterator[DataTable]:
        is_pair = isinstance(item, list) and len(item) == 2 and _kinds(item) == {"cell"}
        for table in self.tables(item, path, scale, depth):
            yield replace(table, may_be_point=True) if is_pair else table

    def _matrix(self, items: list[Any]) -> list[list[Any]] | None:
        width = max(map(len, items))
        if width > MAX_SENSORS + 100:
            return [[Unread(str(too_many()))]]
        if len(items) * width > MAX_CELLS:
            return [[Unread(f"it has more cells than the limit of {MAX_CELLS:,}")]]
        rows = list(map(self._each_plain, items))
        return rows if all(_kinds(row) <= {"cell"} for row in rows) else None

    def _records(
        self, records: Sequence[Mapping[Any, Any]], path: Path, scale: Scale, depth: int
    ) -> Iterator[DataTable]:
        """Plain fields make one table, and each nested field another."""
        if depth > MAX_NESTING:
            raise too_deep()
        keys = dict.fromkeys(key for record in records for key in record)
        self._spend(len(keys) * (len(records) + 50))
        columns = {str(k): self._each_plain([record.get(k) for record in records]) for k in keys}
        plain = {k: v for k, v in columns.items() if "cell" in _kinds(v)}
        if plain:
            rows = list(zip(*plain.values(), strict=True))
            yield DataTable(rows, path, list(plain), scale, "record")
        units = {unit_named(str(cell)) for cell in plain.get("unit", plain.get("units", ()))}
        for key, cells in columns.items():
            if key in plain:
                continue
            if len(units) > 1:
                yield DataTable([], (*path, key), flaw="its records differ in their unit")
            elif len(cells) == 1:
                yield DataTable([], (*path, key), flaw="it holds only one point")
            else:
                own = scale._replace(unit=next(iter(units), None) or scale.unit)
                yield from self.tables(cells, (*path, key), own, depth)

    def _spend(self, count: int) -> None:
        """Bound the work, which aliases in YAML and ranges in text can multiply."""
        self._left -= count
        if self._left < 0:
            raise RmraError(f"it holds more values than the limit of {MAX_CELLS:,}")


def _typed_scale(items: Items, scale: Scale) -> Scale:
    has_lengths = any(isinstance(item, Length) for item in flat(items))
    return scale._replace(in_steps=items.origin == "powers", needs_pitch=has_lengths)


def _with_header(table: DataTable) -> DataTable:
    first, *rows = table.rows
    is_header = first and all(isinstance(cell, str) and is_words(cell) for cell in first)
    return replace(table, rows=rows, headings=first) if is_header else table


def _kinds(items: Iterable[Any]) -> set[str]:
    names = {list: "list", DataTable: "table", Marked: "table", dict: "record", object: "cell"}
    return {
        next(names[base] for base in names if issubclass(kind, base))
        for kind in {*map(type, items)}
    }


def _picks_sensors(name: str, value: Any) -> bool:
    """Whether a variable may say which sensors are in use, and is not only switches."""
    use = use_named(name)
    if not use:
        return False
    cells = value if isinstance(value, list) else [value]
    while len(cells) == 1 and isinstance(cells[0], list):  # MATLAB's 1×N matrix.
        cells = cells[0]
    is_switches = all(isinstance(cell, bool) or cell in (0, 1, None) for cell in cells)
    # `dead = 1` may well be a sensor's number, but no array has just one sensor in use.
    may_be_numbers = isinstance(value, list) or (use == "out" and type(value) in (int, float))
    return not is_switches or (may_be_numbers and 0 < len(cells) < 3)


def _is_wanted(name: str) -> bool:
    """Whether even an empty or single list of this name must not be passed over."""
    return meaning(name).role in ("position", "gap") or name.lower() in ("arrays", "tx", "rx")


def _is_list_name(name: str) -> bool:
    found = meaning(name)
    return found.role == "position" and (bool(found.axis) or name.lower().endswith("s"))


def _is_point_record(item: Any) -> bool:
    """Whether the only record of a list is one sensor, rather than one array."""
    for key, value in item.items() if isinstance(item, dict) else ():
        name = meaning(str(key))
        is_point = isinstance(value, list) and len(value) <= 3 and not name.axis
        if name.role == "position" and not str(key).lower().endswith("s"):
            is_point |= isinstance(value, dict) and is_value(read_cell(value.get("x")))
            if is_point or is_value(read_cell(value)):
                return True
    return False


def _is_one_row(item: Any) -> bool:
    """Whether the only record of a list is one sensor, or an interval with `from` and `to`."""
    is_flat = isinstance(item, dict) and _kinds(item.values()) == {"cell"}
    is_span = is_flat and sum(bool(span_part(str(key))[1]) for key in item) > 1
    return is_span or _is_point_record(item)


def _lists_sensors(fields: dict[str, Any], path: Path) -> bool:
    """Whether the keys are labels of sensors, such as mic1 and mic2, with a point each."""
    values = list(fields.values())
    if len(values) < 2 or len(_kinds(values)) > 1:
        return False
    if isinstance(values[0], dict):
        return all(map(_is_point_record, values)) and not any(
            meaning(key).role == "other" or key.lower() in ("tx", "rx", "array") for key in fields
        )
    if isinstance(values[0], list):  # Two zeros show that it is a point, and no array.
        return (
            {len(value) for value in values} in ({2}, {3})
            and any(sum(cell in (0, "0", "0.0") for cell in value) > 1 for value in values)
            and all(meaning(key).role == "unknown" and not meaning(key).axis for key in fields)
        )
    stems = {re.sub(r"\d+", "0", key) for key in fields}
    is_numbered = len(stems) == 1 and (stems != {"0"} or bool(path))
    return is_numbered and any(map(is_value, values))


def _by_number(keys: list[str]) -> list[str]:
    """Keys such as mic1, mic10 and mic2 in the order of their numbers, if these leave no gap."""
    parts = [re.fullmatch(r"(\D+)(\d{1,5})", key[:200]) for key in keys]
    numbers = {
        int(part[2]): part[0] for part in parts if part and parts[0] and part[1] == parts[0][1]
    }
    is_run = len(numbers) == len(keys) == max(numbers, default=0) - min(numbers, default=0) + 1
    return [numbers[number] for number in sorted(numbers)] if is_run else keys


def _off_grid(fields: dict[str, Any], path: Path) -> DataTable | None:
    """The `metres` of an `Array` or a result of `doa`, whose `positions` are none or channels."""
    rows, failed = fields.get("metres"), fields.get("failed")
    is_ours = fields.get("positions", ()) is None or "max_sources" in fields
    if not (is_ours and isinstance(rows, list) and rows):
        return None
    if not all(isinstance(row, list) and len(row) == 3 for row in rows):
        return None
    gone = [row for at, row in enumerate(rows, 1) if isinstance(failed, list) and at in failed]
    return DataTable(rows, path, ("x", "y", "z"), Scale("m"), failed=gone)


def _is_split_frame(fields: dict[str, Any]) -> bool:
    """Whether it is a table as `columns` and rows of `data`, which pandas can write."""
    names, rows = fields.get("columns"), fields.get("data")
    if not (isinstance(names, list) and isinstance(rows, list) and rows):
        return False
    return all(isinstance(row, list) and len(row) == len(names) for row in rows)


def _stated(fields: dict[str, Any], scale: Scale) -> Scale:
    texts = (text for key, text in fields.items() if is_unit_key(key))
    unit = next((unit_named(text.strip()) for text in texts if isinstance(text, str)), None)
    return scale._replace(unit=unit or scale.unit)


def _own_scale(fields: dict[str, Any], scale: Scale) -> Scale:
    """The pitch, if this is what `export` or `design` wrote."""
    pitch = fields.get("pitch")
    while isinstance(pitch, list) and len(pitch) == 1:
        pitch = pitch[0]
    if not (isinstance(pitch, int | float) and 0 < pitch < 1e15):
        return scale
    if "rmra_format" in fields or {"format", "unit", "output"} <= fields.keys():
        return scale._replace(pitch=pitch)
    if not {"metres", "virtual"} & fields.keys():
        return scale
    spacing = fields.get("spacing")
    is_valid = isinstance(spacing, float) and 0 < spacing < 1e15
    return Scale(pitch=pitch, in_steps=True, spacing=spacing if is_valid else None)
