"""Time the Python package beside SeismoStats and astropy, in one process, from frames."""

import os
import sys
import warnings
from pathlib import Path

import evstat
import numpy as np
import pandas as pd
from astropy.stats import bayesian_blocks
from changes import stepped_times
from decluster import CATALOG, read
from harness import best_of, limit_row, row
from seismostats.analysis.declustering import GardnerKnopoffType1, GardnerKnopoffWindow


def gardner_knopoff(events: pd.DataFrame) -> None:
    """Time both, and check that they keep the same events."""
    kept = []
    peer = GardnerKnopoffType1(GardnerKnopoffWindow(), fs_time_prop=1.0)
    seconds = best_of(1, lambda: kept.append(peer(events)))

    def ours() -> object:
        return evstat.decluster(events, windows="gk-formula").per_event.kept

    if not np.array_equal(np.asarray(ours()), kept[0]):
        sys.exit("evstat and SeismoStats disagree")
    row(f"Gardner-Knopoff, {len(events):,} events", best_of(5, ours), seconds, 500)


def main() -> None:
    """Print the times."""
    warnings.simplefilter("ignore", evstat.EvstatWarning)
    frame, edges = pd.DataFrame({"time": stepped_times(30_000)}), []
    peer = best_of(
        1, lambda: edges.append(bayesian_blocks(frame.time, fitness="events", p0=0.05))
    )
    np.testing.assert_allclose(evstat.blocks(frame).edges, edges[0], rtol=1e-12)
    row(
        "Bayesian Blocks, 30,000 events",
        best_of(5, lambda: evstat.blocks(frame)),
        peer,
        30,
    )

    times = stepped_times(1_000_000)
    dates = np.datetime64("2024-01-01", "ns") + (times * 1e9).astype(np.int64)
    limit_row(
        "reading a million numbers",
        1e3 * best_of(9, lambda: evstat.read(times)),
        20,
        "ms",
    )
    limit_row(
        "reading a million dates",
        1e3 * best_of(9, lambda: evstat.read(dates)),
        20,
        "ms",
    )

    path = Path(os.environ.get("EVSTAT_DATA", "")) / CATALOG
    if path.is_file():
        gardner_knopoff(read(path))
    else:
        print(f"skipped: set EVSTAT_DATA to the folder that holds {CATALOG}")


if __name__ == "__main__":
    main()
