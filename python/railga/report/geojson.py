"""A plan as RFC 7946 features: yards, links with their loads, and trains or blocks."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from railga import registry
from railga.errors import InputError, shown
from railga.network.shapes import Point
from railga.report.shapes import link_shapes, located
from railga.tables import BaseInstance, BasePlan

#: The kinds of item that are written. Shipments are too many, and follow from the blocks or trains.
KINDS = ("train", "service", "block")


def coordinates(instance: BaseInstance) -> dict[str, Point]:
    """Raises `InputError` unless every yard has them."""
    if not hasattr(instance, "yards"):
        raise InputError(
            f"GeoJSON needs coordinates, which {instance.problem} does not have; write the HTML report"
        )
    places = located(instance)
    if lacking := [yard.id for yard in instance.yards if yard.id not in places]:
        which = f"{len(lacking):,} of {len(instance.yards):,} yards have none, such as {shown(lacking[0])}"
        raise InputError(f"GeoJSON needs coordinates, and {which}; fill in lon and lat in the table yards")
    return places


def geojson(instance: BaseInstance, plan: BasePlan) -> str:
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode
    return (
        '{"type":"FeatureCollection","features":[\n'
        + ",\n".join(map(encode, _features(instance, plan)))
        + "\n]}\n"
    )


def _features(instance: BaseInstance, plan: BasePlan) -> Iterator[dict[str, object]]:
    problem, places, shapes = registry.problem_of(instance), coordinates(instance), link_shapes(instance)
    picture = problem.depict(problem.to_show(instance, problem.own_plan(plan)))

    def along(yards: Sequence[str]) -> list[Point]:
        known = [yard for yard in yards if yard in places]
        points = [places[yard] for yard in known[:1]]
        for a, b in pairwise(known):
            for point in (*(shapes.get((a, b)) or shapes.get((b, a), [])[::-1]), places[b]):
                points += [point] * (point != points[-1])
        return points * 2 if len(points) == 1 else points

    for place in picture.places:
        values: dict[str, object] = {
            "name": place.name,
            "load": place.weight,
            "full": place.bottleneck,
            "text": place.text,
        }
        yield _feature("yard", place.id, values, {"type": "Point", "coordinates": places[place.id]})
    for track in picture.tracks:
        values = {"from": track.ends[0], "to": track.ends[1], "distance": track.distance, "load": track.load}
        values |= {"use": track.use, "full": track.bottleneck, "text": track.text}
        yield _feature("link", " - ".join(track.ends), values, _lines([along(track.ends)]))
    for item in (item for item in picture.items if item.kind in KINDS):
        ends = {"from": item.marks[0], "to": item.marks[-1]} if item.marks else {}
        values = {**ends, "load": item.load, "text": ". ".join(item.facts)}
        yield _feature(item.kind, item.id, values, _lines([along(line) for line in item.lines]))


def _feature(kind: str, name: str, values: Mapping[str, object], geometry: object) -> dict[str, object]:
    return {"type": "Feature", "properties": {"kind": kind, "id": name, **values}, "geometry": geometry}


def _lines(lines: list[list[Point]]) -> dict[str, object] | None:
    parts = [part for line in lines if line for part in _cut_at_the_date_line(line)]
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": parts[0]}
    return {"type": "MultiLineString", "coordinates": parts} if parts else None


def _cut_at_the_date_line(points: list[Point]) -> list[list[Point]]:
    parts = [[points[0]]]
    for (lon, lat), point in pairwise(points):
        if abs(point[0] - lon) > 180:
            edge = math.copysign(180, lon)
            there = lat + (point[1] - lat) * (edge - lon) / ((point[0] + 2 * edge - lon) or 1)
            parts[-1].append((edge, there))
            parts.append([(-edge, there)])
        parts[-1].append(point)
    return parts
