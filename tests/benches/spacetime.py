"""Time the space-time test beside the direct method, in NumPy and compiled."""

import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from harness import evstat, kernel, limit_row, row

EVENTS = 2046
# Small enough that a block's arrays stay in cache.
BLOCK = 32


def direct(ranks: list[list[int]]) -> int:
    """Return n^2 phi from all corners, given untied ranks in time order."""
    events = len(ranks)
    inside = np.zeros((events, events), dtype=np.int32)
    inside[tuple(np.transpose(ranks))] = 1
    inside = inside.cumsum(axis=0, dtype=np.int32).cumsum(axis=1, dtype=np.int32)
    largest = 0
    for left in range(0, events, BLOCK):
        block = inside[left : left + BLOCK]
        scaled = np.zeros_like(block)
        for x, y in ranks:
            scaled -= block
            scaled[max(x - left, 0) :, y:] += events
            largest = max(largest, int(scaled.max()), -int(scaled.min()))
    return largest


def simulated() -> None:
    """Time a permutation at two sizes, on one thread."""
    small = kernel("spacetime", EVENTS, 1000, "direct")
    large = kernel("spacetime", 10 * EVENTS, 200)
    compiled = small["direct"]
    start = time.perf_counter()
    scaled = direct(compiled["ranks"])
    numpy_seconds = time.perf_counter() - start
    if not scaled == compiled["scaled"] == small["extreme"]["scaled"]:
        sys.exit("the statistics differ")
    for case in ("extreme", "median"):
        ours = small[case]["seconds"]
        print(f"1,000 permutations of {EVENTS:,} events, p = {small[case]['p']:.2f}")
        row("direct, NumPy", 1000 * ours, 1000 * numpy_seconds, 1000)
        row("direct, compiled", 1000 * ours, 1000 * compiled["seconds"], 1000)
        growth = large[case]["seconds"] / ours
        limit_row(f"ten times the events, p = {large[case]['p']:.2f}", growth, 30, "x")


def coincident() -> None:
    """Time events that share few epicentres, over as many that share none."""
    spots = (1, 3, 10, 100, 1000)
    sizes = (EVENTS, 10 * EVENTS)
    small, large = (kernel("spacetime", n, 20, "spots", n, *spots) for n in sizes)
    apart, *shared = large["spots"]
    for work in ("statistic", "permutation"):
        worst = max(case[work] for case in shared) / apart[work]
        limit_row(f"{work}, the slowest of {len(spots)} sharings", worst, 2, "x")
    growth = shared[0]["statistic"] / small["spots"][1]["statistic"]
    limit_row("ten times the events at one spot", growth, 30, "x")


def southern_california(data: Path) -> None:
    """Time the command on the declustered catalog of magnitude 2 and above."""
    source = data / "earthquakes" / "scedc_1932_2010_m20.txt.gz"
    with tempfile.TemporaryDirectory() as folder:
        kept = Path(folder) / "kept.txt"
        method = ["--method", "gk-largest-first", "--windows", "gk-formula"]
        evstat("decluster", source, *method, "-o", kept)
        for quadrants in ("lower-left", "all"):
            flags = ["--permutations", 1000, "--quadrants", quadrants, "--json"]
            run = evstat("spacetime", kept, *flags)
            name = f"{run.json()['catalog']['events']:,} events, {quadrants}"
            limit_row(name, run.seconds, 60, "s")
            limit_row(name, run.peak_mb, 200, "MB")


def main() -> None:
    """Run the simulated cases, and the real one if its data are at hand."""
    simulated()
    coincident()
    if data := os.environ.get("EVSTAT_DATA"):
        southern_california(Path(data))
    else:
        print("skipped the SCEDC catalog: set EVSTAT_DATA")


if __name__ == "__main__":
    main()
