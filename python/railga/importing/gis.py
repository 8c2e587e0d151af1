"""Shapefiles, GeoPackages and projections, through the extra `gis`. GDAL and PROJ run in a child process."""

import re
import struct
import sys
from array import array
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from railga.errors import Fault, InputError, shown
from railga.importing.frame import Cells, Frame
from railga.network.arrays import Floats
from railga.network.shapes import Shape
from railga.system.child_process import ChildDied, Send, messages
from railga.system.files import explained
from railga.tables.names import key
from railga.tables.numerals import Notation
from railga.tables.raw import Source

#: How each kind of file begins. GDAL goes by the content, and other content could send it to an address.
ENDINGS = {".shp": b"\x00\x00\x27\x0a", ".gpkg": b"SQLite format 3\x00"}
#: Degrees, within a metre or two of WGS 84.
_DEGREES = re.compile(r"(?:.*\D)?(?:CRS:?84|4326|4269|4258)|WGS ?84", re.IGNORECASE)
_POINT, _LINE, _LINES = 1, 2, 5


def layers(path: Path) -> list[str]:
    with explained(path, "read"), path.open("rb") as file:
        if not file.read(16).startswith(ENDINGS[path.suffix.lower()]):
            raise InputError(
                Fault(source=str(path), message=f"is not a {path.suffix} file", remedy="export it again")
            )
    names: list[str] = _in_child(_send_layers, str(path), "is a GIS file", path.resolve())
    return names


def read(path: Path, layer: str, words: Collection[str], decimal: str | None, encoding: str | None) -> Frame:
    place = str(path)
    crs, headers, fields, binaries = _in_child(
        _send_layer, place, "is a GIS file", path.resolve(), layer, words, encoding
    )
    points: dict[int, tuple[float, float]] = {}
    shapes = [_shape(binary, row, points) for row, binary in enumerate(binaries)]
    columns = {name: Cells.of(cells) for name, cells in fields.items()}
    frame = Frame(Source(place, Notation(decimal)), headers, np.arange(1, len(shapes) + 1), columns)
    return with_points(frame.with_shapes(shapes, crs), points)


def with_points(frame: Frame, points: Mapping[int, tuple[float, float]]) -> Frame:
    """Features that are points get the columns `lon` and `lat`, unless they have them."""
    if not points or {"lon", "lat"} <= set(map(key, frame.headers)):
        return frame
    placed = dict(
        zip(
            points,
            in_degrees(np.array(list(points.values())), frame.crs, frame.source.name).tolist(),
            strict=True,
        )
    )
    places = [placed.get(row, (None, None)) for row in range(len(frame))]
    columns = {name: Cells.of([place[axis] for place in places]) for axis, name in enumerate(("lon", "lat"))}
    return replace(frame, headers=[*frame.headers, *columns], columns=frame.columns | columns)


def in_degrees(points: Floats, crs: str | None, place: str) -> Floats:
    if crs is None or _DEGREES.fullmatch(crs) or not len(points):
        return points
    found: Floats = _in_child(_send_degrees, place, f"is in the projection {shown(crs)}", points, crs)
    return found


def _in_child(work: Callable[..., None], place: str, why: str, *arguments: object) -> Any:
    if not (find_spec("pyogrio") and find_spec("pyproj")):
        remedy = 'install railga with it, as in pip install ".[gis]", or export GeoJSON in WGS 84'
        raise InputError(Fault(source=place, message=f"{why}, which needs the extra gis", remedy=remedy))
    try:
        (answer,) = messages(work, arguments, lambda: False)
    except (ChildDied, MemoryError, RuntimeError, ValueError, OSError) as error:
        remedy = "export it again, or as GeoJSON in WGS 84"
        raise InputError(Fault(source=place, message=f"cannot be read: {error}", remedy=remedy)) from None
    return answer


def _send_layers(send: Send, path: Path) -> None:
    import pyogrio

    send([str(name) for name, _ in pyogrio.list_layers(path)])


def _send_layer(send: Send, path: Path, layer: str, words: Collection[str], encoding: str | None) -> None:
    import pyogrio.raw

    headers = pyogrio.read_info(path, layer=layer, encoding=encoding)["fields"].tolist()
    wanted = [name for name in headers if not words or key(name) in words]
    about, rows, binaries, fields = pyogrio.raw.read(
        path, layer=layer, encoding=encoding, columns=wanted, force_2d=True, return_fids=True
    )
    # NaN is how a number is empty, and is not equal to itself.
    cells = ([cell if cell == cell else None for cell in field.tolist()] for field in fields)
    shapes = [None] * len(rows) if binaries is None else binaries.tolist()
    send((about["crs"], headers, dict(zip(about["fields"].tolist(), cells, strict=True)), shapes))


def _send_degrees(send: Send, points: Floats, crs: str) -> None:
    import pyproj

    pyproj.network.set_network_enabled(False)  # type: ignore[attr-defined]
    transformer = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    send(np.column_stack(transformer.transform(points[:, 0], points[:, 1])))


def _shape(binary: bytes | None, row: int, points: dict[int, tuple[float, float]]) -> Shape | None:
    """From well-known binary in two dimensions."""
    if not binary:
        return ()
    order = "<" if binary[0] else ">"
    (kind,) = struct.unpack_from(f"{order}I", binary, 1)
    if kind == _POINT:
        points[row] = struct.unpack_from(f"{order}2d", binary, 5)
    if kind not in (_LINE, _LINES):
        return None
    lines, at = [], 0 if kind == _LINE else 9
    while at < len(binary):
        (count,) = struct.unpack_from(f"{order}I", binary, at + 5)
        line = array("d", binary[at + 9 : (at := at + 9 + 16 * count)])
        if (order == "<") != (sys.byteorder == "little"):
            line.byteswap()
        lines += [line] * (count > 1)
    return tuple(lines)
