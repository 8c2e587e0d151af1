"""From a map's lines to yards and links. The graph work is the core's."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from railga._core import reduce_track
from railga.engine.job import unlimited_job
from railga.errors import Fault, InputError, shown
from railga.importing import gis
from railga.importing.account import MOST_NAMED, Account, TableAccount, leave_out
from railga.importing.frame import Frame, Indices, numbered
from railga.importing.links import PRUNED, Records
from railga.importing.recipe import MAX_TOLERANCE, Section
from railga.importing.values import each, rounded
from railga.network.arrays import Floats, floats
from railga.network.shapes import Shape
from railga.tables.ordinary import GEOMETRY

MAX_LINES, MAX_POINTS, MAX_YARDS = 2_000_000, 30_000_000, 5_000
#: A yard that is more kilometres than this from the track is named.
FAR = 5.0
#: If most yards are more kilometres than this from it, the coordinates are wrong.
ASTRAY = 100.0
#: With more links for each yard than this, `prune` is advised.
MANY_LINKS = 6
_ENDS = ("origin", "destination")


@dataclass(frozen=True)
class Track:
    """`lines` and `points` are as the core takes them, but for the lines' yards."""

    frame: Frame
    nodes: dict[str, int]
    lines: Floats
    points: Floats
    #: Each line's row in the frame.
    rows: Indices


def prepare(section: Section, frame: Frame, tally: TableAccount) -> Track | None:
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
    leave_out(tally, "not a line", int((~is_line).sum()))
    frame = frame.take(is_line)
    if not len(frame):
        section.refuse(
            "file",
            "has no lines",
            "give lines with a geometry, or name from, to and distance",
            section.options["file"],
        )
    for name in (name for name in (*_ENDS, "distance") if name in frame.columns):
        each(section, frame, name, _needed)
    if not section.is_sound:
        return None
    assert frame.shapes is not None
    shapes: list[Shape] = frame.shapes.listed()
    if has_nodes:
        rows, counts = np.arange(len(frame)), [sum(map(len, shape)) // 2 for shape in shapes]
    else:
        rows = np.repeat(np.arange(len(frame)), list(map(len, shapes)))
        counts = [len(line) // 2 for shape in shapes for line in shape]
    if len(counts) > MAX_LINES or sum(counts) > MAX_POINTS:
        message = f"has more than {MAX_LINES:,} lines or {MAX_POINTS:,} points"
        section.refuse("file", message, "keep fewer with where, or simplify the map", section.options["file"])
        return None
    points = np.frombuffer(b"".join(line for shape in shapes for line in shape)).reshape(-1, 2)
    try:
        points = gis.in_degrees(points, section.options.get("crs", frame.crs), frame.source.name)
    except InputError as error:
        section.add(*error.faults)
        return None
    if len(wrong := np.flatnonzero(~(np.abs(points) <= (180, 90)).all(axis=1))):
        row = int(frame.numbers[rows[np.searchsorted(np.cumsum(counts), wrong[0], "right")]])
        remedy = 'longitude comes first; for a projection, name it in [track], as in crs = "EPSG:3857"'
        value, message = shown(points[wrong[0]].tolist()), "is not a longitude and a latitude"
        section.add(Fault(source=frame.source.name, row=row, value=value, message=message, remedy=remedy))
        return None
    nodes = numbered(node for end in _ENDS if has_nodes for node in frame.columns[end].values)
    lines = np.full((len(rows), 5), math.nan)
    for column, end in enumerate(_ENDS if has_nodes else ()):
        lines[:, column] = frame.columns[end].numbered(nodes)
    lines[:, 2], lines[:, 4] = frame.column("distance").floats()[rows], counts
    if has_distances and len(rows) > len(frame):
        lines[:, 2] *= _shares(points, np.array(counts), rows)
    return Track(frame, nodes, lines, points, rows)


def _needed(value: object) -> None:
    if value is None:
        raise ValueError(
            "a value is needed", "enter one, leave the row out with where, or do without the column"
        )


def _shares(points: Floats, counts: Indices, rows: Indices) -> Floats:
    """Each line's share of its feature, by length."""
    steps = np.diff(points, axis=0, prepend=points[:1])
    lengths = np.hypot(steps[:, 0] * np.cos(np.radians(points[:, 1])), steps[:, 1])
    starts = np.cumsum(counts) - counts
    lengths[starts] = 1e-300
    own = np.add.reduceat(lengths, starts)
    shares: Floats = own / np.bincount(rows, own)[rows]
    return shares


def named_yards(section: Section, track: Track) -> Records | None:
    """Those that the lines name."""
    cells = track.frame.column("yard")
    first = {
        name: int(track.frame.numbers[row])
        for name, row in zip(cells.values, cells.first_rows(), strict=True)
        if name
    }
    if not first:
        remedy = f"add [yards], or name the column of yard names; it has {', '.join(map(shown, track.frame.headers))}"
        section.refuse("columns.yard", "gives no yard", remedy)
        return None
    return [(first[name], {"id": name}) for name in numbered(first)]


def links_of(
    section: Section, track: Track, yards: Records, place: str, length: str, account: Account
) -> Records | None:
    """`place` is the yards' file, and `length` the links' field for their distance. Yards get coordinates here."""
    if len(yards) > MAX_YARDS:
        section.refuse(
            "", f"has {len(yards):,} yards, and the limit is {MAX_YARDS:,}", "keep fewer, with where"
        )
        return None
    sites = floats([_site(section, track, number, row, place) for number, row in yards], 3)
    if not section.is_sound:
        return None
    ids = [row["id"] for _, row in yards]
    at = track.frame.column("yard").numbered({name: number for number, name in enumerate(ids)})[track.rows]
    track.lines[:, 3] = np.where(at < 0, math.nan, at)
    tolerance, slack = section.options.get("tolerance", 0) / 1000, section.options.get("prune")
    job = unlimited_job(threads=0)
    placed, links, shapes, (pruned, joined, stray) = reduce_track(
        job.budget(), track.lines, track.points, sites, tolerance, slack
    )
    if len(yards) and (usual := float(np.median(placed[:, 2]))) > ASTRAY:
        message = f"has most yards {usual:,.0f} km or more from the track"
        section.add(
            Fault(source=place, message=message, remedy="see whether lon and lat are swapped, here or there")
        )
        return None
    for (_, row), (lon, lat, *_) in zip(yards, placed.tolist(), strict=True):
        if None in (row.get("lon"), row.get("lat")) and math.isfinite(lon):
            row |= {"lon": round(lon, 6), "lat": round(lat, 6)}
    account.tables["track"].kept = len(track.frame)
    account.tables["links"] = tally = TableAccount(read=len(links) + pruned, kept=len(links))
    leave_out(tally, PRUNED, pruned)
    account.notes += _notes(ids, placed, joined, stray, len(links) if slack is None else 0)
    factor = 1.0 if "distance" in track.frame.labels else section.scale.get("distance", 1.0)
    filled = {name: value for name, value in section.fill.items() if name not in (*_ENDS, "distance", "yard")}
    rows = (
        {
            "origin": ids[int(a)],
            "destination": ids[int(b)],
            length: rounded(factor * far),
            **filled,
            GEOMETRY: shape,
        }
        for (a, b, far), shape in sorted(zip(links.tolist(), shapes, strict=True))
    )
    return list(enumerate(rows, 1))


def _site(section: Section, track: Track, number: int, yard: dict[str, object], place: str) -> list[float]:
    node, lon, lat = (yard.get(name) for name in ("node", "lon", "lat"))
    if node in track.nodes:
        return [track.nodes[str(node)], math.nan, math.nan]
    if node is not None:
        message = f"has the node {shown(node)}, at which no line of the track ends"
        remedy = "correct it, or see what where leaves out" if track.nodes else "name from and to in [track]"
    elif isinstance(lon, float) and isinstance(lat, float) and len(track.points):
        return [math.nan, lon, lat]
    elif yard["id"] in track.frame.column("yard").values:
        return [math.nan] * 3
    else:
        message = "cannot be placed on the track"
        remedy = (
            "give its node, or its lon and lat"
            if len(track.points)
            else "give its node: the track has no geometry"
        )
    section.add(Fault(source=place, row=number, value=shown(yard["id"]), message=message, remedy=remedy))
    return [math.nan] * 3


def _notes(ids: Sequence[str], placed: Floats, joined: int, stray: int, unpruned: int) -> list[str]:
    notes = [f"ends of lines that tolerance joined to others: {joined:,}"] * bool(joined)
    notes += [f"lines from which no yard can be reached: {stray:,}"] * bool(stray)
    rows = list(zip(ids, placed.tolist(), strict=True))
    if far := sorted(((row[2], name) for name, row in rows if row[2] > FAR), reverse=True):
        named = ", ".join(f"{name} ({kilometres:,.0f} km)" for kilometres, name in far[:MOST_NAMED])
        notes.append(
            f"yards over {FAR:g} km from the track, and linked at its nearest point: {len(far):,}, such as {named}"
        )
    gaps = {tuple(row[3:]): name for name, row in reversed(rows) if math.isfinite(row[3])}
    for (kilometres, lon, lat), name in sorted(gaps.items())[:MOST_NAMED]:
        metres = math.floor(1000 * kilometres) + 1
        advice = f"; tolerance = {metres} would join them" if metres <= MAX_TOLERANCE else ""
        notes.append(
            f"the track of {name} ends within {metres:,} m of the rest, at lon {lon:.5f}, lat {lat:.5f}{advice}"
        )
    if unpruned > MANY_LINKS * len(ids):
        notes.append(
            "many shortest ways pass beside yards, so there are many links; prune = 0.01 would leave far fewer"
        )
    return notes
