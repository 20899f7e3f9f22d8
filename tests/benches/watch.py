"""`watch` on a million simulated photons, with 20,000 gaps and with none."""

import json
import sys
import tempfile
from pathlib import Path

import harness
import numpy as np
from astropy.io import fits

PHOTONS, GAPS = 1_000_000, 20_000
# The mission's time at the start, and the good seconds and gap of each interval.
START, GOOD, GAP = 5e8, 1.0, 0.25
LIVE = (GAPS + 1) * GOOD


def write(path: Path, live_times: np.ndarray, gap: float) -> None:
    starts = START + np.arange(GAPS + 1) * (GOOD + gap)
    good = (starts, starts + GOOD) if gap else ([START], [START + LIVE])
    tables = {
        "EVENTS": {"TIME": START + live_times + gap * (live_times // GOOD)},
        "GTI": {"START": good[0], "STOP": good[1]},
    }
    units = [
        fits.BinTableHDU.from_columns(
            [fits.Column(key, "D", "s", array=cells) for key, cells in table.items()],
            name=name,
        )
        for name, table in tables.items()
    ]
    fits.HDUList([fits.PrimaryHDU(), *units]).writeto(path)


def main() -> None:
    rng = np.random.default_rng(1)
    burst = rng.uniform(LIVE / 2, LIVE / 2 + 10, 1000)
    times = np.sort(np.append(rng.uniform(0, LIVE, PHOTONS - len(burst)), burst))
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder) / name for name in ("whole.fits", "gaps.fits")]
        write(paths[0], times, 0)
        write(paths[1], times, GAP)
        for name, flags in [("events", []), ("bins", ["--counts", "125ms"])]:
            flags += ["--threshold", "25", "--direction", "up", "--json"]
            runs = [harness.evstat("watch", path, *flags, repeats=5) for path in paths]
            whole, gaps = (json.loads(run.stdout)["statistic"] for run in runs)
            if abs(gaps / whole - 1) > 1e-3:
                sys.exit(f"the alarms differ: statistics {whole} and {gaps}")
            whole, gaps = (run.cpu_seconds for run in runs)
            print(f"{name}: {whole:.3f} s without gaps, {gaps:.3f} s with them")
            harness.limit_row(f"{name}, 20,000 gaps over none", gaps / whole, 2, "x")


if __name__ == "__main__":
    main()
