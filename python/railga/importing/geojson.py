"""GeoJSON as a frame. Each feature is packed as soon as it is parsed, so that a large map takes little memory."""

from array import array
from collections.abc import Callable
from itertools import chain
from typing import Any

import numpy as np

from railga.errors import MAX_FAULTS_SHOWN, Fault, InputError
from railga.importing import gis
from railga.importing.frame import Cells, Frame
from railga.network.shapes import Shape
from railga.tables.raw import Source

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
        self.points: dict[int, tuple[float, float]] = {}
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
        try:
            shape = self._shape(item.get("geometry"))
        except (LookupError, TypeError, ValueError, OverflowError):
            shape, row = None, len(self.shapes) + 1
            message, remedy = (
                "has a geometry that cannot be read",
                "a line is a list of two or more [lon, lat]",
            )
            self.faults.append(Fault(source=self.source.name, row=row, message=message, remedy=remedy))
        self.shapes.append(shape)
        return _TAKEN

    def _shape(self, geometry: Any) -> Shape | None:
        if geometry is None:
            return ()
        if (kind := geometry["type"]) == "Point" and geometry["coordinates"]:
            x, y = array("d", geometry["coordinates"][:2])
            self.points[len(self.shapes)] = x, y
        if kind == "GeometryCollection":
            return tuple(line for part in geometry["geometries"] for line in self._shape(part) or ()) or None
        if kind not in ("LineString", "MultiLineString"):
            return None
        lines = [geometry["coordinates"]] if kind == "LineString" else geometry["coordinates"]
        return tuple(_flat(points) for points in lines if points)

    def frame(self, document: Any) -> Frame:
        listed = [document] if document is _TAKEN else document.get("features")
        for row, entry in enumerate(listed if isinstance(listed, list) else [None], 1):
            if entry is not _TAKEN:
                remedy = 'each has "type": "Feature", and a geometry'
                self.faults.append(
                    Fault(source=self.source.name, row=row, message="is not a feature", remedy=remedy)
                )
        if self.faults:
            raise InputError(self.faults[:MAX_FAULTS_SHOWN])
        columns = {name: Cells.of(cells) for name, cells in self.cells.items()}
        frame = Frame(self.source, list(self.headers), np.arange(1, len(self.shapes) + 1), columns)
        return gis.with_points(frame.with_shapes(self.shapes, _crs(document)), self.points)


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
