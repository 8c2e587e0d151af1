"""Links between the same two yards become one, and those that others nearly replace can go."""

import math
from collections import defaultdict
from typing import Any

from railga._core import prune
from railga.importing.account import Account, leave_out, some_of
from railga.importing.frame import Frame
from railga.importing.recipe import Section
from railga.network.arrays import floats
from railga.railway.times import from_other_end
from railga.tables.raw.column import natural, numbered

#: Each row's number in its file, and its values by field.
Records = list[tuple[int, dict[str, Any]]]
TO_ITSELF = "from a yard to itself"
PRUNED = "other links give nearly as short a way (prune)"


def _differ(given: object, kept: object) -> bool:
    """A number that was lost, or changed by more than measuring in the other direction would explain."""
    if isinstance(given, tuple):
        return not isinstance(kept, tuple) or len(given) != len(kept) or any(map(_differ, given, kept))
    if not isinstance(given, int | float):
        return False
    return not isinstance(kept, int | float) or not math.isclose(given, kept, rel_tol=0.05)


def _one_of(rows: Records, length: str, times: list[str]) -> tuple[int, dict[str, Any]]:
    """The shortest, with the tightest of each limit. `times` that it lacks come from the others."""
    if len(rows) == 1:
        return rows[0]

    def given(name: str, some: Records) -> list[Any]:
        return [row[name] for _, row in some if row[name] is not None]

    least = min(given(length, rows))
    shortest = [entry for entry in rows if entry[1][length] == least]
    merged = {name: min(given(name, shortest), default=None) for name in rows[0][1]}
    merged |= {name: max(given(name, shortest) or given(name, rows), default=None) for name in times}
    return shortest[0][0], merged


def _seen_from(first: str, rows: Records, length: str, knows_directions: bool) -> Records:
    """The rows of one link, all in one direction. That is from `first`, unless no row is and the direction matters."""
    if all(row["origin"] != first for _, row in rows) and any(
        row.get(name) is not None for _, row in rows for name in ("sidings", "minutes_back")
    ):
        return rows
    least, turned = min(row[length] for _, row in rows), []
    #: There and back: the minutes that the rows of about the least distance give.
    ways: tuple[list[int], list[int]] = [], []
    for number, given in rows:
        row, is_back = dict(given), given["origin"] != first
        for way, name in ((is_back, "minutes"), (not is_back, "minutes_back")):
            ways[way].extend(
                [row[name]] if row.get(name) is not None and not _differ(row[length], least) else []
            )
        if is_back:
            row["origin"], row["destination"] = row["destination"], row["origin"]
            row |= {"sidings": from_other_end(row["sidings"], row[length])} if row.get("sidings") else {}
        turned.append((number, row))
    if knows_directions and all(ways) and (there := max(ways[0])) != (back := max(ways[1])):
        return [(number, row | {"minutes": there, "minutes_back": back}) for number, row in turned]
    return turned


def merged_links(section: Section, frame: Frame, account: Account) -> Records:
    """In the order of their ends."""
    tally, differing = account.tables["links"], []
    length, between = section.declared[2].field, defaultdict(list)
    for number, row in frame.records():
        ends = sorted((row["origin"], row["destination"]), key=natural)
        if ends[0] == ends[1]:
            leave_out(tally, TO_ITSELF, 1)
        else:
            between[tuple(ends)].append((number, row))
    yards = numbered(yard for ends in between for yard in ends)
    links, times = [], [c.field for c in section.declared if c.is_duration and c.field in frame.columns]
    knows_directions = "minutes" in times and (
        bool(section.carried("minutes_back")) or any(c.field == "minutes_back" for c in section.declared)
    )
    for a, b in sorted(between, key=lambda ends: [yards[yard] for yard in ends]):
        rows = _seen_from(a, between[a, b], length, knows_directions)
        number, row = _one_of(rows, length, times)
        links.append((number, row))
        tally.merged += len(rows) - 1
        if len(rows) > 1 and any(_differ(r[name], row[name]) for _, r in rows for name in frame.columns):
            differing.append(f"{a} to {b}")
    if differing:
        account.notes.append(
            f"[links] rows for the same link disagree, and the shortest was kept: {some_of(differing)}"
        )
    if "prune" in section.options:
        track = floats(
            [[yards[row["origin"]], yards[row["destination"]], row[length]] for _, row in links], 3
        )
        is_kept = prune(len(yards), track, section.options["prune"])
        leave_out(tally, PRUNED, is_kept.count(False))
        links = [link for link, kept in zip(links, is_kept, strict=True) if kept]
    tally.kept = len(links)
    return links
