import shutil

import plane_oracle
import pytest
from oracle import TWO_FRA_13
from playwright.sync_api import sync_playwright

import rmra
from rmra._judge.check_result import VERDICT_WORDS

BROWSER = shutil.which("chromium") or shutil.which("chromium-browser")
MARKUP = '</title><script>document.title="x"</script><img src=x> $title & co'


def expected_figures(result):
    def words(values):
        return " ".join(map(str, values)) or "none"

    figures = {
        key: str(getattr(result, key))
        for key in ("sensors", "aperture", "dof", "uniform_dof", "guaranteed_lags")
    }
    figures["verdict"] = VERDICT_WORDS[result.verdict]
    figures |= {
        key: words(getattr(result, key))
        for key in ("holes", "essential", "hidden_essential", "weights")
    }
    return figures | {key: f"{getattr(result, key):.4f}" for key in ("fragility", "leakage")}


@pytest.mark.skipif(not BROWSER, reason="needs Chromium: apt-get install chromium")
def test_page_agrees_with_the_library_in_a_browser(tmp_path):
    array = [position - 8 for position in TWO_FRA_13]
    rmra.report(array, file := tmp_path / "report.html", title=MARKUP)
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=BROWSER).new_page(offline=True)
        requests, errors = [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(file.as_uri())

        def shows(*failed):
            expected = expected_figures(rmra.check(array, fail=failed))
            return {key: page.inner_text(f"#now-{key}") for key in expected} == expected

        assert page.title() == page.inner_text("h1") == MARKUP
        assert shows()
        for sensor in array:
            page.click(f'.mark[data-position="{sensor}"]')
            assert shows(sensor)
            page.click(f'button[data-position="{sensor}"]')
        page.focus('button[data-position="0"]')
        for key in ("ArrowRight", "Space", "Tab", "Enter"):
            page.keyboard.press(key)
        assert shows(8, 9)
        assert page.inner_text("#state") == "Failed: 8 9. Lags lost: 9 10 11 12 13 14 15 16."
        page.click("#reset")
        assert shows()
        assert (requests, errors) == ([file.as_uri()], [])


@pytest.mark.skipif(not BROWSER, reason="needs Chromium: apt-get install chromium")
def test_a_large_array_shows_its_holes_and_prints_without_controls(tmp_path):
    array = rmra.family("2fra", 100)
    (weak,) = array.hidden_essential
    rmra.report(array, file := tmp_path / "report.html")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=BROWSER).new_page(offline=True)
        page.goto(file.as_uri())
        holes = '#weights path[stroke="#d55e00"]'
        assert page.get_attribute(holes, "d") == ""
        page.click(f'button[data-position="{weak}"]')
        assert page.get_attribute(holes, "d").count("M") == 1
        page.emulate_media(media="print")
        shown = [page.is_visible(part) for part in ("#sensors", "#reset", "#state", "#beam")]
        assert shown == [False, False, True, True]


@pytest.mark.skipif(not BROWSER, reason="needs Chromium: apt-get install chromium")
def test_a_planar_page_agrees_with_the_library_in_a_browser(tmp_path):
    def named(places):
        return " ".join(f"({x},{y})" for x, y in places) or "none"

    array = [(x - 2, y + 5) for x, y in plane_oracle.perimeter(5, 3)]
    rmra.report(array, file := tmp_path / "report.html")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=BROWSER).new_page(offline=True)
        page.goto(file.as_uri())
        assert page.evaluate("document.getElementById('beam').naturalWidth") > 0
        # The top row goes first, so that the rectangle shrinks on the way.
        order = [(0, 7), (1, 7), (-1, 7), (2, 7), (-2, 7), (0, 5), (2, 6), (-2, 6)]
        for count, sensor in enumerate(order, 1):
            page.click(f'.mark[data-position="{named([sensor])}"]')
            found = rmra.check(array, fail=order[:count])
            expected = {key: named(getattr(found, key)) for key in ("holes", "essential")}
            expected["verdict"] = VERDICT_WORDS[found.verdict]
            for key in ("dof", "uniform_dof", "guaranteed_lags"):
                expected[key] = str(getattr(found, key))
            expected["leakage"] = f"{found.leakage:.4f}"
            assert {key: page.inner_text(f"#now-{key}") for key in expected} == expected
            crosses = page.get_attribute('#weights path[stroke="#d55e00"]', "d").count("M")
            assert crosses == 2 * len(found.lost_to_failures)


def test_the_page_carries_the_figures(tmp_path):
    lengths = [f * 4 for f in TWO_FRA_13]
    rmra.report(lengths, file := tmp_path / "report.html", pitch="4cm", steer=30)
    page, beam = file.read_text(encoding="utf-8"), rmra.beam(TWO_FRA_13, steer=30)
    levels = (beam.peak_sidelobe, beam.worst_failure_sidelobe, beam.uniform.peak_sidelobe)
    for text in (
        "0.929822",
        "of 40 mm: 1.24 m",
        f"{beam.beamwidth:.2f}°",
        *(f"{v:.2f} dB" for v in levels),
    ):
        assert text in page


def test_the_page_opens_with_the_array_in_millimetres(cli, tmp_path):
    (source := tmp_path / "<img src=x>.txt").write_text("0 0.25 0.5 0.75 1.25 1.5 m")
    assert cli("report", "--file", source, "--pitch", "25cm", "-o", tmp_path / "r.html").status == 0
    page = (tmp_path / "r.html").read_text()
    assert "<h1>Array of 6 sensors over 1.5 m</h1>" in page
    assert page.index("in mm: <code>0 250 500 750 1250 1500<") < page.index("<table>")
    assert "src=x" not in page


@pytest.mark.skipif(not BROWSER, reason="needs Chromium: apt-get install chromium")
def test_a_click_on_a_group_agrees_with_the_library(tmp_path):
    line, plane = list(range(-5, 19)), [(x - 2, y) for x in range(7) for y in range(3)]
    arrays = [
        rmra.Array(line, groups=[f"{MARKUP}{p % 5}" for p in line]),
        rmra.check(line, section=4).array,
        rmra.check(plane, section=2).array,
        rmra.Array(plane, groups=[channel % 8 for channel in range(len(plane))]),
    ]
    verdicts, errors = set(), []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=BROWSER).new_page(offline=True)
        page.on("pageerror", lambda error: errors.append(error))
        for array in arrays:
            rmra.report(array, file := tmp_path / "report.html")
            page.goto(file.as_uri())
            labels, buttons = rmra.check(array).group_labels, page.locator("#groups button")
            assert buttons.all_inner_texts() == [f"Group {label}" for label in labels]
            for failing in ([], [0], [1], [0, 2], [len(labels) - 1]):
                page.click("#reset")
                for index in failing:
                    buttons.nth(index).click()
                found = rmra.check(array, fail=[labels[index] for index in failing])
                keys = ("verdict", "sensors", "dof", "guaranteed_lags", "fragility")
                assert all(page.inner_text(f"#now-{k}") == expected_figures(found)[k] for k in keys)
                assert page.locator('#groups [aria-pressed="true"]').count() == len(failing)
                verdicts.add(found.verdict)
    assert not errors
    assert {"robust", "essential-group", "holes"} <= verdicts
