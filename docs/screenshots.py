"""Take the manual's screenshots of the classroom and the report, in Chromium: `make pictures`.

The class is simulated: its players choose at random around the best level.
"""

import io
import random
import re
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx2
from PIL import Image, ImageOps
from playwright.sync_api import sync_playwright

import capalloc_env as ca

IMAGES = Path(__file__).with_name("images")
PHONE, LAPTOP, WALL = (390, 700), (1060, 760), (1280, 720)
NICKNAMES = ("Albatross", "Biplane", "Contrail", "Dakota", "Eagle", "Flaps", "Glider", "Hangar", "Jumbo")
CLASSES = [
    {"name": "Business", "fare": 400, "mean": 30, "sd": 10},
    {"name": "Economy", "fare": 150, "mean": 90, "sd": 20},
]
ROUNDS = [
    {"figures": {"capacity": 100, "classes": CLASSES}, "flights": 5},
    {"scenario": "no-shows", "flights": 5},
]


def opened(browser, url, size):
    page = browser.new_page(
        viewport=dict(zip(("width", "height"), size, strict=True)), reduced_motion="reduce"
    )
    page.goto(url)
    return page


def shot(page, text):
    page.get_by_text(text).first.wait_for()
    page.wait_for_timeout(600)
    return ImageOps.expand(Image.open(io.BytesIO(page.screenshot())).convert("RGB"), 1, "grey")


def save(name, *shots):
    sheet = Image.new("RGB", (sum(each.width + 12 for each in shots) - 12, shots[0].height), "white")
    for place, each in enumerate(shots):
        sheet.paste(each, (place * (each.width + 12), 0))
    sheet.save(path := IMAGES / f"{name}.png", optimize=True)
    print(f"Wrote {path}")


def classroom(browser, url, secret):
    def call(method, path="", key=secret, **body):
        headers = {"Authorization": f"Bearer {key}"}
        return httpx2.request(
            method, f"{url}/api/games{path}", headers=headers, json=body, trust_env=False
        ).raise_for_status()

    def class_plays(levels):
        for seat, nickname in enumerate(NICKNAMES):
            call("PUT", f"/{code}/player", key := f"{seat:032}", nickname=nickname)
            for number, level in enumerate(levels * 5):
                protect = max(round(random.gauss(level, 2 + seat)), -25)
                call("POST", f"/{code}/moves", key, number=number, protect=protect)

    code = call("POST", request="1", name="Protecting seats", rounds=ROUNDS).json()["code"]
    phone = opened(browser, f"{url}/?game={code}", PHONE)
    phone.get_by_label("Nickname").fill("Kestrel")
    phone.get_by_role("button", name="Join").click()
    shots = [shot(phone, "You are in")]
    call("PATCH", f"/{code}", status="running")
    class_plays([30])
    for flight in range(5):
        phone.get_by_label("How many seats").fill(str(25 + 3 * flight))
        shots += [shot(phone, "books now")] * (flight == 1)
        phone.get_by_role("button", name="Sell to").click()
        phone.get_by_role("button", name=re.compile("Next flight|Finish")).click()
    save("classroom-teacher", shot(opened(browser, f"{url}/teacher?game={code}#{secret}", LAPTOP), "Kestrel"))
    call("PATCH", f"/{code}", status="ended")
    save("classroom-phone", *shots, shot(phone, "You are number"))
    wall = opened(browser, f"{url}/projector?game={code}#{secret}", WALL)
    wall.get_by_role("tab", name="The rule").click()
    save("classroom-debrief", shot(wall, "Littlewood's rule"))
    call("PATCH", f"/{code}", current=1, status="running")
    class_plays([53, 18, -3, -15])
    call("PATCH", f"/{code}", status="ended")
    wall.get_by_role("tab", name="Bumped").wait_for()
    wall.get_by_role("tab", name="The rule").click()
    save("classroom-overbooking", shot(wall, "The overbooking rule"))


def report(browser, folder):
    learners = ["sampled", "van-ryzin-mcgill", "fitted-dp", "emsr-b"]
    page = ca.report(
        ca.bench(["talluri-close", "buy-up"], learners, seasons=1000, seeds=10), folder / "report.html"
    )
    save("report", shot(opened(browser, page.as_uri(), (1060, 1000)), "Leaderboard"))


if __name__ == "__main__":
    random.seed(0)
    command = [
        sys.executable,
        "-m",
        "capalloc_env",
        "class",
        "--port",
        "0",
        "--url",
        "https://example.edu/rm",
    ]
    with TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as server:
            try:
                classroom(browser, *re.search(r"(http\S+)/teacher#(\w+)", server.stdout.readline()).groups())
            finally:
                server.terminate()
        report(browser, Path(folder))
