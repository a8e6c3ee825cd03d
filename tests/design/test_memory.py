"""What a design remembers, and the files that it can go to."""

import io
import sys
import warnings

import pytest

import rmra


def test_a_design_remembers_its_frequency(caplog):
    bar = rmra.design(8, frequency="4kHz", medium="air")
    assert (bar.frequency, bar.spacing, bar.array.spacing) == (4000, 0.5, 0.5)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert rmra.doa(bar, simulate=10).spacing == rmra.beam(bar).spacing == 0.5
    assert not caplog.messages
    assert rmra.beam(bar, frequency="2kHz", medium="air").spacing == pytest.approx(0.25)
    assert rmra.design(8, pitch="4cm").frequency is None


@pytest.mark.parametrize("form", [[], ["--json"]])
def test_also_through_a_file(cli, tmp_path, form):
    (file := tmp_path / "d").write_text(cli("design", 8, "--frequency", "77GHz", *form).out)
    run = cli("doa", "--file", file, "--simulate", 10, "--json")
    assert (run.json["warnings"], run.err) == ([], "")
    assert cli("export", "--file", file).out.startswith("x_m\n0.0\n0.00194670")


@pytest.mark.parametrize(
    ("options", "forbidden"),
    [
        ({"sites": "0:30", "forbid": "10:12,20"}, ((10, 12), (20, 20))),
        ({"aperture": "6x4", "forbid": "(2:3,2:2)"}, (((2, 2), (3, 2)),)),
    ],
)
def test_keep_outs_are_drawn(options, forbidden):
    found = rmra.design(**options)
    ax = rmra.plot(found, kind="layout").figure.axes[0]
    assert found.forbidden == forbidden
    assert [text.get_text() for text in ax.get_legend().get_texts()].count("keep-out") == 1
    assert len([patch for patch in ax.patches if patch.get_hatch()]) == len(forbidden)


@pytest.mark.parametrize(
    "command",
    ["design 8", "family quadratic 12", "discover 8 --rounds 1", "check 0 1 2 3 5 6 --pitch 4cm"],
)
def test_output_goes_by_the_name(cli, tmp_path, command):
    files = [tmp_path / f"a.{suffix}" for suffix in ("json", "svg", "html")]
    run = cli(*command.split(), "--json", *(word for file in files for word in ("-o", file)))
    positions = run.json.get("positions") or run.json["arrays"][0]
    assert list(rmra.read_array(file=files[0])) == positions
    assert "<svg" in files[1].read_text() and "<html" in files[2].read_text()
    assert cli(*command.split(), "-o", tmp_path / "a.doc").status == 2


def test_export_reads_lengths_with_its_pitch(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"0 0.04 0.16\n")))
    assert cli("export", "--pitch", "4cm").out.split() == ["x_m", "0.0", "0.04", "0.16"]
