"""The built book works in a real browser with no network, at the width of a phone.

These tests skip without a browser or a built book, unless GSOCP_REQUIRE_BROWSER is set.
"""

import os
import re
import socket
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import pytest
from bs4 import BeautifulSoup, SoupStrainer
from chromium import NOT_FOUND, find_chromium
from cross_references import mentions
from playwright.sync_api import expect, sync_playwright

SITE = Path(__file__).resolve().parents[1] / "_build" / "html"
FRONT_PAGE = SITE / "book" / "index.html"
PAGES = sorted((SITE / "book").rglob("*.html")) or [FRONT_PAGE]
# No script runs long enough to repay optimising it, and nothing needs to be drawn quickly.
FOR_BRIEF_VISITS = [
    "--disable-gpu",
    "--disable-software-rasterizer",
    "--js-flags=--no-opt --no-maglev --min-semi-space-size=64",
]

FAULTS_IN_PAGE = """async () => {
  await window.MathJax?.startup?.promise;
  const all = (selector) => [...document.querySelectorAll(selector)];
  all("details").forEach((fold) => { fold.open = true; });
  await document.fonts.ready;
  return [
    ...all("mjx-merror").map((error) => `TeX error: ${error.dataset.mjxError}`),
    ...all(".math:not(:has(mjx-container))").map((math) => `not typeset: ${math.textContent}`),
    ...all("img").filter((image) => !image.naturalWidth).map(({alt}) => `broken image: ${alt}`),
    ...(document.documentElement.scrollWidth > innerWidth ? ["wider than a phone"] : []),
  ];
}"""


@pytest.fixture(scope="module")
def browser():
    give_up = pytest.fail if os.environ.get("GSOCP_REQUIRE_BROWSER") else pytest.skip
    executable = find_chromium() or give_up(f"Browser test not run. {NOT_FOUND}")
    if not FRONT_PAGE.exists():
        give_up("Browser test not run: the book is not built. Run make book first.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable, args=FOR_BRIEF_VISITS)


@pytest.fixture(scope="module")
def tab(browser):
    """One tab for all the tests, since a new one costs as much as a page."""
    with browser.new_context(offline=True, viewport={"width": 375, "height": 800}) as context:
        yield context.new_page()


@cache
def anchors(path):
    return set(re.findall(r'<[^<>]*\sid="([^"]+)"', path.read_text(encoding="utf-8")))


@cache
def is_broken(link):
    parts = urlsplit(link)
    if parts.scheme != "file":
        return False
    path = Path(url2pathname(parts.path))
    return not path.exists() or (parts.fragment and unquote(parts.fragment) not in anchors(path))


def unlinked_mentions(path):
    text = path.read_text(encoding="utf-8")
    page = BeautifulSoup(text, "html.parser", parse_only=SoupStrainer("article"))
    for element in page.select("nav, a, pre, code, .math, .statement-title, h1, h2, h3, h4"):
        element.extract()
    prose = " ".join(article.text for article in page.select("article"))
    return [f"not a link: {mention.label}" for mention in mentions(prose)]


def faults(tab, path):
    found = []
    listeners = {
        "requestfailed": lambda request: found.append(f"not loaded: {request.url}"),
        "pageerror": lambda error: found.append(f"script error: {error}"),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)
    tab.goto(path.as_uri())
    in_page = tab.evaluate(FAULTS_IN_PAGE)
    links = tab.evaluate("[...document.querySelectorAll('a[href]')].map((link) => link.href)")
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    found += unlinked_mentions(path)
    return found + in_page + [f"broken link: {link}" for link in links if is_broken(link)]


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.stem)
def test_page_has_no_faults(tab, path):
    assert faults(tab, path) == []


def test_planted_faults_are_found(tab, tmp_path):
    planted = r"""<span class="math">\(\nonsense\)</span> <img src="missing.png" alt="">
        <a href="#nowhere">link</a> <script src="missing.js"></script> <script>missing()</script>
        <div style="width: 900px">wide</div> <article>by (3.6)</article></body>"""
    html = FRONT_PAGE.read_text(encoding="utf-8").replace('="../', f'="{SITE.as_uri()}/')
    (tmp_path / "faulty.html").write_text(html.replace("</body>", planted), encoding="utf-8")
    report = "\n".join(faults(tab, tmp_path / "faulty.html"))
    for sign in ("TeX error", "broken image", "#nowhere", "missing.js", "script error", "wider"):
        assert sign in report
    assert "not a link: (3.6)" in report


def test_remote_script_and_style_are_found(tab, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as server:
        remote = "http://{}:{}".format(*server.getsockname())
        tags = f'<script src="{remote}/a.js"></script><link rel="stylesheet" href="{remote}/a.css">'
        (tmp_path / "remote.html").write_text(tags, encoding="utf-8")
        found = faults(tab, tmp_path / "remote.html")
    assert set(found) == {f"not loaded: {remote}/a.js", f"not loaded: {remote}/a.css"}


def test_search_box_finds_a_chapter(tab):
    tab.goto(FRONT_PAGE.as_uri())
    tab.locator(".search-button__button:visible").first.click()
    tab.locator("input[type=search]:visible").first.fill("consumption")
    tab.keyboard.press("Enter")
    expect(tab.locator("#search-results a[href*='consumption.html']").first).to_be_visible()


def test_download_button_saves_the_notebook(tab):
    tab.goto((SITE / "book" / "examples" / "heat.html").as_uri())
    tab.get_by_role("button", name="Download this page").click()
    with tab.expect_download(timeout=10_000) as saved:
        tab.locator(".btn-download-source-button").click()
    assert saved.value.suggested_filename == "heat.ipynb"
    source = SITE / "_sources" / "book" / "examples" / "heat.ipynb"
    assert saved.value.path().read_bytes() == source.read_bytes()


def test_phone_menu_opens(tab):
    tab.goto(FRONT_PAGE.as_uri())
    tab.locator(".primary-toggle:visible").click()
    expect(tab.locator(".bd-links").get_by_role("link", name="Literature")).to_be_visible()


def test_slider_answers_the_keyboard(tab):
    tab.goto(FRONT_PAGE.as_uri())
    slider = tab.locator(".slider").first
    for key, frame in (("Home", 0), ("ArrowRight", 1)):
        slider.locator("input").press(key)
        label = slider.locator(".slider-frame").nth(frame).get_attribute("data-label")
        expect(slider.locator(".slider-frame:visible")).to_have_attribute("data-label", label)
        expect(slider.locator("label")).to_have_text(label)


@pytest.mark.parametrize(
    "page, link, text",
    [
        ("foundations/sublinear", "a[href$='finite.py.html']", "def violations"),
        ("reference/api", "[id='gsocp.solve'] a:has(.viewcode-link)", "def solve"),
    ],
)
def test_links_lead_to_the_source(tab, page, link, text):
    tab.goto((SITE / "book" / f"{page}.html").as_uri())
    tab.locator(link).first.click()
    expect(tab.locator("pre")).to_contain_text(text)
