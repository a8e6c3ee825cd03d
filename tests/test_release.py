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
# The local search may come upon another array that is as good. Its size and proofs stay.
PLACES = {"positions", "ies", "metres", "added"}
# New families add rows at the end of these lists.
MAY_GROW = (".families", ".missing")
# These now choose their method. The recorded results show that they give the released angles.
SAME_ANSWERS = {(name, "method has another default") for name in ("doa", "study")}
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


def leeway(old):
    """What the estimates of a result of `doa` may become, by key.

    An angle may move by half its uncertainty, or by the 0.05 degrees of half a spectrum's step.
    """
    if "uncertainties" not in old:
        return {}
    allowed = {"powers": pytest.approx(old["powers"], abs=0.5)}  # In dB.
    for key, spread in (("angles", "uncertainties"), ("elevations", "elevation_uncertainties")):
        pairs = zip(old[key], old[spread], strict=True)
        allowed[key] = [pytest.approx(angle, abs=max(sigma / 2, 0.05)) for angle, sigma in pairs]
        allowed[spread] = pytest.approx(old[spread], rel=0.3)
    if old.get("rms_error") is not None:
        allowed["rms_error"] = pytest.approx(old["rms_error"], abs=max(old["uncertainties"]))
    return allowed


def changes(old, new, path="result"):
    """Where `new` fails to hold all that `old` held."""
    if isinstance(old, dict) and isinstance(new, dict):
        allowed = leeway(old)
        free = FREE | PLACES if old.get("source") == "placement search" else FREE
        for key, value in old.items():
            if key not in new:
                yield f"{path}.{key} is gone"
            elif key in allowed:
                if new[key] != allowed[key]:
                    yield f"{path}.{key} was {value!r}, and is {new[key]!r}"
            elif key not in free or type(value) is not type(new[key]):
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

    old = RELEASES["ee2d71b"]["calls"][f"doa {interface.RADAR} --data radar.npy --sources 1"][
        "json"
    ]
    (angle,) = old["angles"]
    assert list(changes(old, old | {"angles": [angle + 0.01]})) == []
    assert list(changes(old, old | {"angles": [angle + 0.1]}))
    assert list(changes(old, old | {"angles": [angle, 40]}))

    was = RELEASES["ddeeec0"]["library"]["check"]["parameters"]
    optional = {"index": None, "required": False, "default": "None"}
    assert list(signature_changes(was, was | {"new": optional})) == []
    assert list(signature_changes(was, was | {"new": optional | {"required": True}}))
    other_default = copy.deepcopy(was)
    other_default["fold"]["default"] = "1"
    assert list(signature_changes(was, other_default))


@pytest.mark.parametrize("name", ["design", "design-planar"])
def test_a_stored_design_opens_with_its_pitch(cli, samples, name):
    file = samples / f"{name}-ee2d71b.json"
    stored = json.loads(file.read_text(encoding="utf-8"))
    exported = cli("export", "--file", file, "--json").json
    assert (exported["positions"], exported["pitch"]) == (stored["metres"], 0.04)


def test_a_stored_radar_opens(cli, samples):
    file = samples / "mimo-design-ee2d71b.json"
    stored = json.loads(file.read_text(encoding="utf-8"))
    checked = cli("mimo", "check", "--file", file, "--json").json
    keys = ("tx", "rx", "pitch")
    assert list(changes({key: stored[key] for key in keys}, checked)) == []
