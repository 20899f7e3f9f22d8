"""Loads a simulated earthquake CSV: a million rows beside two peers, then ten million."""

import tempfile
from pathlib import Path

import harness
import numpy as np
import pandas as pd
import polars as pl

ROWS = 1_000_000


def write_catalog(path: Path, millions: int) -> None:
    rng = np.random.default_rng(1)
    span = 1_600_000_000_000 // millions
    for part in range(millions):
        times = np.sort(rng.integers(part * span, (part + 1) * span, ROWS))
        columns = {
            "time": np.datetime_as_string(
                times.astype("datetime64[ms]"), timezone="UTC"
            ),
            "latitude": rng.uniform(32, 37, ROWS).round(4),
            "longitude": rng.uniform(-122, -114, ROWS).round(4),
            "depth": rng.uniform(0, 30, ROWS).round(2),
            "mag": (1 + rng.exponential(0.43, ROWS)).round(2),
            "id": np.char.add("ev", (part * ROWS + np.arange(ROWS)).astype(str)),
        }
        pd.DataFrame(columns).to_csv(path, index=False, mode="a", header=part == 0)


def load(path: Path, millions: int) -> harness.Run:
    write_catalog(path, millions)
    run = harness.evstat("info", path, "--json", repeats=3)
    assert run.json()["catalog"]["events"] == millions * ROWS
    return run


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "million.csv"
        one = load(path, 1)
        pandas = harness.best_of(3, lambda: pd.read_csv(path, parse_dates=["time"]))
        polars = harness.best_of(3, lambda: pl.read_csv(path, try_parse_dates=True))
        harness.row("info, a million rows (pandas)", one.seconds, pandas, 2)
        harness.row("info, a million rows (polars)", one.seconds, polars, 2)
        harness.limit_row("info, a million rows, peak memory", one.peak_mb, 500, "MB")
        ten = load(Path(folder) / "ten_million.csv", 10)
    # Linear growth gives 10. The margin is for caches, and for the logarithm of a sort.
    growth = ten.cpu_seconds / one.cpu_seconds
    harness.limit_row("ten times the rows, CPU time", growth, 13, "x")
    harness.limit_row(
        "ten times the rows, peak memory", ten.peak_mb / one.peak_mb, 13, "x"
    )


if __name__ == "__main__":
    main()
