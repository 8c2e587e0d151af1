"""A folder in the General Modeling Network Specification: its links, with their shapes or their nodes' places."""

from array import array
from dataclasses import replace
from pathlib import Path
from typing import Any

from railga.errors import Fault, InputError, shown
from railga.importing.frame import Frame
from railga.importing.sources import Request, Sources
from railga.network.shapes import Shape, parse_shape
from railga.tables.cells import is_blank
from railga.tables.matrix import id_or_none
from railga.tables.names import key

#: What stands for the track's columns, unless the recipe says.
COLUMNS = {"origin": "from_node_id", "destination": "to_node_id", "distance": "length"}


def read(sources: Sources, folder: Path, request: Request) -> Frame:
    def table(name: str, *headers: str, words: set[str] | None = None) -> Frame | None:
        paths = [path for path in folder.iterdir() if path.name.lower() == f"{name}.csv"]
        asked = replace(request, words={*map(key, headers), *(words or ())})
        return sources.frame(paths[0], asked) if paths else None

    links = table("link", *COLUMNS.values(), "geometry", "geometry_id", words=set(request.words))
    if links is None:
        remedy = "a folder of track is GMNS, with link.csv and node.csv; for anything else, name the file"
        raise InputError(Fault(source=str(folder), message="has no link.csv", remedy=remedy))
    places = _places(table("node", "node_id", "x_coord", "y_coord"))
    stored, shapes = table("geometry", "geometry_id", "geometry"), []
    by_id = (
        dict(zip(_ids(stored, "geometry_id"), shapes_of(stored), strict=True)) if stored is not None else {}
    )
    ends = _ids(links, "from_node_id"), _ids(links, "to_node_id")
    for own, name, start, end in zip(shapes_of(links), _ids(links, "geometry_id"), *ends, strict=True):
        shape, a, b = own or by_id.get(name) or (), places.get(start), places.get(end)
        if a and b:
            shape = _from(a, shape) if shape else (array("d", (*a, *b)),)
        shapes.append(shape)
    crs = next(iter(_cells(table("config", "crs"), "crs")), None)
    return links.with_shapes(shapes, None if not crs else f"EPSG:{crs}" if crs.isdigit() else crs)


def shapes_of(frame: Frame) -> list[Shape]:
    """From a column `geometry` of well-known text, if there is one."""
    shapes: list[Shape] = []
    for number, text in zip(frame.numbers.tolist(), _cells(frame, "geometry"), strict=True):
        try:
            shapes.append(() if is_blank(text) else parse_shape(str(text)))
        except ValueError:
            message, remedy = (
                "is not a line",
                "write such as LINESTRING (10.1 59.9, 10.2 60), or leave it empty",
            )
            fault = Fault(
                source=frame.source.name,
                row=number,
                column="geometry",
                value=shown(text),
                message=message,
                remedy=remedy,
            )
            raise InputError(fault) from None
    return shapes


def _cells(frame: Frame | None, header: str) -> list[Any]:
    if frame is None:
        return []
    return frame.column(next((name for name in frame.columns if key(name) == key(header)), "")).listed()


def _ids(frame: Frame | None, header: str) -> list[str | None]:
    return list(map(id_or_none, _cells(frame, header)))


def _places(nodes: Frame | None) -> dict[str | None, tuple[float, float]]:
    if nodes is None:
        return {}
    xs, ys, places = _cells(nodes, "x_coord"), _cells(nodes, "y_coord"), {}
    notation = nodes.source.notation.after_seeing(filter(None, xs + ys))
    for number, name, x, y in zip(nodes.numbers.tolist(), _ids(nodes, "node_id"), xs, ys, strict=True):
        try:
            if name and x and y:
                places[name] = notation.parse(x), notation.parse(y)
        except ValueError:
            message, remedy = "are not coordinates", "give x_coord and y_coord as numbers"
            fault = Fault(
                source=nodes.source.name, row=number, value=shown((x, y)), message=message, remedy=remedy
            )
            raise InputError(fault) from None
    return dict(places.items())


def _from(start: tuple[float, float], shape: Shape) -> Shape:
    """The two directions of a line may share one shape, which then runs backwards for one of them."""
    first, last = (abs(x - start[0]) + abs(y - start[1]) for x, y in (shape[0][:2], shape[-1][-2:]))
    if first <= last:
        return shape
    return tuple(
        array("d", (v for at in range(len(line) - 2, -1, -2) for v in line[at : at + 2]))
        for line in shape[::-1]
    )
