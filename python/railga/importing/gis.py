"""Shapefiles, GeoPackages and projections, through the extra `gis`. GDAL and PROJ run in a child process."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from railga.errors import refusal, shown
from railga.importing import gis_files
from railga.importing.frame import Frame
from railga.names import key
from railga.network.arrays import Floats
from railga.network.shapes import Point, middle, parse_binary
from railga.system.child_process import ChildDied, Send, messages
from railga.tables.cells.numerals import Notation
from railga.tables.forms.text import decode
from railga.tables.raw.column import Cells
from railga.tables.raw.grid import Source

#: Degrees, within a metre or two of WGS 84.
_DEGREES = re.compile(r"(?:.*\D)?(?:CRS:?84|4326|4269|4258)|WGS ?84", re.IGNORECASE)
#: Each byte as one character, for text that is decoded here.
_BYTES = "ISO-8859-1"
_EXPORT = "export it again, or as GeoJSON in WGS 84"


def is_gis(path: Path) -> bool:
    return path.suffix.lower() in gis_files.ENDINGS or bool(gis_files.zipped(path))


def layers(path: Path) -> list[str]:
    if path.suffix.lower() != ".gpkg":
        members = gis_files.zipped(path)
        stems = [member.rpartition("/")[2] for member in members]
        return (stems if len(set(stems)) == len(stems) else members) or [path.stem]
    with gis_files.opened(path) as file:
        names: list[str] = _in_child(_send_layers, str(path), "is a GIS file", _EXPORT, file)
    return names


def read(
    path: Path, layer: str, words: Collection[str], decimal: str | None, encoding: str | None, is_raw: bool
) -> Frame:
    """With `is_raw`, the coordinates of points stay in their projection."""
    place, members = str(path), gis_files.zipped(path)
    with gis_files.opened(path, members[layers(path).index(layer)] if members else None) as file:
        is_package = file.suffix.lower() == ".gpkg"
        as_bytes = not is_package and bool(encoding or not gis_files.has_code_page(file))
        encoding = encoding or gis_files.stated_encoding(file)
        remedy = _EXPORT if is_package else f"keep its .shx and .dbf with it, or {_EXPORT}"
        crs, headers, fields, binaries = _in_child(
            _send_layer, place, "is a GIS file", remedy, file, layer if is_package else None, words, as_bytes
        )
    columns = {name: Cells.of(cells) for name, cells in fields.items()}
    if as_bytes:
        headers, columns = _decoded(headers, columns, place, encoding)
    shapes, points = [], {}
    for row, geometry in enumerate(parse_binary(binary or b"") for binary in binaries):
        shapes.append(geometry.shape)
        if found := geometry.points or geometry.corners:
            points[row] = found
    frame = Frame(Source(place, Notation(decimal)), headers, np.arange(1, len(shapes) + 1), columns)
    return with_points(frame.with_shapes(shapes, crs), points, is_raw)


def _decoded(
    headers: list[str], columns: dict[str, Cells], place: str, encoding: str | None
) -> tuple[list[str], dict[str, Cells]]:
    """All the text at once, so that it gets one guess, as a CSV file does."""
    cells = (*headers, *(cell for column in columns.values() for cell in column.values))
    texts = list(dict.fromkeys(cell for cell in cells if isinstance(cell, str) and not cell.isascii()))
    found = decode("\x1f".join(["", *texts]).encode(_BYTES), place, encoding).split("\x1f")[1:]
    if len(found) != len(texts):
        raise refusal(place, "has text that cannot be read", "name its encoding")
    new = dict(zip(texts, found, strict=True))
    columns = {
        new.get(name, name): own.map(lambda cell: new.get(cell, cell)) for name, own in columns.items()
    }
    return [new.get(name, name) for name in headers], columns


def with_points(frame: Frame, points: Mapping[int, Sequence[Point]], is_raw: bool) -> Frame:
    """Features with `points` get their middle as the columns `lon` and `lat`, unless they have them."""
    if not points or {"lon", "lat"} <= set(map(key, frame.headers)):
        return frame
    middles = np.array(list(map(middle, points.values())))
    middles = in_degrees(middles, None if is_raw else frame.crs, frame.source.name)
    placed = dict(zip(points, middles.tolist(), strict=True))
    places = [placed.get(row, (None, None)) for row in range(len(frame))]
    columns = {name: Cells.of([place[axis] for place in places]) for axis, name in enumerate(("lon", "lat"))}
    spread = [row + 1 for row, own in points.items() if len(set(own)) > 1]
    return replace(
        frame, headers=[*frame.headers, *columns], columns=frame.columns | columns, spread_rows=spread
    )


def in_degrees(points: Floats, crs: str | None, place: str) -> Floats:
    if crs is None or _DEGREES.fullmatch(crs) or not len(points):
        return points
    remedy = 'name its projection in the recipe by a known code, as in crs = "EPSG:25832"'
    found: Floats = _in_child(_send_degrees, place, f"is in the projection {shown(crs)}", remedy, points, crs)
    return found


def _in_child(work: Callable[..., None], place: str, why: str, remedy: str, *arguments: object) -> Any:
    if not (find_spec("pyogrio") and find_spec("pyproj")):
        remedy = 'install railga with it, as in pip install ".[gis]", or export GeoJSON in WGS 84'
        raise refusal(place, f"{why}, which needs the extra gis", remedy)
    try:
        (answer,) = messages(work, arguments, lambda: False)
    except (ChildDied, MemoryError, RuntimeError, ValueError, OSError) as error:
        raise refusal(place, f"cannot be read: {error}", remedy) from None
    return answer


def _send_layers(send: Send, path: Path) -> None:
    import pyogrio

    send([str(name) for name, _ in pyogrio.list_layers(path)])


def _send_layer(send: Send, path: Path, layer: str | None, words: Collection[str], as_bytes: bool) -> None:
    import pyogrio.raw

    encoding = _BYTES if as_bytes else None
    about = pyogrio.read_info(path, layer=layer, encoding=encoding)
    headers, primary = about["fields"].tolist(), about.get("fid_column")
    wanted = [name for name in headers if not words or key(name) in words or not name.isascii()]
    about, rows, binaries, fields = pyogrio.raw.read(
        path, layer=layer, encoding=encoding, columns=wanted, force_2d=True, return_fids=True
    )
    # NaN is how a number is empty, and is not equal to itself.
    cells = ([cell if cell == cell else None for cell in field.tolist()] for field in fields)
    columns = dict(zip(about["fields"].tolist(), cells, strict=True))
    if primary and primary not in headers:
        headers, columns[primary] = [*headers, primary], rows.tolist()
    send((about["crs"], headers, columns, [None] * len(rows) if binaries is None else binaries.tolist()))


def _send_degrees(send: Send, points: Floats, crs: str) -> None:
    import pyproj

    pyproj.network.set_network_enabled(False)  # type: ignore[attr-defined]
    transformer = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    send(np.column_stack(transformer.transform(points[:, 0], points[:, 1])))
