"""The report of an array's health, and the pictures of arrays off a grid."""

import json
import shutil
import subprocess
import sys

import numpy as np
import pytest
from playwright.sync_api import sync_playwright
from scipy.io import wavfile

import rmra

BROWSER = shutil.which("chromium") or shutil.which("chromium-browser")
LINE = [0, 1, 2, 4, 5, 9, 10, 11, 12]
MARKUP = "<img/src=x>$title"
WAVE = {"frequency": 3000, "medium": "air"}


def scattered(axes, **options):
    rows = np.random.default_rng(axes).uniform(-0.1, 0.1, (9, axes))
    return rmra.Array.from_metres(rows, **options)


def faulty_snapshots(array, source=25, **wave):
    """Channel 3 is dead, and channel 6 inverted."""
    x = rmra.simulate(array, [source], snr=20, snapshots=600, seed=1, **wave)
    x[2], x[5] = 0, -x[5]
    return x


@pytest.fixture(scope="module")
def opened():
    if not BROWSER:
        pytest.skip("needs Chromium: apt-get install chromium")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=BROWSER).new_page(offline=True)
        errors = []
        page.on("pageerror", lambda error: errors.append(error))
        page.on("console", lambda message: errors.append(message.text))

        def show(file):
            page.goto(file.as_uri())
            assert errors == []
            assert page.evaluate("[...document.images].every((each) => each.naturalWidth > 0)")
            return page

        yield show


def rows_of(page, name):
    return [row.split("\t") for row in page.locator(f"#{name} tr").all_inner_texts()[1:]]


def test_the_page_shows_the_channels_and_the_ranking_of_check(tmp_path, opened):
    with pytest.warns(UserWarning):
        done = rmra.report(LINE, file := tmp_path / "a.html", data=faulty_snapshots(LINE), fail=12)
    assert done.failed == (2, 9, 12)
    assert done.repairs == rmra.check(LINE, fail=done.failed).repairs
    page = opened(file)
    verdicts = [row[-1] for row in rows_of(page, "channels")]
    assert verdicts == ["ok", "ok", "dead", "ok", "ok", "inverted", "ok", "ok", "left out"]
    shown = [(int(row[0]), int(row[1])) for row in rows_of(page, "repairs")]
    assert shown == [(each.sensors[0], each.unbroken_lags) for each in done.repairs]
    assert f"Repair {shown[0][0]} first." in page.inner_text("#health .verdict")
    assert page.inner_text("#state").startswith("Failed: 2 9 12.")
    page.click("#reset")
    assert page.inner_text("#state") == "All sensors work."


@pytest.mark.parametrize("axes", [1, 2, 3])
def test_a_page_off_a_grid_ranks_groups_and_keeps_text(tmp_path, opened, axes):
    array = scattered(axes, groups=[MARKUP] * 3 + ["b"] * 6)
    options = {"title": MARKUP, "fail": [MARKUP, 7], "frequencies": "500:3kHz", "medium": "air"}
    done = rmra.report(array, file := tmp_path / "a.html", **options)
    assert {each.sensors: each.group for each in done.repairs} == {(1, 2, 3): MARKUP, (7,): None}
    assert done.repairs[0].error_bound < done.repairs[1].error_bound
    page = opened(file)
    assert page.title() == page.inner_text("h1") == MARKUP
    assert f"group {MARKUP}: 1 2 3" in [row[0] for row in rows_of(page, "repairs")]
    assert (page.locator("img").count(), page.is_visible("#band")) == (3, True)
    assert float(rows_of(page, "places")[4][1]) == pytest.approx(1000 * array.metres[4, 0], 1e-5)


def test_a_horizontal_line_keeps_its_controls(tmp_path, opened):
    rmra.report(LINE, file := tmp_path / "a.html", horizontal=True, steer=120)
    page = opened(file)
    page.click('button[data-position="4"]')
    assert page.inner_text("#state") == "Failed: 4. No lag is lost."


@pytest.mark.filterwarnings("ignore")
def test_a_result_of_doa_serves_as_the_recording(tmp_path):
    array, file = scattered(2), tmp_path / "a.html"
    x = faulty_snapshots(array, (25, 10), **WAVE)
    heard = rmra.doa(array, data=x, sources=1, fail="auto", **WAVE)
    direct = rmra.report(array, file, data=x, fail="auto", **WAVE)
    assert direct.failed == (3, 6)
    assert direct == rmra.report(heard, file) == rmra.report(array, file, data=heard)
    with pytest.raises(rmra.RmraError, match="other sensors"):
        rmra.report(scattered(3), file, data=heard)
    with pytest.raises(rmra.RmraError, match="needs a recording"):
        rmra.report(array, file, fail="auto")


@pytest.mark.filterwarnings("ignore")
def test_a_swap_is_one_repair(tmp_path):
    x = rmra.simulate(LINE, [-30, 25], snr=20, snapshots=2000, seed=1)
    x[[1, 6]] = x[[6, 1]]
    assert [r.sensors for r in rmra.report(LINE, tmp_path / "a.html", data=x).repairs] == [(1, 10)]


def test_a_surveyed_line_is_ranked_by_the_lags_of_check(tmp_path):
    errors = np.random.default_rng(0).uniform(-0.002, 0.002, 9)
    array = rmra.Array.from_metres(0.04 * np.array(LINE) + errors)
    ranked = rmra.report(array, tmp_path / "a.html", fail=[2, 4, 9]).repairs
    expected = rmra.check(array, fail=[1, 4, 12]).repairs
    assert [(LINE[r.sensors[0] - 1], r.lags_restored) for r in ranked] == [
        (r.sensors[0], r.lags_restored) for r in expected
    ]


def test_the_command_takes_sound(tmp_path):
    array, random = scattered(2), np.random.default_rng(0)
    delays = array.metres @ [-0.6, 0.8, 0] / 343
    turns = np.exp(2j * np.pi * np.outer(delays, np.fft.rfftfreq(16000, 1 / 16000)))
    x = np.fft.irfft(turns * np.fft.rfft(random.standard_normal(16000)))
    x[3] = 0
    wavfile.write(tmp_path / "x.wav", 16000, (x + 0.05 * random.standard_normal(x.shape)).T / 8)
    rmra.export(array, tmp_path / "array.xml")
    line = (
        "report --file array.xml --data x.wav --sound-band 300:3kHz --horizontal -o a.html --json"
    )
    command = [sys.executable, "-m", "rmra", *line.split()]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, check=True)
    assert [each["sensors"] for each in json.loads(done.stdout)["repairs"]] == [[4]]
    assert 'id="band"' in (tmp_path / "a.html").read_text("utf-8")


def test_the_layout_of_a_plane_is_to_scale_and_lags_are_refused():
    array = scattered(2)
    assert rmra.plot(array).kinds == ("layout",)
    drawn = rmra.plot(array, fail=4, **WAVE)
    assert drawn.kinds == ("layout", "beam")
    marks = {line.get_label(): line.get_xydata() for line in drawn.figure.axes[0].lines}
    assert marks["failed"] == pytest.approx(1000 * array.metres[3:4, :2])
    with pytest.raises(rmra.RmraError, match=r"lags need a grid.*beam"):
        rmra.plot(array, kind="weights")


@pytest.mark.parametrize("axes", [2, 3])
def test_the_map_and_the_band_show_the_steered_response(axes):
    array = scattered(axes)
    found = rmra.beam(
        array, steer=(250, 20), horizontal=True, frequencies="1kHz:4kHz", medium="air"
    )
    drawn = rmra.plot(found)
    assert drawn.kinds == ("beam", "band")
    on_map, in_band = (ax.collections[0].get_array() for ax in drawn.figure.axes[:2])

    def response(hertz, direction):
        a = array.steering([(250, 20), direction], frequency=hertz, medium="air", horizontal=True)
        return 20 * np.log10(abs(np.vdot(*a.T)) / len(array))

    assert on_map[-61, 200] == pytest.approx(response(4000, (100, 60)))
    assert in_band[60, 0] == pytest.approx(response(1000, (120, 20)))
