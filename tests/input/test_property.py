import io
import json
import random
import re
import shlex
from collections import Counter

import numpy as np
import pytest
import soundfile
from input import containers
from input.writers import WITH_TEXT, WRITERS, case

import rmra

SEEDS = 400


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_true_array_or_an_error_and_never_another():
    outcomes = Counter()
    for seed in range(600):
        content, options, array = case(random.Random(seed))
        try:
            assert rmra.read_array(file=io.BytesIO(content), **options) == array, seed
            outcomes["read"] += 1
        except rmra.RmraError:
            outcomes["refused"] += 1
    # About one in seven has a name that does not say "position", and must be refused.
    assert outcomes["read"] > 3 * outcomes["refused"]


def encoded(content):
    return content.encode() if isinstance(content, str) else content


def random_array(rng):
    """With two neighbours, so that the grid step is not in doubt."""
    return sorted({0, 1, *rng.sample(range(2, 40), rng.randint(3, 6))})


def with_a_part_that_matters(rng):
    """A file, the true array or None if there is none, and a word that an error must have."""
    array = random_array(rng)
    count, options = len(array), {}
    columns, truth, writers = {"x": array}, None, WRITERS
    kind = rng.choice(["statement", "role", "order", "unit", "axis"])
    if kind == "statement":
        change = rng.choice(
            ["x({}) = [];", "x[{}] = 50", "del x[{}]", "b = x.pop({})", "x += [{}]"]
        )
        lines = [f"x = {array};", *rng.sample(["fs = 8000;", "% note", "gain = [1 2];"], 2)]
        lines.insert(rng.randint(1, 3), change.format(rng.randint(1, 3)))
        return "\n".join(lines).encode(), options, None, "x is changed"
    if kind == "role":
        name, other = rng.choice(["type", "Role", "kind"]), rng.choice(["source", "Speaker", "led"])
        at = rng.randint(0, count)
        columns = {name: ["mic"] * count, "x": list(array)}
        columns[name].insert(at, other)
        columns["x"].insert(at, 50)
        truth, writers, word = array, WITH_TEXT, f"{other}|{name}"
    elif kind == "order":
        word, order = rng.choice(["channel", "Ch", "input", "mic"]), rng.sample(range(count), count)
        columns = {word: [index + 1 for index in order], "x": [array[index] for index in order]}
        truth = array
    elif kind == "unit":
        units = rng.choices(["mm", "cm"], k=count)
        lengths = [p * {"mm": 40, "cm": 4}[unit] for p, unit in zip(array, units, strict=True)]
        columns, options = {"x": lengths, "unit": units}, {"pitch": "4cm"}
        truth, writers, word = array, WITH_TEXT, "unit"
    else:
        word, raised = rng.choice(["y", "z", "elevation", "height"]), rng.randrange(count)
        columns[word] = [int(index == raised) for index in range(count)]
        truth = list(zip(array, columns[word], strict=True))
    columns = dict(rng.sample(list(columns.items()), 2))
    return encoded(rng.choice(writers)(rng, columns)), options, truth and tuple(truth), word


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_what_is_left_out_cannot_change_the_answer():
    read = 0
    for seed in range(SEEDS):
        content, options, truth, word = with_a_part_that_matters(random.Random(seed))
        try:
            found = rmra.read_array(file=io.BytesIO(content), **options)
        except rmra.RmraError as error:
            # A table whose header is not made out is refused whole.
            assert re.search(f"{word}|shape of|differing length|'x' was not", str(error)), (
                seed,
                content,
            )
        else:
            assert found == truth, (seed, content)
            read += 1
    assert read > SEEDS / 3


def in_every_container(name, values):
    rows = [[name], *zip(values)]
    yield "\n".join(str(cell) for (cell,) in rows).encode()
    yield containers.workbook(rows)
    yield json.dumps({name: values}).encode()
    for save in (containers.mat_5, containers.mat_73):
        yield save({name: values})
        yield save({"mics": {name: np.array(values, object)}})
    yield containers.hdf5({"x": values}, {"x": {"unit": name.removeprefix("x_")}})


@pytest.mark.parametrize("seed", range(6))
def test_a_unit_travels_into_every_command_from_every_container(cli, tmp_path, seed):
    rng = random.Random(seed)
    array, file = random_array(rng), tmp_path / "array"
    unit, step = [
        ("lambda", 1),
        ("wavelengths", 0.5),
        ("lambda", 0.3),
        ("mm", 2),
        ("cm", 1),
        ("m", 0.04),
    ][seed]
    wavelength = 343 / (frequency := rng.uniform(2000, 4000))
    metres = step * {"mm": 1e-3, "cm": 1e-2, "m": 1}.get(unit, wavelength)
    wave = ["--frequency", frequency, "--medium", "air", "--file", file, "--json"]
    pitch = [] if step in (0.5, 1) else [f"{step}{unit if unit != 'lambda' else ''}"]
    for content in in_every_container(f"x_{unit}", [round(p * step, 9) for p in array]):
        file.write_bytes(content)
        flags = [*wave, *(f"--pitch={each}" for each in pitch)]
        assert cli("beam", *flags).json["spacing"] == pytest.approx(metres / wavelength)
        flags = [
            *(wave if "m" not in unit[-1] else wave[4:]),
            *(f"--input-pitch={p}" for p in pitch),
        ]
        written = cli("export", "--unit", "mm", *flags).json["positions"]
        assert written == pytest.approx([1000 * metres * p for p in array])


@pytest.mark.parametrize("seed", range(3))
def test_the_same_sound_in_every_container(tmp_path, seed):
    rng = np.random.default_rng(seed)
    shape, rate = (rng.integers(100, 9000), rng.integers(2, 9)), rng.choice([8000, 44_100])
    samples = rng.integers(-(2**15), 2**15, shape) / 2**15
    files = [tmp_path / kind for kind in ("WAV", "WAVEX", "AIFF", "RF64", "W64", "CAF", "FLAC")]
    for file in files:
        soundfile.write(file, samples, rate, rng.choice(["PCM_16", "PCM_24"]), format=file.name)
    attributes = {"time_data": {"sample_freq": rate}}
    (tmp_path / "h5").write_bytes(containers.hdf5({"time_data": samples}, attributes))
    for file in [*files, tmp_path / "h5"]:
        sound = rmra.read_recording(file)
        assert sound.sample_rate == rate
        np.testing.assert_array_equal(np.asarray(sound).T, samples)


def test_advice_or_a_found_pitch_gives_the_true_array_or_another_error(cli, tmp_path):
    followed = 0
    for seed in range(SEEDS):
        content, options, array = case(random.Random(seed))
        (file := tmp_path / "array").write_bytes(content)
        flags, errors = [], []
        while (run := cli("check", "--file", file, *flags, "--json")).status == 2:
            assert run.err not in errors, (seed, flags)
            errors.append(run.err)
            if not (hint := re.search(r"(?:as with|such as) (--.*)", run.err)):
                break
            flags += shlex.split(hint[1])
        if (errors or "took the grid step" in run.err) and run.status != 2:
            followed += 1
            # A pitch is a guess, so compare the lengths and not the steps.
            found, true = np.diff(run.json["positions"]), np.diff(sorted(array))
            assert found * true[0] == pytest.approx(true * found[0]), (seed, flags, options)
    assert followed >= 5
