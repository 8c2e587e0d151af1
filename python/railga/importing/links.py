"""Links between the same two yards become one, and those that others nearly replace can go."""

import math
from collections import defaultdict
from typing import Any

from railga._core import prune
from railga.importing.account import Account, leave_out, some_of
from railga.importing.frame import Frame
from railga.importing.recipe import Section
from railga.network.arrays import floats
from railga.tables.raw.column import natural, numbered

#: Each row's number in its file, and its values by field.
Records = list[tuple[int, dict[str, Any]]]
TO_ITSELF = "from a yard to itself"
PRUNED = "other links give nearly as short a way (prune)"


def _differ(given: object, kept: object) -> bool:
    """A number that was lost, or changed by more than measuring in the other direction would explain."""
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
    for a, b in sorted(between, key=lambda ends: [yards[yard] for yard in ends]):
        number, row = _one_of(between[a, b], length, times)
        links.append((number, row | {"origin": a, "destination": b}))
        tally.merged += len(between[a, b]) - 1
        if len(between[a, b]) > 1 and any(
            _differ(r[name], row[name]) for _, r in between[a, b] for name in frame.columns
        ):
            differing.append(f"{a} to {b}")
    if differing:
        account.notes.append(
            f"[links] rows for the same link disagree, and the shortest was kept: {some_of(differing)}"
        )
    if "prune" in section.options:
        rows = floats([[yards[row["origin"]], yards[row["destination"]], row[length]] for _, row in links], 3)
        is_kept = prune(len(yards), rows, section.options["prune"])
        leave_out(tally, PRUNED, is_kept.count(False))
        links = [link for link, kept in zip(links, is_kept, strict=True) if kept]
    tally.kept = len(links)
    return links
