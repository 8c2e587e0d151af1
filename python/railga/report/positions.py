"""Where yards are drawn: at their coordinates where those are given, and by track distance elsewhere."""

import math
from statistics import fmean, median

import numpy as np

from railga._core import layout
from railga.engine.picture import Picture

#: A link is drawn at least this share of the median link long, so that both its yards can be seen.
SHORTEST = 0.4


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


def _projected(picture: Picture) -> dict[str, tuple[float, float]]:
    placed = {p.id: (p.lon, p.lat) for p in picture.places if p.lon is not None and p.lat is not None}
    if not placed:
        return {}
    east, west = (max(lon for lon, _ in placed.values()), min(lon for lon, _ in placed.values()))
    wraps = east > 90 and west < -90 and all(abs(lon) > 30 for lon, _ in placed.values())
    squeeze = max(math.cos(math.radians(fmean(lat for _, lat in placed.values()))), 0.1)
    return {yard: (squeeze * (lon % 360 if wraps else lon), lat) for yard, (lon, lat) in placed.items()}


def _scale(picture: Picture, known: dict[str, tuple[float, float]], typical: float) -> float:
    """Degrees for each unit of the user's distances."""
    both = [track for track in picture.tracks if track.distance and all(end in known for end in track.ends)]
    ratios = [math.dist(known[track.ends[0]], known[track.ends[1]]) / track.distance for track in both]
    spread = float(np.ptp(list(known.values()), axis=0).max()) if known else 0.0
    return median(ratios or [0.0]) or (spread / math.sqrt(len(picture.places)) or 1.0) / typical
