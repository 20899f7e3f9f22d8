"""Time the search for nearest neighbours beside bruces, which tries all pairs."""

import os
from pathlib import Path

import bruces
import numpy as np
import pandas as pd
from harness import best_of, kernel, limit_row, row

CATALOG = "earthquakes/scedc_1932_2010_m20.txt.gz"


def by_evstat(events: pd.DataFrame) -> float:
    """Return the seconds that all parents take."""
    days = (events.time - events.time.iloc[0]) / pd.Timedelta(days=1)
    text = events.assign(time=days).to_csv(sep=" ", header=False, index=False)
    return float(kernel("nearest", stdin=text)["seconds"])


def by_bruces(events: pd.DataFrame) -> float:
    """Return the same for bruces, on all cores."""
    catalog = bruces.Catalog(
        origin_times=list(events.time.dt.to_pydatetime()),
        latitudes=events.latitude.to_numpy(),
        longitudes=events.longitude.to_numpy(),
        depths=np.zeros(len(events)),
        magnitudes=events.magnitude.to_numpy(),
    )
    return best_of(1, lambda: catalog.time_space_distances(d=1.6, w=1.0))


def main() -> None:
    """Run both on Southern California, and print the times."""
    path = Path(os.environ.get("EVSTAT_DATA", "")) / CATALOG
    if not path.is_file():
        print(f"skipped: set EVSTAT_DATA to the folder that holds {CATALOG}")
        return
    table = pd.read_csv(path, sep=r"\s+", comment="#", header=None)
    time = pd.to_datetime(table[0]) + pd.to_timedelta(table[1])
    columns = {"latitude": table[5], "longitude": table[6], "magnitude": table[3]}
    events = pd.DataFrame({"time": time, **columns}).dropna()
    events = events.sort_values("time")
    # The first call compiles bruces.
    by_bruces(events[:100])
    ours = by_evstat(events)
    row(f"{len(events):,} events", ours, by_bruces(events), 100)
    growth = ours / by_evstat(events[::10])
    limit_row("the cost of ten times the events", growth, 20, "times")


if __name__ == "__main__":
    main()
