"""A plan from the sheets of its two halves, and from `trips`, as a planner may have edited them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from railga.errors import Fault, shown
from railga.operating_plan.read_sheets import PLAN_SHEETS as OPERATING_SHEETS
from railga.service_plan.instance import Instance, operating_of
from railga.service_plan.plan import Plan, Trip, untimed, with_times
from railga.tables import Id, Row
from railga.tables.cells.clock import DAY, Overnight, Time
from railga.tables.cells.weekdays import DAILY, Days, days_later
from railga.tables.forms.plan_sheets import EditedSheet, PlanSheets
from railga.tables.validation.rows import TypedTable
from railga.timetable import read_sheets as timetable_sheets
from railga.timetable.instance import MinutesList
from railga.timetable.plan import Holds


@dataclass(frozen=True)
class DepartureRow(Row):
    train: Id
    departure: Time | None = None
    holds: Holds | None = None
    days: Days | None = None
    link_minutes: MinutesList | None = None


@dataclass(frozen=True)
class TripRow(Trip, Row):
    pass


def _assemble(tables: Mapping[str, TypedTable], instance: Instance | None, faults: list[Fault]) -> Plan:
    plan = untimed(OPERATING_SHEETS.assemble(tables, operating_of(instance) if instance else None, faults))
    known, own = {train.id for train in plan.trains}, dict[str, dict[str, Any]]()
    for number, row in tables["departures"].rows if "departures" in tables else ():
        if row["train"] in own or row["train"] not in known:
            message = "is there twice" if row["train"] in own else "is not in train_stops"
            faults.append(
                tables["departures"].fault(
                    number, "train", shown(row["train"]), message, "correct it, or remove the row"
                )
            )
        later = row["departure"] // DAY if isinstance(row["departure"], Overnight) else 0
        days = days_later(row["days"] or DAILY, later)
        own[row["train"]] = {
            "days": None if days == DAILY else days,
            "link_minutes": row["link_minutes"],
        }
    plan = with_times(plan, timetable_sheets.plan_of(tables, DAY, known, faults))
    trips = tables["trips"].rows if "trips" in tables else ()
    return replace(
        plan,
        trains=tuple(replace(train, **own.get(train.id, {})) for train in plan.trains),
        trips=tuple(Trip(row["shipment"], row["cars"], row["pieces"], id=row["id"]) for _, row in trips),
    )


PLAN_SHEETS = PlanSheets[Instance, Plan](
    {
        **OPERATING_SHEETS.sheets,
        **timetable_sheets.PLAN_SHEETS.sheets,
        "departures": EditedSheet(
            DepartureRow, timetable_sheets.DEPARTURE_FIGURES.split(), may_be_absent=True
        ),
        "trips": EditedSheet(TripRow, (), may_be_absent=True),
    },
    _assemble,
)
