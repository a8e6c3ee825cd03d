import subprocess
import sys

import numpy as np
import pytest
import soundfile
from oracle import A

import rmra

X = np.array([[1.5 + 2j, -0.25 - 1e-3j, 3.5j], [4.5 - 1j, 0.5 + 0.5j, -2.5 + 1j]])
PLAIN = "1.5+2j,-0.25-1e-3j,3.5j\n4.5-1j,0.5+0.5j,-2.5+1j\n"
MATLAB = PLAIN.replace("j", "i")
PAIRS = "1.5,2,4.5,-1\n-0.25,-1e-3,0.5,0.5\n0,3.5,-2.5,1\n"


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        MATLAB,
        MATLAB.replace(",", ";").replace(".", ","),
        "X =\n\n  1.5 + 2i  -0.25 - 1e-3i  0 + 3.5i\n  4.5 - 1i  0.5 + 0.5i  -2.5 + 1i\n",
        "# made today\n (1.5+2j) (-0.25+-1e-3j) (0+3.5j)\n (4.5-1j) (0.5+0.5j) (-2.5+1j)\n",
        ",0,1,2\n0,(1.5+2j),(-0.25-1e-3j),3.5j\n1,(4.5-1j),(0.5+0.5j),(-2.5+1j)\n",
        "0,1,2\n" + PLAIN,
        "mic a,1.5+2j,-0.25-1e-3j,3.5j\nmic b,4.5-1j,0.5+0.5j,-2.5+1j\n",
        "```\nI1,Q1,I2,Q2,state\nV,V,V,V,\n" + PAIRS.replace("\n", ",ok\n") + "```",
        "Run 7\n\nI1,Q1,I2,Q2\n" + PAIRS,
        "# ch0_re,ch0_im,ch1_re,ch1_im\n" + PAIRS,
        "time (s),Q1,Q2,I1,I2\n0,2,-1,1.5,4.5\n.1,-1e-3,0.5,-0.25,0.5\n.2,3.5,1,0,-2.5\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_tables(tmp_path, text, encoding):
    (file := tmp_path / "x.csv").write_text(text, encoding=encoding, newline="\r\n")
    np.testing.assert_array_equal(rmra.read_recording(file), X)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (PLAIN.replace("1.5+", "1.5x").encode(), "line 1: '1.5x2j' is not a number"),
        (PLAIN.replace("0.5+0.5j", "").encode(), "line 2: a cell is empty"),
        (PLAIN.replace(",-2.5+1j", "").encode(), "line 2 has 2 values"),
        (f"I1,Q1,I2,Q3\n{PAIRS}".encode(), "do not pair up"),
        (PAIRS.replace("-0.25", "(0.25)").encode(), "line 2: .* is not a number"),
        (PAIRS.replace("1.5", "#DIV/0!").encode(), "line 1: '#DIV/0!' is not a number"),
        (f"I1,Q1,I2,Q2,I3\n{PAIRS}".encode(), "header names 5 columns"),
        (b"only words", "no numbers"),
        (b"RIFF\0\0\0\0WAVEjunk", "damaged or unsupported sound file"),
    ],
)
def test_bad_files(tmp_path, content, cause):
    (file := tmp_path / "x").write_bytes(content)
    with pytest.raises(rmra.RmraError, match=cause):
        rmra.read_recording(file)


def test_npz(tmp_path):
    np.savez(one := tmp_path / "one.npz", X=X, fs=48_000)
    np.savez_compressed(two := tmp_path / "two.npz", X=X, Y=2 * X)
    np.testing.assert_array_equal(rmra.read_recording(one), X)
    np.testing.assert_array_equal(rmra.read_recording(two, data_variable="Y"), 2 * X)
    with pytest.raises(rmra.RmraError, match="data_variable="):
        rmra.read_recording(two)


@pytest.mark.parametrize(
    ("kind", "subtype"), [("WAV", "PCM_U8"), ("WAVEX", "PCM_24"), ("RF64", "FLOAT"), ("FLAC", None)]
)
def test_sound(tmp_path, kind, subtype):
    noise = np.random.default_rng(0).uniform(-1, 1, 8006)
    sound = np.array([noise[s : s + 8000] for s in A])  # One sample earlier at each step.
    soundfile.write(file := tmp_path / "x", sound.T, 16_000, subtype, format=kind)
    result = rmra.doa(A, data=rmra.read_recording(file), sources=1, pitch=0.04, medium=320)
    assert result.angles == pytest.approx([30], abs=0.1)


def test_a_sound_file_cut_short(tmp_path):
    soundfile.write(file := tmp_path / "x.wav", np.zeros((8000, 2)), 8000)
    file.write_bytes(file.read_bytes()[:16_044])
    with pytest.warns(UserWarning, match="its 0.5 s are used"):
        rmra.read_recording(file)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the address space")
def test_too_little_memory_is_a_refusal(tmp_path):
    np.lib.format.open_memmap(file := tmp_path / "x.npy", "w+", complex, (6, 11_000_000))  # Sparse.
    line = f"ulimit -v 1000000; exec {sys.executable} -m rmra doa 0:5 --sources 1 --data {file}"
    run = subprocess.run(["sh", "-c", line], capture_output=True, text=True, check=False)
    assert (run.returncode, "not enough memory" in run.stderr) == (2, True)
