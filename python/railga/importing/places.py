"""Which yard serves each place that the traffic names."""

import math
from dataclasses import dataclass, field

from railga._core import nearest_sites
from railga.errors import Fault, shown
from railga.importing.account import Account, leave_out, some_of
from railga.importing.coordinates import NAME_CRS
from railga.importing.frame import Frame
from railga.importing.links import Records
from railga.importing.recipe import Section
from railga.network.arrays import floats

NOT_LISTED = "is not among the places"


@dataclass
class Places:
    """`reasons` say why the other places have no yard."""

    drops_unknown: bool
    yards: dict[str, str] = field(default_factory=dict)
    reasons: dict[str, str] = field(default_factory=dict)


def find_places(section: Section, frame: Frame, yards: Records, account: Account) -> Places | None:
    """A place's own `yard` goes before its coordinates."""
    tally = account.tables[section.name]
    located = [row for _, row in yards if row.get("lon") is not None and row.get("lat") is not None]
    has_coordinates = {"lon", "lat"} <= set(frame.columns)
    if "yard" not in frame.columns and not has_coordinates:
        remedy = (
            f"name either; the file has {', '.join(map(shown, frame.headers))}; {NAME_CRS.format('places')}"
        )
        section.refuse("columns", "needs yard, or lon and lat", remedy)
    elif "yard" not in frame.columns and not located:
        remedy = f"name lon and lat in [yards] too; {NAME_CRS.format('yards')}"
        section.refuse("columns", "has lon and lat, but no yard has them", remedy)
    elif "within" in section.options and not has_coordinates:
        section.refuse("within", "has no effect without lon and lat", "name them in columns, or remove it")
    if not section.is_sound:
        return None
    rows, known = frame.records(), {row["id"] for _, row in yards}
    asking = [
        row
        for _, row in rows
        if located and not row.get("yard") and None not in (row.get("lon"), row.get("lat"))
    ]
    if asking:
        points = (floats([[row["lon"], row["lat"]] for row in each], 2) for each in (asking, located))
        for row, (site, kilometres) in zip(asking, nearest_sites(*points).tolist(), strict=True):
            row["yard"], row["kilometres"] = located[int(site)]["id"], kilometres
    within, first = section.options.get("within", math.inf), dict[str, tuple[int, object]]()
    places = Places(section.options.get("unknown") == "drop")
    for number, row in rows:
        yard, reason = row.get("yard"), None
        if yard is None:
            reason = "has neither a yard nor coordinates"
        elif yard not in known:
            reason = "has a yard that is not among the yards"
        elif row.get("kilometres", 0) > within:
            reason = f"has no yard within {within:g} km"
        earlier, outcome = first.setdefault(row["id"], (number, reason or yard))
        if outcome != (reason or yard):
            message, remedy = (
                f"is also in row {earlier}, with another yard",
                "keep one of the two, with where if need be",
            )
            column = frame.labels.get("id")
            section.add(
                Fault(
                    source=frame.source.name,
                    row=number,
                    column=column,
                    value=shown(row["id"]),
                    message=message,
                    remedy=remedy,
                )
            )
        elif earlier != number:
            tally.merged += 1
        elif reason:
            places.reasons[row["id"]] = reason
            leave_out(tally, reason, 1)
        else:
            places.yards[row["id"]] = row["yard"]
    if strange := sorted({row["yard"] for _, row in rows if row.get("yard")} - known):
        account.notes.append(f"[places] names yards that there are not: {some_of(strange)}")
    tally.kept = len(places.yards)
    return places if section.is_sound else None
