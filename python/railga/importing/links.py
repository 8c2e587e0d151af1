"""Links between the same two yards become one, and those that others nearly replace can go."""

import math
from collections import defaultdict
from typing import Any

from railga._core import prune
from railga.importing.account import Account, leave_out, some_of
from railga.importing.frame import Frame, natural, numbered
from railga.importing.recipe import Section
from railga.network.arrays import floats

#: Each row's number in its file, and its values by field.
Records = list[tuple[int, dict[str, Any]]]
TO_ITSELF = "from a yard to itself"
PRUNED = "other links give nearly as short a way (prune)"


def _differ(one: object, other: object) -> bool:
    """Numbers, by more than measuring in the other direction would explain."""
    return (
        isinstance(one, int | float)
        and isinstance(other, int | float)
        and not math.isclose(one, other, rel_tol=0.05)
    )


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
    links = []
    for a, b in sorted(between, key=lambda ends: [yards[yard] for yard in ends]):
        least = min(row[length] for _, row in between[a, b])
        shortest = [entry for entry in between[a, b] if entry[1][length] == least]
        # All other numbers of a link are limits, of which the lowest is the tightest.
        row = {
            name: min((r[name] for _, r in shortest if r[name] is not None), default=None)
            for name in frame.columns
        }
        links.append((shortest[0][0], row | {"origin": a, "destination": b}))
        tally.merged += len(between[a, b]) - 1
        if any(_differ(r[name], row[name]) for _, r in between[a, b] for name in frame.columns):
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
