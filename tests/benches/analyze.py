"""`evstat analyze` beside the first release, which simulated a fixed number of catalogs.

EVSTAT_FIRST may name a build of that release. Otherwise it is built from the history.
"""

import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from harness import RELEASE, ROOT, evstat, limit_row, measure, row

FIRST = "9b0ebe8"
RUNS = 3
# Each with its target.
REAL = {
    "formats/csep_csv/ridgecrest.csv": 3,
    "earthquakes/scedc_1932_2010_m38.csv": 3,
    "times/grb110721a_gbm_n6.fit": 5,
}


def first_release() -> Path:
    """Return its command."""
    if built := os.environ.get("EVSTAT_FIRST"):
        return Path(built)
    folder = RELEASE.parent / FIRST
    if not folder.exists():
        folder.mkdir()
        archive = subprocess.check_output(["git", "archive", FIRST], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
    build = "cargo build --locked --release --no-default-features --target-dir target"
    subprocess.run(build.split(), cwd=folder, check=True)
    return folder / "target/release/evstat"


def compare(first: Path, path: Path, target: float) -> float:
    """Print the two times and our memory, and return our time."""
    ours = evstat("analyze", path, "--json", repeats=RUNS)
    runs = [measure(first, "analyze", path, "--json") for _ in range(RUNS)]
    before = min(runs, key=lambda run: run.seconds)
    row(path.name, ours.seconds, before.seconds, target)
    limit_row(path.name, ours.peak_mb, 300, "MB")
    return ours.seconds


def main() -> None:
    first = first_release()
    if data := os.environ.get("EVSTAT_DATA"):
        for name, target in REAL.items():
            compare(first, Path(data, name), target)
    with tempfile.TemporaryDirectory() as folder:
        times = np.cumsum(np.random.default_rng(1).exponential(size=1_000_000))
        tenth, whole = Path(folder, "tenth.txt"), Path(folder, "million.txt")
        np.savetxt(tenth, times[:100_000], fmt="%.17g")
        np.savetxt(whole, times, fmt="%.17g")
        seconds = compare(first, whole, 5)
        growth = seconds / evstat("analyze", tenth, "--json", repeats=RUNS).seconds
        limit_row("ten times the events", growth, 12, "x")


if __name__ == "__main__":
    main()
