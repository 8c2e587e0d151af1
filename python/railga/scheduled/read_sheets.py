"""A scheduled plan from the sheets that a planner has edited."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated

from railga.engine.old_reasons import own_words
from railga.errors import Fault, shown
from railga.scheduled.instance import Instance
from railga.scheduled.plan import Block, Itinerary, Leg, Plan, Run, Step, Unserved
from railga.scheduled.sheets import BLOCK_FIGURES, TIMETABLE_FIGURES, TRIP_FIGURES
from railga.tables import Amount, Count, Header, Id, Number, Row, Text, extension
from railga.tables.forms.plan_sheets import EditedSheet, PlanSheets
from railga.tables.validation.rows import Rows, TypedTable, Values


@dataclass(frozen=True)
class CallRow(Row):
    service: Id
    departure: Count


@dataclass(frozen=True)
class LegRow(Row):
    block: Id
    service: Id
    departure: Count
    board: Id
    alight: Id
    leg: Number | None = None


@dataclass(frozen=True)
class StepRow(Row):
    """Without a `block`, it tells of cars that are unserved."""

    shipment: Id
    trip: Id | None = None
    cars: Amount | None = None
    step: Number | None = None
    wait: Count = 0
    block: Id | None = None
    reason: Text | None = None
    origin: Annotated[Text | None, Header("from")] = extension(None)
    destination: Annotated[Text | None, Header("to")] = extension(None)


def _grouped(rows: Rows, order: str, *names: str) -> Iterator[Rows]:
    """The rows that agree in `names`, by their `order` if all have one."""
    groups: dict[object, Rows] = defaultdict(list)
    for number, row in rows:
        groups[tuple(row[name] for name in names)].append((number, row))
    for group in groups.values():
        yield (
            group
            if any(row[order] is None for _, row in group)
            else sorted(group, key=lambda entry: entry[1][order])
        )


def _itinerary(typed: TypedTable, rows: Rows, faults: list[Fault]) -> Itinerary:
    (first, head), given = rows[0], [(number, row["cars"]) for number, row in rows if row["cars"] is not None]
    if not given:
        faults.append(typed.fault(first, "cars", None, "is empty", "give the trip's cars"))
    for number, cars in (entry for entry in given if entry[1] != given[0][1]):
        message = f"differs from row {given[0][0]} of the same trip"
        remedy = "make them equal, or give it another number in `trip`"
        faults.append(typed.fault(number, "cars", shown(cars), message, remedy))
    return Itinerary(
        head["shipment"],
        given[0][1] if given else 0.0,
        tuple(Step(row["wait"], row["block"]) for _, row in rows),
    )


def _unserved(row: Values) -> Unserved:
    ends = {end: row[end] for end in ("origin", "destination")}
    return Unserved(row["shipment"], row["cars"] or 0.0, own_words(row["reason"]), **ends)


def _assemble(tables: Mapping[str, TypedTable], instance: Instance | None, faults: list[Fault]) -> Plan:
    trips = tables["trip_plans"]
    steps = [entry for entry in trips.rows if entry[1]["block"] is not None]
    return Plan(
        tuple(dict.fromkeys(Run(row["service"], row["departure"]) for _, row in tables["timetable"].rows)),
        tuple(
            Block(
                rows[0][1]["block"],
                tuple(Leg(r["service"], r["departure"], r["board"], r["alight"]) for _, r in rows),
            )
            for rows in _grouped(tables["block_schedule"].rows, "leg", "block")
        ),
        tuple(_itinerary(trips, rows, faults) for rows in _grouped(steps, "step", "shipment", "trip")),
        tuple(_unserved(r) for _, r in trips.rows if r["block"] is None),
    )


PLAN_SHEETS = PlanSheets[Instance, Plan](
    {
        "timetable": EditedSheet(CallRow, TIMETABLE_FIGURES.split()),
        "block_schedule": EditedSheet(LegRow, BLOCK_FIGURES.split()),
        "trip_plans": EditedSheet(StepRow, TRIP_FIGURES.split()),
    },
    _assemble,
)
