"""Whole lessons in real Chromium. With SCREENSHOTS set, each screen is saved in the test's own folder."""

import csv
import os
import re
import shutil
import socket
import subprocess
import time
from pathlib import Path

import httpx2
import pytest
from playwright.sync_api import expect, sync_playwright

PHONE, WALL = {"width": 390, "height": 664}, {"width": 1024, "height": 768}
LAPTOP = {"width": 1280, "height": 720}
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
# The pages poll every one to five seconds. Here they need not wait so long.
HURRY = "const real = setTimeout; setTimeout = (f, ms) => real(f, ms >= 1000 && ms <= 5000 ? 400 : ms)"
MARKUP = "<img src=x>"
expect.set_options(timeout=30_000)


def program(*names):
    path = os.environ["PATH"] + os.pathsep + "/usr/sbin"
    found = next(filter(None, (shutil.which(name, path=path) for name in names)), None)
    return found or (pytest.fail if os.environ.get("CI") else pytest.skip)(f"there is no {names[0]} on PATH")


@pytest.fixture(scope="module")
def browser():
    path = program("chromium", "chromium-browser")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def visit(browser):
    errors = []

    def open_page(url, size, beside=None):
        """On a device of its own, or in a new tab `beside` another."""
        options = {"viewport": size, "reduced_motion": "reduce", "ignore_https_errors": True}
        page = (beside.context if beside else browser.new_context(**options)).new_page()
        page.add_init_script(HURRY)
        page.on("pageerror", lambda error: errors.append(error))
        page.on("dialog", lambda dialog: dialog.accept())
        page.goto(url)
        return page

    yield open_page
    for context in browser.contexts:
        context.close()
    assert not errors


@pytest.fixture
def see(tmp_path):
    def check(page, text):
        expect(page.get_by_text(text).first).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        if os.environ.get("SCREENSHOTS"):
            page.screenshot(path=tmp_path / f"{len(list(tmp_path.glob('*.png'))):02}.png")

    return check


@pytest.fixture
def proxy(tmp_path):
    """Starts nginx with the recipe of the manual, on loopback."""
    nginx, openssl, running = program("nginx"), program("openssl"), []
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]

    def start(behind):
        manual = (Path(__file__).parents[2] / "docs/homework.md").read_text("utf-8")
        recipe = re.search(r"```nginx(.*?)```", manual, re.DOTALL)[1].replace("/etc/ssl", str(tmp_path))
        recipe = recipe.replace("443", f"127.0.0.1:{port}").replace(":8000/", f":{behind}/")
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        folders = "".join(f"{kind}_temp_path {kind};" for kind in kinds)
        (tmp_path / "nginx.conf").write_text(
            f"daemon off; master_process off; pid pid; events {{}} http {{access_log log;{folders}{recipe}}}"
        )
        certify = "req -x509 -newkey rsa:2048 -nodes -subj /CN=test -keyout example.key -out example.pem"
        subprocess.run([openssl, *certify.split()], cwd=tmp_path, check=True, capture_output=True)
        running.append(subprocess.Popen([nginx, "-p", tmp_path, "-c", "nginx.conf", "-e", "errors"]))
        while running[0].poll() is None and not (tmp_path / "pid").exists():
            time.sleep(0.05)

    yield f"https://127.0.0.1:{port}/rm", start
    for process in running:
        process.terminate()
        process.wait()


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
    expect(teacher.get_by_role("button", name="Start")).to_be_focused()
    teacher.keyboard.press("Enter")
    see(taps, "Flight 1 of 2")
    taps.get_by_label("How many seats").fill("20")
    teacher.evaluate("void (window.prompt = () => '0.01')")
    press(teacher, "Set the timer")
    see(taps, "Time is up")
    press(teacher, "One more minute")
    see(teacher, re.compile(r"^(1:00|0:[3-5]\d)$"))
    press(teacher, "Pause")
    teacher.evaluate("void (window.prompt = () => '10')")
    press(teacher, "Set the timer")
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

    taps.evaluate("localStorage.clear(), sessionStorage.clear()")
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
        expect(keys.get_by_role("button", name=f"Sell to {name}")).to_be_visible()
        # At the last class, or with no seat left, there is nothing to protect.
        for choice in keys.get_by_role("radio", name="Overbook by").all():
            choice.check()
        keys.locator("#protect").focus()
        see(keys, "Overbooked by")
        type_and_enter(keys, f"Sell to {name}", "25")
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
    see(keys, "overbook by 25")
    assert not re.search(r"[−-]\d", keys.get_by_role("table").first.inner_text())
    rows = download(teacher, "Grade sheet")
    assert [(row["name"], row["nickname"], row["flights_finished"]) for row in rows] == [
        ("", MARKUP, "3"),
        ("Ada King", "Keys", "3"),
    ]
    assert rows[1]["round_1_skill"] == "100.0"


def test_one_person_plays_with_every_switch_on(serve, visit, see):
    page = visit(serve().url, PHONE)
    page.get_by_text("No class?").click()
    page.get_by_label("Scenario").select_option("everything")
    page.get_by_label("Flights", exact=True).fill("1")
    press(page, "Play alone")
    see(page, "35% will pay $499 for M")
    slider, sell = page.locator("[type=range]"), page.get_by_role("button", name="Sell to")
    assert slider.bounding_box()["y"] + 30 < sell.bounding_box()["y"] < PHONE["height"] - 44
    for name in "QMBY":
        type_and_enter(page, f"Sell to {name}", "" if name != "Q" else "100")
    type_and_enter(page, "See the debrief")
    pages = ("Your result", "The textbook", "Who was bumped", "Who bought up", "should follow the news")
    leaf_through(page, see, *pages, "Your choices")
    page.get_by_label("Class", exact=True).select_option("When Q books")
    see(page, "Closing a fare can earn more")


def test_two_students_share_a_browser_and_a_name(serve, visit, see, connect):
    server = serve()
    with httpx2.Client(base_url=server.url, trust_env=False) as http:
        (room := connect(http, server.secret).open()).play([0, 0])
        link = room.read()["link"]
    first = visit(link, PHONE)
    first.get_by_label("Nickname").fill("One")
    first.get_by_label("student number").fill("Jo Park")
    press(first, "Join")
    type_and_enter(first, "Sell to", "10")
    see(first, "has departed")
    second = visit(link, PHONE, beside=first)
    see(second, "Carry on as One")
    second.get_by_label("Nickname").fill("Two")
    second.get_by_label("student number").fill("park, jo")
    press(second, "Join")
    see(second, "Playing as Two")
    first.reload()
    see(first, "Playing as One")
    press(second, "Not you?")
    press(second, "Carry on as One")
    see(second, "has departed")
    teacher = visit(f"{link.replace('/?', '/teacher?')}#{server.secret}", LAPTOP)
    see(teacher, "same name as Two")
    press(teacher, "End the round")
    see(first, "You are number 2 of 2, by flights finished, then skill")
    see(teacher, "Standings, by flights finished, then skill")


def test_homework_through_a_proxys_path_on_two_devices_with_a_restart(serve, proxy, visit, see, connect):
    url, start_proxy = proxy
    server = serve(0, "--url", url)
    start_proxy(server.port)
    teacher = visit(f"{url}/teacher#{server.secret}", LAPTOP)
    teacher.get_by_label("Start from").select_option("Ready lesson: Protecting seats")
    teacher.get_by_label("practice flight").uncheck()
    teacher.get_by_label("Homework").check()
    teacher.get_by_label("Flights", exact=True).first.fill("2")
    see(teacher, "Deadline")
    press(teacher, "Create the lesson")
    table = f"Name;Student ID\n{MARKUP};007\nZoë Lee;008".encode("utf-16")
    teacher.get_by_label("Or upload").set_input_files({"name": "a.csv", "mimeType": "", "buffer": table})
    see(teacher, MARKUP)
    press(teacher, "Add 2 students")
    link = download(teacher, "Download the personal links")[0]["link"]
    code = teacher.url[-5:]
    see(visit(f"{url}?game={code}", PHONE), "need your personal link")

    phone = visit(link, PHONE)
    see(phone, f"Welcome, {MARKUP}")
    press(phone, "Start")
    type_and_enter(phone, "Sell to Economy", "33")
    see(phone, "has departed")
    server.process.terminate()
    server.process.wait()
    see(teacher, "No connection")
    serve(server.port, "--url", url)
    laptop = visit(link, LAPTOP)
    see(laptop, "Flight 2 of 2")
    type_and_enter(laptop, "Sell to Economy", "33")
    type_and_enter(laptop, "Finish")
    see(laptop, "Round 1 is done")
    press(laptop, "On to Round 2")
    see(laptop, "only your own sales")
    see(phone, "Flight 2 has departed")
    later = time.strftime("%Y-%m-%dT09:30", time.localtime(time.time() + 30 * 86_400))
    teacher.get_by_label("Deadline").fill(later)
    press(teacher, "Change the deadline")
    see(teacher, re.compile("at 09:30"))
    see(wall := visit(f"{url}/projector?game={code}", LAPTOP, beside=teacher), "Open your personal link")

    with httpx2.Client(base_url=server.url, trust_env=False) as http:
        soon = connect(http, server.secret)(server.secret, "PATCH", f"/{code}", deadline=time.time() + 2)
        assert soon.status_code == 204
    see(wall, "Standings, by skill")
    see(teacher, "Open it again")
    press(phone, "Show the answers")
    see(phone, "You are number 1 of 1")
    expect(phone.get_by_role("row", name="In all")).to_contain_text("20")
    see(teacher, "cannot be extended")
    rows = [(r["name"], r["student_number"], r["score"]) for r in download(teacher, "Grade sheet")]
    assert rows == [(MARKUP, "007", "20.0"), ("Zoë Lee", "008", "0.0")]  # 2 perfect flights of 10.
    press(phone, "Sign out of this browser")
    see(phone, "need your personal link")
    assert not phone.get_by_text("Carry on as").count()
