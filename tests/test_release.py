"""A program written against any release keeps working. New names, flags and keys may come."""

import copy
import json

import interface
import pytest

from rmra._cli.option_help import RENAMED

RELEASES = {
    file.stem.removeprefix("interface-"): json.loads(file.read_text(encoding="utf-8"))
    for file in sorted(interface.SAMPLES.glob("interface-*.json"))
}
# These tell of the work done, or in free text. Their keys and types stay; their values may change.
FREE = {"nodes", "seconds", "core_hours", "core_seconds", "kernel_version", "format_version"}
FREE |= {"notes", "note", "warnings"}
# A later release may answer these better: with fewer sensors, or a finer angle. Their keys stay.
MAY_IMPROVE = ("design --length", "--data s.wav")
# New families add rows at the end of these lists.
MAY_GROW = (".families", ".missing")
# `doa` now chooses its method. The recorded results show that it gives the released angles.
SAME_ANSWERS = {("doa", "method has another default")}
# Their spacing is still 0.5, unless the positions are in wavelengths.
SAME_ANSWERS |= {(name, "spacing has another default") for name in ("beam", "report")}


def released(part):
    """Each recorded item, once if several releases agree on it."""
    items = {
        json.dumps(item): pytest.param(*item, id=f"{commit} {item[0]}")
        for commit, record in RELEASES.items()
        for item in record.get(part, {}).items()
    }
    return list(items.values())


def changes(old, new, path="result"):
    """Where `new` fails to hold all that `old` held."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key not in new:
                yield f"{path}.{key} is gone"
            elif key not in FREE or type(value) is not type(new[key]):
                yield from changes(value, new[key], f"{path}.{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(new) >= len(old):
        if len(new) > len(old) and not path.endswith(MAY_GROW):
            yield f"{path} had {len(old)} items, and has {len(new)}"
        for index, pair in enumerate(zip(old, new, strict=False)):
            yield from changes(*pair, f"{path}[{index}]")
    elif new != (pytest.approx(old, rel=1e-5, abs=1e-9) if isinstance(old, float) else old):
        yield f"{path} was {old!r}, and is {new!r}"


def signature_changes(old, new):
    for name, was in old.items():
        now = new.get(name)
        if name.startswith("_"):  # A result's private field.
            continue
        if now is None:
            yield f"{name} is gone"
        elif was["index"] not in (None, now["index"]):
            yield f"{name} has moved"
        elif now["required"] and not was["required"]:
            yield f"{name} is now required"
        elif not was["required"] and name not in FREE and was["default"] != now["default"]:
            yield f"{name} has another default"
    yield from (f"{n} is new and required" for n in new.keys() - old.keys() if new[n]["required"])


@pytest.mark.parametrize(("name", "old"), released("library"))
def test_library(name, old):
    new = interface.library()[name]
    found = signature_changes(old.get("parameters", {}), new.get("parameters", {}))
    assert [change for change in found if (name, change) not in SAME_ANSWERS] == []
    for part in ("members", "bases"):
        assert set(old.get(part, ())) <= set(new.get(part, ()))


@pytest.mark.parametrize(("command", "old"), released("flags"))
def test_flags(command, old):
    listed = interface.flags(command)
    # A flag with a new name is out of the help. The recorded calls show that it still works.
    listed |= {flag: listed[name] for flag, name in RENAMED.items() if name in listed}
    assert list(changes(old, listed)) == []


@pytest.mark.parametrize(("call", "old"), released("calls"))
def test_answers(call, old):
    new = interface.answer(call)
    if any(words in call for words in MAY_IMPROVE):
        assert new["status"] == old["status"]
        assert new["json"].keys() >= old["json"].keys()
    else:
        assert list(changes(old, new)) == []


@pytest.mark.parametrize(("expression", "old"), released("results"))
def test_library_results(expression, old):
    assert list(changes(old, interface.result(expression))) == []


def test_a_loss_is_noticed_and_an_addition_is_not():
    old = RELEASES["ddeeec0"]["calls"]["search 13"]["json"]
    assert list(changes(old, old | {"new": 1, "nodes": 0})) == []
    assert list(changes(old, old | {"aperture": 23}))
    assert list(changes(old, old | {"arrays": old["arrays"] * 2}))
    assert list(changes(old, {key: value for key, value in old.items() if key != "nodes"}))

    was = RELEASES["ddeeec0"]["library"]["check"]["parameters"]
    optional = {"index": None, "required": False, "default": "None"}
    assert list(signature_changes(was, was | {"new": optional})) == []
    assert list(signature_changes(was, was | {"new": optional | {"required": True}}))
    other_default = copy.deepcopy(was)
    other_default["fold"]["default"] = "1"
    assert list(signature_changes(was, other_default))
