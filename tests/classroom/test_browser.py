"""Whole lessons in real Chromium. Each screen is saved in the test's temporary folder."""

import csv
import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

PHONE, WALL = {"width": 390, "height": 844}, {"width": 1920, "height": 1080}
LAPTOP = {"width": 1280, "height": 720}
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
MARKUP = "<img src=x>"
expect.set_options(timeout=30_000)


@pytest.fixture
def visit():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("there is no Chromium on PATH")
    errors = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=QUIET)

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
    page.get_by_role("button", name=name, exact=True).click()


def type_and_enter(page, button, text=""):
    expect(page.get_by_role("button", name=button)).to_have_attribute("aria-disabled", "false")
    page.keyboard.type(text)
    page.keyboard.press("Enter")


def download(page, button):
    with page.expect_download() as started:
        press(page, button)
    return list(csv.DictReader(started.value.path().read_text("utf-8-sig").splitlines()))


def leaf_through(page, see, *texts):
    for text in texts:
        see(page, text)
        page.keyboard.press("ArrowRight")


def plan_the_lesson(teacher, see):
    teacher.get_by_label("Start from").select_option("Ready lesson: Protecting seats")
    teacher.get_by_label("Currency").fill("€")
    first, second = (teacher.get_by_role("group", name=f"Round {number}") for number in (1, 2))
    first.get_by_label("Fare", exact=True).first.fill("1.050")
    see(teacher, "could be 1.05 or 1050")
    first.get_by_label("Fare", exact=True).first.fill("400,50")
    see(teacher, "€400.50")
    first.get_by_label("Flights", exact=True).fill("2")
    second.get_by_label("Scenario").select_option("no-shows")
    second.get_by_label("Flights", exact=True).fill("1")
    press(teacher, "Create the lesson")
    see(teacher, "Students join at")
    return teacher.url[-5:]


def test_a_lesson_of_two_rounds_one_with_overbooking_a_reconnect_and_a_restart(serve, visit, see):
    server = serve()
    teacher = visit(f"{server.url}/teacher#{server.secret}", LAPTOP)
    code = plan_the_lesson(teacher, see)
    wall = visit(f"{server.url}/projector?game={code}#{server.secret}", WALL)
    keys, taps = visit(server.url, PHONE), visit(f"{server.url}/?game={code}", PHONE)
    see(keys, "Class code")
    type_and_enter(keys, "Find my class", code.lower())
    keys.get_by_label("student number").fill("Ada King")
    keys.keyboard.press("Shift+Tab")
    type_and_enter(keys, "Join", "Keys")
    taps.get_by_label("Nickname").fill(MARKUP)
    press(taps, "Join")
    see(wall, MARKUP)
    see(wall, "to keep back")
    see(teacher, "Ada King")
    assert server.secret not in wall.content() + wall.url + teacher.url
    assert "Ada King" not in wall.content()

    press(teacher, "Start")
    type_and_enter(keys, "Sell to Economy", "0")
    type_and_enter(keys, "Finish")
    see(keys, "That was the practice")
    press(teacher, "On to Round 1")
    press(teacher, "Start")
    see(taps, "Flight 1 of 2")
    taps.get_by_label("How many seats").fill("20")
    press(teacher, "Pause")
    see(taps, "Paused")
    press(teacher, "Resume")
    for button in ("Next flight", "Finish"):
        see(taps, "20 protected")
        # Littlewood: P(N(30, 10) > y) = 150/400.5 at y = 33.2.
        type_and_enter(keys, "Sell to Economy", "33")
        type_and_enter(keys, button)
        taps.get_by_role("button", name="Sell to Economy").dblclick()
        see(taps, "has departed")
        taps.reload()
        press(taps, button)
    see(wall, "2 of 2 finished")
    assert len(download(teacher, "Export the moves")) == 2 * 2 * 2
    press(teacher, "End the round")
    pages = ("van Ryzin–McGill", "Was the top earner", "The best level is 33 seats")
    leaf_through(keys, see, "number 1 of 2", *pages, "Littlewood's rule")
    leaf_through(wall, see, *pages)
    wall.get_by_label("What if Economy paid").fill("15")
    see(wall, "protect 23")  # At a fare of 300: y = 23.3.

    taps.evaluate("localStorage.clear()")
    taps.reload()
    press(teacher, f"Reconnect {MARKUP}")
    ticket = teacher.locator("#ticket").inner_text()
    press(teacher, "Done")
    server.process.terminate()
    server.process.wait()
    see(wall, "No connection")
    serve(server.port)
    taps.get_by_text("Joined before").click()
    taps.get_by_label("Reconnect code").fill(ticket)
    press(taps, "Carry on")
    see(taps, "number 2 of 2")

    press(teacher, "Remove Keys")
    see(keys, "has removed you")
    press(teacher, "Bring back Keys")
    press(teacher, "On to Round 2")
    see(taps, "Your rounds")
    press(teacher, "Start")
    see(wall, "overbook")
    for name in "QMBY":
        type_and_enter(keys, f"Sell to {name}", "25" if name == "Y" else "-25")
        type_and_enter(taps, f"Sell to {name}", "0")
    see(keys, "did not show up")
    see(taps, "Nobody was bumped")
    moves = download(teacher, "Export the moves")
    assert [row["protected"] for row in moves if row["nickname"] == "Keys"] == ["-25"] * 4
    press(teacher, "End the round")
    pages = (
        "ignores no-shows",
        "Was the top earner",
        "that sales hid",
        "Who was bumped",
        "best to overbook by 18",
    )
    leaf_through(wall, see, *pages, "Extra booking 19")
    rows = download(teacher, "Grade sheet")
    assert [(row["name"], row["nickname"], row["flights_finished"]) for row in rows] == [
        ("", MARKUP, "3"),
        ("Ada King", "Keys", "3"),
    ]
    assert rows[1]["round_1_skill"] == "100.0"


def test_one_person_plays_the_textbook_and_then_every_switch(serve, visit, see):
    page = visit(serve().url, PHONE)
    page.get_by_text("No class?").click()
    page.get_by_label("Scenario").select_option("talluri-close")
    page.get_by_label("Flights", exact=True).fill("1")
    page.get_by_label("What you see").select_option("Only own sales")
    press(page, "Play alone")
    for sold, level in enumerate(("73", "42", "17"), 1):
        type_and_enter(page, "Sell to", level)
        expect(page.locator("tbody tr").nth(sold - 1)).to_be_visible()
    see(page, "has departed")
    press(page, "See the debrief")
    see(page, "Your decisions gave up $0 of that")

    page.get_by_text("or play alone").click()
    page.get_by_text("No class?").click()
    page.get_by_label("Scenario").select_option("everything")
    page.get_by_label("Flights", exact=True).fill("1")
    press(page, "Play alone")
    see(page, "35% will pay $499 for M")
    for name in "QMBY":
        type_and_enter(page, f"Sell to {name}", "" if name != "Q" else "100")
    type_and_enter(page, "See the debrief")
    pages = ("Your result", "The textbook", "Who was bumped", "Who bought up", "should follow the news")
    leaf_through(page, see, *pages, "Your choices")
    page.get_by_label("Class", exact=True).select_option("When Q books")
    see(page, "Closing a fare can earn more")
