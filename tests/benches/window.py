"""The window's time to open and to build a frame, beside egui_plot given every dot."""

import json
import os
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from harness import evstat, kernel, limit_row
from numpy.typing import NDArray

CATALOG = "earthquakes/scedc_1932_2010_m20.txt.gz"
TIMES = 284_600
LIMIT_MS = 16
OPENING_LIMIT_MS = 300
MILLION = 1_000_000


def frames(name: str, path: Path, dots: NDArray[np.float64], views: list[str]) -> None:
    """Print each view's median frame where it is slowest, at rest and while panning."""
    timed = kernel("window", path, *views, stdin=json.dumps(dots.tolist()))
    print(f"{name}, at 1920 x 1080")
    opening = 1e3 * timed["opening"]
    limit_row("from the read to the events on screen", opening, OPENING_LIMIT_MS, "ms")
    for gesture, taken in timed["events"].items():
        limit_row(f"Events: {gesture}", 1e3 * taken["frame"], LIMIT_MS, "ms")
        if "cut" in taken:
            print(
                f"{'    from the release to the exact cut':<47} {1e3 * taken['cut']:8.1f} ms"
            )
    for state, baseline in timed["unthinned"].items():
        print(f"{'the dots alone, unthinned, ' + state:<47} {1e3 * baseline:8.1f} ms")
        for view, seconds in timed.get("views", {}).items():
            label = f"{view}, {state} ({baseline / seconds[state]:.1f}x)"
            limit_row(label, 1e3 * seconds[state], LIMIT_MS, "ms")


def simulated(folder: Path) -> None:
    """Mission seconds with a burst, as a gamma-ray detector records them."""
    path, start = folder / "times.csv", 330_000_000
    evstat(
        *("simulate", "steps", "--time-unit", "s", "--rates", "900,4000,900"),
        *("--start", start, "--changes", f"{start + 100},{start + 110}"),
        *("--end", start + 300, "-o", path),
    )
    lines = [line for line in path.read_text().splitlines() if line[0].isdigit()]
    times = np.loadtxt(lines[:TIMES])
    path.write_text("\n".join(["time_s", *lines[:TIMES]]))
    dots = np.column_stack([times[1:], np.log10(np.diff(times).clip(1e-7))])
    views = ["Catalog", "Rate changes"]
    frames(f"{len(times):,} simulated times", path, dots, views)


def million(folder: Path) -> None:
    """Simulated earthquakes with aftershocks."""
    path = folder / "quakes.csv"
    evstat("simulate", "etas", "--rate", 160, "--min-mag", 2, "--end", 3650, "-o", path)
    table = pd.read_csv(path, comment="#").iloc[:MILLION, :5]
    table.to_csv(path, index=False)
    dots = table.iloc[:, [2, 1]].to_numpy()
    frames(f"{len(table):,} simulated earthquakes", path, dots, [])


def earthquakes(path: Path) -> None:
    """The Southern California catalog from magnitude 2."""
    table = pd.read_csv(path, sep=r"\s+", comment="#", header=None)
    times = pd.to_datetime(table[0]) + pd.to_timedelta(table[1])
    dots = np.column_stack([times.astype("int64"), table[3]])
    views = ["Catalog", "Declustering"]
    frames(f"{len(dots):,} earthquakes", path, dots, views)


def main() -> None:
    """Run the simulated cases, and the real one if its data are at hand."""
    with tempfile.TemporaryDirectory() as folder:
        million(Path(folder))
        simulated(Path(folder))
        if data := os.environ.get("EVSTAT_DATA"):
            earthquakes(Path(data) / CATALOG)
        else:
            print("skipped the SCEDC catalog: set EVSTAT_DATA")


if __name__ == "__main__":
    main()
