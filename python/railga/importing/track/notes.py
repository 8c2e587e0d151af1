"""What the account says of a map: each kind of doubt once, with its count and its worst cases."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from railga.importing.account import MOST_NAMED
from railga.importing.frame import Frame
from railga.importing.recipe import MAX_TOLERANCE, Section
from railga.network.arrays import Floats
from railga.tables.raw.column import Indices

#: A yard that is more kilometres than this from the track is named.
FAR = 5.0
#: So is a line that misses its node by more kilometres than this, and than the tolerance.
MISS = 0.1
#: And two yards whose way is so many times their straight line, and so many kilometres longer.
DETOUR, DETOUR_KILOMETRES = 3.0, 1.0
#: Two lines that meet run straight on if they bend by fewer degrees than this.
BEND = 15.0


def worst(what: str, sizes: Floats, name: Callable[[int], str], advice: str = "") -> list[str]:
    """A note on the cases whose size is above 0, if there are any."""
    cases = np.flatnonzero(sizes > 0)
    named = ", ".join(map(name, cases[np.argsort(-sizes[cases], kind="stable")[:MOST_NAMED]].tolist()))
    return [f"{what}: {len(cases):,}, such as {named}{advice and f'; {advice}'}"] * bool(len(cases))


def line_name(frame: Frame, row: int) -> str:
    ends = (cells.values[cells.codes[row]] for cells in map(frame.column, ("origin", "destination")))
    return f"row {frame.numbers[row]}" + (" from {} to {}".format(*ends) if "origin" in frame.columns else "")


def on_drawing(section: Section, frame: Frame, drawn: Floats) -> list[str]:
    """`drawn` is the core's table, for lines that have nodes."""
    least = max(MISS, section.options.get("tolerance", 0) / 1000)

    def gaps(what: str, sizes: Floats) -> list[str]:
        return worst(
            what, sizes * (sizes > least), lambda row: f"{line_name(frame, row)} ({sizes[row]:,.1f} km)"
        )

    # In GMNS, the two directions of a line may share one shape.
    turned = drawn[:, 2] * (not frame.node_places)
    return [
        *worst(
            "lines drawn against their from and to, and turned", turned, lambda row: line_name(frame, row)
        ),
        *gaps("lines whose parts leave a gap or branch off", drawn[:, 3]),
        *gaps("lines that end far from their node, and were joined to it all the same", drawn[:, 4]),
    ]


def on_crossings(places: Floats, can_turn: bool) -> list[str]:
    return worst(
        f"places where lines only cross, and trains {'can' if can_turn else 'cannot'} turn",
        np.ones(len(places)),
        lambda at: "(lon {:.5f}, lat {:.5f})".format(*places[at]),
        "if they cannot, set turn_at_crossings = false" * can_turn,
    )


def on_diamonds(points: Floats, counts: Indices, nodes: Floats, yards: Floats) -> list[str]:
    """Points without a yard at which just four lines end, in two straight pairs. The rest is as in a `Track`."""
    is_drawn = counts > 1
    first, last = (np.cumsum(counts) - counts)[is_drawn], np.cumsum(counts)[is_drawn] - 1
    ends = points[np.concatenate([first, last])]
    away = points[np.concatenate([first + 1, last - 1])] - ends
    bearings = np.degrees(np.arctan2(away[:, 1], away[:, 0] * np.cos(np.radians(ends[:, 1]))))
    keys = np.column_stack([ends.round(7), np.nan_to_num(nodes[is_drawn].T.ravel())])
    order = np.lexsort([bearings, *keys.T])
    starts = np.flatnonzero(np.diff(keys[order], axis=0, prepend=-np.inf, append=np.inf).any(axis=1))
    fours = order[starts[:-1][np.diff(starts) == 4, None] + np.arange(4)]
    is_straight = (np.abs(bearings[fours[:, 2:]] - bearings[fours[:, :2]] - 180) < BEND).all(axis=1)
    taken = set(map(tuple, yards.round(6).tolist()))
    places = [place for place in ends[fours[is_straight, 0]].round(6).tolist() if tuple(place) not in taken]
    return worst(
        "places where four lines end as at a flat crossing, and trains can turn",
        np.ones(len(places)),
        lambda at: "(lon {:.5f}, lat {:.5f})".format(*places[at]),
        "if they cannot, draw each way through as one line, with no point there",
    )


def on_far_yards(ids: Sequence[str], moved: Floats, from_node: Floats) -> list[str]:
    def far(where: str, sizes: Floats) -> list[str]:
        what = f"yards over {FAR:g} km from {where}"
        return worst(what, np.where(sizes > FAR, sizes, 0), lambda at: f"{ids[at]} ({sizes[at]:,.0f} km)")

    return [
        *far("the track, and linked at its nearest point", moved),
        *far("their node on the track, and linked there", from_node),
    ]


def on_gaps(ids: Sequence[str], gaps: Floats) -> list[str]:
    """For each yard that is cut off, the gap's kilometres and place."""
    rows = reversed(list(zip(ids, gaps.tolist(), strict=True)))
    named, notes = {tuple(gap): name for name, gap in rows if math.isfinite(gap[0])}, []
    for (kilometres, lon, lat), name in sorted(named.items())[:MOST_NAMED]:
        metres = math.floor(1000 * kilometres) + 1
        advice = f"; tolerance = {metres} would join them" if metres <= MAX_TOLERANCE else ""
        notes.append(
            f"the track of {name} ends within {metres:,} m of the rest, at lon {lon:.5f}, lat {lat:.5f}{advice}"
        )
    return notes


def on_detours(ids: Sequence[str], ends: Floats, ways: Floats, straight: Floats) -> list[str]:
    """`ways` and `straight` are the kilometres between the yards `ends`."""
    pairs, first = np.unique(np.sort(ends.astype(np.intp), axis=1), axis=0, return_index=True)
    ways, straight = ways[first], straight[first]
    is_long = (ways > DETOUR * straight) & (ways > straight + DETOUR_KILOMETRES)
    return worst(
        f"pairs of yards whose way is over {DETOUR:g} times their straight line",
        np.where(is_long, ways / np.maximum(straight, 1e-3), 0),
        lambda at: (
            "{} to {}".format(*(ids[yard] for yard in pairs[at]))
            + f" ({ways[at]:,.1f} km for {straight[at]:,.1f})"
        ),
        "see whether the map lacks a line or a junction there",
    )
