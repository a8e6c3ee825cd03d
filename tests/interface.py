"""Describe the public interface of the installed rmra, for test_release.py to compare.

To record a release, run this file with that release's Python and keep what it prints as
tests/samples/interface-COMMIT.json.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import shlex
import tempfile
from importlib.metadata import entry_points

import rmra

A = "0 1 2 3 5 6"
# Between them these use every command, and every flag whose effect shows in the JSON.
CALLS = (
    f"check {A}",
    "check 0 1 4 6 --fold 1 --k-fragility 2",
    "check --ies '1, 6, (1, 8)^2, 1^6' --fail 16",
    "check 0 0.5 1 1.5 2.5 3 --pitch 0.5 --c1 0.2 --c1-phase 30 --phase-step 10 --band 3",
    "check --file table.csv --column b",
    "check --file table.csv --column 1",
    "check --file rows.txt --row 2",
    "check --file keys.json --variable b",
    "design 12",
    "design --aperture 30",
    "design 100",
    "search 13",
    "search 10 --all --threads 1 --time-limit 100 --checkpoint ten.db",
    "search 11 --aperture 21 --limit 3 --fix-left 3 --fix-right 2 --require 8 --forbid 5",
    "search 12 --max-weight 1=4 --all --output twelve.txt",
    "search 9 --fold 1 --all",
    "search 12 --aperture 27",
    "search 7 --method enumerate --no-fixation --catalogue",
    "search 8 --method cpsat",
    "search 13 --estimate",
    "search 7 --write-model seven.lp",
    f"discover 9 --rounds 2 --seed 3 --start '{A}' --start-file rows.txt --threads 1",
    "family paper 10",
    "family 2fra --validate 10:14",
    "mine 11:13 --slack 0 --rank coupling --top 1",
    "compare 12",
    "catalog 10 --verify",
    "reproduce",
    f"plot {A} -o a.svg --kind weights --fail 2",
    "plot --kind apertures --max-sensors 10 -o b.svg",
    f"report {A} -o a.html --title T",
    f"export {A}",
    f"export {A} --frequency 4kHz --medium air --axis y --format json",
    "export 0 2 4 --input-pitch 2 --pitch 0.04 -o a.xml",
    f"export {A} --unit wavelengths --format latex",
    f"doa {A} --simulate -20,10 --snr 20 --snapshots 500 --seed 1 --fail 2",
    f"doa {A} --simulate 15 --method direct --estimator spectrum --coupling",
    f"doa {A} --covariance r.npy --sources 1",
    f"study '{A}' --name a --simulate -20,10 --snr 10 --snapshots 200 --trials 2 --seed 1",
)
FILES = {
    "table.csv": "a,b\n0,0\n1,1\n2,4\n3,6\n",
    "rows.txt": "0 1 2 3\n0 1 2 3 5 6\n",
    "keys.json": '{"a": [0, 1, 2], "b": [0, 1, 4, 6]}',
}


def parameters(function):
    found = inspect.signature(function).parameters.values()
    return {
        p.name: {
            "index": index if p.kind is p.POSITIONAL_OR_KEYWORD else None,
            "required": p.default is p.empty and p.kind is not p.VAR_KEYWORD,
            "default": None if p.default is p.empty else repr(p.default),
        }
        for index, p in enumerate(found)
    }


def library():
    names = {}
    for name in rmra.__all__:
        value = getattr(rmra, name)
        names[name] = {}
        if inspect.isfunction(value) or dataclasses.is_dataclass(value):
            names[name]["parameters"] = parameters(value)
        if inspect.isclass(value):
            names[name]["members"] = [m for m in dir(value) if not m.startswith("_")]
            names[name]["bases"] = [c.__name__ for c in value.__mro__ if c.__module__ == "builtins"]
    return names


def run(*words):
    """The exit status and standard output of the installed command."""
    (script,) = entry_points(group="console_scripts", name="rmra")
    out, status = io.StringIO(), None
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(io.StringIO()):
        try:
            script.load()(list(words))
        except SystemExit as stop:
            status = stop.code or 0
    return status, out.getvalue()


def flags(command):
    """Each flag in a command's help, and whether it takes a value."""
    found = {}
    for line in run(*command.split(), "--help")[1].splitlines():
        if line.startswith("  -"):
            words = line.strip().split("  ")[0].replace(",", " ").split()
            found |= {word: not words[-1].startswith("-") for word in words if word[0] == "-"}
    return found


def answer(call):
    import numpy as np

    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, text in FILES.items():
            with open(name, "w") as file:  # noqa: PTH123
                file.write(text)
        steering = np.exp(1j * np.pi * 0.5 * np.array(A.split(), dtype=int))
        np.save("r.npy", np.outer(steering, steering.conj()) + 0.1 * np.eye(6))
        status, out = run(*shlex.split(call), "--json")
    return {"status": status, "json": json.loads(out)}


if __name__ == "__main__":
    commands = ["", *sorted({call.split()[0] for call in CALLS})]
    parts = {
        "library": library(),
        "flags": {command: flags(command) for command in commands},
        "calls": {call: answer(call) for call in CALLS},
    }
    lines = (
        f"{json.dumps(part)}: {{\n"
        + ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in items.items())
        for part, items in parts.items()
    )
    print("{" + "\n},\n".join(lines) + "\n}}")
