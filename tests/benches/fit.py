"""Time the fit of ETAS beside the same fit on a compiled likelihood over all pairs."""

import os
import sys
from pathlib import Path

import pandas as pd
from harness import evstat, kernel, limit_row, row

CATALOG = "earthquakes/scedc_1932_2010_m20.txt.gz"
START, END = "1981-01-01", "2011-01-01"


def events(path: Path, least: float) -> str:
    """Return the window's length, and each event's day and magnitude above the least."""
    table = pd.read_csv(path, sep=r"\s+", comment="#", header=None)
    times = pd.to_datetime(table[0]) + pd.to_timedelta(table[1])
    days = (times - pd.Timestamp(START)) / pd.Timedelta(days=1)
    length = (pd.Timestamp(END) - pd.Timestamp(START)).days
    rows = pd.DataFrame({"day": days, "magnitude": table[3] - least})
    rows = rows[(table[3] >= least) & (days >= 0) & (days < length)]
    text = rows.sort_values("day").to_csv(sep=" ", header=False, index=False)
    return f"{length}\n{text}"


def main() -> None:
    """Run both, check that they agree, and print the times."""
    path = Path(os.environ.get("EVSTAT_DATA", "")) / CATALOG
    if not path.is_file():
        print(f"skipped: set EVSTAT_DATA to the folder that holds {CATALOG}")
        return
    few, many = events(path, 3), events(path, 2)
    small, large = kernel("fit", "direct", stdin=few), kernel("fit", stdin=many)
    direct = small["direct"]
    if abs(small["ln_likelihood"] - direct["ln_likelihood"]) > 1e-3:
        sys.exit(f"the fits differ: {small}")
    counts = [text.count("\n") - 1 for text in (few, many)]
    print(f"The direct fit makes {direct['passes']} passes over all pairs")
    row(f"{counts[0]:,} events", small["seconds"], direct["seconds"], 200)
    growth = large["seconds"] / small["seconds"] * 10 * counts[0] / counts[1]
    limit_row("the cost of ten times the events", growth, 13, "times")
    window = ("--start", START, "--end", END)
    run = evstat("fit", path, "--min-mag", 2, *window, repeats=3)
    limit_row(f"the command, {counts[1]:,} events", run.seconds, 2, "s")


if __name__ == "__main__":
    main()
