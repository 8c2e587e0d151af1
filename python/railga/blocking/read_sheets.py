"""A plan from its `shipment_trips` and `block_list` sheets, as a planner may have edited them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import Annotated

from railga.blocking.entries import ENTRIES
from railga.blocking.instance import Instance
from railga.blocking.plan import Block, Choices, Plan, Routing, key_of
from railga.blocking.sheets import BLOCK_FIGURES, TRIP_FIGURES
from railga.engine.moved_ids import find_moves
from railga.engine.old_reasons import own_words
from railga.errors import Fault, shown, warn
from railga.names import suggestion
from railga.railway.rows import ClassId
from railga.tables import Amount, Header, Id, IdList, Number, Row, Text, extension
from railga.tables.forms.plan_sheets import EditedSheet, PlanSheets
from railga.tables.validation.rows import TypedTable


@dataclass(frozen=True)
class TripRow(Row):
    shipment: Id
    via: IdList = ()
    reason: Text | None = None
    served_cars: Amount | None = extension(None)
    origin: Text | None = extension(None)
    destination: Text | None = extension(None)
    traffic_class: Annotated[Text | None, Header("class")] = extension(None)


@dataclass(frozen=True)
class BlockRow(Row):
    """A row without a count of `shipments` is one that the planner has added, for a lock to require."""

    origin: Id
    destination: Id
    cars: Number = 0.0
    shipments: Text | None = None
    traffic_class: ClassId = extension(None)
    path: IdList | None = extension(None)


def routings_of(tables: Mapping[str, TypedTable]) -> tuple[Routing, ...]:
    return tuple(
        Routing(
            row["shipment"],
            row["via"],
            own_words(row["reason"]) if bool(row["via"]) == (row["served_cars"] is not None) else None,
            cars=cars,
            origin=None if row["via"] else row["origin"],
            destination=None if row["via"] else row["destination"],
            traffic_class=row["traffic_class"],
        )
        for _, row in tables["shipment_trips"].rows
        for cars in [row["served_cars"] if row["via"] else None]
    )


def _assemble(tables: Mapping[str, TypedTable], instance: Instance | None, faults: list[Fault]) -> Plan:
    routings, sheet = routings_of(tables), tables.get("block_list")
    # A cell that could not be read is not among a row's values.
    rows = [row for _, row in (sheet.rows if sheet else ()) if row.keys() >= BlockRow.__annotations__.keys()]
    listed = [
        Block(r["origin"], r["destination"], r["cars"], traffic_class=r["traffic_class"], path=r["path"])
        for r in rows
    ]
    if instance is None:
        pairs = {pair for routing in routings for pair in pairwise(routing.via)}
        are_taken = [(block.origin, block.destination) in pairs for block in listed]
        blocks = tuple(
            block for block, is_taken in zip(listed, are_taken, strict=True) if is_taken and block.path
        )
    else:
        # The blocks are those of the shipments that are meant, whatever their ids are now.
        given = Plan(routings, tuple(listed))
        meant = find_moves(ENTRIES, instance, instance.shipments, given).applied(ENTRIES, given)
        blocks = Choices.of(instance, meant).blocks(instance.shipments)
        # A second path for a block is kept, for the checker to report.
        paths = {key_of(block, bool(instance.classes)): block.path for block in blocks}
        blocks += tuple(
            b for b in listed if b.path and paths.get(key_of(b, bool(instance.classes)), b.path) != b.path
        )
        for warning in islice(_unknown_classes(instance, sheet) if sheet and instance.classes else (), 3):
            warn(str(warning))
        are_taken = [key_of(block, bool(instance.classes)) in paths for block in listed]
    empty = [
        (block, row["shipments"] is None)
        for block, row, is_taken in zip(listed, rows, are_taken, strict=True)
        if not is_taken
    ]
    if sheet and (outdated := sum(not is_added for _, is_added in empty)):
        message = (
            f"{sheet.place}: no shipment now takes {outdated:,} of its blocks, so they are left out; "
            "for a lock to require such a block, empty its cell in the column 'shipments'"
        )
        warn(message)
    return Plan(routings, (*blocks, *(block for block, is_added in empty if is_added)))


def _unknown_classes(instance: Instance, sheet: TypedTable) -> Iterator[Fault]:
    """A sheet without any class was made for an instance without them, and may still be a start."""
    known = [row.id for row in instance.classes or ()]
    named = [(number, row.get("traffic_class")) for number, row in sheet.rows]
    for number, name in named if any(name for _, name in named) else ():
        if name not in known:
            message = "is not an id in classes" if name else "a value is needed"
            yield sheet.fault(number, "class", name and shown(name), message, suggestion(name or "", known))


TRIP_SHEET = {"shipment_trips": EditedSheet(TripRow, TRIP_FIGURES.split())}
PLAN_SHEETS = PlanSheets[Instance, Plan](
    {**TRIP_SHEET, "block_list": EditedSheet(BlockRow, BLOCK_FIGURES.split(), is_optional=True)}, _assemble
)
