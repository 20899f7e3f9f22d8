"""Write outlines.bin from countries-10m.json of the npm package world-atlas 2.0.2.

    npm pack world-atlas@2.0.2 && tar xf world-atlas-2.0.2.tgz
    python3 make.py package/countries-10m.json

coast.rs describes the format.
"""

import json
import math
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

STEPS_PER_DEGREE = 200
TOLERANCE_DEGREES = 0.0055

Point = tuple[float, float]


def arcs_of(nested: Any) -> Iterator[int]:
    """The arcs that a geometry names. TopoJSON complements one that runs backwards."""
    if isinstance(nested, int):
        yield max(nested, ~nested)
    else:
        for part in nested:
            yield from arcs_of(part)


def degrees(arc: list[list[int]], transform: dict[str, list[float]]) -> list[Point]:
    """An arc's points, without a jump at the date line."""
    (x_scale, y_scale), (west, south) = transform["scale"], transform["translate"]
    points: list[Point] = []
    x = y = 0
    for east, north in arc:
        x, y = x + east, y + north
        longitude = west + x * x_scale
        if points:
            longitude += 360 * round((points[-1][0] - longitude) / 360)
        points.append((longitude, south + y * y_scale))
    return points


def distance(point: Point, start: Point, end: Point) -> float:
    """From a point to a segment."""
    dx, dy = end[0] - start[0], end[1] - start[1]
    along = (point[0] - start[0]) * dx + (point[1] - start[1]) * dy
    share = min(1.0, max(0.0, along / (dx * dx + dy * dy or 1.0)))
    return math.dist(point, (start[0] + share * dx, start[1] + share * dy))


def simplified(points: list[Point]) -> list[Point]:
    """By Douglas and Peucker's algorithm, which keeps both ends."""
    kept, spans = {0, len(points) - 1}, [(0, len(points) - 1)]
    while spans:
        first, last = spans.pop()
        ends, between = (points[first], points[last]), range(first + 1, last)
        away, at = max(
            ((distance(points[i], *ends), i) for i in between), default=(0, 0)
        )
        if away > TOLERANCE_DEGREES:
            kept.add(at)
            spans += [(first, at), (at, last)]
    return [points[index] for index in sorted(kept)]


def varint(number: int) -> bytes:
    """Zigzag, then LEB128."""
    rest, out = 2 * number if number >= 0 else -2 * number - 1, bytearray()
    while rest >= 128:
        out.append(rest & 127 | 128)
        rest >>= 7
    return bytes([*out, rest])


def main() -> None:
    """An arc of one country is a coast, and one that two share is a border."""
    atlas = json.loads(Path(sys.argv[1]).read_text())
    countries = atlas["objects"]["countries"]["geometries"]
    uses = Counter(arc for country in countries for arc in arcs_of(country["arcs"]))
    out = bytearray()
    for arc, count in sorted(uses.items()):
        points = simplified(degrees(atlas["arcs"][arc], atlas["transform"]))
        if len(points) < 4 and points[0] == points[-1]:
            continue
        out += varint(len(points) if count % 2 else -len(points))
        before = (0, 0)
        for point in points:
            x, y = (round(angle * STEPS_PER_DEGREE) for angle in point)
            out += varint(x - before[0]) + varint(y - before[1])
            before = (x, y)
    Path(__file__).with_name("outlines.bin").write_bytes(out)


if __name__ == "__main__":
    main()
