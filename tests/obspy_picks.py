"""Checks that the picker gives ObsPy's picks on the real waveforms in ObsPy's package.

Usage: obspy_picks.py PICK, where PICK is the core's example of that name.
"""

import subprocess
import sys
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import obspy
from obspy.signal.filter import highpass
from obspy.signal.trigger import recursive_sta_lta, trigger_onset

# The short and long windows in seconds, and the ratios that turn a pick on and off.
WINDOWS = [(0.5, 10.0, 3.5, 1.0), (0.2, 3.0, 2.5, 1.5), (0.1, 2.0, 2.0, 2.0)]
# The corner in hertz, and the order.
FILTERS = [None, (1.0, 4), (0.1, 2), (10.0, 3), (2.0, 1), (5.0, 8)]
TOLERANCE = 1e-8


def traces() -> list[Any]:
    """A local earthquake at Jochberg, and a swarm at four stations in Unterhaching."""
    data = Path(obspy.__file__).parent / "signal" / "tests" / "data"
    return [
        *obspy.read(),
        *obspy.read(str(data / "BW.UH?._.?HZ.D.2010.147.cut.slist.gz")),
    ]


def pick(program: str, samples: Any, settings: list[float]) -> tuple[Any, list[int]]:
    """The ratio at each sample, and the first and last sample of each pick in turn."""
    text = "".join(f"{sample!r}\n" for sample in samples.tolist())
    output = subprocess.check_output(
        [program, *map(str, settings)], input=text, text=True
    )
    lines = [line.split() for line in output.splitlines()]
    edges = [int(line[2]) for line in lines if len(line) == 3]
    # ObsPy ends a pick that is still open at the last sample.
    edges += [len(samples) - 1] * (len(edges) % 2)
    return np.array([float(line[0]) for line in lines]), edges


def main(program: str) -> None:
    runs, picks, worst = 0, 0, 0.0
    for trace, (sta, lta, on, off), band in product(traces(), WINDOWS, FILTERS):
        rate, samples = trace.stats.sampling_rate, trace.data.astype(np.float64)
        short, long = int(sta * rate), int(lta * rate)
        settings, filtered = [short, long, on, off], samples
        if band:
            settings += [band[0], rate, band[1]]
            filtered = highpass(samples, band[0], rate, corners=band[1])
        expected_ratios = recursive_sta_lta(filtered, short, long)
        expected = np.ravel(trigger_onset(expected_ratios, on, off)).tolist()
        ratios, edges = pick(program, samples, settings)
        case = f"{trace.id} with {settings}"
        assert edges == expected, f"{case}: {edges} against ObsPy's {expected}"
        np.testing.assert_allclose(
            ratios, expected_ratios, rtol=TOLERANCE, err_msg=case
        )
        worst = max(worst, np.abs(ratios[long:] / expected_ratios[long:] - 1).max())
        runs, picks = runs + 1, picks + len(edges) // 2
    assert picks > runs, "too few picks were compared"
    print(f"{picks} picks in {runs} runs are ObsPy's. The ratios agree to {worst:.0e}.")


if __name__ == "__main__":
    main(sys.argv[1])
