"""A yard that its file lists more than once, as registers do for each line that it is on."""

from collections import defaultdict
from typing import Any

from railga.errors import Fault, shown
from railga.importing.account import Account, some_of
from railga.importing.coordinates import AXES, kilometres_between
from railga.importing.frame import Frame
from railga.importing.links import Records
from railga.importing.recipe import Section
from railga.importing.values import MOST_FAULTS
from railga.network.arrays import floats
from railga.network.shapes import middle
from railga.tables.raw.column import natural

#: Rows that lie more kilometres than this from their middle are not one yard.
WIDEST = 5.0


def yard_rows(section: Section, frame: Frame, account: Account) -> Records | None:
    """One for each id, in their order."""
    by_id: defaultdict[str, Records] = defaultdict(list)
    for number, row in frame.records():
        by_id[row["id"]].append((number, row))
    yards, faults, differing = [], [], []
    for name in sorted(by_id, key=natural):
        (first, yard), *others = by_id[name]
        try:
            if others and section.options.get("repeated") != "merge":
                remedy = (
                    'give each yard its own id, which may be of two columns, as in id = ["name", "state"]; '
                    'if they are one yard, write repeated = "merge" in [yards]'
                )
                raise ValueError(f"is also in row {first}", remedy)
            if others:
                yard, fields = _merged(by_id[name])
                differing += [f"{frame.labels[field]} of {name}" for field in fields]
        except ValueError as error:
            (message, remedy), place, column = error.args, frame.source.name, frame.labels.get("id")
            faults.append(
                Fault(
                    source=place,
                    row=others[0][0],
                    column=column,
                    value=shown(name),
                    message=message,
                    remedy=remedy,
                )
            )
        yards.append((first, yard))
    section.add(*faults[:MOST_FAULTS])
    tally = account.tables[section.name]
    tally.kept, tally.merged = len(yards), len(frame) - len(yards)
    if differing:
        account.notes.append(
            f"[yards] rows for the same yard disagree, and the least was kept: {some_of(differing)}"
        )
    return yards if section.is_sound else None


def _merged(rows: Records) -> tuple[dict[str, Any], list[str]]:
    """The yard, and the fields in which its rows disagree."""
    given = {field: {row[field] for _, row in rows} - {None} for field in rows[0][1]}
    yard = {field: min(values, key=natural, default=None) for field, values in given.items()}
    located = {number: (row["lon"], row["lat"]) for number, row in rows if None not in map(row.get, AXES)}
    if located:
        yard["lon"], yard["lat"] = centre = middle(list(located.values()))
        away = kilometres_between(floats(list(located.values()), 2), floats([centre], 2)).max()
        if away > WIDEST:
            raise ValueError(
                f"is in rows {some_of(list(located))}, which lie some {2 * away:,.0f} km apart",
                "give each yard its own id, or leave one out with skip",
            )
    return yard, [field for field, values in given.items() if len(values) > 1 and field not in AXES]
