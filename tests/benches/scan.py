"""Time a blind scan of Auger's events beside the same scan in NumPy."""

import os
import sys
from pathlib import Path

import numpy as np
from harness import best_of, evstat, limit_row, row
from numpy.typing import NDArray

CATALOG = "sky/auger2022_2635.dat"
RADII, THRESHOLDS, SKIES = 30, np.arange(32, 81), 1000
Floats = NDArray[np.float64]


def vectors(ra: Floats, dec: Floats) -> NDArray[np.float32]:
    """Return unit vectors for angles in degrees."""
    ra, dec = np.radians(ra), np.radians(dec)
    parts = [np.cos(dec) * np.cos(ra), np.cos(dec) * np.sin(ra), np.sin(dec)]
    return np.stack(parts, axis=-1).astype(np.float32)


def most_in_rings(ra: Floats, dec: Floats, energy: Floats) -> NDArray[np.int16]:
    """Return the most events of any circle, by ring of the grid, threshold and radius.

    That is all that a simulated sky needs. Each ring meets only the events that can
    reach it, in one matrix product and one histogram.
    """
    events, classes = vectors(ra, dec), len(THRESHOLDS)
    level = classes - np.searchsorted(THRESHOLDS, energy, side="right")
    most = np.zeros((180, classes, RADII), np.int16)
    for ring, middle in enumerate(np.arange(-89.5, 90)):
        near = np.abs(dec - middle) <= RADII
        count = int(np.ceil(360 * np.cos(np.radians(middle))))
        centres = vectors(np.arange(count) * 360 / count, np.full(count, middle))
        cosines = centres @ events[near].T
        centre, event = np.nonzero(cosines >= np.cos(np.radians(RADII)))
        angle = np.degrees(np.arccos(np.minimum(cosines[centre, event], 1)))
        radius = np.minimum(angle.astype(np.intp), RADII - 1)
        cell = (level[near][event] * RADII + radius) * count + centre
        counts = np.bincount(cell, minlength=classes * RADII * count).astype(np.int16)
        table = counts.reshape(classes, RADII, count)
        for step in range(1, classes):
            table[step] += table[step - 1]
        for step in range(1, RADII):
            table[:, step] += table[:, step - 1]
        most[ring] = table.max(axis=2)
    return most


def main() -> None:
    """Run both, check that they agree on the best circle, and print the times."""
    path = Path(os.environ.get("EVSTAT_DATA", "")) / CATALOG
    if not path.is_file():
        print(f"skipped: set EVSTAT_DATA to the folder that holds {CATALOG}")
        return
    grid = ("--radii", "1:30:1", "--energies", "32:80:1", "--simulations", SKIES)
    run = evstat("scan", path, "--exposure", "auger-80", *grid, "--json")
    best = run.json()["scan"]
    ra, dec, energy = np.loadtxt(path, usecols=(5, 6, 7), unpack=True)
    cell = (best["dec"] + 89.5, 80 - best["min_energy"], best["radius"] - 1)
    if most_in_rings(ra, dec, energy)[tuple(map(round, cell))] != best["observed"]:
        sys.exit(f"the counts differ: {best}")
    limit_row(f"the command, {SKIES:,} skies", run.seconds, 60, "s")
    peer = SKIES * best_of(3, lambda: most_in_rings(ra, dec, energy))
    row("beside NumPy's circles alone", run.seconds, peer, 30)


if __name__ == "__main__":
    main()
