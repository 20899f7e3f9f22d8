"""The streaming detector beside a plain CUSUM and changepoint-online."""

import sys
import time

import numpy as np
from changepoint_online import Focus, Poisson
from harness import kernel, limit_row, row

MEAN, THRESHOLD = 4.0, 25.0
BINS = 500_000
BURST = 200


def peer(counts: list[int]) -> tuple[float, int]:
    """The seconds that changepoint-online takes to its first alarm, and that bin."""
    detector = Focus(Poisson(lam=MEAN), side="right")
    start = time.perf_counter()
    for index, count in enumerate(counts):
        detector.update(count)
        if detector.statistic() > THRESHOLD:
            return time.perf_counter() - start, index
    sys.exit("changepoint-online missed the burst")


def main() -> None:
    means = np.repeat([MEAN, 2 * MEAN], [BINS - BURST, BURST])
    counts = np.random.default_rng(1).poisson(means).tolist()
    ours = kernel("stream", MEAN, THRESHOLD, 1e9, stdin="\n".join(map(str, counts)))
    peer_seconds, peer_alarm = peer(counts)
    if ours["binned"]["alarms"][0] != peer_alarm:
        sys.exit(f"the first alarms differ: {ours['binned']['alarms']}, {peer_alarm}")

    seconds, cusum = ours["binned"]["seconds"], ours["cusum"]["seconds"]
    row("known rate, rises, 500,000 bins", seconds, peer_seconds, 300)
    print(f"a bin: {seconds / BINS * 1e9:.1f} ns, CUSUM {cusum / BINS * 1e9:.1f} ns")
    limit_row("the same over a plain CUSUM", seconds / cusum, 3, "times")
    for events, each in ours["growth"]:
        print(f"default detector, {events:.0e} events: {each * 1e9:.1f} ns an event")
    print(f"without screening, 1e+07 events: {ours['unscreened'] * 1e9:.1f} ns")
    limit_row("default detector's state", ours["state_bytes"], 2048, "bytes")


if __name__ == "__main__":
    main()
