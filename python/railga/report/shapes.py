"""The shapes of links, from their column `geometry`."""

import math

from railga.errors import shown, warn
from railga.names import key
from railga.network.shapes import Point, parse_shape
from railga.railway.rows import GEOMETRY
from railga.tables import BaseInstance


def link_shapes(instance: BaseInstance) -> dict[tuple[str, str], list[Point]]:
    """By each link's `from` and `to`: its points in that direction. Only where both yards have coordinates."""
    places, shapes, unread = located(instance), {}, []
    for link in getattr(instance, "links", ()):
        ends = link.origin, link.destination
        text = next((text for header, text in link.extra if key(header) == GEOMETRY), None)
        if text is None or not all(end in places for end in ends):
            continue
        try:
            points = [
                point for line in parse_shape(text) for point in zip(line[::2], line[1::2], strict=True)
            ]
        except ValueError:
            points = []
        if not points or not all(abs(lon) <= 180 and abs(lat) <= 90 for lon, lat in points):
            unread.append(ends)
            continue
        start, end = (places[yard] for yard in ends)
        forwards, backwards = (math.dist(start, points[n]) + math.dist(end, points[-1 - n]) for n in (0, -1))
        shapes[ends] = points if forwards <= backwards else points[::-1]
    if unread:
        first = " to ".join(map(shown, unread[0]))
        message = (
            f"{len(unread):,} links, such as {first}, are drawn straight: no LINESTRING in degrees is given"
        )
        warn(message)
    return shapes


def located(instance: BaseInstance) -> dict[str, Point]:
    """The yards that have coordinates."""
    return {
        y.id: (y.lon, y.lat)
        for y in getattr(instance, "yards", ())
        if y.lon is not None and y.lat is not None
    }
