"""Gives the host's picker the samples of an emulated board's, and compares every ratio."""

import struct
import subprocess
import sys
from pathlib import Path

from emulator import emulate

# As in examples/picker.rs.
SAMPLES = 4000
SETTINGS = ["50", "1000", "3.5", "1", "1", "100", "5"]


def main(board: str, image: str, program: str) -> None:
    with emulate(board, Path(image)) as emulator:
        pairs = list(struct.iter_unpack("<dd", emulator.read(16 * SAMPLES)))
    text = "".join(f"{sample!r}\n" for sample, _ in pairs)
    output = subprocess.check_output([program, *SETTINGS], input=text, text=True)
    ratios = [float(line.split()[0]) for line in output.splitlines()]
    assert ratios == [ratio for _, ratio in pairs], "the ratios differ"
    assert " on " in output, "nothing was picked"
    print(
        f"The picker's {SAMPLES} ratios have the same bits on the emulated {board} and the host."
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
