"""Describe the public interface of the installed rmra, for test_release.py to compare.

To record a release, run this file with that release's Python and keep what it prints as
tests/samples/interface-COMMIT.json.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import re
import shlex
import shutil
import tempfile
from importlib.metadata import entry_points
from pathlib import Path

import numpy as np
import soundfile

import rmra

SAMPLES = Path(__file__).resolve().with_name("samples")
A = "0 1 2 3 5 6"
P = "(0,0) (1,0) (2,0) (0,1) (2,1) (0,2) (1,2) (2,2)"
RADAR = "--tx 0,8,4 --rx 3,2,1,0"  # Its channels are out of order.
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
    f"check {A} --failure-rate 0.05 --fold 3",
    "check --file mm.csv --pitch 4cm",
    f"beam {A} --steer 20 --fail 2 --spacing 0.4",
    f"beam {A} --pitch 4cm --frequency 3kHz --medium air",
    "design 14 --fold 3 --prefer coupling --failure-rate 0.1",
    "design --length 60mm --frequency 77GHz",
    "catalog 12 --fold 1",
    "audit run.db --sample 1 --seed 1 --threads 1",
    f"compare '{A}' '0 1 2 3 4 5' --name a --name b --failure-rate 0.1",
    f"report {A} -o a.html --failure-rate 0.1 --steer 10",
    f"doa {A} --covariance r.npy --sources 1 --spacing 0.4",
    f"doa {A} --covariance r.npy --recorded-at 6,5,3,2,1,0 --sources 1",
    f"doa {A} --data s.wav --pitch 4cm --sources 1 --frequencies 500:4000",
    "mimo check --tx 0,4,8 --rx 0,1,2,3 --fail-rx 1 --frequency 77GHz",
    "mimo check --file radar.csv",
    "mimo design 2 3 --coarray sum --max-aperture 12 --min-gap-tx 2 --seed 1 --threads 1",
    f"check '{P}' --fail '(1,0)'",
    "check --file plane.csv --pitch 4cm",
    "check --file waves.csv",
    f"beam '{P}' --steer 20,10",
    "beam --file waves.csv --steer 10",
    f"plot '{P}' -o a.svg",
    f"report '{P}' -o a.html",
    "export --file plane.csv --input-pitch 4cm --unit mm",
    "export --file mm.csv --input-pitch 4cm --unit cm --format json",
    "design --aperture 3x2",
    "design --sites 0:12 --forbid 5,7 --require 4",
    "design 9 --sites 0:15 --forbid 6:7",
    "design --pitch 4cm --length 48cm --forbid 18cm:26cm",
    "design --sites '(0:4,0:2)' --forbid '(2,1)'",
    "design 8 --length 60cm --medium air",
    "design --require 0,1,4,9",
    f"compare '{A}' --name a --family catalog,mra --format csv",
    f"study '{A}' --family catalog --simulate 10 --snr 0,10 --trials 2 --threads 1",
    "mimo check --tx '(0,1) (2,0) (4,1)' --rx 0,1,2,3",
    f"mimo check {RADAR} --fail-tx 8",
    "mimo check --tx '0 7.8 15.6' --rx '0 1.95 3.9 5.85' --pitch 1.95mm",
    f"doa {RADAR} --data radar.npy --sources 1",
    f"doa {RADAR} --simulate -10,25 --fail-tx 4 --seed 1",
    f"doa '{P}' --data plane.npy --sources 1",
    f"doa {A} --data coherent.npy --sources 2",
    f"doa {A} --data dead.npy --sources auto --fail auto",
    f"doa {A} --data s.npy --sample-rate 16000 --pitch 4cm --medium air --sources 1 --window 0.25",
    f"doa {A} --data s.npy --sample-rate 16kHz --pitch 4cm --sources 1 --sound-band 500:4000",
)
# Calls of the library, as a program would write them. A and P are the arrays above, as lists.
EXPRESSIONS = (
    "check(A)",
    "check([6, 0, 4, 1], fold=1, k_fragility=2, failure_rate=0.1)",
    "check(np.array(A) * 0.04, pitch=0.04, fail=2, coupling=Coupling(0.2, 0.1, 3))",
    "check({'positions': A}).robust",
    "check(design(12)).verdict",
    "beam(A, steer=20, fail=[2], spacing=0.4)",
    "design(13)",
    "design(aperture=30, fold=1).aperture",
    "design(length='60mm', frequency='77GHz').pitch",
    "search(9, all=True)",
    "search(11, aperture=21, require=[8], forbid=[5], threads=1).status",
    "search(12, aperture=27)",
    "estimate(12).sensors",
    "write_model(7, 'seven.lp')",
    "audit('run.db', sample=1)",
    "discover(9, rounds=2, seed=3, threads=1).aperture",
    "catalog(10, verify=True).entries[0].arrays",
    "family('quadratic', 20)",
    "family('2fra', validate=(10, 14))",
    "mine([11, 12, 13], top=1)",
    "compare(arrays=[A], failure_rate=0.1)",
    "reproduce().claims[:3]",
    "read_array('0:3, 6, 5')",
    "read_array('1^3, 2, 1', ies=True)",
    "read_array('0 4cm 160mm', pitch='4cm')",
    "read_array(file='table.csv', column='b')",
    "read_array(file='rows.txt', row=2)",
    "read_array(file='keys.json', variable='b')",
    "read_recording('r.npy').shape",
    "[getattr(read_recording('s.wav'), key) for key in ('sample_rate', 'channels', 'length')]",
    "coordinates(A, frequency='4kHz', medium='air', axis='y')",
    "coordinates(A, unit='wavelengths')",
    "export(A, format='csv', pitch='4cm')",
    "export(mimo_check([0, 4], [0, 1, 2]), format='json')",
    "plot(A, 'a.svg', kind='weights')",
    "report(A, 'a.html', title='T')",
    "crb(A, [30, -10], snr=5, snapshots=200)",
    "crb(A, 10, fail=2, spacing=0.4)",
    "doa(A, covariance=np.load('r.npy'), sources=1).angles",
    "doa(A, simulate=[10, -20], snr=20, snapshots=500, seed=1, fail=2).angles",
    "np.round(doa(A, data=read_recording('s.wav'), pitch='4cm', sources=1).angles)",
    "study({'a': A}, simulate=[-20, 10], snapshots=200, trials=2, seed=1)",
    "mimo_check([0, 4, 8], [0, 1, 2, 3], fail_tx=4, frequency=77e9)",
    "mimo_design(2, 3, max_aperture=12, threads=1).guaranteed_lags",
    # Planes.
    "check(P, fail=[(1, 0)])",
    "check(np.array(P) * 0.04, pitch=0.04).positions",
    "beam(P, steer=(20, 10))",
    "read_array(file='plane.csv', pitch='4cm')",
    "coordinates(P, pitch='4cm', unit='mm')",
    "export(P, format='json', pitch='4cm')",
    "mimo_check([(0, 1), (2, 0), (4, 1)], [0, 1, 2, 3])",
    # Designs that are proved, so that no later one is better.
    "design(aperture=(3, 2))",
    "design(sites='0:12', forbid=[5, 7], require=[4])",
    "design(length='48cm', pitch='4cm', forbid='18cm:26cm')",
    "design(sites=Path('mm.csv'), pitch='4cm', fold=1)",
    "design(8, length='60cm', medium='air')",
    "design(require=[0, 1, 4, 9])",
    # Results, tables and dicts in place of an array.
    "export(design(8, length='60cm')).text",
    "export(design(length='48cm', pitch='4cm'), unit='mm', format='json')",
    "coordinates(design(8, length='60cm'))",
    "coordinates(read_array('0mm 40mm 16cm', pitch='4cm'), pitch='4cm')",
    "export([0, 2, 1, 5], pitch='4cm', unit='cm', axis='z').text",
    "export(mimo_check([0, 4], [0, 1, 2], frequency='77GHz'), format='json', unit='mm')",
    "check(search(8)).positions",
    "check(family('quadratic', 12)).robust",
    "check(check(A, fail=2)).positions",
    "beam(design(8), steer=10)",
    "check({'name': list('abcd'), 'x (mm)': [0, 40, 160, 240]}, pitch='4cm').positions",
    "check([{'x': x, 'y': y} for x, y in P]).positions",
    "check(np.array([A, [0] * 6, [0] * 6])).positions",
    "beam({'x (λ)': [0, 0.5, 1, 2]})",
    "crb(A, [10], pitch='4cm', frequency='3kHz', medium='air')",
    "compare(arrays={'a': A}, family=['catalog', 'mra'])",
    "study([A], [10], trials=2, family=['nested'], failure_rate=0.1, threads=1)",
    # Directions, from the files that `files` makes.
    "doa(tx=[0, 8, 4], rx=[3, 2, 1, 0], data=np.load('radar.npy'), sources=1)",
    "doa(tx=[0, 8, 4], rx=[3, 2, 1, 0], data=np.load('radar.npy').reshape(3, 4, -1), sources=1)",
    "doa(tx=[0, 8, 4], rx=[3, 2, 1, 0], data=np.load('radar.npy')[:, 0], sources=1)",
    "doa(mimo_check([0, 4, 8], [0, 1, 2, 3]), simulate=[-10, 25], fail_rx=1, seed=1)",
    "doa(P, data=np.load('plane.npy'), sources=1)",
    "doa(P, simulate=[(-20, 10), (35, -5)], fail=[(1, 0)], seed=1)",
    "doa(A, data=np.load('coherent.npy'), sources=2)",
    "doa(A, data=np.load('coherent.npy')[:, 0], sources=2)",
    "doa(A, data=np.load('dead.npy'), sources='auto', fail='auto')",
    "doa(A, data=np.load('dead.npy'), sources=2, fail=2, method='ml')",
    "doa(A[::-1], data=np.load('dead.npy')[::-1], sources=2, fail=2, method='smoothing')",
    "doa(design(8, length='60cm'), simulate=[15], frequency='3kHz', medium='air', seed=1)",
    "doa(A, data=read_recording('s.wav'), pitch='4cm', sources='auto')",
    "doa(A, data=np.load('s.npy'), sample_rate=16000, pitch=0.04, sources=1, window=0.25)",
)
FILES = {
    "table.csv": "a,b\n0,0\n1,1\n2,4\n3,6\n",
    "rows.txt": "0 1 2 3\n0 1 2 3 5 6\n",
    "keys.json": '{"a": [0, 1, 2], "b": [0, 1, 4, 6]}',
    "mm.csv": "x (mm)\n0\n40\n160\n240\n",
    "radar.csv": "role,x\ntx,0\ntx,4\nrx,0\nrx,1\nrx,2\n",
    "plane.csv": "x (mm),y (mm)\n0,0\n40,0\n80,0\n0,40\n80,40\n",
    "waves.csv": "x (λ)\n0\n0.5\n2\n3\n",
}
PAIRS = [(int(x), int(y)) for x, y in re.findall(r"(\d),(\d)", P)]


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


def snapshots(phases, rng, coherent=False):
    """Sources at 20 dB. `phases` has a row for each channel and a column for each source."""

    def noise(rows):
        return rng.normal(size=(rows, 200, 2)) @ [1, 1j]

    channels, sources = phases.shape
    signals = noise(1).repeat(sources, axis=0) if coherent else noise(sources)
    return np.exp(1j * phases) @ signals + 0.1 * noise(channels)


def save_snapshots(positions):
    rng = np.random.default_rng(1)
    two = np.pi * np.outer(positions, np.sin(np.radians([-20, 35])))
    np.save("coherent.npy", snapshots(two, rng, coherent=True))
    dead = snapshots(two, rng)
    dead[2] = 0.1 * rng.normal(size=(200, 2)) @ [1, 1j]
    np.save("dead.npy", dead)
    virtual = np.add.outer([0, 8, 4], [3, 2, 1, 0]).reshape(-1, 1)
    np.save("radar.npy", snapshots(np.pi * virtual * np.sin(np.radians(12)), rng))
    np.save("plane.npy", snapshots(np.pi * np.array(PAIRS) @ [[0.4], [0.2]], rng))


@contextlib.contextmanager
def files():
    """A working folder that holds the inputs of the calls."""
    positions = np.array(A.split(), dtype=int)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, text in FILES.items():
            Path(name).write_text(text, encoding="utf-8")
        shutil.copy(SAMPLES / "checkpoint-v2.db", "run.db")
        steering = np.exp(1j * np.pi * 0.5 * positions)
        np.save("r.npy", np.outer(steering, steering.conj()) + 0.1 * np.eye(6))
        rng = np.random.default_rng(0)
        leads = positions * 0.04 * np.sin(np.radians(25)) / 343  # In seconds, from 25 degrees.
        turns = np.exp(2j * np.pi * np.outer(np.fft.rfftfreq(8000, 1 / 16000), leads))
        sound = np.fft.irfft(np.fft.rfft(rng.normal(size=8000))[:, None] * turns, axis=0)
        sound = 0.1 * sound + rng.normal(0, 0.003, sound.shape)
        soundfile.write("s.wav", sound, 16000)
        np.save("s.npy", sound.T)
        save_snapshots(positions)
        yield


def answer(call):
    with files():
        status, out = run(*shlex.split(call), "--json")
    return {"status": status, "json": json.loads(out)}


def result(expression):
    """The value of a call of the library, as JSON holds it, and the name of its type."""

    def plain(value):
        if hasattr(value, "to_dict"):
            return value.to_dict()
        return dataclasses.asdict(value) if dataclasses.is_dataclass(value) else value.tolist()

    names = {name: getattr(rmra, name) for name in rmra.__all__}
    names |= {"np": np, "Path": Path, "A": list(map(int, A.split())), "P": list(PAIRS)}
    with files():
        value = eval(expression, names)
    return {"type": type(value).__name__, "value": json.loads(json.dumps(value, default=plain))}


if __name__ == "__main__":
    commands = ["", *sorted({re.match(r"(mimo )?\w+", call)[0] for call in CALLS})]
    parts = {
        "library": library(),
        "flags": {command: flags(command) for command in commands},
        "calls": {call: answer(call) for call in CALLS},
        "results": {expression: result(expression) for expression in EXPRESSIONS},
    }
    lines = (
        f"{json.dumps(part)}: {{\n"
        + ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in items.items())
        for part, items in parts.items()
    )
    print("{" + "\n},\n".join(lines) + "\n}}")
