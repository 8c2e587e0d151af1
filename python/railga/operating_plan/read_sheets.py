"""A plan from the sheets of its two halves, and from `pieces`. What these leave out can be worked out afterwards."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from math import nan

from railga.blocking.read_sheets import TRIP_SHEET, routings_of
from railga.errors import Fault, shown
from railga.operating_plan.instance import Instance, train_design_of
from railga.operating_plan.plan import Piece, Plan
from railga.railway.rows import ClassId
from railga.tables import Amount, Id, Row, extension
from railga.tables.forms.plan_sheets import EditedSheet, PlanSheets
from railga.tables.validation.rows import TypedTable
from railga.train_design import read_sheets
from railga.train_design.plan import Plan as TrainPlan

MEASURES = ("cars", "length", "weight")


@dataclass(frozen=True)
class PieceRow(Row):
    id: Id
    origin: Id
    destination: Id
    cars: Amount | None = None
    length: Amount | None = None
    weight: Amount | None = None
    traffic_class: ClassId = extension(None)


def _listed(table: TypedTable) -> Iterator[Piece]:
    """A measure that is left out is not a number, until the plan is fitted to its traffic."""
    for _, row in table.rows:
        measures = (nan if row[name] is None else row[name] for name in MEASURES)
        yield Piece(
            row["id"], row["origin"], row["destination"], *measures, traffic_class=row["traffic_class"]
        )


def _riding(
    hauled: TrainPlan, table: TypedTable, instance: Instance | None, faults: list[Fault]
) -> Iterator[Piece]:
    """Those of `block_trips`, which says nothing of their classes."""
    stops = {train.id: train.stops for train in hauled.trains}
    if instance and instance.classes and table.rows:
        remedy = "add a sheet pieces with id, origin, destination and class, or write a plan book"
        faults.append(
            Fault(source=table.place, message="does not say which class each block is of", remedy=remedy)
        )
    for trip in hauled.blocks if not faults else ():
        first, last = trip.legs[0], trip.legs[-1]
        yield Piece(trip.id, stops[first.train][first.board], stops[last.train][last.alight], nan, nan, nan)
    for missed in hauled.missed:
        if missed.origin and missed.destination:
            yield Piece(missed.id, missed.origin, missed.destination, nan, nan, nan)
        else:
            row = next(number for number, row in table.rows if row["block"] == missed.id)
            faults.append(table.fault(row, "block", shown(missed.id), "has no ends", "give from and to"))


def _assemble(tables: Mapping[str, TypedTable], instance: Instance | None, faults: list[Fault]) -> Plan:
    hauled = read_sheets.PLAN_SHEETS.assemble(
        tables, train_design_of(instance, ()) if instance else None, faults
    )
    listed = tables.get("pieces")
    pieces = tuple(_listed(listed) if listed else _riding(hauled, tables["block_trips"], instance, faults))
    routings = routings_of(tables) if "shipment_trips" in tables else ()
    return Plan(routings, pieces, hauled.trains, hauled.blocks, hauled.missed)


PLAN_SHEETS = PlanSheets[Instance, Plan](
    {
        "shipment_trips": replace(TRIP_SHEET["shipment_trips"], may_be_absent=True),
        "pieces": EditedSheet(PieceRow, (), may_be_absent=True),
        **read_sheets.PLAN_SHEETS.sheets,
    },
    _assemble,
)
