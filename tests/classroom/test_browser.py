"""Whole games in real Chromium. Each screen is saved in the test's temporary folder."""

import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

PHONE, WALL = {"width": 390, "height": 844}, {"width": 1920, "height": 1080}
LAPTOP = {"width": 1280, "height": 720}
MARKUP = "<img src=x>"
expect.set_options(timeout=30_000)


@pytest.fixture
def visit():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("there is no Chromium on PATH")
    errors = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path)

        def open_page(url, size):
            page = browser.new_page(viewport=size, reduced_motion="reduce")
            page.on("pageerror", lambda error: errors.append(error))
            page.on("dialog", lambda dialog: dialog.accept())
            page.goto(url)
            return page

        yield open_page
    assert not errors


@pytest.fixture
def see(tmp_path):
    def check(page, text):
        expect(page.get_by_text(text).first).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        page.screenshot(path=tmp_path / f"{len(list(tmp_path.glob('*.png'))):02}.png")

    return check


def press(page, name):
    page.get_by_role("button", name=name).click()


def type_and_enter(page, button, text=""):
    expect(page.get_by_role("button", name=button)).to_have_attribute("aria-disabled", "false")
    page.keyboard.type(text)
    page.keyboard.press("Enter")


def test_a_teacher_and_two_students_play_a_whole_game(serve, visit, see):
    server = serve()
    teacher = visit(f"{server.url}/teacher#{server.secret}", LAPTOP)
    teacher.get_by_label("Scenario").select_option("Type my own figures…")
    teacher.get_by_label("Flights", exact=True).fill("2")
    see(teacher, "New game")
    press(teacher, "Create the game")
    teacher.wait_for_url("**?game=*")
    code = teacher.url[-5:]
    wall = visit(f"{server.url}/projector?game={code}#{server.secret}", WALL)
    keys, taps = visit(server.url, PHONE), visit(f"{server.url}/?game={code}", PHONE)
    see(keys, "Class code")
    type_and_enter(keys, "Find my class", code.lower())
    type_and_enter(keys, "Join", "Keys")
    taps.get_by_label("Nickname").fill(MARKUP)
    press(taps, "Join")
    see(wall, MARKUP)
    assert server.secret not in wall.content() + wall.url + teacher.url
    press(teacher, "Start")
    for button in ("Next flight", "Finish"):
        # Littlewood: P(N(30, 10) > y) = 150/400 at y = 33.2.
        type_and_enter(keys, "Sell to Economy", "33")
        type_and_enter(keys, button)
        taps.get_by_label("How many seats").fill("20")
        see(taps, "20 protected")
        taps.get_by_role("button", name="Sell to Economy").dblclick()
        taps.reload()
        see(taps, "turned away")
        press(taps, button)
    see(wall, "2 of 2 finished")
    see(teacher, "2 players, 2 finished")
    with teacher.expect_download() as download:
        press(teacher, "Export CSV")
    assert len(download.value.path().read_text("utf-8-sig").splitlines()) == 1 + 2 * 2 * 2
    press(teacher, "End the game")
    for page, texts in ((keys, ["number 1 of 2"]), (wall, [])):
        for text in (*texts, "van Ryzin–McGill", "The best level is 33 seats", "Littlewood's rule"):
            see(page, text)
            page.keyboard.press("ArrowRight")
    expect(taps.get_by_text("number 2 of 2")).to_be_visible()


def test_one_person_plays_alone(serve, visit, see):
    page = visit(serve().url, PHONE)
    page.get_by_text("No class?").click()
    page.get_by_label("Scenario").select_option("talluri-close")
    page.get_by_label("Flights", exact=True).fill("1")
    page.get_by_label("Only own sales").check()
    press(page, "Play alone")
    for sold, level in enumerate(("73", "42", "17"), 1):
        type_and_enter(page, "Sell to", level)
        expect(page.locator("tbody tr").nth(sold - 1)).to_be_visible()
    see(page, "has departed")
    press(page, "See the debrief")
    see(page, "Your decisions gave up 0 of that")
