"""The time and memory of `fit` on growing histories: python benchmarks/fit_scaling.py [ROWS ...]

Each fit runs in a fresh process. Time is CPU time, and memory is the peak above that after the imports.
"""

import multiprocessing
import resource
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

import capalloc_env as ca

FARES = {"Y": 1050, "M": 567, "B": 534, "Q": 520}
MEANS = np.array([17, 45, 40, 34])
BOOKINGS = {"capacity": 100}
TOTALS = BOOKINGS | {"fares": FARES}
STAYS = {"capacity": 400, "nights": ["weekend_nights", "week_nights"], "amount_column": "none", "ahead": 14}


def hours(count: int) -> list[str]:
    return (np.datetime64("1900-01-01T00:00") + 60 * np.arange(count)).astype(str).tolist()


def wide_lines(demand: np.ndarray) -> Iterator[str]:
    yield "date," + ",".join(FARES)
    for date, row in zip(hours(len(demand)), demand.tolist(), strict=True):
        yield f"{date},{','.join(map(str, row))}"


def wide(rng: np.random.Generator, rows: int) -> Iterator[str]:
    return wide_lines(rng.poisson(MEANS, (rows, 4)))


def fractions(rng: np.random.Generator, rows: int) -> Iterator[str]:
    """The hardest case: no two cells are alike."""
    return wide_lines(rng.gamma(9, MEANS / 9, (rows, 4)))


def long(rng: np.random.Generator, rows: int) -> Iterator[str]:
    yield "date,class,demand"
    for date, row in zip(hours(rows // 4), rng.poisson(MEANS, (rows // 4, 4)).tolist(), strict=True):
        yield from (f"{date},{name},{demand}" for name, demand in zip(FARES, row, strict=True))


def sales(rng: np.random.Generator, rows: int) -> Iterator[str]:
    yield "season,class,sales,limit"
    for season, row in enumerate(rng.poisson(MEANS, (rows // 4, 4)).tolist()):
        yield from (f"{season},{name},{min(demand, 40)},40" for name, demand in zip(FARES, row, strict=True))


def bookings(rng: np.random.Generator, rows: int) -> Iterator[str]:
    """An export of 30 columns, in which no two ids, and few times of booking or prices, are alike."""
    days = np.datetime64("2000-01-01") + rng.integers(rows // 100, size=rows)
    classes = rng.choice(4, rows, p=MEANS / MEANS.sum())
    columns = {
        "booking_id": np.char.add("B", np.arange(rows).astype(str)),
        "booked_at": days - rng.integers(90 * 86_400, size=rows).astype("timedelta64[s]"),
        "departure_date": days,
        "class": np.array(list(FARES))[classes],
        "fare": np.round(np.array(list(FARES.values()))[classes] * rng.uniform(0.8, 1.2, rows), 2),
        "passengers": rng.integers(1, 3, rows),
    }
    return with_other_columns(rng, columns, rows)


def with_other_columns(rng: np.random.Generator, columns: dict[str, Any], rows: int) -> Iterator[str]:
    columns |= {f"word_{k}": rng.choice(["Web", "Agent", "No Deposit", "PRT"], rows) for k in range(12)}
    columns |= {f"number_{k}": rng.integers(2 ** (k + 1), size=rows) for k in range(12)}
    yield ",".join(columns)
    for start in range(0, rows, 10_000):
        texts = [column[start : start + 10_000].astype(str).tolist() for column in columns.values()]
        yield from (",".join(row) for row in zip(*texts, strict=True))


def stays(rng: np.random.Generator, rows: int) -> Iterator[str]:
    """A hotel's export of 30 columns, over 800 days. It is turned into nights, with 14 dates of levels."""
    classes, nights = rng.choice(4, rows, p=MEANS / MEANS.sum()), rng.geometric(0.3, rows)
    columns = {
        "arrival_date": np.datetime64("2020-01-01") + rng.integers(800, size=rows),
        "weekend_nights": nights // 3,
        "week_nights": nights - nights // 3,
        "lead_time": rng.geometric(0.02, rows),
        "segment": np.array(list(FARES))[classes],
        "adr": np.round(np.array(list(FARES.values()))[classes] * rng.uniform(0.8, 1.2, rows), 2),
    }
    return with_other_columns(rng, columns, rows)


def write(path: Path, form: Callable[..., Iterator[str]], rows: int) -> None:
    path.write_text("\n".join(form(np.random.default_rng(0), rows)))


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def measure(path: Path, options: dict[str, Any]) -> tuple[float, float]:
    warnings.simplefilter("ignore")
    memory, started = peak_megabytes(), time.process_time()
    ca.fit(path, **options)
    return time.process_time() - started, peak_megabytes() - memory


def in_fresh_process(function: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main(sizes: list[int]) -> None:
    print(f"{'history':<10}{'rows':>11}{'file MB':>9}{'CPU s':>8}{'peak MB':>9}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "history.csv")
        cases = [(form, rows, TOTALS) for form in (wide, fractions, long, sales) for rows in sizes]
        for form, rows, options in [
            *cases,
            *((bookings, rows, BOOKINGS) for rows in sizes),
            (stays, 120_000, STAYS),
        ]:
            # A child inherits its parent's peak, so the parent does not build the file itself.
            in_fresh_process(write, path, form, rows)
            seconds, memory = in_fresh_process(measure, path, options)
            size = path.stat().st_size / 1e6
            print(f"{form.__name__:<10}{rows:>11,}{size:>9.0f}{seconds:>8.2f}{memory:>9.0f}", flush=True)


if __name__ == "__main__":
    main([int(rows) for rows in sys.argv[1:]] or [100_000, 1_000_000])
