"""Checks that ObsPy finds the same events in what `evstat convert` writes.

Usage: obspy_reads.py EVSTAT
"""

import csv
import math
import random
import subprocess
import sys
import tempfile
import warnings
from dataclasses import astuple, dataclass, fields
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import obspy
from obspy.io.quakeml.core import _validate

# An id, and the resource identifier that stands for it.
IDS = [
    ("ci", "smi:evstat/event/ci"),
    ("é <&> ", "smi:evstat/event/~C3~A9~20~3C~26~3E~20"),
    ("quakeml:a.b/q?x=1&id=", "quakeml:a.b/q?x=1&id="),
    ("smi:a.b/c#", "smi:a.b/c#"),
]
# A type in the catalog, and in QuakeML, whose schema has no "quarry".
TYPES = {"earthquake": "earthquake", "quarry_blast": "quarry blast", "quarry": None}


@dataclass(frozen=True)
class Quake:
    time: datetime
    latitude: float
    longitude: float
    depth: float | None
    magnitude: float | None
    id: str
    type: str
    magtype: str = "Mw"
    agency: str = "An agency whose name is too long for the schema. " * 2
    place: str = 'Pāhala, "S" <&>'


def simulate(count: int) -> list[Quake]:
    rng = random.Random(1)
    times = [
        datetime(1107, 2, 12, 3, 0, 0, 250_000, UTC),
        datetime(1999, 12, 31, 23, 59, 59, 999_999, UTC),
        datetime(2000, 1, 1, tzinfo=UTC),
    ]
    start = datetime(1900, 1, 1, tzinfo=UTC)
    while len(times) < count:
        times.append(start + timedelta(microseconds=rng.randrange(4 * 10**15)))
    return [
        Quake(
            time,
            rng.uniform(-90, 90),
            rng.uniform(-180, 180),
            None if i % 7 == 6 else rng.uniform(-2, 700),
            None if i % 5 == 4 else round(rng.uniform(-1, 9), 2),
            f"{IDS[i % len(IDS)][0]}{i}",
            rng.choice(list(TYPES)),
        )
        for i, time in enumerate(times)
    ]


def check_measures(quake: Quake, event: Any) -> None:
    origin, magnitude = event.preferred_origin(), event.preferred_magnitude()
    assert origin.time.datetime.replace(tzinfo=UTC) == quake.time, (origin, quake)
    assert (origin.latitude, origin.longitude) == (quake.latitude, quake.longitude)
    assert (magnitude.mag if magnitude else None) == quake.magnitude
    if quake.depth is None:
        assert origin.depth is None
    else:
        assert math.isclose(origin.depth, 1000 * quake.depth, rel_tol=1e-15)


def check_labels(index: int, quake: Quake, event: Any) -> None:
    assert event.resource_id.id == f"{IDS[index % len(IDS)][1]}{index}"
    assert event.event_type == TYPES[quake.type]
    assert event.event_descriptions[0].text == quake.place
    assert all(m.magnitude_type == quake.magtype for m in event.magnitudes)


def main() -> None:
    quakes = simulate(200)
    # ObsPy only warns of what it leaves out.
    warnings.simplefilter("error", UserWarning)
    with tempfile.TemporaryDirectory() as folder:
        source, quakeml, zmap = (f"{folder}/a.{end}" for end in ("csv", "xml", "zmap"))
        with Path(source).open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(field.name for field in fields(Quake))
            writer.writerows(astuple(quake) for quake in quakes)
        for path in (quakeml, zmap):
            subprocess.run([sys.argv[1], "convert", source, "-o", path], check=True)
            pairs = zip(quakes, obspy.read_events(path), strict=True)
            for index, (quake, event) in enumerate(pairs):
                check_measures(quake, event)
                if path == quakeml:
                    check_labels(index, quake, event)
        assert _validate(quakeml, verbose=True), "the QuakeML breaks the schema"
    print(f"ObsPy reads the same {len(quakes)} events from QuakeML and from ZMAP.")


if __name__ == "__main__":
    main()
