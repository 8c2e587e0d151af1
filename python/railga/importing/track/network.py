"""Yards on the track, and the links between them. The graph work is the core's."""

import math
from collections.abc import Sequence

import numpy as np

from railga._core import detours, reduce_track
from railga.engine.job import Job, Limits
from railga.errors import Fault, shown
from railga.importing.account import Account, TableAccount, leave_out
from railga.importing.coordinates import NAME_CRS, kilometres_between
from railga.importing.links import PRUNED, Records
from railga.importing.recipe import Section
from railga.importing.track import notes, terms
from railga.importing.track.lengths import usual_ratio
from railga.importing.track.lines import Track
from railga.importing.values import rounded
from railga.network.arrays import Floats, floats
from railga.railway.rows import GEOMETRY
from railga.tables.raw.column import numbered

MAX_YARDS = 5_000
#: If most yards are more kilometres than this from the track, the coordinates are wrong.
ASTRAY = 100.0
#: With more links for each yard than this, `prune` is advised.
MANY_LINKS = 6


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
    ids, slack = [row["id"] for _, row in yards], section.options.get("prune")
    can_turn = section.options.get("turn_at_crossings", True)
    options = section.options.get("tolerance", 0) / 1000, slack, can_turn
    job = Job(Limits(threads=0))
    placed, links, shapes, found, crossings, (pruned, joined, stray) = reduce_track(
        job.budget(), _lines(track, ids), track.points, terms.of_lines(section, track), sites, options
    )
    if len(yards) and (usual := float(np.median(placed[:, 2]))) > ASTRAY:
        message = f"has most yards {usual:,.0f} km or more from the track"
        remedy = "see whether lon and lat are swapped, or crs is wrong, here or there"
        section.add(Fault(source=place, message=message, remedy=remedy))
        return None
    said = np.array([[row.get("lon"), row.get("lat")] for _, row in yards], np.float64).reshape(-1, 2)
    for (_, row), (lon, lat, *_) in zip(yards, placed.tolist(), strict=True):
        if None in (row.get("lon"), row.get("lat")) and math.isfinite(lon):
            row |= {"lon": round(lon, 6), "lat": round(lat, 6)}
    account.tables["track"].kept = len(track.frame)
    account.tables["links"] = tally = TableAccount(read=len(links) + pruned, kept=len(links))
    leave_out(tally, PRUNED, pruned)
    links[:, 2] *= track.per_kilometre if track.distances is None else 1.0
    columns = terms.of_links(section, track, found, len(links))
    from_node = np.where(np.isnan(sites[:, 0]), 0, kilometres_between(said, placed[:, :2]))
    account.notes += [
        *[f"ends of lines that tolerance joined to others: {joined:,}"] * bool(joined),
        *[f"lines from which no yard can be reached: {stray:,}"] * bool(stray),
        *notes.on_far_yards(ids, placed[:, 2], from_node),
        *notes.on_gaps(ids, placed[:, 3:]),
        *notes.on_crossings(crossings, can_turn),
        *notes.on_diamonds(track.points, track.counts, track.ends, placed[:, :2]),
        *_detours(track, ids, np.where(np.isnan(placed[:, :2]), said, placed[:, :2]), links),
        *notes.worst(
            "links without minutes, as a line on their way has none",
            np.array([time is None for time in columns.get("minutes", ())], np.float64),
            lambda at: " to ".join(ids[int(yard)] for yard in links[at, :2]),
        ),
    ]
    if slack is None and len(links) > MANY_LINKS * len(ids):
        account.notes.append(
            "many shortest ways pass beside yards, so there are many links; prune = 0.01 would leave far fewer"
        )
    rows = (
        {
            "origin": ids[int(a)],
            "destination": ids[int(b)],
            length: rounded(far),
            **{name: values[at] for name, values in columns.items()},
            GEOMETRY: shapes[at],
        }
        for (a, b, far), at in sorted((link, at) for at, link in enumerate(links.tolist()))
    )
    return list(enumerate(rows, 1))


def _lines(track: Track, ids: Sequence[str]) -> Floats:
    """As the core takes them."""
    at = track.frame.column("yard").numbered({name: number for number, name in enumerate(ids)})[track.rows]
    distances = math.nan if track.distances is None else track.distances[track.rows]
    return np.column_stack(
        [track.ends, distances * track.shares, np.where(at < 0, math.nan, at), track.counts]
    )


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
            f"give its node, or its lon and lat; {NAME_CRS.format('yards')}"
            if len(track.points)
            else "give its node: the track has no geometry"
        )
    section.add(Fault(source=place, row=number, value=shown(yard["id"]), message=message, remedy=remedy))
    return [math.nan] * 3


def _detours(track: Track, ids: Sequence[str], places: Floats, links: Floats) -> list[str]:
    """Among the links, and the ways between yards that lie near each other."""
    straight = kilometres_between(*(places[links[:, end].astype(np.intp)] for end in (0, 1)))
    per_kilometre = track.per_kilometre
    if not len(track.points):
        is_known = (straight > 0) & (links[:, 2] > 0)
        per_kilometre = usual_ratio(links[is_known, 2] / straight[is_known])
    ways = np.vstack([detours(places, links), np.column_stack([links, straight])])
    return notes.on_detours(ids, ways[:, :2], ways[:, 2] / per_kilometre, ways[:, 3])
