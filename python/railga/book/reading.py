"""From a book to a plan. Its volumes follow the instance's traffic, and it may break any rule."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from railga import operating_plan, service_plan, timetable
from railga.blocking.plan import Key
from railga.book.routing import Router
from railga.book.rows import BlockRow, MeetRow, RouteRow, ScheduleRow, with_clock_times
from railga.book.schedule import Listed, Sheet, add_meets, read_trains
from railga.book.times import timed
from railga.editing.blocks import recut
from railga.editing.context import Context, context_of
from railga.editing.draft import Draft, Legs
from railga.editing.finishing import finished
from railga.editing.rides import Wish, legs_by
from railga.engine.old_reasons import mark_current
from railga.errors import Fault, some, warn
from railga.names import near
from railga.tables import BasePlan
from railga.tables.forms.plan_sheets import EditedSheet, PlanSheets
from railga.tables.schema import columns_of
from railga.tables.validation.rows import TypedTable, Values
from railga.timetable.read_sheets import PLAN_SHEETS as TIMETABLE_SHEETS

Instance = operating_plan.Instance | service_plan.Instance
Trains = dict[str, Listed | None]


class _Piece(NamedTuple):
    row: int
    key: Key
    legs: Legs
    share: float | None


def wishes(
    trains: Sequence[Listed],
    swaps: Sequence[str] = (),
    boards: Sequence[int] = (),
    alights: Sequence[int] = (),
) -> list[Wish]:
    """A block gets on and off only at a train's rows. `boards` and `alights` say at which, from 1."""
    found = []
    for place, listed in enumerate(trains):
        stops, (on, off) = (
            listed.train.stops,
            ([listed.stops[rows[place] - 1]] if rows else listed.stops for rows in (boards, alights)),
        )
        off = [stop for stop in off if stops[stop] == swaps[place]] if swaps[place:] else off
        found.append(Wish(listed.train.id, stops, on, off))
    return found


def _legs(sheet: Sheet, number: int, row: Values, key: Key, trains: Trains) -> Legs | None:
    names: tuple[str, ...] = row["trains"] or ()
    swaps = sheet.yards(number, "swap_at", row["swap_at"] or ())
    if not names[1:] and (text := "".join(names)) not in trains and "," in text:
        names = tuple(name.strip() for name in text.split(","))
    if not sheet.knows(number, "trains", names, trains) or swaps is None:
        return None
    listed, faults = [each for name in names if (each := trains[name])], len(sheet.faults)
    if swaps and len(swaps) != len(names) - 1:
        sheet.refuse(
            number,
            "swap_at",
            row["swap_at"],
            "is not one yard between each two trains",
            "correct it, or leave it out",
        )
    for column in (column for column in ("board", "alight") if row[column]):
        if len(row[column]) != len(names) or not all(
            1 <= n <= len(its.stops) for n, its in zip(row[column], listed, strict=True)
        ):
            remedy = "count each train's own rows of the schedule from 1, or leave it out"
            sheet.refuse(number, column, row[column], "is not one row of each train", remedy)
    if len(sheet.faults) > faults or not names:
        return None if names else ()
    if legs := legs_by(wishes(listed, swaps, row["board"] or (), row["alight"] or ()), *key.ends):
        return legs
    yards = [[its.train.stops[stop] for stop in its.stops] for its in listed]
    needs = [
        (0, key.origin),
        (-1, key.destination),
        *((n + side, yard) for n, yard in enumerate(swaps) for side in (0, 1)),
    ]
    lacks = [f"{names[place]} does not list {yard}" for place, yard in needs if yard not in yards[place]]
    lacks += (
        f"{names[n]} and {names[n + 1]} list no yard in common"
        for n in range(len(names) - 1)
        if set(yards[n]).isdisjoint(yards[n + 1])
    )
    remedy = (
        "add that stop to the schedule, or choose other trains"
        if lacks
        else "check their order and direction, and swap_at, board and alight"
    )
    why = f": {lacks[0]}" if lacks else ""
    sheet.refuse(number, "trains", names, f"is no way from {key.origin} to {key.destination}{why}", remedy)
    return None


def _key(sheet: Sheet, number: int, row: Values) -> Key | None:
    ends = [sheet.yards(number, column, [row[column]]) for column in ("origin", "destination")]
    classes, kind = sheet.context.classes, row["traffic_class"] or ""
    if "" not in classes and kind not in classes:
        message = "is not a class" if kind else "a value is needed"
        sheet.refuse(
            number,
            "traffic_class",
            kind or None,
            message,
            near(kind, classes, f"choose from {', '.join(classes)}"),
        )
    elif ends[0] and ends[0] == ends[1]:
        sheet.refuse(
            number, "destination", row["destination"], "is also its origin", "correct it, or remove the row"
        )
    elif ends[0] and ends[1]:
        return Key(ends[0][0], ends[1][0], "" if "" in classes else kind)
    return None


def _blocks(sheet: Sheet, trains: Trains) -> tuple[list[_Piece], dict[Key, str]]:
    """The pieces, and what the blocks carry."""
    pieces, carries, rows = [], dict[Key, str](), dict[Key, int]()
    for number, row in sheet.table.rows:
        if not all(column.field in row for column in columns_of(BlockRow)):
            continue
        key, ends = _key(sheet, number, row), _carried(sheet, number, row["carries"] or ())
        if key is None:
            sheet.knows(number, "trains", row["trains"] or (), trains)
            continue
        for which in (key._replace(destination=end) for end in ends):
            if carries.setdefault(which, key.destination) != key.destination:
                message = f"is also carried from {key.origin} by the block in row {rows[which]}"
                sheet.refuse(
                    number, "carries", which.destination, message, "keep one, and list exceptions in routes"
                )
            rows.setdefault(which, number)
        if (legs := _legs(sheet, number, row, key, trains)) is not None:
            pieces.append(_Piece(number, key, legs, row["share"]))
    return pieces, carries


def _carried(sheet: Sheet, number: int, texts: Sequence[str]) -> tuple[str, ...]:
    """One name may have a comma in it."""
    whole = ", ".join(texts)
    return (
        sheet.yards(
            number, "carries", [whole] if whole in sheet.context.yard_names.exact and whole else texts
        )
        or ()
    )


def _shares(sheet: Sheet, pieces: Sequence[_Piece]) -> dict[int, float]:
    """By row, of one block. They may be percentages."""
    given = {piece.row: piece.share for piece in pieces if piece.share is not None}
    whole, total = 100.0 if any(share > 1 for share in given.values()) else 1.0, math.fsum(given.values())
    is_all = len(given) == len(pieces)
    # Thirds may be typed as 0.33.
    if given and (total > 1.02 * whole or (is_all and total < 0.98 * whole)):
        message = f"the shares of block {pieces[0].key} add up to {total:.6g}, and not to {whole:g}"
        sheet.refuse(max(given), "share", None, message, "correct them, or leave one empty for the rest")
        return {}
    return {row: share / (total if is_all else max(whole, total)) for row, share in given.items()}


def _routes(sheet: Sheet) -> dict[str, tuple[str, ...]]:
    shipments, routes = sheet.context.shipments, dict[str, tuple[str, ...]]()
    for number, row in (entry for entry in sheet.table.rows if entry[1].keys() >= {"shipment", "via"}):
        name, via = row["shipment"], sheet.yards(number, "via", row["via"])
        if name not in shipments:
            warn(
                f"{sheet.table.place}, row {number}: the instance has no shipment {name}, so the row was passed over"
            )
        elif name in routes:
            sheet.refuse(number, "shipment", name, "is there twice", "remove one row")
        elif via is not None:
            # Its two ends go without saying.
            start, end = shipments[name].origin, shipments[name].destination
            routes[name] = via and (start, *via[via[0] == start : len(via) - (via[-1] == end)], end)
    return routes


def _turns(sheet: Sheet, trains: Trains) -> tuple[timetable.Turn, ...]:
    fields = [column.field for column in columns_of(timetable.Turn)]
    rows = [(number, row) for number, row in sheet.table.rows if all(name in row for name in fields)]
    for number, row in rows:
        for column in ("origin", "destination"):
            sheet.knows(number, column, [row[column]], trains)
    return tuple(timetable.Turn(**{name: row[name] for name in fields}) for _, row in rows)


def _name(draft: Draft, key: Key) -> str:
    name = stem = "-".join(filter(None, key))
    number = 1
    while name in draft.pieces:
        name = f"{stem}.{(number := number + 1)}"
    return name


def _assemble(tables: Mapping[str, TypedTable], instance: Instance | None, faults: list[Fault]) -> BasePlan:
    assert instance is not None
    context = context_of(instance)
    schedule, blocks, routes, turns, meets = (
        Sheet(context, tables.get(name), faults) for name in BOOK.sheets
    )
    trains = read_trains(schedule)
    add_meets(meets, trains)
    (pieces, carries), exceptions, cuts = (
        _blocks(blocks, trains),
        _routes(routes),
        defaultdict[Key, list[_Piece]](list),
    )
    for piece in pieces:
        cuts[piece.key].append(piece)
    spoilt = len(pieces) < len(blocks.table.rows)
    shares = {
        row: share for its in cuts.values() if not spoilt for row, share in _shares(blocks, its).items()
    }
    base: Any = service_plan.Plan(turns=_turns(turns, trains)) if context.service else operating_plan.Plan()
    if faults:
        faults.sort(key=lambda fault: (fault.source, fault.row or 0))
        return base  # type: ignore[no-any-return]
    draft = Draft(context, replace(base, trains=tuple(each.train for each in trains.values() if each)))
    names = {piece.row: draft.new_piece(piece.key, _name(draft, piece.key)) for piece in pieces}
    for piece in pieces:
        draft.place(names[piece.row], piece.legs)
    router = Router(draft, cuts, carries)
    for name in context.shipments:
        draft.route(
            name,
            *(
                (exceptions[name], None if exceptions[name] else "the book leaves it unserved")
                if name in exceptions
                else router.way(name)
            ),
        )
    _warn(context, draft, cuts, tables, trains)
    # Those that are filled in turn take the room that the others leave.
    for key in sorted(
        {**cuts, **draft.held}, key=lambda key: sum(piece.row not in shares for piece in cuts[key]) > 1
    ):
        recut(draft, key, {names[piece.row]: shares[piece.row] for piece in cuts[key] if piece.row in shares})
    for name, listed in trains.items():
        if listed and isinstance(listed.train, service_plan.Train):
            draft.set_train(name, timed(context, listed.train, draft.load(name).works, listed.times))
    draft.schedules.clear()
    plan, _ = finished(draft, keeps_turns=bool(getattr(base, "turns", ())))
    mark_current(instance, plan)
    return plan


def _warn(
    context: Context,
    draft: Draft,
    cuts: Mapping[Key, object],
    tables: Mapping[str, TypedTable],
    trains: Trains,
) -> None:
    place = tables["block_book"].place
    if idle := [str(key) for key in cuts if key not in draft.held]:
        warn(f"{place}: no shipment takes these blocks, so they are not built: {some(idle)}")
    if unlisted := [str(key) for key in draft.held if key not in cuts]:
        warn(
            f"{place}: routes needs these blocks, which are not listed and so ride no train: {some(unlisted)}"
        )
    has_times = any(each and each.times for each in trains.values()) or "turns" in tables or "meets" in tables
    if not context.service and (has_times or any(row.get("days") for _, row in tables["schedule"].rows)):
        remedy = "`railga derive service-plan` makes an instance in which they count"
        warn(
            f"{tables['schedule'].place}: an operating plan has no times or days, so these have no effect; {remedy}"
        )


BOOK = PlanSheets[Instance, BasePlan](
    {
        "schedule": EditedSheet(ScheduleRow, (), prepare=with_clock_times),
        "block_book": EditedSheet(BlockRow, ()),
        "routes": EditedSheet(RouteRow, (), may_be_absent=True),
        "turns": TIMETABLE_SHEETS.sheets["turns"],
        "meets": EditedSheet(MeetRow, ("from_name", "to_name"), may_be_absent=True),
    },
    _assemble,
    remedy="a plan book has the sheets schedule and block_book",
    takes_faulty_rows=True,
)
