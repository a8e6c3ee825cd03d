import shutil

import pytest
from oracle import TWO_FRA_13, A
from playwright.sync_api import sync_playwright

import rmra

BROWSER = shutil.which("chromium") or shutil.which("chromium-browser")
MARKUP = '</title><script>document.title="x"</script><img src=x> $title & co'


def expected_figures(result):
    def words(values):
        return " ".join(map(str, values)) or "none"

    figures = {
        key: str(getattr(result, key))
        for key in ("verdict", "sensors", "aperture", "dof", "uniform_dof")
    }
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


def test_a_file_name_with_markup_stays_text(cli, tmp_path):
    (source := tmp_path / "<img src=x>.txt").write_text(str(A))
    assert cli("report", "--file", source, "-o", tmp_path / "r.html").status == 0
    page = (tmp_path / "r.html").read_text()
    assert "<h1>&lt;img src=x&gt;.txt</h1>" in page
    assert "<img" not in page
