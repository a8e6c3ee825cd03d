"""Text that is typed or pasted: `name = value` and `label: value` lines, a bare list, a table."""

import re
from dataclasses import replace
from typing import Any

from rmra._base.errors import RmraError
from rmra._base.limits import MAX_SENSORS
from rmra._base.summary import listing
from rmra._input.notation.grammar import MODULE, parse_value
from rmra._input.notation.lists import FUNCTION
from rmra._input.notation.numbers import NUMBER, too_many
from rmra._input.notation.tokens import COMMENT
from rmra._input.notation.wrapping import plain_text
from rmra._input.tables.candidate import Scale, Unread, is_value, read_cell
from rmra._input.tables.names import is_unit_key, is_words, meaning, unit_named, wavelengths_in
from rmra._input.tables.table import DataTable
from rmra._input.tables.tree import tables_in
from rmra._input.text.changes import changed_names, is_part_of, objection
from rmra._input.text.delimited import parse_table
from rmra._input.text.lines import MAX_SHEET_CELLS, MAX_TITLES, Line, joined
from rmra._input.text.printed import unwrapped, without_prompts

# A label has no separator in it, and no two numbers in a row. A colon between digits is a range.
_LABEL = re.compile(
    r"""[\s$]*+(?:\\[(\[]\s*)?"?(?![^:=]{0,80}\d\s+[-\d]|Columns?\ \d)
    (?P<name>\\?[^\W\d](?:[\w\ .\#%'/\\{}-]|\([\w\ ,./]*+\)|\[[\w\ /]*+\]){0,80}?)"?
    \s*(?P<mark>:?=(?!=)|<-|(?<![\d\ ]):|(?<=\d):(?!\S)|(?<=\D\ ):)(?P<value>(?s:.*))""",
    re.VERBOSE,
)
_CALL = rf"(?:{MODULE})?(?:r_\[|(?:{FUNCTION})\()"
_LATEX = r"[\s$]*+(?>(?:\\[(\[]\s*|\\left\s*)*)"
_OPENS = rf"""{_LATEX}(?:-?(?:{NUMBER}\s*\.?[-+*]\s*)?\\?[\[({{]|\\begin|{_CALL})"""
_LIST = re.compile(
    rf"""{_OPENS}|[\s$"']*+{NUMBER}(?:\ ?[a-zµ]{{1,4}})?(?:[\s,;:]++[-+.\\]*[\d\\.]|,\s*$)"""
)
_EXPRESSION = re.compile(rf"(?=(?s:.*)\d|.*[\[({{]\s*$)(?![\s$]*[(\[][^\W\d]+(/2)?[)\]]){_OPENS}")
_NOT_CODE = re.compile(rf"""("[^"\n]*"|(?<![\])}}\w.'])'[^'\n]*')|{COMMENT}.*""")
_NEXT_STATEMENT = re.compile(
    r"(?:;|(?<=[\])}\d]),)\s*(?!dtype|shape)(?=[^\W\d][\w.]{0,80}(?:[(\[][^=()[\]]{0,80}[)\]])?\s*[-+*/]?=)"
)
_KEYWORD = re.compile(r"(if|elif|else|for|while|with|try)\b")
_NUMBERED = re.compile(r"(\D{1,40}?)(?:[ _#(\[]*\d{1,5}[)\]]?|(?<=mic)_[a-z]\b)")
_UNIT_COMMENT = re.compile(
    r"(?i)(?:[#%]|//)\s*(?P<about>[a-z ]*?)[ ,(\[]*(?:\bin )?(?:units?(?: of|:| ?=)? )?"
    r"(?P<unit>(?:λ|lambda|wavelengths?)(?:/\d)?)[)\].\s]*$"
)
_LEAD_IN = re.compile(r"\s*([^\W\d](?:[^\W\d]| ){0,80}?) +(?=[\[({]? ?-?\d)")
_SETUP = re.compile(
    r"\s*(import [\w., ]+|from [\w.]+ import .*|((clear|clc|close)( all)?[;, ]*)+)\s*"
)


def typed_tables(lines: list[Line], comments: list[Line], gaps: bool) -> list[DataTable]:
    """Each line belongs to a named value, to the one bare list or table, or is a title."""
    kept = without_prompts(lines)
    _refuse_unprinted_changes(lines, kept)
    lines = [line for line in kept if not _SETUP.fullmatch(line.text)]
    lines, comments = _with_numbered_labels(lines, comments)
    pending = [part for line in reversed(lines) for part in reversed(_statements(line))]
    if len(pending) > 2 * MAX_SENSORS:
        raise too_many()
    values: dict[str, Any] = {}
    blocks: list[DataTable] = []
    rest: list[Line] = []
    first_list, work = None, 0
    lists: dict[str, Line] = {}  # Where each named list is set.
    changes: dict[str, str] = {}
    while pending:
        line = pending.pop()
        label = _LABEL.match(line.text)
        if changed := _changed_lists(line, label, lists):
            changes = {name: objection(line.number, name) for name in changed} | changes
            _continued(line, pending)
            continue
        if label is None:
            rest += _continued(line, pending) if _EXPRESSION.match(line.text) else [line]
            continue
        name, text = _name(label["name"]), _code(label["value"]).strip()
        if not text.strip(",;\t ") and (block := _block(pending)):
            found = _bare(block, comments, gaps)
            if any(table.path[0] == name for table in blocks[-100:]):
                raise RmraError(f"line {line.number}: {name} is set a second time; keep one value")
            work += sum(len(row) for table in found for row in table.rows) + len(joined(block)) // 4
            blocks += [replace(table, path=(name, *table.path)) for table in found]
        elif _LIST.match(text) or _LIST.match(plain_text(text[:200])) or (gaps and "^" in text):
            whole = _continued(line._replace(text=label["value"]), pending)
            _assign(values, name, _value(whole, gaps, is_only=len(lines) == 1), line)
            work += getattr(values[name], "size", MAX_SENSORS // 10) + len(joined(whole)) // 4
        else:
            rest.append(line)
            continue
        first_list, lists[name] = first_list or line, line
        if work > MAX_SHEET_CELLS:
            raise too_many()
    if first_list is None:
        found = _numbered_values(rest) or _bare(lines, comments, gaps)
        return [_in_unit_of(table, comments) for table in found]
    data = _apart_from_settings(rest, first_list, values, {*lists})
    values |= {name: Unread(reason) for name, reason in changes.items()}
    named = tables_in(values, gaps) + [table for table in blocks if table.path[0] not in changes]
    remarks = {name: [line] for name, line in lists.items()}
    if len(values) + len(blocks) == 1:
        remarks = {name: [*comments, line] for name, line in lists.items()}
    named = [_in_unit_of(t, remarks.get(t.path[0], [])) if t.path else t for t in named]
    if not data:
        return named
    named = [table for table in named if len(data) < 2 or not _is_fact(table)]
    is_table_below = data[0].number > first_list.number and len(data) > 1 and is_words(data[0].text)
    if changes and not is_table_below:
        raise RmraError(next(iter(changes.values())))
    if named and not is_table_below:
        raise RmraError(
            f"line {data[0].number}: {data[0].text.strip()[:40]!r} was not understood beside the "
            f"list on line {first_list.number}; put brackets around a list that runs over lines"
        )
    return named + _bare(data, comments, gaps)


def _changed_lists(line: Line, label: re.Match[str] | None, lists: dict[str, Line]) -> list[str]:
    """The lists that this statement changes. Setting one whole again is `_assign`'s concern."""
    is_remark = label and label["mark"] == ":" and not _KEYWORD.match(label["name"])
    if not lists or is_remark or line.text.lstrip().startswith("where "):
        return []
    names = set(changed_names(_NOT_CODE.sub("", line.text[:2000])))
    if label and _name(label["name"]) in lists and label["mark"] != ":":
        text = _code(label["value"]).strip()
        if not text or _LIST.match(text):
            names.discard(_name(label["name"]))
    if len(lists) > 200:  # Too many to compare each with each.
        return [name for name in names if name in lists]
    return [known for known in lists if any(is_part_of(known, name) for name in names)]


def _refuse_unprinted_changes(lines: list[Line], kept: list[Line]) -> None:
    """In a console session, what is typed after the last output may have changed it."""
    last = kept[-1].number if kept else 0
    if later := [line for line in lines if line.number > last]:
        known = set(re.findall(r"[\w.]+", joined([s for s in lines if s.number <= last])))
        for line in later:
            for name in known.intersection(changed_names(_code(line.text))):
                raise RmraError(objection(line.number, name))


def _numbered_values(lines: list[Line]) -> list[DataTable]:
    """Lines such as `mic1 = 0` and `mic2 = 4` as one table, if all others are titles or facts."""
    rows, numbers, stems, facts = [], [], set(), {}
    for line in lines:
        if not (label := _LABEL.match(line.text)):
            if not is_title(line.text):
                return []
            continue
        name, text = label["name"], _code(label["value"]).strip(" \t,;'\"")
        if label["mark"] != ":" and (stem := _NUMBERED.fullmatch(name)):
            rows.append([name, read_cell(text)])
            numbers.append(line.number)
            stems.add(stem[1].lower())
        elif _NUMBERED.match(name):
            return []
        else:
            facts[name] = text
    if len(rows) < 2 or stems == {"n"} or not (len(stems) == 1 or stems == {"tx", "rx"}):
        return []
    if len({row[0] for row in rows}) < len(rows):
        raise RmraError("a numbered value is set a second time; keep one value for each")
    word = stems.pop()
    heading = "value" if meaning(word).role in ("sensor", "unknown") else word
    unit = next((unit_named(text) for name, text in facts.items() if is_unit_key(name)), None)
    others = [name for name in facts if not (unit and is_unit_key(name))]
    remark = f"left out {listing(others, 8, ', ')}" if others else ""
    return [DataTable(rows, (), ("name", heading), Scale(unit), "line", numbers, remark=remark)]


def _in_unit_of(table: DataTable, lines: list[Line]) -> DataTable:
    """A comment such as `# positions in wavelengths` gives the unit, if nothing else does."""
    for line in () if table.scale.unit else lines[:MAX_TITLES]:
        comment = _UNIT_COMMENT.search(line.text[-200:])
        unit, about = (unit_named(comment["unit"]), comment["about"]) if comment else (None, "")
        if wavelengths_in(unit) and (not about or meaning(about).role in ("position", "sensor")):
            return replace(table, scale=table.scale._replace(unit=unit))
    return table


def _with_numbered_labels(lines: list[Line], comments: list[Line]) -> tuple[list[Line], list[Line]]:
    """Lines that start as in `#1,` are rows with labels, unless other rows have no label."""
    numbered = {line for line in comments if re.match(r"\s*#\d+[,;\s]", line.text)}
    if not numbered or any(
        re.match(r"\s*[-+.\d\[({]", s.text) or _LIST.search(s.text.partition("=")[2]) for s in lines
    ):
        return lines, comments
    return sorted({*lines, *numbered}), [line for line in comments if line not in numbered]


def _name(label: str) -> str:
    return re.sub(r"\\math\w+|\\text\w*|[\\{}]", "", label).strip() or label


def _code(text: str) -> str:
    return _NOT_CODE.sub(lambda match: match[1] or "", text)


def _statements(line: Line) -> list[Line]:
    label = _LABEL.match(line.text)
    if not label or label["mark"] == ":":
        return [line]
    code = line.text[: label.start("value")] + _code(label["value"])
    parts = _NEXT_STATEMENT.split(code, 1000)
    return [line._replace(text=text) for text in parts] if len(parts) > 1 else [line]


def _continued(line: Line, pending: list[Line]) -> list[Line]:
    """This line, and those that its open brackets, dots or closing comma draw in."""
    taken, depth = [line], 0
    while True:
        code = _NOT_CODE.sub("", taken[-1].text).rstrip()
        depth += sum(map(code.count, "([{")) - sum(map(code.count, ")]}"))
        depth += code.count("\\begin") - code.count("\\end")
        runs_on = (
            code.endswith(("...", ",", "\\")) and pending and not _LABEL.match(pending[-1].text)
        )
        if not (pending and (depth > 0 or runs_on)):
            return taken
        taken.append(pending.pop())


def _block(pending: list[Line]) -> list[Line]:
    """The lines under a bare `name =`, up to the next name that has a list."""
    count = 0
    for line in reversed(pending):
        label = _LABEL.match(line.text)
        if label and (
            label["mark"] != ":" or not label["value"].strip() or _LIST.match(label["value"])
        ):
            break
        count += 1
    if not any(re.search(r"\d", line.text) for line in pending[len(pending) - count :]):
        return []
    return [pending.pop() for _ in range(count)]


def _value(lines: list[Line], gaps: bool, is_only: bool) -> Any:
    text = joined(lines)
    try:
        if _has_decimal_commas(text):
            return parse_table(lines, [])
        return parse_value(text, gaps=gaps, line=None if is_only else lines[0].number)
    except RmraError as error:
        if "limit" in str(error):
            raise
        return Unread(str(error)) if re.search(r"\d", text) else None


def _assign(values: dict[str, Any], name: str, value: Any, line: Line) -> None:
    if values.setdefault(name, value) != value:
        raise RmraError(f"line {line.number}: {name} is set a second time; keep one value")


def _apart_from_settings(
    rest: list[Line], first_list: Line, values: dict[str, Any], lists: set[str]
) -> list[Line]:
    """Move lines such as `rate = 16000` into `values`, and return what is left below the titles."""
    left: list[Line] = []
    for line in rest:
        if label := _LABEL.match(line.text):
            text = _code(label["value"]).strip().rstrip(";").strip()
            cell = read_cell(text.strip("\"'"))
            is_plain = (
                is_value(cell) or label["mark"] == ":" or not re.search(r"^[^\"'].*[-+*/(]", text)
            )
            uses_list = label["mark"] != ":" and not lists.isdisjoint(re.findall(r"\w+", text))
            unread = Unread(
                f"line {line.number}: {text[:40]!r} was not understood; nothing is run as code"
            )
            is_meant = meaning(label["name"]).role == "position" and not is_plain
            values.setdefault(_name(label["name"]), unread if uses_list or is_meant else cell)
        elif line.text.strip(" \t,;"):
            is_above = not left and line.number < first_list.number
            left += [line] * (not is_above or not is_title(line.text))
    return left


def _is_fact(table: DataTable) -> bool:
    """Whether a labelled line above a table is a remark, such as a date, and no rival to it."""
    role = meaning(table.path[0]).role if table.path else "unknown"
    return role in ("other", "counter") or (bool(table.flaw) and role != "position")


def _bare(lines: list[Line], comments: list[Line], gaps: bool) -> list[DataTable]:
    """One written list below any titles, or else a table."""
    lines = unwrapped(lines)
    filled = [line for line in lines if line.text.strip(" \t,;")]
    start = next((i for i, line in enumerate(filled) if not is_title(line.text)), len(filled))
    text = joined(filled[start:])
    if len(filled) == 1 and (lead := _LEAD_IN.match(filled[0].text)) and _leads_in(lead[1]):
        return tables_in({lead[1]: parse_value(filled[0].text[lead.end() :], gaps=gaps)}, gaps)
    if len(filled) - start == 1 and not _EXPRESSION.match(text):
        is_row = re.match(r"""\s*["']?[^\W\d]""", text) or "|" in text or _has_decimal_commas(text)
        is_list = not is_row and (not start or re.search(r":|\.\.\.|\\|~", text))
    else:
        is_list = bool(text) and (
            _EXPRESSION.match(filled[start].text) or re.search(r"\d[ ,]*\.\.\.\n", text)
        )
    if not (is_list or (gaps and "^" in text)):
        return [parse_table(lines, comments)]
    line = filled[start].number if len(filled) > 1 or comments else None
    title = filled[start - 1].text if start else ""
    return [
        replace(t, title=title) for t in tables_in(parse_value(text, gaps=gaps, line=line), gaps)
    ]


def _leads_in(words: str) -> bool:
    """Whether a number after these words starts the list, unlike the one in `Array 2`."""
    return meaning(words).role in ("position", "gap") or words.endswith(("s", " at", " are"))


def _has_decimal_commas(text: str) -> bool:
    code = _code(text).strip().rstrip(";")
    return bool(re.search(r"[;\t]", code) and re.search(r"\d,\d", code)) and not _EXPRESSION.match(
        code
    )


def is_title(line: str) -> bool:
    """Words above a list. A labelled row of a table ends in a number, so it is not one."""
    end = line[-80:]
    ends_in_number = re.search(r'[,;\t|]\s*"?[-+.\d]+"?[\s,;|]*$|\d\s+[-+.\d]+\s*$', end)
    return is_words(line) and not ends_in_number and not _EXPRESSION.match(line)
