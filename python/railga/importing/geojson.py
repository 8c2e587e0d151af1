"""GeoJSON as a frame. Each feature is packed as soon as it is parsed, so that a large map takes little memory."""

from array import array
from collections.abc import Callable
from itertools import chain
from typing import Any

import numpy as np

from railga.errors import MAX_FAULTS_SHOWN, Fault, InputError
from railga.importing import gis
from railga.importing.frame import Frame
from railga.names import key
from railga.network.shapes import Geometry, Point, Shape
from railga.tables.raw.column import Cells
from railga.tables.raw.grid import Source

_TAKEN = object()


def is_map(document: object) -> bool:
    return document is _TAKEN or (isinstance(document, dict) and document.get("type") == "FeatureCollection")


class Features:
    """Rows count features from 1."""

    def __init__(self, source: Source, wants: Callable[[str], bool]) -> None:
        self.source, self.wants = source, wants
        self.headers: dict[str, object] = {}
        self.cells: dict[str, list[object]] = {}
        self.shapes: list[Shape | None] = []
        self.points: dict[int, list[Point]] = {}
        self.ids: list[object] = []
        self.faults: list[Fault] = []

    def take(self, item: dict[str, Any]) -> object:
        """The hook for each JSON object."""
        if item.get("type") != "Feature" or not ("geometry" in item or "properties" in item):
            return item
        properties = item.get("properties")
        properties = properties if isinstance(properties, dict) else {}
        if not properties.keys() <= self.headers.keys():
            new = [name for name in properties if name not in self.headers]
            self.headers |= dict.fromkeys(new)
            self.cells |= {name: [None] * len(self.shapes) for name in filter(self.wants, new)}
        for name, cells in self.cells.items():
            cells.append(properties.get(name))
        self.ids.append(item.get("id"))
        geometry = Geometry()
        try:
            _gather(item.get("geometry"), geometry)
        except (LookupError, TypeError, ValueError, OverflowError):
            row = len(self.shapes) + 1
            message, remedy = (
                "has a geometry that cannot be read",
                "a line is a list of two or more [lon, lat]",
            )
            self.faults.append(Fault(source=self.source.name, row=row, message=message, remedy=remedy))
        if points := geometry.points or geometry.corners:
            self.points[len(self.shapes)] = points
        self.shapes.append(geometry.shape)
        return _TAKEN

    def _add_ids(self) -> None:
        """A feature's own id stands in where it has no such property."""
        if self.ids.count(None) < len(self.ids):
            name = next((header for header in self.headers if key(header) == "id"), "id")
            self.headers[name] = None
            if self.wants(name):
                pairs = zip(self.cells.get(name, self.ids), self.ids, strict=True)
                self.cells[name] = [own if cell is None else cell for cell, own in pairs]

    def frame(self, document: Any, is_raw: bool) -> Frame:
        """With `is_raw`, the coordinates of points stay in their projection."""
        listed = [document] if document is _TAKEN else document.get("features")
        for row, entry in enumerate(listed if isinstance(listed, list) else [None], 1):
            if entry is not _TAKEN:
                remedy = 'each has "type": "Feature", and a geometry'
                self.faults.append(
                    Fault(source=self.source.name, row=row, message="is not a feature", remedy=remedy)
                )
        if self.faults:
            raise InputError(self.faults[:MAX_FAULTS_SHOWN])
        self._add_ids()
        columns = {name: Cells.of(cells) for name, cells in self.cells.items()}
        frame = Frame(self.source, list(self.headers), np.arange(1, len(self.shapes) + 1), columns)
        return gis.with_points(frame.with_shapes(self.shapes, _crs(document)), self.points, is_raw)


def _gather(geometry: Any, found: Geometry) -> None:
    if geometry is None:
        return
    if (kind := geometry["type"]) == "GeometryCollection":
        for member in geometry["geometries"]:
            _gather(member, found)
        return
    if (single := str(kind).removeprefix("Multi")) not in ("LineString", "Point", "Polygon"):
        return
    for part in filter(None, [geometry["coordinates"]] if kind == single else geometry["coordinates"]):
        if single == "LineString":
            found.lines.append(_flat(part))
        elif single == "Point":
            found.points.append(_point(part))
        else:
            found.corners += map(_point, part[0])


def _point(numbers: list[float]) -> Point:
    x, y = array("d", numbers[:2])
    return x, y


def _flat(points: list[list[float]]) -> "array[float]":
    if len(points) < 2:
        raise ValueError
    if set(map(len, points)) == {2}:
        return array("d", chain.from_iterable(points))
    return array("d", chain.from_iterable((point[0], point[1]) for point in points))


def _crs(document: Any) -> str | None:
    """Files from before RFC 7946 may name a projection."""
    try:
        return str(document["crs"]["properties"]["name"])
    except (LookupError, TypeError):
        return None
