"""Time the Fourier sums beside finufft, and a whole search beside stingray."""

import sys
import tempfile
import warnings

import finufft
import numpy as np
from harness import best_of, evstat, kernel, row
from numpy.typing import NDArray

EVENTS, FREQUENCIES, SPAN = 100_000, 1_000_000, 1000.0
FIRST, STEP = 1.0, 0.25 / SPAN
# Stingray's cost is in proportion to its frequencies, so it gets a part of them.
PART = 50


def by_finufft(times: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return Z squared of two harmonics at every frequency."""
    z = np.zeros(FREQUENCIES)
    middle = FIRST + FREQUENCIES // 2 * STEP
    for order in (1, 2):
        turn = 2 * np.pi * order * times
        sums = finufft.nufft1d1(
            turn * STEP, np.exp(1j * turn * middle), FREQUENCIES, eps=1e-7, nthreads=1
        )
        z += 2 * (sums.real**2 + sums.imag**2) / EVENTS
    return z


def main() -> None:
    """Run all on steady times, check that they agree, and print the times."""
    times = np.sort(np.random.default_rng(1).uniform(0, SPAN, EVENTS))
    text = "".join(f"{time!r}\n" for time in times.tolist())
    ours = kernel("period", FIRST, STEP, FREQUENCIES, stdin=text)
    if np.abs(by_finufft(times)[::1000] - ours["z"]).max() > 1e-3:
        sys.exit("the sums differ from finufft's")
    peer = best_of(3, lambda: by_finufft(times))
    row("sums, beside finufft", ours["seconds"], peer, round(1 / 3, 2))

    with warnings.catch_warnings(action="ignore"):
        from stingray.pulse.search import z_n_search
    grid = FIRST + STEP * np.arange(FREQUENCIES // PART)
    z_n_search(times, grid[:10], nharm=2)
    peer = PART * best_of(1, lambda: z_n_search(times, grid, nharm=2))
    with tempfile.NamedTemporaryFile("w", suffix=".csv") as file:
        print("time_s\n" + text, file=file, flush=True)
        periods = f"{1 / (FIRST + STEP * FREQUENCIES)},{1 / FIRST}"
        flags = ("--periods", periods, "--harmonics", 2, "--threads", 1)
        run = evstat("period", file.name, *flags, repeats=3)
    row("the command, beside stingray", run.seconds, peer, 100)


if __name__ == "__main__":
    main()
