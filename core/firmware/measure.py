"""Measures the images that `measure` has built, and holds them to their budgets."""

import random
import re
import struct
import subprocess
import sys
from itertools import accumulate
from pathlib import Path

from emulator import Emulator, emulate, varints

MEAN_INSTRUCTIONS = {"m4": 350, "m0": 3000}
# The worst event, a bin with a new rate, and a digest. The M0 has no budget for these.
WORST_INSTRUCTIONS = {"m4": (25_000, 1_500, 15_000), "m0": (None, None, None)}
AWARE_INSTRUCTIONS = {"m4": 30_000, "m0": None}
AWARE_RAM = 1024
DETECTOR_FLASH = 14 * 1024
DETECTOR_RAM = 2 * 1024
RAM = {"m4": 256 * 1024, "m0": 16 * 1024}
# As many events as the Crab has glitches, and a full ring.
BATCH_EVENTS = {"m4": (23, 512), "m0": (23, 32)}
# An interrupt at the deepest point adds this much at most, and a run may not catch one there.
INTERRUPT_STACK = 256

PAINT = b"\xcc"
CONFIGURE, INPUTS, ALARM, BATCH_REQUEST, BATCH_RESULT = 1, 2, 3, 6, 7
# An unknown baseline, both directions, one false alarm a day, a resolution of 1, screening.
DEFAULT_CONFIG = varints(0, 2, 0, 86_400_000_000, 1, 1)

Figure = tuple[str, float, int | None]


def binutils(tool: str, *arguments: str | Path) -> str:
    return subprocess.check_output([f"arm-none-eabi-{tool}", *arguments], text=True)


def size(image: Path, *sections: str) -> int:
    rows = re.findall(r"^\.(\w+) +(\d+)", binutils("size", "-A", image), re.MULTILINE)
    return sum(int(length) for name, length in rows if name in sections)


def symbols(image: Path) -> dict[str, int]:
    rows = re.findall(r"^(\w+) \w (.+)", binutils("nm", "-C", image), re.MULTILINE)
    return {name: int(address, 16) for address, name in rows}


def panic_symbols(image: Path) -> list[str]:
    return [name for name in symbols(image) if re.search("panic|unwind|fmt", name)]


def detector_figures(board: str, images: Path) -> list[Figure]:
    alone = images / "examples/alone"
    with emulate(board, images / "examples/count", "-icount", "shift=7") as device:
        words = struct.unpack("<14Q", device.read(112))
    known, known_ticks, events, total, alarms, ram, *worst_ticks = words[:11]
    aware_ram, aware_mean, aware_worst = words[11:]
    if alarms < 20:
        raise SystemExit("The detector missed changes, so the worst cases lack alarms.")
    per_tick = known / known_ticks
    steady, bursts, drift, new_rate, digest = (
        ticks * per_tick for ticks in worst_ticks
    )
    an_event, a_bin, a_digest = WORST_INSTRUCTIONS[board]
    a_quake = AWARE_INSTRUCTIONS[board]
    mean = total * per_tick / events
    return [
        ("Detector: flash", size(alone, "text", "rodata"), DETECTOR_FLASH),
        ("Detector: panic or formatting symbols", len(panic_symbols(alone)), 0),
        ("Detector: RAM", ram, DETECTOR_RAM),
        ("Instructions an event, mean", mean, MEAN_INSTRUCTIONS[board]),
        ("Worst event: steady", steady, an_event),
        ("Worst event: bursts and dips", bursts, an_event),
        ("Worst event: drift", drift, an_event),
        ("set_rate and a bin, mean", new_rate, a_bin),
        ("Digest", digest, a_digest),
        ("Aftershock-aware: more RAM", aware_ram, AWARE_RAM),
        ("Aftershock-aware: mean event", aware_mean * per_tick, a_quake),
        ("Aftershock-aware: worst event", aware_worst * per_tick, a_quake),
    ]


def run_batches(device: Emulator, events: int) -> list[bool]:
    """Sends simulated events, and tells which of the batch methods gave a result."""
    draws = random.Random(1)
    ticks = list(accumulate(round(draws.expovariate(1e-6)) for _ in range(events + 2)))
    end = ticks.pop()
    device.ask(varints(CONFIGURE) + DEFAULT_CONFIG + varints(0))
    for first, tick in enumerate(ticks):
        device.ask(varints(INPUTS, first, 1, 0, tick))
    requests = [(0, end, 10, 100, 1), (1, end, 16), (2, end, 2)]
    return [
        BATCH_RESULT in device.ask(varints(BATCH_REQUEST, *each)) for each in requests
    ]


def firmware_figures(board: str, images: Path) -> list[Figure]:
    image = images / "evstat-firmware"
    addresses = symbols(image)
    bottom, room = (
        addresses["_stack_end"],
        addresses["_stack_start"] - addresses["_stack_end"],
    )
    few, full_ring = BATCH_EVENTS[board]
    with emulate(board, image) as device:
        device.receive()
        if not all(run_batches(device, few) + run_batches(device, full_ring)[:2]):
            raise SystemExit(
                "The firmware refused a batch method that it has the memory for."
            )
        device.ask(varints(CONFIGURE) + DEFAULT_CONFIG + varints(2, 200, 4000))
        while device.receive()[0] != ALARM:
            pass
        stack = len(device.memory(bottom, room).lstrip(PAINT))
    data = size(image, "data", "bss", "uninit")
    return [
        (
            "Firmware: flash",
            size(image, "vector_table", "text", "rodata", "data"),
            None,
        ),
        ("Firmware: static RAM", data, None),
        ("Firmware: peak stack", stack, room - INTERRUPT_STACK),
        ("Firmware: RAM with the stack", data + stack, RAM[board]),
    ]


def main(board: str, images: Path) -> int:
    print(f"{board}, emulated; sizes in bytes")
    failed = False
    for name, value, budget in detector_figures(board, images) + firmware_figures(
        board, images
    ):
        verdict = ""
        if budget is not None:
            failed |= value > budget
            verdict = (
                f"{'OVER' if value > budget else 'within'} the budget of {budget:,}"
            )
        print(f"  {name:<38}{value:>8,.0f}  {verdict}".rstrip())
    for name in panic_symbols(images / "examples/alone"):
        print(f"  The detector links {name}")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], Path(sys.argv[2])))
