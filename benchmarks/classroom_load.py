"""A class plays at once on a loopback server of its own. Exits with 1 on a wrong move or a slow p95."""

import argparse
import csv
import json
import random
import re
import secrets
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection

import numpy as np
import psutil

TARGET_MS = 200


def browser(port, key):
    connection = HTTPConnection("127.0.0.1", port, timeout=60)
    headers = {"Authorization": f"Bearer {key}", "Content-Type": "application/json"}

    def call(method, path, **body):
        connection.request(method, f"/api/games{path}", json.dumps(body).encode() if body else None, headers)
        response = connection.getresponse()
        content = response.read().decode("utf-8-sig")
        if response.status >= 400:
            raise RuntimeError(content)
        return json.loads(content) if content.startswith("{") else content

    return call


def student(port, game, seat, options):
    """Thinks, moves, and polls every two seconds as the page does. One move in ten is sent twice."""
    call, rng = browser(port, secrets.token_hex(16)), random.Random(seat)
    state = call("PUT", f"{game}/player", nickname=f"s{seat}")
    moves, waits, poll = [], [], time.monotonic() + rng.uniform(0, 2)
    for number in range(options.flights * state["steps"]):
        due = time.monotonic() + rng.uniform(0, 2 * options.think)
        while poll < due:
            time.sleep(max(poll - time.monotonic(), 0))
            call("GET", f"{game}/player?seen={state['version']}")
            poll = time.monotonic() + 2
        time.sleep(max(due - time.monotonic(), 0))
        moves.append(rng.randint(min(state["left"], 0), state["left"]))
        for _ in range(1 + (rng.random() < 0.1)):
            started = time.perf_counter()
            state = call("POST", f"{game}/moves", round=0, number=number, protect=moves[-1])
            waits.append(1000 * (time.perf_counter() - started))
    return moves, waits


def project(call, game, stop):
    """Polls as the projector and the teacher's page do."""
    while not stop.wait(1):
        call("GET", game)
        call("GET", f"{game}?private=true")


def measure(server, options):
    port, secret = re.search(r":(\d+)/teacher#(\w+)", server.stdout.readline()).groups()
    teacher, stop, process = browser(int(port), secret), threading.Event(), psutil.Process(server.pid)
    game = (
        "/" + teacher("POST", "", request="load", scenario=options.scenario, flights=options.flights)["code"]
    )
    teacher("PATCH", game, status="running")
    cpu = sum(process.cpu_times()[:2])
    with ThreadPoolExecutor(options.students + 1) as pool:
        projector = pool.submit(project, teacher, game, stop)
        try:
            played = list(
                pool.map(lambda seat: student(int(port), game, seat, options), range(options.students))
            )
        finally:
            stop.set()
        projector.result()
    cpu, kept = sum(process.cpu_times()[:2]) - cpu, {}
    board = teacher("GET", game)
    decided = [each["name"] for each in board["classes"][: board["steps"]]]
    for row in csv.DictReader(teacher("GET", f"{game}/csv").splitlines()):
        if row["class"] in decided:
            kept.setdefault(row["nickname"], []).append(int(row["protected"]))
    wrong = sum(kept.get(f"s{seat}") != moves for seat, (moves, _) in enumerate(played))
    waits = np.concatenate([waits for _, waits in played])
    p50, p95, p99 = np.percentile(waits, [50, 95, 99])
    print(f"{options.students} students sent {len(waits):,} moves; {wrong} had one lost or doubled")
    print(f"latency: p50 {p50:.1f} ms, p95 {p95:.1f} ms, p99 {p99:.1f} ms")
    print(f"server CPU, with polling: {1000 * cpu / len(waits):.2f} ms a move")
    return int(wrong > 0 or p95 > TARGET_MS)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--students", type=int, default=300)
    parser.add_argument("--scenario", default="talluri-close", help="one sold in whole seats")
    parser.add_argument("--flights", type=int, default=10)
    parser.add_argument("--think", type=float, default=1, help="mean seconds before a move")
    options, command = parser.parse_args(), [sys.executable, "-m", "capalloc_env", "class", "--port", "0"]
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as server,
    ):
        try:
            sys.exit(measure(server, options))
        finally:
            server.terminate()
