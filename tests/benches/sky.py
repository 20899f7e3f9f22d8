"""Time the self-clustering test beside two NumPy versions, and on the large catalogs."""

import json
import os
import sys
from functools import partial
from pathlib import Path

# The peer gets one core, like the others. This must precede NumPy's import.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from harness import best_of, evstat, kernel, limit_row, row
from numpy.typing import NDArray
from scipy.special import i0e

Floats = NDArray[np.float64]
Roles = NDArray[np.int64]

PARTITIONS = 1000
ACCURACY = 1e-5
RUNS = 5
LATITUDE, ZENITH = np.radians([-35.2, 60])
# A double-exponential grid, cut to fit these events: a step of 0.3 misses the accuracy.
STEPS = np.arange(-2.4, 5, 0.25)
KAPPA = np.exp(STEPS - np.exp(-STEPS))
WEIGHTS = KAPPA * (1 + np.exp(-STEPS))


def exposure(dec: Floats) -> Floats:
    """Return Auger's exposure at declinations in radians."""
    steady, swing = np.sin(LATITUDE) * np.sin(dec), np.cos(LATITUDE) * np.cos(dec)
    hour = np.arccos(np.clip((np.cos(ZENITH) - steady) / swing, -1, 1))
    return np.asarray(swing * np.sin(hour) + hour * steady)


def prepare(angles: Floats) -> tuple[Floats, Floats]:
    """Return 1 - cos for each pair, and each kernel's overlap with the exposure by kappa."""
    ra, dec = np.radians(angles).T
    points = np.stack([np.cos(dec) * np.cos(ra), np.cos(dec) * np.sin(ra), np.sin(dec)])
    kinks = [-np.pi / 2, -np.pi - LATITUDE + ZENITH, LATITUDE + ZENITH]
    rings, areas = [], []
    for low, high, order in zip(kinks, kinks[1:], (8, 56), strict=False):
        nodes, weights = np.polynomial.legendre.leggauss(order)
        turn, half = np.pi / 2 * nodes, (high - low) / 2
        rings.append(low + half * (1 + np.sin(turn)))
        areas.append(weights * half * np.cos(turn))
    ring = np.concatenate(rings)
    seen = np.concatenate(areas) * np.cos(ring) * exposure(ring)
    kappa, centre = KAPPA[:, None, None], dec[:, None]
    around = i0e(kappa * (np.cos(centre) * np.cos(ring)))
    overlaps = (around * np.exp(kappa * (np.cos(centre - ring) - 1))) @ seen
    return 1 - points.T @ points, overlaps / seen.sum()


def integrate(ratios: Floats) -> Floats:
    """Return ln B from the fitting and testing likelihood ratios by partition and kappa."""
    fitting, testing = ratios
    return np.asarray(np.log(((fitting * testing) @ WEIGHTS) / (fitting @ WEIGHTS)))


def by_partition(angles: Floats, roles: Roles) -> Floats:
    """Return ln B from the kernels of each partition, one array operation a step."""
    separations, overlaps = prepare(angles)
    third = len(angles) // 3
    ratios = np.empty((2, len(roles), len(KAPPA)))
    terms = np.empty((third, len(angles) - third, len(KAPPA)))
    for number, order in enumerate(np.argsort(roles, axis=1)):
        centres, others = order[:third], order[third:]
        np.multiply(separations[centres][:, others, None], -KAPPA, out=terms)
        np.maximum(terms, -700, out=terms)
        mixture = np.exp(terms, out=terms).sum(axis=0) / overlaps[:, centres].sum(
            axis=1
        )
        ratios[:, number] = mixture[:third].prod(axis=0), mixture[third:].prod(axis=0)
    return integrate(ratios)


def by_matrix(angles: Floats, roles: Roles) -> Floats:
    """Return ln B from one table of all kernels, which BLAS sums for all partitions."""
    separations, overlaps = prepare(angles)
    generating = np.ascontiguousarray(roles.T == 0, dtype=np.float64)
    order = np.argsort(roles, axis=1).T
    places = order * len(roles) + np.arange(len(roles))
    third = len(angles) // 3
    norms = overlaps @ generating
    ratios = np.empty((2, len(roles), len(KAPPA)))
    for node, kappa in enumerate(KAPPA):
        sums = np.exp(np.maximum(-kappa * separations, -700)) @ generating
        mixture = sums.take(places[third:]) / norms[node]
        ratios[..., node] = mixture[:third].prod(axis=0), mixture[third:].prod(axis=0)
    return integrate(ratios)


def small_catalog(data: Path) -> None:
    """Run all three on the same partitions, check that they agree, and print the times."""
    angles = np.loadtxt(data / "auger2010_69.dat", usecols=(4, 5), encoding="utf-8")
    ours = kernel("sky", PARTITIONS, stdin=json.dumps(angles.tolist()))
    roles = np.array(ours["roles"])
    print(f"{PARTITIONS:,} partitions of {len(angles)} events")
    peers = (("by partition", by_partition, 30), ("by matrix", by_matrix, 10))
    for name, peer, target in peers:
        values = peer(angles, roles)
        seconds = best_of(RUNS, partial(peer, angles, roles))
        for threads in ("one_thread", "two_threads"):
            difference = np.abs(values - ours[threads]["ln_bayes_factors"]).max()
            if not difference < ACCURACY:
                sys.exit(f"ln B differs by {difference:g}")
            label = f"NumPy {name}, {threads.replace('_', ' ')}"
            row(label, ours[threads]["seconds"], seconds, target)


def large_catalogs(data: Path) -> None:
    """Time the command on all cores."""
    for file, seen in (
        ("auger2022_2635.dat", "auger-80"),
        ("batse_2702.csv", "uniform"),
    ):
        flags = ["--exposure", seen, "--partitions", PARTITIONS, "--json"]
        run = evstat("sky", data / file, *flags)
        limit_row(file, run.seconds, 20, "s")
        limit_row(file, run.peak_mb, 500, "MB")


def main() -> None:
    """Run both parts, if the data are at hand."""
    if data := os.environ.get("EVSTAT_DATA"):
        small_catalog(Path(data) / "sky")
        large_catalogs(Path(data) / "sky")
    else:
        print("skipped the sky catalogs: set EVSTAT_DATA")


if __name__ == "__main__":
    main()
