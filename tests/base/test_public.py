"""Every public function, given each kind of wrong argument."""

import inspect
import re
from pathlib import Path

import numpy as np
import pytest
from oracle import A

import rmra

# A call that works, for each function that needs arguments.
CALLS = {
    "array": A,
    "subject": A,
    "arrays": [A],
    "sensors": 6,
    "angles": [10],
    "simulate": [10],
    "name": "ula",
    "text": "0 1 2",
    "rounds": 1,
    "trials": 1,
    "tx": [0, 1],
    "rx": [0, 2],
    "transmitters": 2,
    "receivers": 2,
}
OWN = {
    "write_model": {"output": "model.lp"},
    "read_recording": {"file": "missing.npy"},
    "report": {"output": "page.html"},
    "plot": {"kind": "layout"},
    "discover": {"time_limit": 0.05},
    "mine": {"sizes": [6, 7], "arrays": (), "top": 1},
    "catalog": {"file": "catalog.json", "add": [rmra.search(6)]},
    "audit": {"checkpoint": "missing.db"},
}
WRONG = (True, 2.5, "text", b"bytes", None, [None], [[0, 1], "x"], {"a": 1}, object(), np.eye(2))
FUNCTIONS = [n for n in rmra.__all__ if inspect.isfunction(getattr(rmra, n)) and n != "reproduce"]


@pytest.mark.parametrize("name", [*FUNCTIONS, "Coupling", "Constraints"])
def test_no_raw_exception_and_no_flag(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    function = getattr(rmra, name)
    parameters = list(inspect.signature(function).parameters)
    good = {key: value for key, value in CALLS.items() if key in parameters} | OWN.get(name, {})
    if "constraints" in parameters:
        parameters[-1:] = inspect.signature(rmra.Constraints).parameters
    faults = []
    for parameter in set(parameters) - {"scheduler"}:  # Text there would be a network address.
        for value in WRONG:
            try:
                function(**good | {parameter: value})
            except rmra.RmraError as error:
                if re.search(r"(?<!\S)--[a-z]", str(error)):
                    faults.append((parameter, value, error))
            except Exception as error:
                faults.append((parameter, value, error))
    assert faults == []


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rmra.check(A, coupling=True), "coupling= takes a Coupling, not True"),
        (lambda: rmra.study(A, [10]), "arrays= takes a list of arrays"),
        (lambda: rmra.check([0, 0.5, 1]), "with pitch="),
        (lambda: rmra.search(8, fixation=False), "fixation=False works only with method='enum"),
        (lambda: rmra.search(8, scheduler=5), "scheduler= takes"),
        (lambda: rmra.reproduce(progress=1), "progress= takes a function"),
    ],
)
def test_python_callers_are_told_the_argument(call, message):
    with pytest.raises(rmra.RmraError, match=message):
        call()


def test_the_command_names_the_flag(cli):
    assert "with --pitch" in cli("check", "0 0.5 1").err
    assert (
        "--no-fixation works only with --method enumerate" in cli("search", 8, "--no-fixation").err
    )
    assert "--pitch" in cli("check", "0 2 4").out
    assert "pitch=" in str(rmra.check([0, 2, 4]))


def test_only_the_command_line_spells_out_flags():
    root = Path(rmra.__file__).parent
    messages = {
        (file.name, line)
        for file in root.glob("_*/*.py")
        if file.parent.name != "_cli"
        for line in re.findall(r"RmraError\((?:.*\)\n|\n(?:.*\"\n)+)", file.read_text("utf-8"))
    }
    assert len(messages) > 50
    assert [m for m in messages if re.search(r"[ \"]--[a-z]", m[1]) and "either(" not in m[1]] == []
