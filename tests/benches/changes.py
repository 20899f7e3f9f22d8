"""`evstat changes` beside astropy's Bayesian Blocks, on 30,000 simulated events."""

import tempfile
from pathlib import Path

import numpy as np
from astropy.stats import bayesian_blocks
from harness import best_of, evstat, row


def stepped_times(events: int) -> np.ndarray:
    """Events whose rate takes five values in turn."""
    rates = np.repeat([1.0, 1.3, 0.8, 3.0, 1.1], events // 5)
    return np.cumsum(np.random.default_rng(1).exponential(1 / rates))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "times.txt"
        times = stepped_times(30_000)
        np.savetxt(path, times, fmt="%.17g")
        edges = []
        peer = best_of(
            1, lambda: edges.append(bayesian_blocks(times, fitness="events", p0=0.05))
        )
        plain = evstat("changes", path, "--json", repeats=3)
        blocks = evstat("changes", path, "--blocks", "--json", repeats=3)
        ours = blocks.json()["changes"]["blocks"]["edges"]
        np.testing.assert_allclose(ours, edges[0], rtol=1e-12)
        row("changes, 30,000 events", plain.seconds, peer, 5)
        row("changes --blocks, 30,000 events", blocks.seconds, peer, 10)


if __name__ == "__main__":
    main()
