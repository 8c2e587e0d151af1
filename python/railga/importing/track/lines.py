"""A map's features as the lines that the core takes: in degrees, each in one piece, and with its length."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from railga._core import draw_lines
from railga.errors import Fault, InputError, shown
from railga.importing import gis
from railga.importing.account import Account, leave_out
from railga.importing.frame import Frame
from railga.importing.links import Records
from railga.importing.recipe import Section
from railga.importing.track import lengths, notes
from railga.importing.values import each
from railga.network.arrays import Floats, floats
from railga.network.shapes import Shape
from railga.tables.raw.column import Indices, Mask, numbered

MAX_LINES, MAX_POINTS = 2_000_000, 30_000_000
#: Parts lie side by side within so many degrees, which is about 50 m. So many earlier parts are looked at.
BESIDE, MOST_PARTS = 5e-4, 64
ENDS = ("origin", "destination")


@dataclass(frozen=True)
class Track:
    """A line is a feature that has nodes, or else one part of a feature."""

    frame: Frame
    nodes: dict[str, int]
    #: For each line: its two nodes, its row in the frame, its number of points, and its share of the row's length.
    ends: Floats
    rows: Indices
    counts: Indices
    shares: Floats
    points: Floats
    #: By row. Without them, lengths are the drawn ones.
    distances: Floats | None
    #: The distance of a drawn kilometre.
    per_kilometre: float


def prepare(section: Section, frame: Frame, yards: Records, account: Account) -> Track | None:
    """`yards` help to tell where the nodes are."""
    if (kept := _only_lines(section, frame, account)) is None:
        return None
    frame, shapes = kept
    parts = np.array([len(line) // 2 for shape in shapes for line in shape], np.intp)
    part_rows = np.repeat(np.arange(len(frame)), list(map(len, shapes)))
    has_nodes = "origin" in frame.columns
    rows = np.arange(len(frame)) if has_nodes else part_rows
    if len(rows) > MAX_LINES or parts.sum() > MAX_POINTS:
        message = f"has more than {MAX_LINES:,} lines or {MAX_POINTS:,} points"
        section.refuse("file", message, "keep fewer with where, or simplify the map", section.options["file"])
        return None
    nodes = numbered(node for end in ENDS if has_nodes for node in frame.columns[end].values)
    if (placed := _in_degrees(section, frame, shapes, list(nodes))) is None or not _are_degrees(
        section, frame, placed[0], parts, part_rows
    ):
        return None
    points, stated = placed
    ends = np.full((len(rows), 2), math.nan)
    for column, end in enumerate(ENDS if has_nodes else ()):
        ends[:, column] = frame.columns[end].numbered(nodes)
    if not (has_nodes or {"distance", "minutes"} & frame.columns.keys()):
        scale = section.scale.get("distance", 1.0)
        return Track(frame, nodes, ends, rows, parts, np.ones(len(rows)), points, None, scale)
    is_twin = _twins(points, parts, part_rows)
    account.notes += notes.worst(
        "lines with parts side by side, whose length was counted once",
        np.bincount(part_rows, is_twin).astype(np.float64),
        lambda row: notes.line_name(frame, row),
    )
    if has_nodes:
        points, parts, part_rows = points[np.repeat(~is_twin, parts)], parts[~is_twin], part_rows[~is_twin]
    is_counted = np.ones(len(rows)) if has_nodes else ~is_twin
    own_parts = np.bincount(part_rows, minlength=len(rows)) if has_nodes else np.ones(len(rows))
    places = np.hstack([stated, _yards_at(nodes, yards)])
    drawn, points = draw_lines(np.column_stack([ends, own_parts]), parts.tolist(), points, places)
    account.notes += notes.on_drawing(section, frame, drawn) if has_nodes else []
    # The parts of a feature of no length share it equally.
    weights = drawn[:, 1] + 1e-300
    shares = weights / np.bincount(rows, weights * is_counted)[rows]
    kilometres = np.bincount(rows, drawn[:, 1] * is_counted).astype(np.float64)
    distances, per_kilometre = lengths.distances(section, frame, kilometres, account)
    counts = drawn[:, 0].astype(np.intp)
    return Track(frame, nodes, ends, rows, counts, shares, points, distances, per_kilometre)


def _twins(points: Floats, parts: Indices, rows: Indices) -> Mask:
    """The parts that have the ends and the extent of an earlier one of their feature, as a second track does."""
    is_twin, first = np.zeros(len(parts), np.bool_), np.cumsum(parts) - parts
    if not (rows[1:] == rows[:-1]).any():
        return is_twin
    a, b = points[first], points[first + parts - 1]
    low, high = np.minimum.reduceat(points, first), np.maximum.reduceat(points, first)
    outline = np.hstack([np.minimum(a, b), np.maximum(a, b), (a - b).prod(axis=1)[:, None], low, high])
    later = np.flatnonzero((high - low).max(axis=1) > 4 * BESIDE)
    for back in range(1, MOST_PARTS):
        later = later[(later >= back) & (rows[np.maximum(later - back, 0)] == rows[later])]
        is_twin[later] |= (np.abs(outline[later] - outline[later - back]) < BESIDE).all(axis=1)
    return is_twin


def _only_lines(section: Section, frame: Frame, account: Account) -> tuple[Frame, list[Shape]] | None:
    has_nodes, has_distances = "origin" in frame.columns, "distance" in frame.columns
    if has_nodes != ("destination" in frame.columns):
        section.refuse(
            "columns", "has only one of from and to", "name both, or neither to join lines at shared points"
        )
        return None
    assert frame.shapes is not None
    is_line = frame.shapes.mask(
        lambda shape: bool(shape) or (shape is not None and has_nodes and has_distances)
    )
    leave_out(account.tables["track"], "not a line", int((~is_line).sum()))
    frame = frame.take(is_line)
    if not len(frame):
        remedy = "give lines with a geometry, or name from, to and distance"
        section.refuse("file", "has no lines", remedy, section.options["file"])
    assert frame.shapes is not None
    for end in ENDS if has_nodes else ():
        each(section, frame, end, _needed)
    if has_distances:
        each(section, frame.take(~frame.shapes.mask(bool)), "distance", _needed_without_shape)
    return (frame, frame.shapes.listed()) if section.is_sound else None


def _needed(value: object) -> None:
    if value is None:
        raise ValueError(
            "a value is needed", "enter one, leave the row out with where, or do without the column"
        )


def _needed_without_shape(value: object) -> None:
    if value is None:
        raise ValueError(
            "a value is needed, as the line has no geometry", "enter one, or leave the row out with skip"
        )


def _in_degrees(
    section: Section, frame: Frame, shapes: Sequence[Shape], nodes: Sequence[str]
) -> tuple[Floats, Floats] | None:
    """The points of all lines, and the nodes' places."""
    known = frame.node_places
    places = np.full((len(nodes), 2), math.nan)
    if known:
        places[:] = floats([known.get(node, (math.nan, math.nan)) for node in nodes], 2)
    points = np.frombuffer(b"".join([places.tobytes(), *(line for shape in shapes for line in shape)]))
    try:
        points = gis.in_degrees(
            points.reshape(-1, 2), section.options.get("crs", frame.crs), frame.source.name
        )
    except InputError as error:
        section.add(*error.faults)
        return None
    return points[len(nodes) :], points[: len(nodes)]


def _are_degrees(section: Section, frame: Frame, points: Floats, parts: Indices, rows: Indices) -> bool:
    if len(wrong := np.flatnonzero(~(np.abs(points) <= (180, 90)).all(axis=1))):
        row = int(frame.numbers[rows[np.searchsorted(np.cumsum(parts), wrong[0], "right")]])
        remedy = 'longitude comes first; for a projection, name it in [track], as in crs = "EPSG:3857"'
        value, message = shown(points[wrong[0]].tolist()), "is not a longitude and a latitude"
        section.add(Fault(source=frame.source.name, row=row, value=value, message=message, remedy=remedy))
    return not len(wrong)


def _yards_at(nodes: dict[str, int], yards: Records) -> Floats:
    places = np.full((len(nodes), 2), math.nan)
    for _, yard in yards:
        if yard.get("node") in nodes:
            places[nodes[yard["node"]]] = yard.get("lon"), yard.get("lat")
    return places
