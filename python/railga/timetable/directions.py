"""A link that is listed once for each direction, with its own minutes and its sidings as seen from each end."""

import math

from railga.errors import Fault, shown
from railga.railway.times import from_other_end
from railga.tables.cells.values import cell_text
from railga.tables.validation.rows import TypedTable, Values


def join_directions(links: TypedTable, faults: list[Fault]) -> None:
    """Makes the two rows of such a link say the same, as seen from the first, so that they can be merged."""
    waiting: dict[tuple[object, object], tuple[int, Values]] = {}
    for number, row in links.rows:
        ends = row.get("origin"), row.get("destination")
        if None in ends or (earlier := waiting.pop(ends[::-1], None)) is None:
            waiting.setdefault(ends, (number, row))
        elif all(name in each for each in (earlier[1], row) for name in _FIELDS):
            for name in _join(earlier[1], row):
                message = f"does not agree with the same link in row {earlier[0]}, which runs the other way"
                value = shown(cell_text(row[name])) if row[name] is not None else None
                faults.append(
                    links.fault(number, links.labels[name], value, message, "correct one of the two")
                )
                row[name] = earlier[1][name]


_FIELDS = ("distance", "minutes", "minutes_back", "tracks", "sidings")


def _join(there: Values, back: Values) -> list[str]:
    """Returns the fields in which they contradict each other."""
    wrong = []
    if None not in (there["minutes"], back["minutes"]):
        if there["minutes_back"] not in (None, back["minutes"]) or back["minutes_back"] not in (
            None,
            there["minutes"],
        ):
            wrong.append("minutes_back")
        elif there["minutes"] != back["minutes"]:
            there["minutes_back"] = back["minutes"]
        back["minutes"] = there["minutes"]
    elif back["minutes_back"] is not None:
        wrong.append("minutes_back")
    if None not in (there["tracks"], back["tracks"]) and there["tracks"] != back["tracks"]:
        wrong.append("tracks")
    there["tracks"] = there["tracks"] or back["tracks"]
    seen = from_other_end(back["sidings"], back["distance"]) if back["sidings"] else there["sidings"]
    there["sidings"] = there["sidings"] or seen
    if seen and (len(seen) != len(there["sidings"]) or not all(map(math.isclose, seen, there["sidings"]))):
        wrong.append("sidings")
    back |= {name: there[name] for name in _FIELDS[2:] if name not in wrong}
    return wrong
