"""Time Ripley's envelope for the Crab (23 events, 100 widths) beside NumPy."""

import sys
import time

import numpy as np
from harness import kernel, row
from numpy.typing import NDArray

EVENTS = 23
WIDTHS = 100
CELLS = 4 * WIDTHS
REPLICATES = 100_000
# Small enough that a batch's arrays stay in cache.
BATCH = 500
RUNS = 5
TAIL = 0.02275


def pair_counts(rng: np.random.Generator) -> NDArray[np.int32]:
    """Return the edge-corrected pair counts of a batch, a row for each width."""
    draws = rng.random((BATCH, EVENTS), dtype=np.float32) * np.float32(CELLS)
    times = np.ascontiguousarray(np.sort(draws, axis=1).T)
    first, second = np.triu_indices(EVENTS, 1)
    early, late = times[first], times[second]
    apart = late - early
    weights = (apart > early).view(np.int8) + (apart > CELLS - late).view(np.int8) + 2
    rows = np.minimum(apart, WIDTHS).astype(np.int32)
    bins = rows * BATCH + np.arange(BATCH, dtype=np.int32)
    sums = np.bincount(bins.ravel(), weights.ravel(), (WIDTHS + 1) * BATCH)
    close = sums[: WIDTHS * BATCH].astype(np.int32).reshape(WIDTHS, BATCH)
    return np.cumsum(close, axis=0, dtype=np.int32)


def envelope(level: float) -> tuple[float, NDArray[np.float64]]:
    """Return the global p-value of `level`, and the low and high envelope of z."""
    rng = np.random.default_rng(1)
    share = np.arange(1, WIDTHS + 1)[:, None] / CELLS
    pairs = EVENTS * (EVENTS - 1)
    mean = 2 * share * pairs
    bracket = share - 1.25 * share**2 + (EVENTS - 2) * share**3 / 6
    deviation = np.sqrt(4 * pairs * bracket)
    thresholds = np.ceil(mean + level * deviation).astype(np.int32)
    # Counts are small integers, so histograms give the quantiles without a sort.
    most = 2 * pairs + 1
    offsets = np.arange(WIDTHS)[:, None] * most
    tally = np.zeros(WIDTHS * most, dtype=np.int64)
    hits = 0
    for _ in range(REPLICATES // BATCH):
        counts = pair_counts(rng)
        hits += int((counts >= thresholds).any(axis=0).sum())
        tally += np.bincount((counts + offsets).ravel(), minlength=tally.size)
    below = tally.reshape(WIDTHS, most).cumsum(axis=1) / REPLICATES
    limits = np.stack([(below < q).sum(axis=1) for q in (TAIL, 1 - TAIL)], axis=1)
    return (1 + hits) / (1 + REPLICATES), (limits - mean) / deviation


def main() -> None:
    """Run both, check that they agree, and print the times."""
    ours = kernel("ripley", EVENTS, REPLICATES)
    seconds = []
    for _ in range(RUNS):
        start = time.perf_counter()
        p, limits = envelope(ours["level"])
        seconds.append(time.perf_counter() - start)

    one = ours["one_thread"]
    if abs(one["p"] - p) > 4 * np.sqrt(2 * p * (1 - p) / REPLICATES):
        sys.exit(f"the p-values differ: {one['p']} and {p}")
    if np.abs(limits[:, 1] - one["high"]).mean() > 0.03:
        sys.exit("the envelopes differ")
    print(f"Ripley's envelope, {REPLICATES:,} replicates, best of {RUNS}")
    for name in ("one_thread", "two_threads"):
        row(name.replace("_", " "), ours[name]["seconds"], min(seconds), 30)


if __name__ == "__main__":
    main()
