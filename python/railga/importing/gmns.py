"""A folder in the General Modeling Network Specification: its links, with their shapes or their nodes' places."""

from array import array
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from railga.errors import MAX_FAULTS_SHOWN, Fault, InputError, refusal, shown
from railga.importing.frame import Frame
from railga.importing.sources import Request, Sources
from railga.names import key
from railga.network.shapes import Point, Shape, parse_shape
from railga.tables.cells.values import id_or_none, is_blank

#: What stands for the track's columns, unless the recipe says.
COLUMNS = {"origin": "from_node_id", "destination": "to_node_id", "distance": "length"}
#: Besides an empty cell. The specification has the first, and Python programs write the second.
_MISSING = ("NaN", "nan")

ValueT = TypeVar("ValueT")


def read(sources: Sources, folder: Path, request: Request) -> Frame:
    def table(name: str, *headers: str, words: set[str] | None = None) -> Frame | None:
        paths = [path for path in folder.iterdir() if path.name.lower() == f"{name}.csv"]
        asked = replace(request, words={*map(key, headers), *(words or ())})
        return without_nan(sources.frame(paths[0], asked)) if paths else None

    links = table("link", *COLUMNS.values(), "geometry", "geometry_id", words=set(request.words))
    if links is None:
        remedy = "a folder of track is GMNS, with link.csv and node.csv; for anything else, name the file"
        raise refusal(folder, "has no link.csv", remedy)
    nodes, stored = (
        table("node", "node_id", "x_coord", "y_coord"),
        table("geometry", "geometry_id", "geometry"),
    )
    places = {} if nodes is None else _by_id(nodes, "node_id", _places(nodes))
    by_id = (
        {} if stored is None else _by_id(stored, "geometry_id", [own or None for own in shapes_of(stored)])
    )
    ends, shapes = (_ids(links, "from_node_id"), _ids(links, "to_node_id")), []
    for own, name, start, end in zip(shapes_of(links), _ids(links, "geometry_id"), *ends, strict=True):
        a, b = places.get(start), places.get(end)
        shapes.append(own or by_id.get(name) or ((array("d", (*a, *b)),) if a and b else ()))
    config = table("config", "crs", "long_length")
    crs, unit = (next(iter(_cells(config, name)), None) or "" for name in ("crs", "long_length"))
    crs = f"EPSG:{crs}" if crs.isdigit() else crs
    return replace(links.with_shapes(shapes, crs or None), node_places=places, unit=unit)


def is_table(path: Path) -> bool:
    """Whether it is the nodes or the links of such a folder, which a recipe may also read by themselves."""
    names = ("node.csv", "link.csv")
    return path.name in names and all(path.with_name(name).exists() for name in names)


def without_nan(frame: Frame) -> Frame:
    columns = {
        name: cells.map(lambda cell: None if cell in _MISSING else cell)
        for name, cells in frame.columns.items()
    }
    return replace(frame, columns=columns)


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


def _ids(frame: Frame, header: str) -> list[str]:
    return [id_or_none(cell) or "" for cell in _cells(frame, header)]


def _by_id(frame: Frame, header: str, values: list[ValueT | None]) -> dict[str, ValueT]:
    """An id may come again only with the same value."""
    first: dict[str, tuple[int, ValueT | None]] = {}
    faults = []
    for number, name, value in zip(frame.numbers.tolist(), _ids(frame, header), values, strict=True):
        earlier, kept = first.setdefault(name, (number, value))
        if name and kept != value:
            message, remedy = f"is also in row {earlier}, with other coordinates", "keep one of the two"
            faults.append(
                Fault(
                    source=frame.source.name,
                    row=number,
                    column=header,
                    value=shown(name),
                    message=message,
                    remedy=remedy,
                )
            )
    if faults:
        raise InputError(faults[:MAX_FAULTS_SHOWN])
    return {name: value for name, (_, value) in first.items() if name and value is not None}


def _places(nodes: Frame) -> list[Point | None]:
    xs, ys = _cells(nodes, "x_coord"), _cells(nodes, "y_coord")
    notation = nodes.source.notation.after_seeing(filter(None, xs + ys))
    places: list[Point | None] = []
    for number, x, y in zip(nodes.numbers.tolist(), xs, ys, strict=True):
        try:
            places.append((notation.parse(x), notation.parse(y)) if x and y else None)
        except ValueError:
            message, remedy = "are not coordinates", "give x_coord and y_coord as numbers"
            fault = Fault(
                source=nodes.source.name, row=number, value=shown((x, y)), message=message, remedy=remedy
            )
            raise InputError(fault) from None
    return places
