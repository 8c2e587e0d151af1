"""The shapes of links, track and yards, from well-known text and binary."""

import re
import struct
import sys
from array import array
from collections.abc import Sequence
from dataclasses import dataclass, field

#: One or more lines, each its x and y in turn.
Shape = tuple["array[float]", ...]
Point = tuple[float, float]

_START = re.compile(
    r"(?:SRID=\d+;)?\s*((?:MULTI)?LINESTRING|GEOMETRYCOLLECTION)\s*(?:ZM?|M)?\s*(?:\(|EMPTY)", re.IGNORECASE
)
_PART = re.compile(r"\(([^()]*)\)")
_POINT, _LINE, _POLYGON, _COLLECTIONS = 1, 2, 3, (4, 5, 6, 7)


@dataclass
class Geometry:
    """All that a feature is made of. `corners` are those of its polygons."""

    lines: list["array[float]"] = field(default_factory=list)
    points: list[Point] = field(default_factory=list)
    corners: list[Point] = field(default_factory=list)

    @property
    def shape(self) -> Shape | None:
        """`None` if it is something else than lines."""
        return tuple(self.lines) if self.lines or not (self.points or self.corners) else None


def middle(points: Sequence[Point]) -> Point:
    """Of their extent. Degrees may lie on both sides of the date line."""
    xs, ys = zip(*points, strict=True)
    if max(xs) - min(xs) > 350 and all(175 < abs(x) <= 180 for x in xs):
        x = (min(x % 360 for x in xs) + max(x % 360 for x in xs)) / 2
        return x - 360 * (x > 180), (min(ys) + max(ys)) / 2
    return (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2


def parse_shape(text: str) -> Shape:
    """Raises `ValueError` unless it is a LINESTRING, a MULTILINESTRING, or a collection with such."""
    if not (start := _START.match(text)) or text.count("(") != text.count(")"):
        raise ValueError(text)
    if start[1].upper() == "GEOMETRYCOLLECTION":
        members = re.split(r"(?=\b(?:MULTI|LINESTRING|POINT|POLYGON))", text.upper())
        text = "".join(member for member in members if "LINESTRING" in member)
    lines = []
    for part in _PART.findall(text):
        points = [point.split() for point in part.split(",")]
        if len(points) < 2 or min(map(len, points)) < 2:
            raise ValueError(text)
        lines.append(array("d", [float(number) for point in points for number in point[:2]]))
    return tuple(lines)


def parse_binary(binary: bytes) -> Geometry:
    """In two dimensions, and without curves."""
    found, at = Geometry(), 0
    while at < len(binary):
        order = "<" if binary[at] else ">"
        kind, count = struct.unpack_from(f"{order}2I", binary, at + 1)
        if kind == _POINT:
            x, y = struct.unpack_from(f"{order}2d", binary, at + 5)
            # An empty one is NaN.
            found.points += [(x, y)] * (x == x)
            at += 21
        elif kind == _LINE:
            line, at = _run(binary, at + 5, order)
            found.lines += [line] * (count > 1)
        elif kind == _POLYGON:
            at += 9
            for _ in range(count):
                ring, at = _run(binary, at, order)
                found.corners += zip(ring[::2], ring[1::2], strict=True)
        elif kind in _COLLECTIONS:
            # Its members follow, each as a geometry of its own.
            at += 9
        else:
            break
    return found


def _run(binary: bytes, at: int, order: str) -> tuple["array[float]", int]:
    """A count of points and the points, and where they end."""
    end = at + 4 + 16 * struct.unpack_from(f"{order}I", binary, at)[0]
    numbers = array("d", binary[at + 4 : end])
    if (order == "<") != (sys.byteorder == "little"):
        numbers.byteswap()
    return numbers, end
