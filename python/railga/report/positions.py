"""Where yards are drawn: at their coordinates where those are given, and by track distance elsewhere."""

import math
from collections.abc import Callable
from statistics import fmean, median

import numpy as np

from railga._core import layout
from railga.engine.picture import Picture
from railga.network.shapes import Point
from railga.report.shapes import link_shapes, located
from railga.tables import BaseInstance

#: A link is drawn at least this share of the median link long, so that both its yards can be seen.
SHORTEST = 0.4
#: Of all links together.
MOST_BENDS = 100_000


def positions(picture: Picture) -> dict[str, tuple[float, float]]:
    """x grows to the east and y to the north, at one scale."""
    known = {place.id: place.at for place in picture.places if place.at} or _projected(picture)
    if len(known) == len(picture.places):
        return known
    number = {place.id: n for n, place in enumerate(picture.places)}
    typical = median([track.distance for track in picture.tracks if track.distance] or [1.0])
    scale = _scale(picture, known, typical)
    links = [
        [*(number[end] for end in t.ends), scale * max(t.distance, SHORTEST * typical)]
        for t in picture.tracks
    ]
    given = [known.get(place.id, (math.nan, math.nan)) for place in picture.places]
    points = layout(np.array(links, dtype=float).reshape(-1, 3), np.array(given, dtype=float).reshape(-1, 2))
    if not known and len(points) > 1:
        # The long side lies across the page.
        points -= points.mean(axis=0)
        points = points @ np.linalg.svd(points, full_matrices=False)[2].T
    return {place.id: (x, y) for place, (x, y) in zip(picture.places, points.tolist(), strict=True)}


def _projected(picture: Picture) -> dict[str, Point]:
    placed = {p.id: (p.lon, p.lat) for p in picture.places if p.lon is not None and p.lat is not None}
    return dict(zip(placed, map(_projection(list(placed.values())), placed.values()), strict=True))


def _projection(places: list[Point]) -> Callable[[Point], Point]:
    lons = [lon for lon, _ in places] or [0.0]
    wraps = max(lons) > 90 and min(lons) < -90 and all(abs(lon) > 30 for lon in lons)
    squeeze = max(math.cos(math.radians(fmean([lat for _, lat in places] or [0.0]))), 0.1)
    return lambda point: (squeeze * (point[0] % 360 if wraps else point[0]), point[1])


def bends(instance: BaseInstance, picture: Picture) -> list[list[Point]]:
    """For each of the picture's tracks, the points between its yards."""
    shapes, project = link_shapes(instance), _projection(list(located(instance).values()))
    stride = 1 + sum(map(len, shapes.values())) // MOST_BENDS
    found = (map(project, shapes.get(track.ends, [])[::stride]) for track in picture.tracks)
    return [[(round(x, 5), round(y, 5)) for x, y in points] for points in found]


def _scale(picture: Picture, known: dict[str, tuple[float, float]], typical: float) -> float:
    """Degrees for each unit of the user's distances."""
    both = [track for track in picture.tracks if track.distance and all(end in known for end in track.ends)]
    ratios = [math.dist(known[track.ends[0]], known[track.ends[1]]) / track.distance for track in both]
    spread = float(np.ptp(list(known.values()), axis=0).max()) if known else 0.0
    return median(ratios or [0.0]) or (spread / math.sqrt(len(picture.places)) or 1.0) / typical
