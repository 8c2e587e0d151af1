"""The shapes of links and track, as well-known text."""

import re
from array import array

#: One or more lines, each its x and y in turn.
Shape = tuple["array[float]", ...]

_LINES = re.compile(r"(?:SRID=\d+;)?\s*(?:MULTI)?LINESTRING\s*(?:ZM?|M)?\s*\(", re.IGNORECASE)
_PART = re.compile(r"\(([^()]*)\)")


def parse_shape(text: str) -> Shape:
    """Raises `ValueError` unless it is a LINESTRING or a MULTILINESTRING."""
    if not _LINES.match(text) or text.count("(") != text.count(")"):
        raise ValueError(text)
    lines = []
    for part in _PART.findall(text):
        points = [point.split() for point in part.split(",")]
        if len(points) < 2 or min(map(len, points)) < 2:
            raise ValueError(text)
        lines.append(array("d", [float(number) for point in points for number in point[:2]]))
    return tuple(lines)
