"""The page, in Chromium."""

import shutil
from urllib.parse import urlencode

import pytest
from support import running

import wfst_p2t
from wfst_p2t.serve.api import Service
from wfst_p2t.serve.web import WebServer

playwright = pytest.importorskip("playwright.sync_api")
pytestmark = pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
expect = playwright.expect
expect.set_options(timeout=30_000)
ODD = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-quic"]
        )


@pytest.fixture
def page(browser, zh, tmp_path):
    ja = wfst_p2t.load("ja", history=tmp_path / "h.db")
    ja.add_word("ぞまぐ", ODD)
    with running(WebServer(Service({"ja": lambda: ja, "zh": lambda: zh}), "127.0.0.1", 0)) as port:
        page, errors = browser.new_page(viewport={"width": 400, "height": 800}), []
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(f"http://127.0.0.1:{port}/")
        yield page
        page.close()
    assert not errors


def test_an_example_gives_a_verdict_and_a_table_that_fit_a_phone(page):
    page.get_by_role("button", name="きしゃのきしゃ").click()
    expect(page.locator("#verdict")).to_contain_text("貴社の記者: it was outscored by")
    expect(page.locator("#differences tr").nth(1)).to_contain_text("貴社")
    expect(page.locator("#stages .best").first).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") <= 400
    assert all(page.locator("#columns dd, #rescorers small").all_text_contents())
    page.select_option("#model", "zh")
    expect(page.locator("#examples")).to_contain_text("wojintian")


def test_the_keyboard_picks_a_candidate_which_is_learnt_and_forgotten(page):
    first = page.locator("#candidates button").first
    page.keyboard.type("kisha")
    expect(first).to_contain_text("記者")
    second = page.locator("#candidates button").nth(1).inner_text().split()[0]
    for key in ("ArrowDown", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(first).to_contain_text(second)
    page.get_by_role("button", name="Forget it").click()
    expect(first).to_contain_text("記者")


def test_a_completion_becomes_the_context(page):
    page.fill("#text", "ありがと")
    page.get_by_role("button", name="ありがとう", exact=True).click()
    expect(page.locator("#context")).to_have_value("ありがとう")
    expect(page.locator("#completions")).to_contain_text("ござい")


def test_users_text_stays_text(page):
    page.goto(
        f"{page.url.partition('#')[0]}?{urlencode({'text': 'ぞまぐです', 'expect': ODD + 'デス'})}"
    )
    expect(page.locator("#verdict")).to_contain_text(ODD)
    expect(page.locator("#stages")).to_contain_text(ODD)
    assert not page.locator("img").count()
