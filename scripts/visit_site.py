"""Open the built manual in Chromium: each page, its pictures, and a search."""

import functools
import http.server
import shutil
import sys
import threading
from pathlib import Path

from playwright.sync_api import sync_playwright

SITE = Path(__file__).parents[1] / "build" / "site"
BROKEN_PICTURES = "[...document.images].filter(each => !each.naturalWidth).map(each => each.src)"


class Quiet(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *args: object) -> None:
        pass


def faults_at(address: str) -> list[str]:
    faults: list[str] = []
    with sync_playwright() as driver:
        browser = shutil.which("chromium") or shutil.which("chromium-browser")
        page = driver.chromium.launch(executable_path=browser).new_page()
        page.on("pageerror", lambda error: faults.append(f"{page.url}: {error}"))
        page.on("requestfailed", lambda request: faults.append(f"{request.url} did not load"))
        # The site must work offline, so anything from elsewhere counts as a failed request.
        page.route(lambda url: not url.startswith(address), lambda route: route.abort())
        for file in sorted(SITE.rglob("*.html")):
            page.goto(f"{address}/{file.relative_to(SITE).as_posix()}")
            faults += [f"{source} is no picture" for source in page.evaluate(BROKEN_PICTURES)]
            if file.parent.name == "gallery" and not page.locator("article img").count():
                faults.append(f"{file.name} has no picture")
        page.goto(f"{address}/search.html?q=steering")
        page.wait_for_selector("ul.search a[href*='rmra.Array']")
    return faults


if __name__ == "__main__":
    handler = functools.partial(Quiet, directory=str(SITE))
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        found = faults_at(f"http://127.0.0.1:{server.server_port}")
    sys.exit("\n".join(found) or None)
